//! Integers of one width, side by side (spec: "Packed array").
//!
//! ```text
//! value i   bits i * width .. (i + 1) * width, the lowest first
//! ```

use alloc::vec::Vec;
use core::ops::Range;

use crate::error::Fallible;
use crate::format::{Fields, Pages, Reader};

/// The number of bits that `max` needs, and at least one.
pub(crate) fn width(max: u64) -> u32 {
    max.max(1).ilog2() + 1
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed {
    /// The offset of the first byte.
    pub start: u64,
    pub len: u64,
    width: u32,
}

impl Packed {
    /// `len` values of `width` bits. The width is at most 56, so one load holds any value.
    pub fn read(fields: &mut Fields, len: u64, width: u32) -> Fallible<Self> {
        let start = fields.bytes(len.saturating_mul(width.into()).div_ceil(8))?;
        Ok(Self { start, len, width })
    }

    #[cfg_attr(not(small_code), inline(always))]
    pub fn get<'a, R: Reader<'a>>(self, pages: R, index: u64) -> Fallible<u64> {
        if !R::IS_LENIENT && index >= self.len {
            return Err(pages.inconsistent(self.start, "a stored value points outside an array"));
        }
        let bit = index.wrapping_mul(self.width.into());
        let word = u64::from_le_bytes(pages.copy(self.start + bit / 8)?);
        Ok(word >> (bit % 8) & ((1 << self.width) - 1))
    }

    /// Values `index` and `index + 1`.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn get_pair<'a, R: Reader<'a>>(self, pages: R, index: u64) -> Fallible<[u64; 2]> {
        if self.width > 28 || (!R::IS_LENIENT && index >= self.len.saturating_sub(1)) {
            return Ok([self.get(pages, index)?, self.get(pages, index.wrapping_add(1))?]);
        }
        let bit = index.wrapping_mul(self.width.into());
        let word = u64::from_le_bytes(pages.copy(self.start + bit / 8)?) >> (bit % 8);
        Ok([word, word >> self.width].map(|value| value & ((1 << self.width) - 1)))
    }

    /// Replaces `values` with those at `indices`. Their pages are checked once, and not for each.
    #[inline]
    pub fn read_range(
        self,
        pages: Pages,
        indices: Range<u64>,
        values: &mut Vec<u64>,
    ) -> Fallible<()> {
        if indices.end > self.len {
            return Err(pages.inconsistent(self.start, "a stored value points outside an array"));
        }
        let bytes = pages.bytes(self.bytes_of(indices.clone()))?;
        let bytes = &*bytes;
        let width = self.width as usize;
        let first_bit = (indices.start * u64::from(self.width) % 8) as usize;
        let mask = (1 << width) - 1;
        values.clear();
        values.extend((0..(indices.end - indices.start) as usize).map(|index| {
            let bit = first_bit + index * width;
            let word = bytes[bit / 8..bit / 8 + 8].try_into().expect("8 bytes are a word");
            u64::from_le_bytes(word) >> (bit % 8) & mask
        }));
        Ok(())
    }

    /// The offsets of the bytes that `read_range` reads. It loads a whole word for each value, and
    /// the line of zeros after the last section allows that.
    pub fn bytes_of(self, indices: Range<u64>) -> Range<u64> {
        let start = self.offset(indices.start);
        start..if indices.is_empty() { start } else { self.offset(indices.end - 1) + 8 }
    }

    /// The offset of the byte where a value starts.
    #[inline(always)]
    pub fn offset(self, index: u64) -> u64 {
        self.start + index.wrapping_mul(self.width.into()) / 8
    }

    #[inline(always)]
    pub fn prefetch<'a>(self, pages: impl Reader<'a>, index: u64) {
        pages.prefetch(self.offset(index));
    }

    #[cfg(feature = "build")]
    pub fn write(out: &mut crate::format::Out, values: impl IntoIterator<Item = u64>, width: u32) {
        let mut bits = super::BitBuffer::default();
        values.into_iter().for_each(|value| {
            bits.push(value, width);
            // A multiple of 64 values fills whole words.
            if bits.len == 4096 * u64::from(width) {
                out.words(&bits.words);
                bits.words.clear();
                bits.len = 0;
            }
        });
        out.words(&bits.words);
    }
}
