//! The text in pages that each decode alone, for a reader at a URL (spec: "TXTP"). A page has the
//! text in its own case, and *labels*: the names and titles of its documents. In a folded file it
//! also has its edits. So one request gives all that a search result shows.
//!
//! ```text
//! starts   the first position of each page
//! pages    4096 bytes each: three lengths, and an LZ4 block of the text, the labels and the edits
//! ```

use alloc::{vec, vec::Vec};
use core::ops::Range;

use crate::error::{Fallible, Fault};
use crate::format::{Fields, Kind, PAGE, Pages};
use crate::sections::bits::{Packed, last_at_most, take_string, take_varint, width};

/// The bytes of a page that precede its LZ4 block.
pub(super) const HEADER_BYTES: usize = 6;
/// The most positions in a page.
const MAX_POSITIONS: u64 = 1 << 16;

#[derive(Debug)]
pub(crate) struct Paged {
    rows: u64,
    starts: Packed,
    /// The offset of the first page.
    pages: u64,
}

/// A decoded page.
pub(crate) struct TextPage {
    /// The page's offset in the file.
    pub offset: u64,
    pub positions: Range<u64>,
    /// The text, the labels and the edits.
    bytes: Vec<u8>,
    edits_start: usize,
}

pub(crate) struct Label<'a> {
    pub doc: u64,
    pub name: &'a [u8],
    pub title: &'a [u8],
}

impl TextPage {
    pub fn text(&self) -> &[u8] {
        &self.bytes[..(self.positions.end - self.positions.start) as usize]
    }

    /// The bytes for `Excerpt::push`, which are empty if the page has none.
    pub fn edits(&self) -> &[u8] {
        &self.bytes[self.edits_start..]
    }

    pub fn labels(&self, pages: Pages) -> Fallible<Vec<Label<'_>>> {
        let mut rest = &self.bytes[self.text().len()..self.edits_start];
        let mut labels = Vec::new();
        while !rest.is_empty() {
            let mut label = || {
                let doc = take_varint(&mut rest)?;
                Some(Label { doc, name: take_string(&mut rest)?, title: take_string(&mut rest)? })
            };
            labels.push(label().ok_or_else(|| self.wrong_label(pages))?);
        }
        Ok(labels)
    }

    pub fn wrong_label(&self, pages: Pages) -> Fault {
        pages.broken("TP4", self.offset, "a page of text has a wrong label")
    }
}

impl Paged {
    pub(super) fn read(fields: &mut Fields, rows: u64) -> Fallible<Self> {
        let has = |kind| fields.pages.table().find(kind).is_some();
        let fits = has(Kind::Inverse) && !has(Kind::Text);
        fields.require(fits, "pages of text need samples, and no other stored text")?;
        let section = fields.at;
        let count = fields.number(1..=rows, "the number of pages is out of range")?;
        let starts = Packed::read(fields, count + 1, width(rows))?;
        fields.bytes((fields.at - section).wrapping_neg() % PAGE)?;
        Ok(Self { rows, starts, pages: fields.bytes(PAGE * count)? })
    }

    pub fn count(&self) -> u64 {
        self.starts.len - 1
    }

    pub(super) fn offset(&self) -> u64 {
        self.pages
    }

    /// The number of the page that has `position`.
    fn page_at(&self, pages: Pages, position: u64) -> Fallible<u64> {
        last_at_most(0..self.count(), 0..self.rows, position, |page| self.starts.get(pages, page))
    }

    fn malformed(&self, pages: Pages, number: u64) -> Fault {
        pages.broken("TP2", self.pages + PAGE * number, "a page of text does not decode")
    }

    pub fn page(&self, pages: Pages, number: u64) -> Fallible<TextPage> {
        let offset = self.pages + PAGE * number;
        let stored = pages.bytes(offset..offset + PAGE)?;
        let [start, end] = self.starts.get_pair(pages, number)?;
        let [size, labels, edits] =
            [0, 2, 4].map(|at| usize::from(u16::from_le_bytes([stored[at], stored[at + 1]])));
        let decode = || {
            let len = end.checked_sub(start).filter(|len| (1..=MAX_POSITIONS).contains(len))?;
            let edits_start = len as usize + labels;
            let mut bytes = vec![0; edits_start + edits];
            let block = stored[HEADER_BYTES..].get(..size)?;
            let decoded = lz4_flex::block::decompress_into(block, &mut bytes).ok()?;
            (decoded == bytes.len()).then_some(TextPage {
                offset,
                positions: start..end,
                bytes,
                edits_start,
            })
        };
        decode().ok_or_else(|| self.malformed(pages, number))
    }

    /// Calls `take` with each page that has some of `positions`, which are not empty, in order.
    pub fn for_each_page(
        &self,
        pages: Pages,
        Range { mut start, end }: Range<u64>,
        take: &mut dyn FnMut(&TextPage) -> Fallible<()>,
    ) -> Fallible<()> {
        let [first, last] = [self.page_at(pages, start)?, self.page_at(pages, end - 1)?];
        if !pages.is_in_memory() {
            // Reading the pages as one range fetches the missing ones together.
            pages.bytes(self.pages + PAGE * first..self.pages + PAGE * (last + 1))?;
        }
        for number in first..=last {
            let page = self.page(pages, number)?;
            if start >= end || !page.positions.contains(&start) {
                break;
            }
            take(&page)?;
            start = page.positions.end;
        }
        if start >= end { Ok(()) } else { Err(self.malformed(pages, last)) }
    }

    pub(super) fn fill(&self, pages: Pages, start: u64, out: &mut [u8]) -> Fallible<()> {
        if out.is_empty() {
            return Ok(());
        }
        let end = start + out.len() as u64;
        self.for_each_page(pages, start..end, &mut |page| {
            let [from, to] = [start.max(page.positions.start), end.min(page.positions.end)];
            let within = |first: u64| (from - first) as usize..(to - first) as usize;
            out[within(start)].copy_from_slice(&page.text()[within(page.positions.start)]);
            Ok(())
        })
    }

    pub(super) fn check(&self, pages: Pages) -> Fallible<()> {
        if [self.starts.get(pages, 0)?, self.starts.get(pages, self.count())?] != [0, self.rows] {
            return Err(self.malformed(pages, 0));
        }
        (0..self.count()).try_for_each(|number| self.page(pages, number).map(drop))
    }
}
