//! The levels of Grossi and Vitter's compressed suffix array (spec: "LEVL").
//!
//! SA_0 is the suffix array, and SA_(k+1) is the even entries of SA_k, halved. B_k marks the even
//! entries. For each odd entry, L_k holds the index in SA_(k+1) of the entry that is one greater,
//! which is rank_k of Ψ_k. Storing that rank instead of Ψ_k saves one rank query in a lookup, and
//! one bit in each value.
//!
//! ```text
//! B_k   a plain bit vector, as long as SA_k
//! L_k   an Elias-Fano sequence, half as long
//! ```

use alloc::vec;

use super::Samples;
use crate::error::Fallible;
use crate::format::{Fields, Pages};
use crate::sections::bits::{Cpu, EliasFano, Kernel, Plain, dispatch};

pub(crate) const MAX_LEVELS: u32 = super::MAX_SAMPLE_RATE.ilog2();

#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    pub even: Plain,
    lists: EliasFano,
}

impl Level {
    pub(super) fn read(fields: &mut Fields, len: u64) -> Fallible<Self> {
        Ok(Self { even: Plain::read(fields, len)?, lists: EliasFano::read(fields, len / 2)? })
    }

    /// Number of even entries, which is the length of the next level.
    fn evens(self) -> u64 {
        self.even.len.div_ceil(2)
    }

    /// L_k at `index`.
    #[cfg_attr(not(small_code), inline(always))]
    fn listed<K: Kernel>(self, k: K, pages: Pages, index: u64) -> Fallible<u64> {
        // A level with lists has an even entry, so this does not divide by zero.
        let value = self.lists.get(k, pages, index)?;
        Ok(if value < self.evens() { value } else { value % self.evens() })
    }

    /// Ψ_k at `index`.
    pub fn psi<K: Kernel>(self, k: K, pages: Pages, index: u64) -> Fallible<u64> {
        match self.even.access(pages, index)? {
            (true, _) => Ok(index),
            (false, rank) => {
                let next = self.listed(k, pages, index.wrapping_sub(rank))?;
                self.even.select(pages, next, self.evens())
            }
        }
    }

    pub(super) fn check(self, pages: Pages) -> Fallible<()> {
        let half = self.even.check(pages)? == self.evens();
        pages.require(half, "L2", self.even.offset(0), "B_k does not mark half of the entries")?;
        self.lists.check(pages)
    }
}

/// Number of lookups that go through the levels together.
const LANES: usize = 256;

/// Replaces each index in `values` with the entry at that index in the suffix array of `levels[0]`.
/// If `levels` is empty, the entries come from `samples`.
pub(crate) fn lookup_by_levels(
    cpu: Cpu,
    pages: Pages,
    levels: &[Level],
    samples: Samples,
    values: &mut [u64],
) -> Fallible<()> {
    if let [value] = values {
        *value = dispatch!(cpu, |k| lookup_one(k, pages, levels, samples, *value))?;
        return Ok(());
    }
    let mut odd_lanes = vec![0; values.len().min(LANES)];
    for values in values.chunks_mut(LANES) {
        dispatch!(cpu, |k| lookup_batch(k, pages, levels, samples, values, &mut odd_lanes))?;
    }
    Ok(())
}

#[inline(always)]
fn lookup_one<K: Kernel>(
    k: K,
    pages: Pages,
    levels: &[Level],
    samples: Samples,
    mut index: u64,
) -> Fallible<u64> {
    let mut odd = 0;
    for (depth, level) in levels.iter().enumerate() {
        // About half of the entries before `index` are odd. That guess is often close enough to
        // prefetch L_k's directory entry while B_k is still being loaded.
        level.lists.prefetch_directory(pages, index / 2);
        let (even, rank) = level.even.access(pages, index)?;
        index = if even { rank } else { level.listed(k, pages, index.wrapping_sub(rank))? };
        odd |= u16::from(!even) << depth;
    }
    unwind(pages, levels, samples.values.get(pages, index)?, odd)
}

#[inline(always)]
fn lookup_batch<K: Kernel>(
    k: K,
    pages: Pages,
    levels: &[Level],
    samples: Samples,
    values: &mut [u64],
    odd_lanes: &mut [usize],
) -> Fallible<()> {
    let mut odd = [0u16; LANES];
    for (depth, level) in levels.iter().enumerate() {
        values.iter().for_each(|&index| level.even.prefetch(pages, index));
        let mut count = 0;
        for (lane, (value, odd)) in values.iter_mut().zip(&mut odd).enumerate() {
            let (even, rank) = level.even.access(pages, *value)?;
            *value = core::hint::select_unpredictable(even, rank, value.wrapping_sub(rank));
            *odd |= u16::from(!even) << depth;
            odd_lanes[count] = lane;
            count += usize::from(!even);
        }
        let lanes = &odd_lanes[..count];
        lanes.iter().for_each(|&lane| level.lists.prefetch_directory(pages, values[lane]));
        for &lane in lanes {
            level.lists.prefetch_value(pages, values[lane])?;
        }
        for &lane in lanes {
            values[lane] = level.listed(k, pages, values[lane])?;
        }
    }
    values.iter().for_each(|&index| samples.values.prefetch(pages, index));
    for (value, odd) in values.iter_mut().zip(odd) {
        *value = unwind(pages, levels, samples.values.get(pages, *value)?, odd)?;
    }
    Ok(())
}

/// Turns `value`, an entry of the samples, into the entry of the first level that led to it. Bit k
/// of `odd` is set if the entry at level k was odd.
#[cfg_attr(not(small_code), inline(always))]
fn unwind(pages: Pages, levels: &[Level], mut value: u64, odd: u16) -> Fallible<u64> {
    for (depth, level) in levels.iter().enumerate().rev() {
        value = (2 * value).wrapping_sub(u64::from(odd >> depth & 1));
        if value >= level.even.len {
            // The last entry, if it is odd, is followed by entry 0.
            let wrapped = value == u64::MAX && level.even.len.is_multiple_of(2);
            pages.require(wrapped, "L3", level.even.offset(0), "a level gives a wrong position")?;
            value = level.even.len.saturating_sub(1);
        }
    }
    Ok(value)
}
