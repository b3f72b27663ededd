//! The text as 16-bit tokens, each a string of a dictionary (spec: "TEXT", form 0). Decoding is one
//! lookup and one copy of fixed length a token.
//!
//! ```text
//! firsts    for each segment, its first token, entry and string byte
//! starts    32 bits for each block: its first token in the segment
//! entries   32 bits each: a string's length, and above that its offset in the segment's strings
//! strings
//! tokens    the numbers of entries; none spans two blocks
//! ```

mod search;

use alloc::borrow::Cow;
use core::ops::Range;

pub(crate) use search::MAX_STRING_LEN;

use crate::error::{Fallible, Fault};
use crate::format::{Fields, Pages, Spare, spare};
use crate::sections::bits::word_at;
use crate::sys::prefetch::prefetch;
use crate::sys::small_code::SMALL_CODE;

/// The most bytes that a token stands for.
pub(super) const MAX_LEN: usize = 32;
/// The most entries in a segment's dictionary.
pub(super) const MAX_ENTRIES: u64 = 1 << 16;
/// The most bytes of strings in a segment's dictionary.
const MAX_STRING_BYTES: u64 = 1 << 24;

/// The tokens that a long read decodes together.
const GROUP: usize = 32;

/// A read of this many bytes uses much of a dictionary, so all of the dictionary's pages are
/// checked at once.
const LONG_READ: usize = 2048;
/// `LONG_READ` for a remote file, where using the whole dictionary also means copying it.
const LONG_REMOTE_READ: usize = 16 << 10;

#[derive(Debug)]
pub(crate) struct Tokens {
    rows: u64,
    shift: u32,
    blocks: u64,
    segment_blocks: u64,
    /// The numbers of tokens, entries and string bytes in all segments.
    totals: [u64; 3],
    /// The offsets of the arrays.
    firsts: u64,
    starts: u64,
    entries: u64,
    strings: u64,
    tokens: u64,
}

/// The blocks that share a dictionary, and the offsets of their parts of the arrays.
struct Segment {
    blocks: Range<u64>,
    tokens: Range<u64>,
    entries: Range<u64>,
    strings: Range<u64>,
}

impl Tokens {
    pub(super) fn read(fields: &mut Fields, rows: u64) -> Fallible<Self> {
        let shift = fields.number(4..=16, "the blocks' size is out of range")? as u32;
        let segment_blocks =
            fields.number(1..=1 << (31 - shift), "the segments' size is out of range")?;
        let blocks = rows.div_ceil(1 << shift);
        let segments = blocks.div_ceil(segment_blocks);
        let totals = [
            fields.number(0..=rows, "there are more tokens than positions")?,
            fields.number(0..=MAX_ENTRIES * segments, "there are too many entries")?,
            fields.number(0..=MAX_STRING_BYTES * segments, "the strings are too long")?,
        ];
        Ok(Self {
            rows,
            shift,
            blocks,
            segment_blocks,
            totals,
            firsts: fields.bytes(24 * (segments + 1))?,
            starts: fields.bytes(4 * blocks)?,
            entries: fields.bytes(4 * totals[1])?,
            strings: fields.bytes(totals[2])?,
            tokens: fields.bytes(2 * totals[0])?,
        })
    }

    pub fn segment_count(&self) -> u64 {
        self.blocks.div_ceil(self.segment_blocks)
    }

    pub(super) fn start_offset(&self, position: u64) -> u64 {
        self.starts + 4 * (position >> self.shift)
    }

    #[inline]
    fn firsts(&self, pages: Pages, segment: u64) -> Fallible<[u64; 3]> {
        let room = &mut spare();
        let words = pages.array::<24>(self.firsts + 24 * segment, room)?;
        Ok([0, 8, 16].map(|at| word_at(words, at)))
    }

    #[inline]
    fn segment_of(&self, pages: Pages, block: u64) -> Fallible<Segment> {
        let number = block / self.segment_blocks;
        let first = self.firsts(pages, number)?;
        let end = self.firsts(pages, number + 1)?;
        let most = [u64::MAX, MAX_ENTRIES, MAX_STRING_BYTES];
        let valid = (0..3).all(|i| {
            first[i] <= end[i] && end[i] <= self.totals[i] && end[i] - first[i] <= most[i]
        });
        pages.require(valid, "Z2", self.firsts + 24 * number, "a segment's bounds are wrong")?;
        Ok(Segment {
            blocks: number * self.segment_blocks
                ..self.blocks.min((number + 1) * self.segment_blocks),
            tokens: self.tokens + 2 * first[0]..self.tokens + 2 * end[0],
            entries: self.entries + 4 * first[1]..self.entries + 4 * end[1],
            strings: self.strings + first[2]..self.strings + end[2],
        })
    }

    /// The offset of a block's first token. For the block after the segment's last, it is the end
    /// of the segment's tokens.
    #[inline]
    fn first_token(&self, pages: Pages, segment: &Segment, block: u64) -> Fallible<u64> {
        if block == segment.blocks.end {
            return Ok(segment.tokens.end);
        }
        let start = u32::from_le_bytes(pages.item(self.starts / 4 + block)?);
        Ok(segment.tokens.start + 2 * u64::from(start))
    }

    #[inline]
    fn tokens<'a>(
        &self,
        pages: Pages<'a>,
        segment: &Segment,
        blocks: Range<u64>,
    ) -> Fallible<Cow<'a, [u8]>> {
        let start = self.first_token(pages, segment, blocks.start)?;
        let end = self.first_token(pages, segment, blocks.end)?;
        let most = 2 * ((blocks.end - blocks.start) << self.shift);
        let valid = start <= end && end <= segment.tokens.end && end - start <= most;
        pages.require(valid, "Z2", self.starts + 4 * blocks.start, "a block's start is wrong")?;
        pages.bytes(start..end)
    }

    #[inline]
    pub(super) fn prefetch_start(&self, pages: Pages, position: u64) {
        pages.prefetch(self.start_offset(position));
    }

    #[inline]
    pub(super) fn prefetch_tokens(&self, pages: Pages, position: u64) -> Fallible<()> {
        let block = position >> self.shift;
        let first = self.first_token(pages, &self.segment_of(pages, block)?, block)?;
        (0..5).for_each(|line| pages.prefetch(first + 64 * line));
        Ok(())
    }

    pub(super) fn fill(&self, pages: Pages, mut start: u64, mut out: &mut [u8]) -> Fallible<()> {
        let pages = pages.reborrow();
        while !out.is_empty() {
            let block = start >> self.shift;
            pages.want(self.start_offset(start));
            let segment = self.segment_of(pages, block)?;
            let len = ((segment.blocks.end << self.shift) - start).min(out.len() as u64);
            let part;
            (part, out) = out.split_at_mut(len as usize);
            let blocks = block..((start + len - 1) >> self.shift) + 1;
            let tokens = self.tokens(pages, &segment, blocks)?;
            let tokens = tokens.as_chunks().0;
            let skip = (start - (block << self.shift)) as usize;
            let at = self.start_offset(start);
            let long_read = if pages.is_in_memory() { LONG_READ } else { LONG_REMOTE_READ };
            match segment.whole(pages, part.len() >= long_read)? {
                Some([entries, strings]) => {
                    let whole = WholeDictionary {
                        entries: entries.as_chunks().0,
                        strings: &strings,
                        pages,
                        at,
                    };
                    if part.len() < LONG_READ {
                        whole.prefetch(tokens);
                    }
                    decode(whole, tokens, skip, part)?;
                }
                None => {
                    let paged = PagedDictionary { pages, segment: &segment, at };
                    if !pages.is_in_memory() {
                        paged.want(tokens, skip..skip + part.len(), 1 << self.shift)?;
                    }
                    decode(paged, tokens, skip, part)?;
                }
            }
            start += len;
        }
        Ok(())
    }

    pub(super) fn check(&self, pages: Pages) -> Fallible<()> {
        let segments = self.segment_count();
        let whole =
            [self.firsts(pages, 0)?, self.firsts(pages, segments)?] == [[0; 3], self.totals];
        pages.require(whole, "Z2", self.firsts, "the segments do not fill the arrays")?;
        (0..segments).try_for_each(|number| {
            self.check_segment(pages, &self.segment_of(pages, number * self.segment_blocks)?)
        })
    }

    fn check_segment(&self, pages: Pages, segment: &Segment) -> Fallible<()> {
        let entries = pages.bytes(segment.entries.clone())?;
        let entries = entries.as_chunks::<4>().0;
        for (at, &entry) in segment.entries.clone().step_by(4).zip(entries) {
            let end = u64::from(u32::from_le_bytes(entry) >> 8) + u64::from(entry[0]);
            let valid = (1..=MAX_LEN).contains(&entry[0].into())
                && segment.strings.start + end <= segment.strings.end;
            pages.require(valid, "Z2", at, "an entry's length or offset is out of range")?;
        }
        let first = segment.blocks.start;
        let at_start = self.first_token(pages, segment, first)? == segment.tokens.start;
        pages.require(at_start, "Z2", self.starts + 4 * first, "a block's start is wrong")?;
        for block in segment.blocks.clone() {
            let len =
                |&token| Some(u64::from(entries.get(usize::from(u16::from_le_bytes(token)))?[0]));
            let tokens = self.tokens(pages, segment, block..block + 1)?;
            let positions = (self.rows - (block << self.shift)).min(1 << self.shift);
            if tokens.as_chunks().0.iter().map(len).sum::<Option<u64>>() != Some(positions) {
                return Err(bad_tokens(pages, self.starts + 4 * block));
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn bad_tokens(pages: Pages, at: u64) -> Fault {
    pages.broken("Z2", at, "a block's tokens are unknown or do not add up to its length")
}

/// A segment's entries and strings. `string` always gives `MAX_LEN` bytes, of which those past the
/// string's end mean nothing.
trait Dictionary {
    fn entry(&self, token: u16) -> Fallible<u32>;
    fn string<'b>(
        &'b self,
        entry: u32,
        spare: &'b mut Spare<MAX_LEN>,
    ) -> Fallible<&'b [u8; MAX_LEN]>;
    fn bad_tokens(&self) -> Fault;
}

/// A dictionary that checks only the pages that it reads.
struct PagedDictionary<'a> {
    pages: Pages<'a>,
    segment: &'a Segment,
    at: u64,
}

impl PagedDictionary<'_> {
    /// In a remote file, requests the entries of `tokens` up to the end of the decoded range
    /// `bytes`, and once the entries are cached, the strings for that range. The tokens fill blocks
    /// of `block` bytes.
    #[cold]
    fn want(&self, tokens: &[[u8; 2]], bytes: Range<usize>, block: usize) -> Fallible<()> {
        let entry_at =
            |token| self.segment.entries.start + 4 * u64::from(u16::from_le_bytes(token));
        let all = bytes.end.next_multiple_of(block);
        let mut end = 0;
        for (done, &token) in tokens.iter().enumerate() {
            if end >= bytes.end {
                break;
            }
            let entry = self.entry(u16::from_le_bytes(token)).inspect_err(|_| {
                // Nearly every entry lies in a different page, so request only as many as are
                // likely to be needed.
                let rest = &tokens[done..];
                let left = bytes.end - end;
                let likely = rest.len() as u64 * (left + block / 8) as u64 / (all - end) as u64;
                let likely = rest.iter().take(left.min(likely as usize));
                likely.for_each(|&token| self.pages.want(entry_at(token)));
            })?;
            end += len_of(entry);
            if end > bytes.start {
                self.pages.want(self.segment.strings.start + u64::from(entry >> 8));
            }
        }
        Ok(())
    }
}

impl Dictionary for PagedDictionary<'_> {
    #[inline(always)]
    fn entry(&self, token: u16) -> Fallible<u32> {
        let entries = &self.segment.entries;
        let index = entries.start / 4 + u64::from(token);
        if index >= entries.end / 4 {
            return Err(self.bad_tokens());
        }
        Ok(u32::from_le_bytes(self.pages.item(index)?))
    }

    #[inline(always)]
    fn string<'b>(
        &'b self,
        entry: u32,
        spare: &'b mut Spare<MAX_LEN>,
    ) -> Fallible<&'b [u8; MAX_LEN]> {
        self.pages.array(self.segment.strings.start + u64::from(entry >> 8), spare)
    }

    #[inline(always)]
    fn bad_tokens(&self) -> Fault {
        bad_tokens(self.pages, self.at)
    }
}

/// A dictionary whose pages have all been checked, so that it is read from plain slices.
struct WholeDictionary<'a> {
    entries: &'a [[u8; 4]],
    strings: &'a [u8],
    pages: Pages<'a>,
    at: u64,
}

impl Segment {
    /// The segment's entries and strings. Unless `worth_checking`, it is `None` if some of their
    /// pages have not been checked yet.
    #[inline]
    fn whole<'a>(
        &self,
        pages: Pages<'a>,
        worth_checking: bool,
    ) -> Fallible<Option<[Cow<'a, [u8]>; 2]>> {
        let bytes = |range| {
            if worth_checking {
                pages.bytes(range).map(Some)
            } else {
                Ok(pages.bytes_if_checked(range).map(Cow::Borrowed))
            }
        };
        let Some(entries) = bytes(self.entries.clone())? else { return Ok(None) };
        // A line of zeros follows the last section, so the file has these bytes.
        let strings = bytes(self.strings.start..self.strings.end + MAX_LEN as u64)?;
        Ok(strings.map(|strings| [entries, strings]))
    }
}

impl WholeDictionary<'_> {
    /// Prefetches the entries of the first `tokens`. After a jump in the text, most are not in the
    /// CPU's caches.
    #[inline]
    fn prefetch(&self, tokens: &[[u8; 2]]) {
        for &token in tokens.iter().take(LONG_READ / 8) {
            prefetch(self.entries, u16::from_le_bytes(token).into());
        }
    }
}

impl Dictionary for WholeDictionary<'_> {
    #[inline(always)]
    fn entry(&self, token: u16) -> Fallible<u32> {
        let entry = self.entries.get(usize::from(token)).ok_or_else(|| self.bad_tokens())?;
        Ok(u32::from_le_bytes(*entry))
    }

    #[inline(always)]
    fn string<'b>(&'b self, entry: u32, _: &'b mut Spare<MAX_LEN>) -> Fallible<&'b [u8; MAX_LEN]> {
        let start = (entry >> 8) as usize;
        let bytes = self.strings.get(start..start + MAX_LEN).and_then(<[u8]>::first_chunk);
        bytes.ok_or_else(|| self.bad_tokens())
    }

    #[inline(always)]
    fn bad_tokens(&self) -> Fault {
        bad_tokens(self.pages, self.at)
    }
}

/// The length of an entry's string: from 1 to `MAX_LEN`, even for a forged entry.
#[inline(always)]
fn len_of(entry: u32) -> usize {
    entry.wrapping_sub(1) as usize % MAX_LEN + 1
}

/// Fills `out` with the strings of `tokens`, less their first `skip` bytes.
#[inline(never)]
fn decode(
    dictionary: impl Dictionary,
    tokens: &[[u8; 2]],
    mut skip: usize,
    out: &mut [u8],
) -> Fallible<()> {
    let mut tokens = tokens.iter();
    let next_entry = |tokens: &mut core::slice::Iter<[u8; 2]>| match tokens.next() {
        Some(&token) => dictionary.entry(u16::from_le_bytes(token)),
        None => Err(dictionary.bad_tokens()),
    };
    let mut entry = next_entry(&mut tokens)?;
    while let Some(rest) = skip.checked_sub(len_of(entry)) {
        skip = rest;
        entry = next_entry(&mut tokens)?;
    }
    let mut done = out.len().min(len_of(entry) - skip);
    out[..done].copy_from_slice(&dictionary.string(entry, &mut spare())?[skip..][..done]);

    // A copy's address depends on the entries before it, and later loads may have to wait for that
    // address. Loading a group's entries before any copy lets their cache misses overlap.
    while !SMALL_CODE
        && let Some(room) = out[done..].first_chunk_mut::<{ (GROUP + 1) * MAX_LEN }>()
        && let Some((group, later)) = tokens.as_slice().split_first_chunk::<GROUP>()
    {
        tokens = later.iter();
        let mut entries = [0; GROUP];
        for (entry, &token) in entries.iter_mut().zip(group) {
            *entry = dictionary.entry(u16::from_le_bytes(token))?;
        }
        let mut at = 0;
        for entry in entries {
            // The remainder changes nothing, and spares a bounds check.
            let room = &mut room[at % (GROUP * MAX_LEN)..][..MAX_LEN];
            room.copy_from_slice(dictionary.string(entry, &mut spare())?);
            at += len_of(entry);
        }
        done += at;
    }
    while let Some(room) = out.get_mut(done..done + MAX_LEN) {
        let entry = next_entry(&mut tokens)?;
        room.copy_from_slice(dictionary.string(entry, &mut spare())?);
        done += len_of(entry);
    }

    // The last strings go through a buffer that has room for what follows them.
    let rest = &mut out[done..];
    let mut buffer = [0; 2 * MAX_LEN];
    let mut done = 0;
    while done < rest.len() {
        let entry = next_entry(&mut tokens)?;
        buffer[done..done + MAX_LEN].copy_from_slice(dictionary.string(entry, &mut spare())?);
        done += len_of(entry);
    }
    rest.copy_from_slice(&buffer[..rest.len()]);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{Kind, Out, testing::with_section};

    /// The conformance suite has no file for this limit, as it would take 16 MiB.
    #[test]
    fn a_segment_has_at_most_2_24_string_bytes() {
        for bytes in [MAX_STRING_BYTES, MAX_STRING_BYTES + 1] {
            let mut out = Out::new(Kind::Text);
            // Two segments of one block, each of one token of 16 bytes.
            out.words(&[4, 1, 2, 2, bytes + 16]);
            out.words(&[0, 0, 0, 1, 1, bytes, 2, 2, bytes + 16]);
            out.words(&[0, 16 << 32 | 16]);
            out.bytes(&vec![0; bytes as usize + 16]);
            out.number(0);
            with_section(
                out,
                |fields| Tokens::read(fields, 32),
                |pages, tokens| {
                    assert_eq!(tokens.check(pages).is_ok(), bytes == MAX_STRING_BYTES);
                },
            );
        }
    }
}
