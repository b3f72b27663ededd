//! What a merge asks of the BWT that it grows.
//!
//! A merge does not know every batch's alphabet in advance, so its *symbols* are the terminator and
//! each byte plus one. A *cell* is a row, or a rank, and a symbol in one word.

use crate::Result;

pub(in crate::build) const SYMBOLS: usize = 257;

pub(in crate::build) fn symbol_of_byte(byte: u8) -> u16 {
    u16::from(byte) + 1
}

#[inline(always)]
pub(in crate::build) fn pack(row: u64, symbol: u16) -> u64 {
    row << 16 | u64::from(symbol)
}

#[inline(always)]
pub(in crate::build) fn row_of(cell: u64) -> u64 {
    cell >> 16
}

#[inline(always)]
pub(in crate::build) fn symbol_of(cell: u64) -> u16 {
    cell as u16
}

/// The most queries in one call of `Column::rank_many`.
pub(super) const LANES: usize = 128;

/// A sequence of symbols that answers rank and takes new rows.
pub(in crate::build) trait Column: Sync {
    /// How often each symbol occurs.
    fn counts(&self) -> [u64; SYMBOLS];

    /// Replaces each cell with the number of times that its symbol occurs before its row.
    fn rank_many(&self, cells: &mut [u64]) -> Result<()>;

    /// Inserts `cells`, which have their rows in the result, in rising order. `spare` is as long,
    /// and both may be overwritten.
    fn insert(&mut self, cells: &mut [u64], spare: &mut [u64]) -> Result<()>;
}
