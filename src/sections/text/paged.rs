//! The text in pages that each decode alone, for a reader at a URL (spec: "TXTP"). A page has the
//! text in its own case, and *labels*: the names and titles of its documents. So one request gives
//! all that a search result shows.
//!
//! ```text
//! starts   the first position of each page
//! pages    4096 bytes each: two lengths, and an LZ4 block of the text and then the labels
//! ```

use alloc::{vec, vec::Vec};
use core::ops::Range;

use crate::error::{Fallible, Fault};
use crate::format::{Fields, Kind, PAGE, Pages};
use crate::sections::bits::{Packed, last_at_most, take_varint, width};

/// The bytes of a page that precede its LZ4 block.
pub(super) const HEADER_BYTES: usize = 4;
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
    /// The text, and then the labels.
    bytes: Vec<u8>,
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

    pub fn labels(&self, pages: Pages) -> Fallible<Vec<Label<'_>>> {
        fn string<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
            let len = take_varint(bytes)?.try_into().ok()?;
            bytes.split_off(..len)
        }
        let mut rest = &self.bytes[self.text().len()..];
        let mut labels = Vec::new();
        while !rest.is_empty() {
            let mut label = || {
                let doc = take_varint(&mut rest)?;
                Some(Label { doc, name: string(&mut rest)?, title: string(&mut rest)? })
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
    pub fn page_at(&self, pages: Pages, position: u64) -> Fallible<u64> {
        last_at_most(0..self.count(), 0..self.rows, position, |page| self.starts.get(pages, page))
    }

    fn malformed(&self, pages: Pages, number: u64) -> Fault {
        pages.broken("TP2", self.pages + PAGE * number, "a page of text does not decode")
    }

    pub fn page(&self, pages: Pages, number: u64) -> Fallible<TextPage> {
        let offset = self.pages + PAGE * number;
        let stored = pages.bytes(offset..offset + PAGE)?;
        let [start, end] = self.starts.get_pair(pages, number)?;
        let [size, labels] = [0, 2].map(|at| u16::from_le_bytes([stored[at], stored[at + 1]]));
        let decode = || {
            let len = end.checked_sub(start).filter(|len| (1..=MAX_POSITIONS).contains(len))?;
            let mut bytes = vec![0; len as usize + usize::from(labels)];
            let block = stored[HEADER_BYTES..].get(..size.into())?;
            let decoded = lz4_flex::block::decompress_into(block, &mut bytes).ok()?;
            (decoded == bytes.len()).then_some(TextPage { offset, positions: start..end, bytes })
        };
        decode().ok_or_else(|| self.malformed(pages, number))
    }

    pub(super) fn fill(&self, pages: Pages, mut start: u64, mut out: &mut [u8]) -> Fallible<()> {
        if out.is_empty() {
            return Ok(());
        }
        let first = self.page_at(pages, start)?;
        let last = self.page_at(pages, start + out.len() as u64 - 1)?;
        if !pages.is_in_memory() {
            // Reading them as one range fetches the missing ones together.
            pages.bytes(self.pages + PAGE * first..self.pages + PAGE * (last + 1))?;
        }
        for number in first..=last {
            let page = self.page(pages, number)?;
            if !page.positions.contains(&start) {
                break;
            }
            let text = &page.text()[(start - page.positions.start) as usize..];
            let part;
            (part, out) = out.split_at_mut(out.len().min(text.len()));
            part.copy_from_slice(&text[..part.len()]);
            start = page.positions.end;
        }
        if out.is_empty() { Ok(()) } else { Err(self.malformed(pages, last)) }
    }

    pub(super) fn check(&self, pages: Pages) -> Fallible<()> {
        if [self.starts.get(pages, 0)?, self.starts.get(pages, self.count())?] != [0, self.rows] {
            return Err(self.malformed(pages, 0));
        }
        (0..self.count()).try_for_each(|number| self.page(pages, number).map(drop))
    }
}
