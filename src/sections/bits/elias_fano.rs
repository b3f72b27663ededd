//! Rising integers in blocks of 128, each block Elias-Fano coded with its own split into high and
//! low bits (spec: "Elias-Fano sequence"). That bounds a block's high bits, so access takes
//! constant time however unevenly the values are spread.
//!
//! ```text
//! directory   two words a block: its first value; where it starts, and its number of low bits
//! block       the low bits of each value less the first, packed; then the high bits, in unary
//! ```

use alloc::vec::Vec;

use super::{Kernel, MASK_48, first_above, last_at_most, word_at};
use crate::error::Fallible;
use crate::format::{Fields, Pages, spare};

const BLOCK: u64 = 128;
/// The most words that a block's high bits take.
const HIGH_WORDS: usize = 6;
const MAX_LOW_BITS: u64 = 48;

#[derive(Clone, Copy, Debug)]
pub(crate) struct EliasFano {
    /// The file offset, in 64-bit words, of the directory, which has an entry for each block of
    /// values. `payload` is the file offset of the blocks themselves, in the same unit.
    directory: u64,
    payload: u64,
    payload_words: u64,
    pub len: u64,
}

/// A block's parameters, as read from the directory.
struct Block {
    base: u64,
    low_bits: u64,
    /// Word indexes of its two parts.
    lows: u64,
    highs: u64,
}

impl Block {
    /// The low bits of its value number `rank`.
    #[inline(always)]
    fn low(&self, pages: Pages, rank: u64) -> Fallible<u64> {
        let bit = rank * self.low_bits;
        let word = u64::from_le_bytes(pages.copy(8 * self.lows + bit / 8)?);
        Ok(word >> (bit % 8) & ((1 << self.low_bits) - 1))
    }
}

impl EliasFano {
    pub fn read(fields: &mut Fields, len: u64) -> Fallible<Self> {
        let payload_words = fields.number(0..=MASK_48, "a sequence's payload is too long")?;
        let directory = fields.words(2 * len.div_ceil(BLOCK))?;
        Ok(Self { directory, payload: fields.words(payload_words)?, payload_words, len })
    }

    /// The offset of the directory entry for value `index`.
    #[inline(always)]
    pub fn offset(self, index: u64) -> u64 {
        8 * (self.directory + 2 * (index / BLOCK))
    }

    #[cfg_attr(not(small_code), inline(always))]
    fn block(self, pages: Pages, index: u64) -> Fallible<Block> {
        if index >= self.len {
            return Err(
                pages.inconsistent(self.offset(0), "a stored value points outside a sequence")
            );
        }
        let room = &mut spare();
        let entry = pages.array::<16>(self.offset(index), room)?;
        let base = word_at(entry, 0);
        let place = word_at(entry, 8);
        let low_bits = place >> 48;
        let in_range = base <= MASK_48 && low_bits <= MAX_LOW_BITS;
        pages.require(in_range, "E1", self.offset(index), "a block's fields are out of range")?;
        let count = (self.len - index / BLOCK * BLOCK).min(BLOCK);
        let lows = self.payload + (place & MASK_48);
        Ok(Block { base, low_bits, lows, highs: lows + (count * low_bits).div_ceil(64) })
    }

    #[inline(always)]
    pub fn prefetch_directory(self, pages: Pages, index: u64) {
        pages.prefetch(self.offset(index));
    }

    /// Reads the directory, and asks for the bits of value `index`.
    #[inline(always)]
    pub fn prefetch_value(self, pages: Pages, index: u64) -> Fallible<()> {
        let block = self.block(pages, index)?;
        let low = 8 * block.lows + index % BLOCK * block.low_bits / 8;
        for offset in [low, 8 * block.highs, 8 * (block.highs + HIGH_WORDS as u64) - 1] {
            pages.prefetch(offset);
        }
        Ok(())
    }

    #[cfg_attr(not(small_code), inline(always))]
    pub fn get<K: Kernel>(self, k: K, pages: Pages, index: u64) -> Fallible<u64> {
        let block = self.block(pages, index)?;
        let rank = (index % BLOCK) as u32;
        let low = block.low(pages, rank.into())?;

        let room = &mut spare();
        let highs = pages.array::<{ 8 * HIGH_WORDS }>(8 * block.highs, room)?;
        let mut word = 0;
        let mut before = 0;
        let mut seen = 0;
        for i in 0..HIGH_WORDS - 1 {
            seen += word_at(highs, 8 * i).count_ones();
            word += usize::from(seen <= rank);
            before = core::hint::select_unpredictable(seen <= rank, seen, before);
        }
        let one = 64 * word as u32 + k.select_in_word(word_at(highs, 8 * word), rank - before);
        Ok(block.base + (u64::from(one.saturating_sub(rank)) << block.low_bits | low))
    }

    /// Replaces `values` with those from `first` on to the end of their block, if there are any.
    pub fn read_from(self, pages: Pages, first: u64, values: &mut Vec<u64>) -> Fallible<()> {
        values.clear();
        if first >= self.len {
            return Ok(());
        }
        let block = self.block(pages, first)?;
        let skipped = first % BLOCK;
        let count = (self.len - (first - skipped)).min(BLOCK);
        let mut rank = 0;
        for i in 0..HIGH_WORDS as u64 {
            let mut word = if rank < count { pages.word(block.highs + i)? } else { 0 };
            while word != 0 && rank < count {
                let high = 64 * i + u64::from(word.trailing_zeros()) - rank;
                if rank >= skipped {
                    values.push(block.base + (high << block.low_bits | block.low(pages, rank)?));
                }
                word &= word - 1;
                rank += 1;
            }
        }
        pages.require(rank == count, "E1", self.offset(first), "a block's high bits are too few")
    }

    /// How many values are at most `value`, if they rise and stay below `end`.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn rank<K: Kernel>(self, k: K, pages: Pages, value: u64, end: u64) -> Fallible<u64> {
        let last_base = |blocks: u64| pages.word(self.directory + 2 * (blocks - 1));
        let started = last_at_most(0..self.len.div_ceil(BLOCK) + 1, 0..end, value, last_base)?;
        let Some(block) = started.checked_sub(1) else { return Ok(0) };
        let first = block * BLOCK;
        let rank = first_above(
            first..self.len.min(first + BLOCK),
            value,
            #[inline(always)]
            |index| self.get(k, pages, index),
        )?;
        // This writer makes a block's base its first value, but another may make it any less.
        if rank > first {
            Ok(rank)
        } else {
            first_above(0..first, value, |i| self.get(k, pages, i))
        }
    }

    /// Checks that the blocks fill the payload, and that each has a high part for every value.
    pub fn check(self, pages: Pages) -> Fallible<()> {
        let mut next = self.payload;
        let end = self.payload + self.payload_words;
        for index in (0..self.len).step_by(BLOCK as usize) {
            let block = self.block(pages, index)?;
            let at = self.offset(index);
            pages.require(
                block.lows == next,
                "E1",
                at,
                "a block does not follow the one before",
            )?;
            let count = (self.len - index).min(BLOCK);
            let mut ones = 0;
            next = block.highs;
            while ones < count && next < end.min(block.highs + HIGH_WORDS as u64) {
                ones += u64::from(pages.word(next)?.count_ones());
                next += 1;
            }
            pages.require(
                ones == count,
                "E1",
                at,
                "a block's high bits do not match its values",
            )?;
        }
        pages.require(next == end, "E1", self.offset(0), "payload is left over")
    }

    /// `check`, and that the values rise strictly and stay below `end`, as `rule` demands.
    pub fn check_rising(self, pages: Pages, end: u64, rule: &'static str) -> Fallible<()> {
        self.check(pages)?;
        let mut least = 0;
        let mut values = Vec::new();
        for first in (0..self.len).step_by(BLOCK as usize) {
            self.read_from(pages, first, &mut values)?;
            for &value in &values {
                let rises = (least..end).contains(&value);
                let at = self.offset(first);
                pages.require(rises, rule, at, "a position is out of order or range")?;
                least = value + 1;
            }
        }
        Ok(())
    }
}

/// Takes values one at a time. One that is below the last starts a new list: it is stored with
/// `modulus` added, as are all that follow it in its block.
#[cfg(feature = "build")]
pub(crate) struct EliasFanoEncoder {
    modulus: u64,
    /// The values of the open block, each with the multiple of `modulus` that was added to it.
    block: Vec<u64>,
    added: u64,
    directory: Vec<u64>,
    payload: Vec<u64>,
}

#[cfg(feature = "build")]
impl EliasFanoEncoder {
    /// An upper bound on the bytes for `count` values below `end`. Each takes at most 5 + log(end /
    /// count) bits, and the bound is a tangent to that curve.
    pub fn most_bytes(count: u64, end: u64) -> u64 {
        count + end / 88
    }

    pub fn new(modulus: u64) -> Self {
        Self { modulus, block: Vec::new(), added: 0, directory: Vec::new(), payload: Vec::new() }
    }

    pub fn push(&mut self, value: u64) {
        if self.block.last().is_some_and(|&last| value + self.added < last) {
            self.added += self.modulus;
        }
        self.block.push(value + self.added);
        if self.block.len() as u64 == BLOCK {
            self.close_block();
        }
    }

    fn close_block(&mut self) {
        let (Some(&base), Some(&last)) = (self.block.first(), self.block.last()) else { return };
        let low_bits = ((last - base) / self.block.len() as u64).max(1).ilog2();
        self.directory.extend([base, u64::from(low_bits) << 48 | self.payload.len() as u64]);
        let mut lows = super::BitBuffer::default();
        let mut highs = [0; HIGH_WORDS];
        let mut one = 0;
        for (i, value) in self.block.drain(..).enumerate() {
            lows.push((value - base) & ((1 << low_bits) - 1), low_bits);
            one = ((value - base) >> low_bits) as usize + i;
            highs[one / 64] |= 1 << (one % 64);
        }
        self.payload.extend(lows.words.iter().chain(&highs[..=one / 64]));
        self.added = 0;
    }

    pub fn write(mut self, out: &mut crate::format::Out) {
        self.close_block();
        out.number(self.payload.len() as u64);
        out.words(&self.directory);
        out.words(&self.payload);
    }
}
