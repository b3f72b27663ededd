//! Where the documents lie, what they are called, and how LF passes their terminators
//! (spec: "DOCS").
//!
//! ```text
//! starts        the first position of each document, and then the number of rows
//! hints         the document at evenly spaced positions
//! enders        for each terminator in the BWT, the document that it ends; then the inverse map
//! name_starts   where each name starts in the names, which follow
//! ```

use alloc::vec::Vec;
use core::ops::Range;

use crate::error::Fallible;
use crate::format::{Fields, Pages};
use crate::sections::bits::{MASK_48, Packed, first_above, width};

pub(crate) const MAX_NAME_LEN: u64 = 65535;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Documents {
    pub count: u64,
    rows: u64,
    starts: Packed,
    /// The document at every `1 << hint_shift`-th position.
    hints: Packed,
    hint_shift: u32,
    /// For each terminator in the BWT, in the order of the rows, the document that it ends.
    pub enders: Packed,
    /// The inverse of `enders`.
    pub ender_ranks: Packed,
    name_starts: Packed,
    names: u64,
    names_len: u64,
}

/// The base-2 logarithm of the distance between hints, chosen to give about as many hints as
/// documents.
fn hint_shift(rows: u64, count: u64) -> u32 {
    width(rows) - width(count)
}

impl Documents {
    pub fn read(fields: &mut Fields, rows: u64, count: u64) -> Fallible<Self> {
        let names_len = fields.number(0..=MASK_48, "the names are too long")?;
        let hint_shift = hint_shift(rows, count);
        Ok(Self {
            count,
            rows,
            starts: Packed::read(fields, count + 1, width(rows))?,
            hints: Packed::read(fields, rows.div_ceil(1 << hint_shift), width(count))?,
            hint_shift,
            enders: Packed::read(fields, count, width(count))?,
            ender_ranks: Packed::read(fields, count, width(count))?,
            name_starts: Packed::read(fields, count + 1, width(names_len))?,
            names: fields.bytes(names_len)?,
            names_len,
        })
    }

    /// The positions of a document's bytes. The end is the position of its terminator.
    #[inline]
    pub fn range(&self, pages: Pages, doc: u64) -> Fallible<Range<u64>> {
        let start = self.starts.get(pages, doc)?;
        let next = self.starts.get(pages, doc + 1)?;
        let valid = start < next && next <= self.rows;
        pages.require(valid, "D2", self.starts.offset(doc), "the documents' starts do not rise")?;
        // `find` takes it for granted that a lone document is the whole text.
        let whole = self.count > 1 || next - start == self.rows;
        pages.require(whole, "D2", self.starts.start, "the documents do not fill the text")?;
        Ok(start..next - 1)
    }

    /// Replaces `starts` with the first positions of `docs`, and of the document after them.
    pub fn read_starts(
        &self,
        pages: Pages,
        docs: Range<u64>,
        starts: &mut Vec<u64>,
    ) -> Fallible<()> {
        self.starts.read_range(pages, docs.start..docs.end + 1, starts)?;
        let valid = starts.is_sorted_by(|a, b| a < b) && starts.last() <= Some(&self.rows);
        let at = self.starts.offset(docs.start);
        pages.require(valid, "D2", at, "the documents' starts do not rise")
    }

    /// The document at a position, and the offset in it, which is at most its length.
    #[inline]
    pub fn find(&self, pages: Pages, position: u64) -> Fallible<(u64, u64)> {
        if self.count == 1 {
            return Ok((0, position));
        }
        let hint = position >> self.hint_shift;
        let first = self.hints.get(pages, hint)?;
        let last = if hint + 1 < self.hints.len {
            self.hints.get(pages, hint + 1)?
        } else {
            self.count.saturating_sub(1)
        };
        let doc =
            first_above(first + 1..last + 1, position, |doc| self.starts.get(pages, doc))? - 1;
        if doc < self.count {
            let start = self.starts.get(pages, doc)?;
            let next = self.starts.get(pages, doc + 1)?;
            if (start..next).contains(&position) {
                return Ok((doc, position - start));
            }
        }
        Err(pages.inconsistent(self.hints.offset(hint), "a position is in no document"))
    }

    /// Calls `take` with the document and offset of each of `positions`, which rise. This is faster
    /// than `find` if most positions lie in the same document as the previous position, or in the
    /// next document.
    #[inline]
    pub fn find_rising(
        &self,
        pages: Pages,
        mut positions: impl Iterator<Item = u64>,
        mut take: impl FnMut(u64, u64),
    ) -> Fallible<()> {
        let mut unresolved = positions.next();
        while let Some(position) = unresolved.take() {
            let (mut doc, offset) = self.find(pages, position)?;
            take(doc, offset);
            let mut doc_range = 0..0;
            for position in positions.by_ref() {
                if doc_range.is_empty() {
                    doc_range = self.starts.get(pages, doc)?..self.starts.get(pages, doc + 1)?;
                }
                if position >= doc_range.end && doc + 1 < self.count {
                    doc += 1;
                    doc_range = doc_range.end..self.starts.get(pages, doc + 1)?;
                }
                if !doc_range.contains(&position) {
                    unresolved = Some(position);
                    break;
                }
                take(doc, position - doc_range.start);
            }
        }
        Ok(())
    }

    pub fn name<'a>(&self, pages: Pages<'a>, doc: u64) -> Fallible<&'a [u8]> {
        pages.lend(self.name_range(pages, doc)?)
    }

    fn name_range(&self, pages: Pages, doc: u64) -> Fallible<Range<u64>> {
        let start = self.name_starts.get(pages, doc)?;
        let end = self.name_starts.get(pages, doc + 1)?;
        let valid = start <= end && end <= self.names_len.min(start + MAX_NAME_LEN);
        pages.require(valid, "D4", self.name_starts.offset(doc), "a name's bounds are wrong")?;
        Ok(self.names + start..self.names + end)
    }

    pub fn check(&self, pages: Pages) -> Fallible<()> {
        let ends =
            |starts: Packed| Fallible::Ok([starts.get(pages, 0)?, starts.get(pages, self.count)?]);
        let whole = ends(self.starts)? == [0, self.rows];
        pages.require(whole, "D2", self.starts.start, "the documents do not fill the text")?;
        let whole = ends(self.name_starts)? == [0, self.names_len];
        pages.require(whole, "D4", self.name_starts.start, "the names do not fill their bytes")?;
        for doc in 0..self.count {
            self.range(pages, doc)?;
            self.name_range(pages, doc)?;
            let rank = self.ender_ranks.get(pages, doc)?;
            let inverse = rank < self.count && self.enders.get(pages, rank)? == doc;
            let at = self.ender_ranks.offset(doc);
            pages.require(inverse, "D5", at, "the terminator tables are not inverses")?;
        }
        for hint in 0..self.hints.len {
            let doc = self.hints.get(pages, hint)?;
            let position = hint << self.hint_shift;
            let right = doc < self.count && {
                let range = self.range(pages, doc)?;
                (range.start..=range.end).contains(&position)
            };
            pages.require(
                right,
                "D3",
                self.hints.offset(hint),
                "a hint names the wrong document",
            )?;
        }
        Ok(())
    }
}

/// The starts, names and fields of the documents in a build. `starts` and `name_starts` each have
/// one entry more than there are documents.
#[cfg(feature = "build")]
pub(crate) struct Catalog {
    pub starts: Vec<u64>,
    pub name_starts: Vec<u64>,
    pub names: Vec<u8>,
    pub fields: super::FieldValues,
}

#[cfg(feature = "build")]
impl Catalog {
    pub fn new(fields: super::FieldValues) -> Self {
        Self { starts: vec![0], name_starts: vec![0], names: Vec::new(), fields }
    }

    /// Bytes of memory for a catalog, without its fields.
    pub fn bytes(documents: u64, name_bytes: u64) -> u64 {
        16 * documents + name_bytes
    }

    /// Upper bound on the bytes of the documents' section: five arrays of numbers of at most
    /// `entry` bytes, and the names.
    pub fn section_bytes(documents: u64, name_bytes: u64, entry: u64) -> u64 {
        5 * entry * documents + name_bytes
    }

    pub fn count(&self) -> u64 {
        self.starts.len() as u64 - 1
    }

    /// The length of the text, with a terminator for each document.
    pub fn rows(&self) -> u64 {
        self.starts[self.starts.len() - 1]
    }

    /// Upper bound on the bytes that the catalog takes as it grows, and as its sections are made
    /// and written.
    pub fn worst_bytes(&self) -> u64 {
        let names = self.names.len() as u64;
        let held = Self::bytes(self.count(), names) + self.fields.worst_bytes(self.count());
        2 * (held + Self::section_bytes(self.count(), names, 8))
    }

    /// Refuses a name or fields that cannot be stored. Returns the number of fields that the index
    /// would have with this document.
    pub fn check(&self, name: &[u8], fields: super::NamedValues) -> crate::Result<u64> {
        if name.len() as u64 > MAX_NAME_LEN {
            let message = format!("a name has {} bytes: the most is {MAX_NAME_LEN}", name.len());
            return Err(crate::Error::BadArgument(message));
        }
        self.fields.count_with(fields)
    }

    /// Adds a document of `len` bytes, which `check` has accepted.
    pub fn push(&mut self, len: u64, name: &[u8], fields: super::NamedValues) {
        self.fields.push(self.count(), fields);
        self.starts.push(self.rows() + len + 1);
        self.names.extend_from_slice(name);
        self.name_starts.push(self.names.len() as u64);
    }

    /// A document's length, without its terminator.
    pub fn len(&self, doc: u64) -> u64 {
        self.starts[doc as usize + 1] - self.starts[doc as usize] - 1
    }

    pub fn name(&self, doc: u64) -> &[u8] {
        let [start, end] = [doc, doc + 1].map(|doc| self.name_starts[doc as usize] as usize);
        &self.names[start..end]
    }

    /// The document at a position.
    pub fn find(&self, position: u64) -> u64 {
        self.starts.partition_point(|&start| start <= position) as u64 - 1
    }

    pub fn write(&self, enders: &[u64]) -> crate::format::Out {
        let count = self.count();
        let rows = self.rows();
        let mut ranks = vec![0; enders.len()];
        (0..).zip(enders).for_each(|(rank, &doc)| ranks[doc as usize] = rank);
        let hinted = (0..rows).step_by(1 << hint_shift(rows, count));

        let mut out = crate::format::Out::new(crate::format::Kind::Documents);
        out.number(self.names.len() as u64);
        Packed::write(&mut out, self.starts.iter().copied(), width(rows));
        out.end_tables();
        Packed::write(&mut out, hinted.map(|position| self.find(position)), width(count));
        Packed::write(&mut out, enders.iter().copied(), width(count));
        Packed::write(&mut out, ranks, width(count));
        Packed::write(&mut out, self.name_starts.iter().copied(), width(self.names.len() as u64));
        out.bytes(&self.names);
        out
    }
}
