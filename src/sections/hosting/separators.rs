//! Tells from a string alone about where it sorts among the rows, and so which block a step of
//! backward search is going to read (spec: "SEPS and RANK").
//!
//! The strings here are *spelled* in symbols: byte `v` stands for symbol `v + 1`.

use alloc::vec::Vec;

use super::Blocks;
use super::strings::{MAX_STRING_LEN, StringList, scan};
use crate::error::Fallible;
use crate::format::{Fields, Kind, Pages};
use crate::sections::bwt::Alphabet;

/// A list of up to this many bytes is fetched with the file's header, which saves the first search
/// a round trip.
const MAX_FETCHED_WHOLE: u64 = 96 << 10;
/// The bytes that are fetched of a longer list, which are likely to hold its root.
const ROOT_BYTES: u64 = 24 << 10;

#[derive(Debug)]
pub(crate) struct Separators {
    list: StringList,
    pub blocks: Blocks,
}

/// What the list says about one end of a string's rows.
#[derive(Clone, Copy)]
pub(crate) struct Bound {
    /// The block that is likely to have the row.
    pub block: u64,
    /// The row itself, if the list has the very string.
    pub row: Option<u64>,
}

/// An entry of the list.
#[cfg(feature = "build")]
pub(crate) struct Separator {
    pub string: Vec<u8>,
    /// The number of suffixes below `string`.
    pub row: u64,
    pub block: u64,
}

/// The least string that is above all strings that start with `string`, if there is one.
pub(crate) fn after(string: &[u8], alphabet: &Alphabet) -> Option<Vec<u8>> {
    let last = string.iter().rposition(|&byte| usize::from(byte) + 2 < alphabet.len())?;
    let mut after = string[..=last].to_vec();
    after[last] += 1;
    Some(after)
}

impl Separators {
    /// Within a lane of `Pages::together`, requests what every search reads.
    pub fn want_list(pages: Pages) {
        if let Some(entry) = pages.table().find(Kind::Separators) {
            let len = if entry.len <= MAX_FETCHED_WHOLE { entry.len } else { ROOT_BYTES };
            pages.want_range(entry.offset..entry.offset + len);
        }
    }

    pub fn open(pages: Pages, rows: u64) -> Fallible<Option<Self>> {
        match [Kind::Separators, Kind::Blocks].map(|kind| pages.table().find(kind)) {
            [None, None] => Ok(None),
            [Some(list), Some(blocks)] if rows > 0 => Ok(Some(Self {
                list: Fields::read(pages, list, "SP1", StringList::read)?,
                blocks: Blocks::open(pages, blocks)?,
            })),
            _ => Err(pages.broken("SP1", 32, "the separators lack their blocks, or a text")),
        }
    }

    /// The two ends of the rows of `string`.
    pub fn bounds(&self, pages: Pages, alphabet: &Alphabet, string: &[u8]) -> Fallible<[Bound; 2]> {
        // No entry lies among the rows of a string that is longer than any entry.
        if let Some(start) = string.get(..=MAX_STRING_LEN) {
            return self.bound(pages, start).map(|bound| [bound; 2]);
        }
        // Both lookups run before either fails, so that their missing leaves are fetched together.
        let start = self.bound(pages, string);
        let end = match after(string, alphabet) {
            Some(after) => self.bound(pages, &after)?,
            None => Bound {
                row: Some(alphabet.rows()),
                ..self.bound(pages, &[u8::MAX; MAX_STRING_LEN + 1])?
            },
        };
        Ok([start?, end])
    }

    fn bound(&self, pages: Pages, string: &[u8]) -> Fallible<Bound> {
        let (mut row, mut bound) = (0u64, Bound { block: 0, row: None });
        scan(pages, self.list.last_leaf(pages, &|first| first <= string)?, &mut |entry| {
            let order = entry.string[..].cmp(string);
            if order.is_le() {
                row = row.saturating_add(entry.varint()?);
                let block = bound.block.saturating_add(entry.varint()?);
                bound = Bound { block, row: order.is_eq().then_some(row) };
            }
            Ok(order.is_lt())
        })?;
        Ok(bound)
    }

    /// Checks the list. `below` gives the number of suffixes that sort below a string.
    pub fn check(
        &self,
        pages: Pages,
        alphabet: &Alphabet,
        below: &dyn Fn(&[u8]) -> Fallible<u64>,
    ) -> Fallible<()> {
        let at = pages.table().find(Kind::Separators).map_or(0, |entry| entry.offset);
        let require = |holds| pages.require(holds, "SP2", at, "a separator is wrong");
        let mut last: Option<Vec<u8>> = None;
        let mut sums = [0; 2];
        self.list.check(pages, &mut |entry, starts_leaf| {
            let [row, block] = if starts_leaf { [0; 2] } else { sums };
            sums = [row + entry.varint()?, block + entry.varint()?];
            let string = &entry.string;
            require(last.as_ref().map_or(string.is_empty(), |last| last < string))?;
            require(string.iter().all(|&byte| usize::from(byte) + 1 < alphabet.len()))?;
            last = Some(string.clone());
            require(sums[0] == below(string)? && sums[1] < self.blocks.count)
        })?;
        require(last.is_some())
    }

    /// The section for `entries`, which are sorted.
    #[cfg(feature = "build")]
    pub fn write(entries: &[Separator]) -> crate::format::Out {
        let mut out = crate::format::Out::new(Kind::Separators);
        StringList::write(&mut out, entries.len(), |index, starts_leaf| {
            let numbers = |index: usize| [entries[index].row, entries[index].block];
            let before = if starts_leaf { [0; 2] } else { numbers(index - 1) };
            (&entries[index].string, [0, 1].map(|i| numbers(index)[i] - before[i]))
        });
        out
    }
}
