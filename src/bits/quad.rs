//! Cache lines of 224 two-bit digits and four counters (spec: "Quad lines").

use super::{Kernel, Portable, bit_at, prefetch};
use crate::error::Fallible;
use crate::format::{Fields, Line, Pages};

/// The digits in a line.
pub(crate) const DIGITS: u64 = 224;

/// The line that holds digit `position`, and the digit's place in it.
#[inline(always)]
pub(crate) fn split(position: u64) -> (u64, u32) {
    (position / DIGITS, (position % DIGITS) as u32)
}

#[inline(always)]
pub(crate) fn digit(line: &Line, at: u32) -> usize {
    bit_at(&line[..28], at as usize) | bit_at(&line[28..56], at as usize) << 1
}

#[inline(always)]
pub(crate) fn counter(line: &Line, digit: usize) -> u32 {
    u16::from_le_bytes(line[56..].as_chunks().0[digit & 3]).into()
}

/// How often each digit occurs among the first `len` of a line, `len <= 224`.
pub(crate) fn totals(line: &Line, len: u32) -> [u32; 4] {
    [0, 1, 2, 3].map(|digit| Portable.count_digit(line, digit, len))
}

/// A line of up to 224 `digits`, whose counters hold `counts`. Adds its digits to `counts`.
#[cfg(feature = "build")]
pub(crate) fn encode(digits: &[u8], counts: &mut [u32; 4]) -> Line {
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
pub(crate) struct Lines {
    first: u64,
}

impl Lines {
    pub fn read(fields: &mut Fields, count: u64) -> Fallible<Self> {
        Ok(Self { first: fields.lines(count)? })
    }

    #[inline(always)]
    pub fn get<'a>(self, pages: Pages<'a>, index: u64) -> Fallible<&'a Line> {
        pages.line(self.first + index)
    }

    #[inline(always)]
    pub fn offset(self, index: u64) -> u64 {
        (self.first + index) * 64
    }

    /// Asks for the line that holds digit `position`.
    #[inline(always)]
    pub fn prefetch(self, pages: Pages, position: u64) {
        prefetch(pages.addresses(), self.offset(position / DIGITS) as usize);
    }
}
