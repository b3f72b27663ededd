//! Sorts the suffixes that start in one batch.
//!
//! If the batch ends inside a document, its suffixes run on into the *tail*, the suffix that starts
//! just after the batch. One bit for each suffix, whether it is greater than the tail, then stands
//! for all later text, as in Kärkkäinen and Kempa's SAscan. The tail's first byte is split into
//! three symbols: the lowest for suffixes below the tail, the highest for those above, and between
//! them one for the tail itself, which ends the batch.

use std::ops::Range;

use memmap2::MmapMut;

use super::text::Text;
use crate::Result;
use crate::build::sais::{self, Ends, Symbol};
use crate::sys::map::buffer;

/// The entries that a suffix array needs besides one for each position: for the tail, and for a
/// last terminator.
const EXTRA_ENTRIES: usize = 2;

/// Bytes for each position of a batch that is being sorted: a `Sorter`'s, and those of SA-IS.
pub(super) const BYTES_PER_ROW: u64 = 8;

/// Tells whether the suffix at an offset of the batch is greater than the tail.
pub(super) type IsAboveTail<'a> = &'a dyn Fn(usize) -> bool;

/// The memory for one sort at a time. It is kept from batch to batch, since the system would take
/// as long to clear new pages as a tenth of the sort.
pub(super) struct Sorter {
    sa: MmapMut,
    /// Up to two bytes for each position.
    symbols: MmapMut,
    /// The batch's bytes, and up to a quarter as many of the tail's.
    bytes: MmapMut,
}

fn known_tail(len: u64) -> u64 {
    len / 4 + 64
}

impl Sorter {
    /// A sorter for batches of up to `len` positions.
    pub fn new(len: u64) -> Result<Self> {
        let entries = len + EXTRA_ENTRIES as u64;
        let bytes = buffer(len + known_tail(len))?;
        Ok(Self { sa: buffer(4 * entries)?, symbols: buffer(2 * entries)?, bytes })
    }

    /// The offsets of the suffixes in order, from a sort of `len` positions.
    pub fn order(&self, len: usize) -> &[u32] {
        &bytemuck::cast_slice(&self.sa)[..len]
    }

    /// Sorts the suffixes of `batch`.
    ///
    /// Without `is_above`, the suffixes are compared with the tail. If those comparisons are too
    /// long, as in a periodic text, the batch is left unsorted and the result is `false`.
    pub fn sort(
        &mut self,
        text: Text,
        batch: Range<u64>,
        is_above: Option<IsAboveTail>,
    ) -> Result<bool> {
        let len = (batch.end - batch.start) as usize;
        let is_open = text.starts_in(batch.end..batch.end + 1).is_empty();
        let tail_len = if is_open { text.bytes_left(batch.end) } else { 0 };
        let bytes = &mut self.bytes[..len + tail_len.min(known_tail(len as u64)) as usize];
        text.bytes.read_into(batch.start, bytes)?;
        let batch = Batch { text, start: batch.start, len, tail_len, bytes };

        let mut widths = [0u16; 256];
        bytes[..len].iter().for_each(|&byte| widths[usize::from(byte)] = 1);
        if let Some(&first) = bytes.get(len) {
            widths[usize::from(first)] = 3;
        }
        let mut alphabet = 1;
        let symbols = widths.map(|width| {
            alphabet += width;
            alphabet - width
        });
        let sa = &mut bytemuck::cast_slice_mut(&mut self.sa)[..len + EXTRA_ENTRIES];
        let alphabet = (&symbols, usize::from(alphabet));
        Ok(if alphabet.1 <= 256 {
            batch.sort::<u8>(alphabet, is_above, &mut self.symbols, sa)
        } else {
            batch.sort::<u16>(alphabet, is_above, bytemuck::cast_slice_mut(&mut self.symbols), sa)
        })
    }
}

struct Batch<'a> {
    text: Text<'a>,
    start: u64,
    len: usize,
    /// The bytes of the tail before its terminator, or 0 if the batch ends with its document.
    tail_len: u64,
    /// The batch's bytes, and the first of the tail's.
    bytes: &'a [u8],
}

impl Batch<'_> {
    /// `symbols` has the lowest symbol of each byte, and `alphabet` is the number of symbols.
    fn sort<S: Symbol>(
        &self,
        (symbols, alphabet): (&[u16; 256], usize),
        is_above: Option<IsAboveTail>,
        text: &mut [S],
        sa: &mut [u32],
    ) -> bool {
        let len = self.len;
        let text = &mut text[..sa.len()];
        // A terminator also stands for a tail that is one, since terminators sort by position.
        text[len..].fill(S::new(0));
        let symbol = |byte: u8, step: usize| S::new(usize::from(symbols[usize::from(byte)]) + step);
        match (self.bytes.get(len), is_above) {
            (None, _) => text.iter_mut().zip(self.bytes).for_each(|(s, &b)| *s = symbol(b, 0)),
            (Some(&first), Some(is_above)) => {
                for (offset, (s, &byte)) in text.iter_mut().zip(&self.bytes[..len]).enumerate() {
                    *s = symbol(byte, 2 * usize::from(byte == first && is_above(offset)));
                }
            }
            (Some(_), None) => {
                if self.compare_with_tail(&mut text[..len], symbol).is_none() {
                    return false;
                }
            }
        }
        if let Some(&first) = self.bytes.get(len) {
            text[len] = symbol(first, 1);
        }
        for next in self.text.starts_in(self.start + 1..self.start + len as u64 + 1) {
            text[(next - 1 - self.start) as usize] = S::new(0);
        }

        sais::sort(text, alphabet, Ends::Zeros, sa);
        for extra in (len..len + EXTRA_ENTRIES).rev() {
            // Unlike `position`, `contains` is vectorized.
            let has_extra = |rows: &[u32]| rows.contains(&(extra as u32));
            let first =
                4096 * sa.chunks(4096).position(has_extra).expect("each position has a row");
            let row = first + sa[first..].iter().take_while(|row| row.index() != extra).count();
            sa.copy_within(row + 1.., row);
        }
        true
    }

    /// Fills `text` with `symbol(byte, step)`, where the step is 2 for a suffix that starts as the
    /// tail does and is greater. Gives up once the work exceeds a multiple of the batch's length.
    fn compare_with_tail<S>(&self, text: &mut [S], symbol: impl Fn(u8, usize) -> S) -> Option<()> {
        let word = |at: usize| match self.bytes[at..].first_chunk() {
            Some(&eight) => u64::from_be_bytes(eight),
            None => (0..8)
                .fold(0, |word, i| word << 8 | self.bytes.get(at + i).map_or(0, |&b| b as u64)),
        };
        // A zero may be a terminator, so the first word decides only up to the tail's first zero.
        let tail = word(self.len);
        let known = tail.to_be_bytes().iter().position(|&byte| byte == 0).map_or(8, |at| at + 1);
        let mask = u64::MAX << (64 - 8 * known);
        let mut allowance = 32 * self.len as u64 + 1024;
        for (offset, out) in text.iter_mut().enumerate() {
            let head = word(offset) & mask;
            let is_above = if head == tail & mask {
                self.is_above_tail(offset, &mut allowance)?
            } else {
                head > tail & mask
            };
            *out =
                symbol((head >> 56) as u8, 2 * usize::from(is_above & ((head ^ tail) >> 56 == 0)));
        }
        Some(())
    }

    /// Compares a suffix with the tail, and takes the bytes that they share off `allowance`. Gives
    /// `None` if the allowance or the tail's known bytes run out.
    #[cold]
    fn is_above_tail(&self, offset: usize, allowance: &mut u64) -> Option<bool> {
        const STEP: usize = 32;
        let left = self.text.bytes_left(self.start + offset as u64);
        let both = left.min(self.tail_len);
        let tail = &self.bytes[self.len..];
        let tail = &tail[..both.min(tail.len() as u64) as usize];
        for (own, other) in self.bytes[offset..][..tail.len()].chunks(STEP).zip(tail.chunks(STEP)) {
            if own != other {
                return Some(own > other);
            }
            *allowance = allowance.checked_sub(STEP as u64)?;
        }
        // The suffix that ends first is the smaller. If both end here, the tail's terminator is the
        // later one.
        (tail.len() as u64 == both).then_some(left > self.tail_len)
    }
}
