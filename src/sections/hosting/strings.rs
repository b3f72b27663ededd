//! Sorted strings in two levels, so that a lookup reads a small root and one leaf (spec: "String
//! list"). Each level is front-coded: an entry gives only what its string does not share with the
//! string before.
//!
//! ```text
//! root     for each leaf, its first string and its length in bytes
//! leaves   for each string, the varints that the section gives it
//! ```

use alloc::vec::Vec;
use core::ops::Range;

use crate::error::{Fallible, Fault};
use crate::format::{Fields, Pages};
use crate::sections::bits::{MASK_48, take_varint};

pub(super) const MAX_STRING_LEN: usize = 255;

#[derive(Clone, Debug)]
pub(super) struct StringList {
    root: Range<u64>,
    leaves: Range<u64>,
}

/// Reads the entries of the root, or of consecutive leaves.
pub(super) struct Entries<'a> {
    pages: Pages<'a>,
    offset: u64,
    rest: &'a [u8],
    /// The string of the entry that `advance` has moved to.
    pub string: Vec<u8>,
}

impl Entries<'_> {
    fn malformed(&self) -> Fault {
        self.pages.broken("SL1", self.offset, "a list of strings is malformed")
    }

    /// Moves to the next entry, if there is one. The caller then takes all of its varints.
    fn advance(&mut self) -> Fallible<bool> {
        let Some((&[shared, len], rest)) = self.rest.split_first_chunk() else {
            return if self.rest.is_empty() { Ok(false) } else { Err(self.malformed()) };
        };
        let [shared, len] = [shared, len].map(usize::from);
        if shared > self.string.len() || shared + len > MAX_STRING_LEN || len > rest.len() {
            return Err(self.malformed());
        }
        self.string.truncate(shared);
        self.string.extend_from_slice(&rest[..len]);
        self.rest = &rest[len..];
        Ok(true)
    }

    pub fn varint(&mut self) -> Fallible<u64> {
        take_varint(&mut self.rest).ok_or_else(|| self.malformed())
    }
}

/// Calls `take` with each entry of the bytes at `range`, for as long as it returns `true`.
pub(super) fn scan(
    pages: Pages,
    range: Range<u64>,
    take: &mut dyn FnMut(&mut Entries) -> Fallible<bool>,
) -> Fallible<()> {
    let bytes = pages.bytes(range.clone())?;
    let mut entries = Entries { pages, offset: range.start, rest: &bytes, string: Vec::new() };
    while entries.advance()? && take(&mut entries)? {}
    Ok(())
}

impl StringList {
    pub fn read(fields: &mut Fields) -> Fallible<Self> {
        let root_len = fields.number(0..=1 << 24, "the root is too long")?;
        let len = fields.number(0..=MASK_48, "the leaves are too long")?;
        let [root, leaves] = [fields.bytes(root_len)?, fields.bytes(len)?];
        Ok(Self { root: root..root + root_len, leaves: leaves..leaves + len })
    }

    /// Calls `take` with each leaf's first string and its bytes, for as long as it returns `true`.
    fn scan_root(
        &self,
        pages: Pages,
        mut take: impl FnMut(&[u8], Range<u64>) -> Fallible<bool>,
    ) -> Fallible<()> {
        let mut end = self.leaves.start;
        scan(pages, self.root.clone(), &mut |entry| {
            let leaf = end..end + entry.varint()?;
            end = leaf.end;
            if end <= self.leaves.end { take(&entry.string, leaf) } else { Err(entry.malformed()) }
        })
    }

    /// The bytes of the last leaf whose first string `is_early`, or an empty range before all
    /// leaves if there is none.
    pub fn last_leaf(
        &self,
        pages: Pages,
        is_early: &dyn Fn(&[u8]) -> bool,
    ) -> Fallible<Range<u64>> {
        let mut found = self.leaves.start..self.leaves.start;
        self.scan_root(pages, |first, leaf| Ok(is_early(first).then(|| found = leaf).is_some()))?;
        Ok(found)
    }

    /// Checks the list, and calls `take` with each entry of the leaves, and whether it is the first
    /// of its leaf.
    pub fn check(
        &self,
        pages: Pages,
        take: &mut dyn FnMut(&mut Entries, bool) -> Fallible<()>,
    ) -> Fallible<()> {
        let require = |holds| pages.require(holds, "SL1", self.root.start, "a root is wrong");
        let mut end = self.leaves.start;
        self.scan_root(pages, |first, leaf| {
            require(!leaf.is_empty())?;
            end = leaf.end;
            let mut is_first = true;
            scan(pages, leaf, &mut |entry| {
                require(!is_first || entry.string == first)?;
                take(entry, core::mem::take(&mut is_first)).map(|()| true)
            })?;
            Ok(true)
        })?;
        require(end == self.leaves.end)
    }

    /// Writes `count` sorted strings. `entry` gives the string and the varints for an index, and is
    /// told whether that starts a leaf.
    #[cfg(feature = "build")]
    pub fn write<'a, const N: usize>(
        out: &mut crate::format::Out,
        count: usize,
        entry: impl Fn(usize, bool) -> (&'a [u8], [u64; N]),
    ) {
        fn push(series: &mut Vec<u8>, before: &[u8], string: &[u8], numbers: &[u64]) {
            let shared = before.iter().zip(string).take_while(|(a, b)| a == b).count();
            series.extend([shared as u8, (string.len() - shared) as u8]);
            series.extend(&string[shared..]);
            series.extend(numbers.iter().copied().flat_map(crate::sections::bits::varint));
        }
        // A root and a leaf of about equal length make a lookup read the least.
        let leaf_len = count.isqrt().max(8);
        let (mut root, mut leaves) = (Vec::new(), Vec::new());
        let mut last_in_root = &[][..];
        for first in (0..count).step_by(leaf_len) {
            let start = leaves.len();
            let mut last = &[][..];
            for index in first..count.min(first + leaf_len) {
                let (string, numbers) = entry(index, index == first);
                push(&mut leaves, core::mem::replace(&mut last, string), string, &numbers);
            }
            let (string, len) = (entry(first, true).0, (leaves.len() - start) as u64);
            push(&mut root, core::mem::replace(&mut last_in_root, string), string, &[len]);
        }
        out.number(root.len() as u64);
        out.number(leaves.len() as u64);
        out.bytes(&root);
        out.end_tables();
        out.append(leaves.into());
    }
}
