//! Cache lines of 224 two-bit digits and four counters (spec: "Quad lines").
//!
//! ```text
//! bytes  0..28   the low bit of each digit
//! bytes 28..56   the high bit of each digit
//! bytes 56..64   for each digit, a 16-bit count of it in the lines before
//! ```

use core::ops::Range;

use super::kernel::FLIPS;
use super::{BitBuffer, Kernel, Portable, word_at};
use crate::error::Fallible;
use crate::format::{CacheLine, Fields, Pages, Spare, spare};

/// The digits in a line.
pub(crate) const DIGITS: u64 = 224;

/// The line that holds digit `position`, and the digit's place in it.
#[inline(always)]
pub(crate) fn split(position: u64) -> (u64, u32) {
    (position / DIGITS, (position % DIGITS) as u32)
}

/// The part of `positions` that lies in line `index`, as places within that line.
pub(crate) fn part_of(index: u64, positions: &Range<u64>) -> Range<usize> {
    let place = |position: u64| position.saturating_sub(index * DIGITS).min(DIGITS) as usize;
    place(positions.start)..place(positions.end)
}

#[inline(always)]
pub(crate) fn digit(line: &CacheLine, at: u32) -> usize {
    let words = line.as_chunks::<4>().0;
    let bit =
        |plane: usize| u32::from_le_bytes(words[plane + at as usize / 32 % 8]) >> (at % 32) & 1;
    (bit(0) + 2 * bit(7)) as usize
}

#[inline(always)]
pub(crate) fn counter(line: &CacheLine, digit: usize) -> u32 {
    u16::from_le_bytes(line[56..].as_chunks().0[digit & 3]).into()
}

/// The place of the `digit` with this `rank` in a line. If the line has too few, the error is how
/// many it has.
#[inline(always)]
pub(crate) fn select<K: Kernel>(
    k: K,
    line: &CacheLine,
    digit: usize,
    rank: u64,
) -> Result<u64, u64> {
    let [low, high] = FLIPS[digit & 3];
    let matches = |i: usize| (word_at(line, 8 * i) ^ low) & (word_at(line, 28 + 8 * i) ^ high);
    let words = [matches(0), matches(1), matches(2), matches(3) & u64::from(u32::MAX)];
    let mut before = [0; 5];
    (0..4).for_each(|i| before[i + 1] = before[i] + u64::from(words[i].count_ones()));
    if rank >= before[4] {
        return Err(before[4]);
    }
    let i = (1..4).map(|i| usize::from(before[i] <= rank)).sum::<usize>();
    Ok(64 * i as u64 + u64::from(k.select_in_word(words[i], (rank - before[i]) as u32)))
}

/// How often each digit occurs among the first `len` of a line, `len <= 224`.
pub(crate) fn totals(line: &CacheLine, len: u32) -> [u32; 4] {
    [0, 1, 2, 3].map(|digit| Portable.count_digit(line, digit, len))
}

/// A line of up to 224 `digits`, whose counters hold `counts`. Adds its digits to `counts`.
#[cfg(feature = "build")]
pub(crate) fn encode(digits: &[u8], counts: &mut [u32; 4]) -> CacheLine {
    let mut line = [0; 64];
    for (i, eight) in digits.chunks(8).enumerate() {
        line[i] = super::gather_bits(eight, 0);
        line[28 + i] = super::gather_bits(eight, 1);
    }
    for (digit, total) in totals(&line, digits.len() as u32).into_iter().enumerate() {
        line[56 + 2 * digit..][..2].copy_from_slice(&(counts[digit] as u16).to_le_bytes());
        counts[digit] += total;
    }
    line
}

/// An array of lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QuadLines {
    first: u64,
}

impl QuadLines {
    pub fn read(fields: &mut Fields, count: u64) -> Fallible<Self> {
        Ok(Self { first: fields.lines(count)? })
    }

    #[inline(always)]
    pub fn get<'a>(
        self,
        pages: Pages<'a>,
        index: u64,
        spare: &'a mut Spare<64>,
    ) -> Fallible<&'a CacheLine> {
        pages.line(self.first + index, spare)
    }

    /// `get` for a file that is in memory.
    #[inline(always)]
    pub fn in_place<'a>(self, pages: Pages<'a>, index: u64) -> Fallible<&'a CacheLine> {
        pages.in_place((self.first + index).wrapping_mul(64))
    }

    #[inline(always)]
    pub fn offset(self, index: u64) -> u64 {
        (self.first + index) * 64
    }

    /// For each digit, a bit vector over `positions` with ones where that digit occurs.
    pub fn masks(self, pages: Pages, positions: Range<u64>) -> Fallible<[BitBuffer; 4]> {
        let mut planes = [BitBuffer::default(), BitBuffer::default()];
        for index in positions.start / DIGITS..positions.end.div_ceil(DIGITS) {
            let room = &mut spare();
            let line = self.get(pages, index, room)?;
            planes[0].push_bytes(line, part_of(index, &positions));
            planes[1].push_bytes(&line[28..], part_of(index, &positions));
        }
        Ok(FLIPS.map(|[low, high]| planes[0].combine(&planes[1], |a, b| (a ^ low) & (b ^ high))))
    }

    /// Prefetches the line that holds digit `position`.
    #[inline(always)]
    pub fn prefetch(self, pages: Pages, position: u64) {
        pages.prefetch(self.offset(position / DIGITS));
    }
}
