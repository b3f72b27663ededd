//! The states of a Levenshtein automaton, as the bits of one word.

use core::ops::{BitAnd, BitOr, Not, Shl, Shr};

use super::{FEW_ERRORS, MAX_ERRORS};

/// A word that has a *lane* of bits for each number of edits. A lane has a bit for each diagonal of
/// the edit matrix.
pub(super) trait EditBits:
    Copy
    + Eq
    + From<u32>
    + Not<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    /// The most edits that the word can track. It is also the number of diagonals on either side of
    /// the main diagonal, and so the main diagonal's bit in a lane.
    const BAND: usize;
    /// Number of bits in a lane.
    const LANE: usize;

    fn low_bits(self) -> u32;

    /// A word that has `diagonals` in every lane.
    fn in_each(diagonals: u32) -> Self;

    /// A word that has `diagonals(e)` in lane `e`, for each `e` below `BAND`. The last lane, which
    /// allows no further edit, is empty.
    #[inline(always)]
    fn from_lanes(diagonals: impl Fn(usize) -> u32) -> Self {
        let lanes = (0..Self::BAND).map(|lane| Self::from(diagonals(lane)) << (Self::LANE * lane));
        lanes.fold(Self::from(0), BitOr::bitor)
    }

    /// The union of the diagonals of all lanes.
    #[inline(always)]
    fn in_any(self) -> u32 {
        let lanes = (0..=Self::BAND).map(|lane| (self >> (Self::LANE * lane)).low_bits());
        lanes.fold(0, BitOr::bitor) & ((1 << Self::LANE) - 1)
    }
}

impl EditBits for u32 {
    const BAND: usize = FEW_ERRORS as usize;
    const LANE: usize = 8;

    #[inline(always)]
    fn low_bits(self) -> u32 {
        self
    }

    #[inline(always)]
    fn in_each(diagonals: u32) -> Self {
        diagonals * 0x0101_0101
    }
}

impl EditBits for u128 {
    const BAND: usize = MAX_ERRORS as usize;
    const LANE: usize = 16;

    #[inline(always)]
    fn low_bits(self) -> u32 {
        self as u32
    }

    #[inline(always)]
    fn in_each(diagonals: u32) -> Self {
        let half = u128::from(u64::from(diagonals) * 0x0001_0001_0001_0001);
        half | half << 64
    }
}
