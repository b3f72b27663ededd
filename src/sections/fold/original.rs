//! The edits that lead from a folded file's indexed text to the original (spec: "ORIG").
//!
//! ```text
//! starts           each document's first position in the original
//! positions        for each group of 16 edits, where it starts in the indexed text,
//! originals        in the original,
//! offsets          and in the stream
//! variant_lens     for each kind of edit, its indexed length,
//! variant_starts   and where its original bytes are in the strings
//! stream           for each edit, its distance from the one before and its variant, as LEB128
//! strings
//! ```

use alloc::{borrow::Cow, vec::Vec};
use core::ops::Range;

use super::Edit;
use crate::error::{Fallible, Fault};
use crate::format::{Fields, MAX_ROWS, Pages};
use crate::sections::bits::{
    MAX_VARINT_BYTES, Packed, first_above, last_at_most, take_varint, varint, width,
};

pub(super) const GROUP: u64 = 16;
/// A cursor that has to go further than this many positions searches for its place anew.
const NEAR: u64 = 256;

/// One of the two texts.
#[derive(Clone, Copy)]
enum Side {
    Indexed,
    Original,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Original {
    /// The lengths of the indexed text and of the original, terminators included.
    lens: [u64; 2],
    edits: u64,
    starts: Packed,
    /// Where each group starts in the indexed text and in the original.
    positions: [Packed; 2],
    offsets: Packed,
    variant_lens: Packed,
    variant_starts: Packed,
    /// The offset and the length of each array of bytes.
    stream: [u64; 2],
    strings: [u64; 2],
}

impl Original {
    pub fn read(fields: &mut Fields, rows: u64, documents: u64) -> Fallible<Self> {
        let mut number = |range| fields.number(range, "a number is out of range");
        let len = number(documents..=MAX_ROWS)?;
        let edits = number(0..=len)?;
        let stream = number(0..=1 << 44)?;
        let variants = number(0..=edits)?;
        let strings = number(0..=len)?;
        let groups = edits.div_ceil(GROUP);
        let mut packed = |count, most| Packed::read(fields, count, width(most));
        Ok(Self {
            lens: [rows, len],
            edits,
            starts: packed(documents + 1, len)?,
            positions: [packed(groups, rows)?, packed(groups, len)?],
            offsets: packed(groups + 1, stream)?,
            variant_lens: packed(variants, rows)?,
            variant_starts: packed(variants + 1, strings)?,
            stream: [fields.bytes(stream)?, stream],
            strings: [fields.bytes(strings)?, strings],
        })
    }

    /// The length of the original text, terminators included.
    pub fn rows(&self) -> u64 {
        self.lens[1]
    }

    fn malformed(&self, pages: Pages) -> Fault {
        pages.broken("OR2", self.starts.start, "the edits of folding are malformed")
    }

    /// The original positions of a document's bytes. The end is its terminator's.
    #[inline]
    pub fn document_range(&self, pages: Pages, doc: u64) -> Fallible<Range<u64>> {
        match self.starts.get_pair(pages, doc)? {
            [start, next] if start < next && next <= self.rows() => Ok(start..next - 1),
            _ => Err(self.malformed(pages)),
        }
    }

    /// The document at an original position.
    pub fn document_at(&self, pages: Pages, position: u64) -> Fallible<u64> {
        let start = |doc| self.starts.get(pages, doc);
        Ok(first_above(1..self.starts.len - 1, position, start)? - 1)
    }

    /// A cursor before the first edit.
    pub fn cursor<'a>(&'a self, pages: Pages<'a>) -> Cursor<'a> {
        let (edit, next, stream) = Default::default();
        Cursor { original: self, pages, edit, bytes: 0, next, unread: 0, stream, at: 0 }
    }

    /// The edits at the indexed `positions`, which are not empty, as a page of text has them. `None`
    /// if an edit lies partly outside, or if they take over `most_bytes`.
    pub fn page_edits(
        &self,
        pages: Pages,
        Range { mut start, end }: Range<u64>,
        most_bytes: u64,
    ) -> Fallible<Option<Vec<u8>>> {
        let mut cursor = self.cursor(pages);
        if start > 0 {
            cursor.seek(Side::Indexed, start - 1)?;
        }
        let Some(past) = start.checked_sub(cursor.edit.indexed.end) else { return Ok(None) };
        let mut bytes = Vec::from_iter(varint(cursor.edit.original.end + past));
        while cursor.step_to(Side::Indexed, end - 1)? {
            let Edit { indexed, original } = cursor.edit.clone();
            let gap = indexed.start.checked_sub(start).ok_or_else(|| self.malformed(pages))?;
            let lens = [indexed.end - indexed.start, original.end - original.start];
            bytes.extend([gap, lens[0], lens[1]].into_iter().flat_map(varint));
            if indexed.end > end || bytes.len() as u64 + lens[1] > most_bytes {
                return Ok(None);
            }
            cursor.push_bytes(original, &mut bytes)?;
            start = indexed.end;
        }
        Ok(Some(bytes))
    }

    pub(super) fn check(&self, pages: Pages) -> Fallible<()> {
        let spans = |starts: Packed, end: u64| {
            Fallible::Ok([starts.get(pages, 0)?, starts.get(pages, starts.len - 1)?] == [0, end])
        };
        let mut is_right = spans(self.starts, self.rows())?
            && spans(self.offsets, self.stream[1])?
            && spans(self.variant_starts, self.strings[1])?;
        for doc in 0..self.starts.len - 1 {
            self.document_range(pages, doc)?;
        }
        for variant in 0..self.variant_lens.len {
            let [start, end] = self.variant_starts.get_pair(pages, variant)?;
            is_right &= start < end;
        }
        let mut cursor = self.cursor(pages);
        while is_right && cursor.step()? {
            let is_read = cursor.unread.is_multiple_of(GROUP) || cursor.unread == self.edits;
            is_right = !is_read || cursor.at == cursor.stream.len();
        }
        if is_right { Ok(()) } else { Err(self.malformed(pages)) }
    }
}

/// Reads the edits in order, from any place on.
pub(crate) struct Cursor<'a> {
    original: &'a Original,
    pages: Pages<'a>,
    /// The last edit that was passed, or an empty one at position 0.
    pub edit: Edit,
    /// Where its original bytes start in the strings.
    bytes: u64,
    /// Where the edit after it starts in the two texts, if that has been decoded.
    next: Option<[u64; 2]>,
    /// The number of the first edit that has not been passed.
    unread: u64,
    /// The stream of that edit's group, if it is open, and how much of it has been read.
    stream: Cow<'a, [u8]>,
    at: usize,
}

impl Cursor<'_> {
    #[inline]
    fn number(&mut self) -> Fallible<u64> {
        if let Some(&byte @ ..0x80) = self.stream.get(self.at) {
            self.at += 1;
            return Ok(byte.into());
        }
        self.long_number()
    }

    fn long_number(&mut self) -> Fallible<u64> {
        let mut rest = self.stream.get(self.at..).unwrap_or_default();
        let value = take_varint(&mut rest).ok_or_else(|| self.original.malformed(self.pages))?;
        self.at = self.stream.len() - rest.len();
        Ok(value)
    }

    /// Opens the next group, and returns where its first edit starts in the two texts.
    fn open_group(&mut self) -> Fallible<[u64; 2]> {
        let (stored, pages) = (self.original, self.pages);
        let group = self.unread / GROUP;
        let [start, end] = stored.offsets.get_pair(pages, group)?;
        let most = 2 * GROUP * MAX_VARINT_BYTES as u64;
        if end.wrapping_sub(start) > most || end > stored.stream[1] {
            return Err(stored.malformed(pages));
        }
        self.stream = pages.bytes(stored.stream[0] + start..stored.stream[0] + end)?;
        self.at = 0;
        Ok([stored.positions[0].get(pages, group)?, stored.positions[1].get(pages, group)?])
    }

    /// Where the next edit starts in the two texts, or `None` at the end.
    #[cfg_attr(not(small_code), inline(always))]
    fn peek(&mut self) -> Fallible<Option<[u64; 2]>> {
        if self.next.is_none() && self.unread < self.original.edits {
            self.next = Some(if self.unread.is_multiple_of(GROUP) {
                self.open_group()?
            } else {
                let gap = self.number()?;
                [self.edit.indexed.end + gap, self.edit.original.end + gap]
            });
        }
        Ok(self.next)
    }

    /// Moves to the edit that `peek` has found to start there.
    #[cfg_attr(not(small_code), inline(always))]
    fn pass(&mut self, [indexed, original]: [u64; 2]) -> Fallible<()> {
        let (stored, pages) = (self.original, self.pages);
        let variant = self.number()?;
        if variant >= stored.variant_lens.len {
            return Err(stored.malformed(pages));
        }
        let [start, end] = stored.variant_starts.get_pair(pages, variant)?;
        let indexed = indexed..indexed + stored.variant_lens.get(pages, variant)?;
        let original = original..original + end.saturating_sub(start);
        let is_inside = indexed.end < stored.lens[0] && original.end < stored.lens[1];
        if !is_inside || start >= end || end > stored.strings[1] {
            return Err(stored.malformed(pages));
        }
        (self.edit, self.bytes, self.next) = (Edit { indexed, original }, start, None);
        self.unread += 1;
        Ok(())
    }

    /// Moves to the next edit, and tells whether there is one.
    pub fn step(&mut self) -> Fallible<bool> {
        self.step_to(Side::Indexed, u64::MAX)
    }

    /// Moves to the next edit if it starts at or before `position` of one of the texts.
    #[cfg_attr(not(small_code), inline(always))]
    fn step_to(&mut self, side: Side, position: u64) -> Fallible<bool> {
        match self.peek()? {
            Some(next) if next[side as usize] <= position => self.pass(next).map(|()| true),
            _ => Ok(false),
        }
    }

    /// Moves to the last edit that starts at or before `position` of one of the texts.
    fn seek(&mut self, side: Side, position: u64) -> Fallible<()> {
        let (stored, pages) = (self.original, self.pages);
        let here = [self.edit.indexed.start, self.edit.original.start][side as usize];
        let starts = stored.positions[side as usize];
        if position.wrapping_sub(here) > NEAR {
            let all = 0..stored.lens[side as usize];
            let start = |group| starts.get(pages, group);
            // Edits come in bursts, so guessing by interpolation pays only where a read is a request.
            let group = if pages.is_in_memory() {
                bisect(starts.len, position, start)?
            } else {
                last_at_most(0..starts.len, all, position, start)?
            };
            *self = Self { unread: group * GROUP, ..stored.cursor(pages) };
        }
        // No valid file has more edits this near, and a forged one must not take long.
        for _ in 0..2 * NEAR + GROUP {
            if !self.step_to(side, position)? {
                break;
            }
        }
        Ok(())
    }

    /// The original positions of the unit that has the indexed byte at `position`.
    #[inline]
    pub fn original_unit(&mut self, position: u64) -> Fallible<Range<u64>> {
        self.seek(Side::Indexed, position)?;
        Ok(self.edit.original_unit(position))
    }

    /// The indexed position at which the unit that has the byte at `position` starts.
    #[cfg(feature = "build")]
    pub fn unit_start(&mut self, position: u64) -> Fallible<u64> {
        self.seek(Side::Indexed, position)?;
        Ok(if self.edit.indexed.contains(&position) { self.edit.indexed.start } else { position })
    }

    /// The original positions of the units that the indexed `positions` overlap.
    pub fn original(&mut self, positions: Range<u64>) -> Fallible<Range<u64>> {
        let start = self.original_unit(positions.start)?.start;
        Ok(start..if positions.is_empty() {
            start
        } else {
            self.original_unit(positions.end - 1)?.end
        })
    }

    /// The indexed position of an original one, or of the start of the edit that holds it.
    pub fn indexed(&mut self, position: u64) -> Fallible<u64> {
        self.seek(Side::Original, position)?;
        let past = position.checked_sub(self.edit.original.end);
        Ok(past.map_or(self.edit.indexed.start, |past| self.edit.indexed.end + past))
    }

    /// Appends the edit's original bytes at the original `positions`, which lie within it.
    fn push_bytes(&self, positions: Range<u64>, out: &mut Vec<u8>) -> Fallible<()> {
        let start =
            self.original.strings[0] + self.bytes + positions.start - self.edit.original.start;
        out.extend_from_slice(&self.pages.bytes(start..start + positions.end - positions.start)?);
        Ok(())
    }

    /// Appends the original text at `positions` to `out`. `indexed` is the indexed text from
    /// position `first` on, and has all bytes of that range that no edit replaces.
    pub fn restore(
        &mut self,
        Range { mut start, end }: Range<u64>,
        (first, indexed): (u64, &[u8]),
        out: &mut Vec<u8>,
    ) -> Fallible<()> {
        self.seek(Side::Original, start)?;
        while start < end {
            let Edit { indexed: edited, original } = self.edit.clone();
            if start < original.end {
                self.push_bytes(start..end.min(original.end), out)?;
                start = end.min(original.end);
            }
            let next = self.peek()?.map_or(end, |next| next[Side::Original as usize]);
            let len = next.min(end).checked_sub(start);
            let at =
                (edited.end + start).checked_sub(original.end + first).filter(|_| len != Some(0));
            let between = len.and_then(|len| match at {
                Some(at) => indexed.get(usize::try_from(at).ok()?..usize::try_from(at + len).ok()?),
                None => (len == 0).then_some(&[][..]),
            });
            let between = between.ok_or_else(|| self.original.malformed(self.pages))?;
            out.extend_from_slice(between);
            start += between.len() as u64;
            self.step_to(Side::Original, start)?;
        }
        Ok(())
    }
}

/// The last of `0..count` whose `start` is at most `position`, or 0. It has no branch to mispredict.
#[inline(always)]
fn bisect(mut count: u64, position: u64, start: impl Fn(u64) -> Fallible<u64>) -> Fallible<u64> {
    let mut low = 0;
    while count > 1 {
        let middle = low + count / 2;
        low = core::hint::select_unpredictable(start(middle)? <= position, middle, low);
        count -= count / 2;
    }
    Ok(low)
}
