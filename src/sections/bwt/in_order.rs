//! Decodes many consecutive rows of the BWT at once.
//!
//! LF takes the occurrences of a symbol to consecutive rows. So a leaf of a tree just counts up,
//! and a node interleaves its children's results according to its digits.

use crate::sections::bits::{BitBuffer, Kernel, MASK_48, scatter_bits};

/// An encoder's input: a function that fills a buffer with the BWT's symbols from a row on.
#[cfg(feature = "build")]
pub(crate) type Symbols<'a> = &'a (dyn Fn(u64, &mut [u16]) + Sync);

/// The result for one row: a `Move`, or a `u32` with only the row that LF leads to.
pub(crate) trait Cell: Copy {
    /// Fills `out` with consecutive occurrences of `symbol`, the first of which leads to `row`.
    fn count_up(symbol: u16, row: u64, out: &mut [Self]);

    /// Writes successive `values` to the slots of `out` whose bit in `mask` is set.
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

/// Writes successive `values` to the slots of `out` whose bit in `mask` is set.
#[inline(always)]
pub(super) fn scatter<K: Kernel, C: Cell>(k: K, mask: &BitBuffer, mut values: &[C], out: &mut [C]) {
    for (&word, out) in mask.words.iter().zip(out.chunks_mut(64)).filter(|(word, _)| **word != 0) {
        C::scatter_word(k, word, values, out);
        values = &values[word.count_ones() as usize..];
    }
}
