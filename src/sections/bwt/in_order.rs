//! Reads consecutive rows of an encoding at once: the mirror of what its encoder takes.
//!
//! The occurrences of a symbol lead to consecutive rows. So a leaf of a tree just counts up, and a
//! node puts what its children give in the places of their digits.

use crate::sections::bits::{BitBuffer, Kernel, MASK_48, scatter_bits};

/// What an encoder takes: it fills a buffer with the BWT's symbols from a row on.
#[cfg(feature = "build")]
pub(crate) type Symbols<'a> = &'a (dyn Fn(u64, &mut [u16]) + Sync);

/// What is kept of a row: a `Move`, or as a `u32` only where LF leads.
pub(crate) trait Cell: Copy {
    /// Fills `out` with consecutive occurrences of `symbol`, the first of which leads to `row`.
    fn count_up(symbol: u16, row: u64, out: &mut [Self]);

    /// Puts the first of `values` in order at those places of `out` where `mask` has ones.
    #[inline(always)]
    fn scatter_word<K: Kernel>(_: K, mask: u64, values: &[Self], out: &mut [Self]) {
        scatter_bits(mask, values, out);
    }
}

/// A row's symbol, and where LF leads from it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Move(u64);

impl Move {
    #[inline]
    pub fn symbol(self) -> u16 {
        (self.0 >> 48) as u16
    }

    #[inline]
    pub fn row(self) -> u64 {
        self.0 & MASK_48
    }
}

impl Cell for Move {
    #[inline(always)]
    fn count_up(symbol: u16, row: u64, out: &mut [Self]) {
        for (i, slot) in out.iter_mut().enumerate() {
            *slot = Self(u64::from(symbol) << 48 | (row + i as u64) & MASK_48);
        }
    }
}

impl Cell for u32 {
    #[inline(always)]
    fn count_up(_: u16, row: u64, out: &mut [Self]) {
        for (i, slot) in out.iter_mut().enumerate() {
            *slot = (row as u32).wrapping_add(i as u32);
        }
    }

    #[inline(always)]
    fn scatter_word<K: Kernel>(k: K, mask: u64, values: &[Self], out: &mut [Self]) {
        match (values.first_chunk(), out.first_chunk_mut()) {
            (Some(values), Some(out)) => k.scatter(mask, values, out),
            _ => scatter_bits(mask, values, out),
        }
    }
}

/// Puts the first of `values` in order at those places of `out` where `mask` has ones.
#[inline(always)]
pub(super) fn scatter<K: Kernel, C: Cell>(k: K, mask: &BitBuffer, mut values: &[C], out: &mut [C]) {
    for (&word, out) in mask.words.iter().zip(out.chunks_mut(64)).filter(|(word, _)| **word != 0) {
        C::scatter_word(k, word, values, out);
        values = &values[word.count_ones() as usize..];
    }
}
