//! A bit vector with a count in every cache line (spec: "Plain bit vector").
//!
//! ```text
//! bytes  0..56   448 bits
//! bytes 56..64   the ones in the lines before
//! ```

use super::{MASK_48, bit_at, last_at_most, word_at};
use crate::error::Fallible;
use crate::format::{CacheLine, Fields, Pages, spare};

/// The bits in a line.
const BITS: u64 = 448;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plain {
    first: u64,
    pub len: u64,
}

impl Plain {
    pub fn read(fields: &mut Fields, len: u64) -> Fallible<Self> {
        Ok(Self { first: fields.lines(len / BITS + 1)?, len })
    }

    #[inline(always)]
    pub fn offset(self, position: u64) -> u64 {
        (self.first + position / BITS) * 64
    }

    #[inline(always)]
    pub fn prefetch(self, pages: Pages, position: u64) {
        pages.prefetch(self.offset(position));
    }

    /// The bit at `position`, and the ones before it.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn access(self, pages: Pages, position: u64) -> Fallible<(bool, u64)> {
        let room = &mut spare();
        let line = pages.line(self.first + position / BITS, room)?;
        let at = (position % BITS) as u32;
        let rank = (word_at(line, 56) & MASK_48) + count_ones(line, at);
        Ok((bit_at(line, at as usize) == 1, rank))
    }

    /// The position of the one that has `rank` ones before it, out of `ones` in all.
    pub fn select(self, pages: Pages, rank: u64, ones: u64) -> Fallible<u64> {
        last_at_most(0..self.len, 0..ones, rank, |at| Ok(self.access(pages, at)?.1))
    }

    /// Checks the counts against the bits, and returns the number of ones.
    pub fn check(self, pages: Pages) -> Fallible<u64> {
        let mut ones = 0;
        for position in (0..=self.len).step_by(BITS as usize) {
            let room = &mut spare();
            let line = pages.line(self.first + position / BITS, room)?;
            let right = word_at(line, 56) == ones;
            pages.require(right, "P1", self.offset(position), "a count differs from the bits")?;
            ones += count_ones(line, (self.len - position).min(BITS) as u32);
        }
        Ok(ones)
    }

    #[cfg(feature = "build")]
    pub fn write(out: &mut crate::format::Out, bits: &super::BitBuffer) {
        out.align();
        let mut ones = 0;
        for position in (0..=bits.len).step_by(BITS as usize) {
            let words: [u64; 7] = core::array::from_fn(|i| bits.window(position + 64 * i as u64));
            out.words(&words);
            out.words(&[ones]);
            ones += words.iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
        }
    }
}

/// The ones among the first `len` bits of a line.
#[inline(always)]
fn count_ones(line: &CacheLine, len: u32) -> u64 {
    let mut ones = 0;
    for i in 0..7 {
        let excess = (64 * (i as u32 + 1)).saturating_sub(len);
        ones += word_at(line, 8 * i).unbounded_shl(excess).count_ones();
    }
    ones.into()
}
