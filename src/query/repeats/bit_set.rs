//! A set of rows or of positions, which threads can add to side by side.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::PositionRange;
use crate::error::{Fallible, reserved};

pub(super) struct BitSet(Vec<AtomicU32>);

impl BitSet {
    /// An empty set for the numbers up to and including `most`.
    pub fn new(most: u64) -> Fallible<Self> {
        let mut words = reserved(most / 32 + 1)?;
        words.resize_with((most / 32 + 1) as usize, AtomicU32::default);
        Ok(Self(words))
    }

    #[inline]
    pub fn has(&self, number: u64) -> bool {
        self.0[(number / 32) as usize].load(Relaxed) >> (number % 32) & 1 == 1
    }

    #[inline]
    pub fn add(&mut self, number: u64) {
        *self.0[(number / 32) as usize].get_mut() |= 1 << (number % 32);
    }

    /// Adds a range that is not empty.
    #[inline]
    pub fn add_range(&self, [start, end]: PositionRange) {
        let (first, last) = (start / 32, (end - 1) / 32);
        for at in first..=last {
            let from_start = if at == first { u32::MAX << (start % 32) } else { u32::MAX };
            let to_end = if at == last { u32::MAX >> (31 - (end - 1) % 32) } else { u32::MAX };
            let (word, bits) = (&self.0[at as usize], from_start & to_end);
            // Most ranges have been added before, and a read costs far less than a locked write.
            if word.load(Relaxed) & bits != bits {
                word.fetch_or(bits, Relaxed);
            }
        }
    }

    /// The longest ranges of members, in rising order. The highest number must not be a member.
    pub fn ranges(&self) -> impl Iterator<Item = PositionRange> + Clone {
        let mut end = 0;
        core::iter::from_fn(move || {
            let start = self.next(end, true)?;
            end = self.next(start, false)?;
            Some([start, end])
        })
    }

    /// The first number from `from` on that is a member, or that is none.
    fn next(&self, from: u64, is_member: bool) -> Option<u64> {
        let flip = if is_member { 0 } else { u32::MAX };
        let mut at = from / 32;
        let mut bits = (self.0.get(at as usize)?.load(Relaxed) ^ flip) & u32::MAX << (from % 32);
        while bits == 0 {
            at += 1;
            bits = self.0.get(at as usize)?.load(Relaxed) ^ flip;
        }
        Some(32 * at + u64::from(bits.trailing_zeros()))
    }
}
