//! A growing string of bits, the first in the lowest bit of the first word.

use alloc::vec::Vec;
use core::ops::Range;

#[derive(Default)]
pub(crate) struct BitBuffer {
    /// Bits past `len` are zero.
    pub words: Vec<u64>,
    pub len: u64,
}

impl BitBuffer {
    /// Appends the low `width` bits of `value`, which has no others; `width` is at most 64.
    #[inline]
    pub fn push(&mut self, value: u64, width: u32) {
        let used = (self.len % 64) as u32;
        if used > 0 {
            *self.words.last_mut().expect("some bits are in use") |= value << used;
        }
        self.len += u64::from(width);
        if self.len > 64 * self.words.len() as u64 {
            self.words.push(value >> ((64 - used) % 64));
        }
    }

    /// Appends the range `bits` of `bytes`, which must be at least eight bytes long.
    #[inline]
    pub fn push_bytes(&mut self, bytes: &[u8], bits: Range<usize>) {
        for at in bits.clone().step_by(56) {
            let start = (at / 8).min(bytes.len() - 8);
            let word = bytes[start..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word));
            let width = (bits.end - at).min(56) as u32;
            self.push(word >> (at - 8 * start) & !(u64::MAX << width), width);
        }
    }

    /// Applies `operation` word by word to two bit strings of the same length.
    #[inline]
    pub fn combine(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        let pairs = self.words.iter().zip(&other.words);
        let mut words: Vec<u64> = pairs.map(|(&a, &b)| operation(a, b)).collect();
        if let Some(last) = words.last_mut() {
            *last &= u64::MAX >> (self.len.wrapping_neg() % 64);
        }
        Self { words, len: self.len }
    }

    #[inline(always)]
    pub fn count_ones(&self) -> u64 {
        self.words.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    #[cfg(feature = "build")]
    pub fn append(&mut self, other: &Self) {
        for (i, &word) in other.words.iter().enumerate() {
            self.push(word, (other.len - 64 * i as u64).min(64) as u32);
        }
    }

    /// The 64 bits from `position` on, zeros past the end.
    #[cfg(feature = "build")]
    pub fn window(&self, position: u64) -> u64 {
        let word = |i: u64| u128::from(self.words.get(i as usize).copied().unwrap_or(0));
        ((word(position / 64 + 1) << 64 | word(position / 64)) >> (position % 64)) as u64
    }
}

impl FromIterator<bool> for BitBuffer {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut buffer = Self::default();
        bits.into_iter().for_each(|bit| buffer.push(bit.into(), 1));
        buffer
    }
}

/// Bit `plane` of each of up to eight bytes, as one byte.
#[inline]
pub(crate) fn gather_bits(bytes: &[u8], plane: u32) -> u8 {
    let word = match bytes.first_chunk() {
        Some(eight) => u64::from_le_bytes(*eight),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    ((word >> plane & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}
