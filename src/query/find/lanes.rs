//! The states of a Levenshtein automaton, as the bits of one word.

use core::ops::{BitAnd, BitOr, Not, Shl, Shr};

use super::{FEW_ERRORS, MAX_ERRORS};

/// A word with a lane of bits for each number of edits, and in it a bit for each diagonal.
pub(super) trait Lanes:
    Copy
    + Eq
    + From<u32>
    + Not<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    /// The most edits: the diagonals on either side of the main one, and so its bit in a lane.
    const BAND: usize;
    const LANE: usize;

    fn low_bits(self) -> u32;

    /// These diagonals in every lane.
    fn in_each(diagonals: u32) -> Self;

    /// The diagonals for each number of edits that allows another.
    #[inline(always)]
    fn from_lanes(diagonals: impl Fn(usize) -> u32) -> Self {
        let lanes = (0..Self::BAND).map(|lane| Self::from(diagonals(lane)) << (Self::LANE * lane));
        lanes.fold(Self::from(0), BitOr::bitor)
    }

    /// The diagonals that any lane has.
    #[inline(always)]
    fn in_any(self) -> u32 {
        let lanes = (0..=Self::BAND).map(|lane| (self >> (Self::LANE * lane)).low_bits());
        lanes.fold(0, BitOr::bitor) & ((1 << Self::LANE) - 1)
    }
}

impl Lanes for u32 {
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

impl Lanes for u128 {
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
