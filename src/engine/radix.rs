//! Sorts positions, which for a frequent pattern can take longer than finding them.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use crate::sections::bits::width;
use crate::sys::small_code::SMALL_CODE;
use crate::sys::sort::sort_words;

/// The lengths of list that get a radix sort. A shorter list has too few values for a table of
/// counts, and a longer one would take a large copy.
const RADIX_SORT_LENS: RangeInclusive<usize> = 64..=1 << 20;
const MAX_DIGIT_BITS: u32 = 14;

/// A radix sort for positions, which keeps its buffers from one call to the next.
#[derive(Default)]
pub(crate) struct Sorter {
    spare: Vec<u64>,
    bucket_starts: Vec<u32>,
}

impl Sorter {
    /// Sorts `positions`, all of which are below `end`.
    pub fn sort(&mut self, positions: &mut Vec<u64>, end: u64) {
        if SMALL_CODE || !RADIX_SORT_LENS.contains(&positions.len()) {
            return sort_words(positions);
        }
        let bits = width(positions.len() as u64).min(MAX_DIGIT_BITS).min(width(end));
        // Hits that are spread over the text are nearly in order by their first digit alone.
        let top = width(end) - bits;
        if self.count(positions, top, bits) <= 8 * positions.len() as u64 {
            self.distribute(positions, top);
            return insertion_sort(positions);
        }
        let passes = width(end).div_ceil(bits.min(10));
        let bits = width(end).div_ceil(passes);
        for shift in (0..passes).map(|pass| pass * bits) {
            self.count(positions, shift, bits);
            self.distribute(positions, shift);
        }
    }

    /// Sets `bucket_starts` for the digit of `bits` bits at `shift`. Returns the number of pairs of
    /// positions that have the same digit.
    fn count(&mut self, positions: &[u64], shift: u32, bits: u32) -> u64 {
        self.bucket_starts.clear();
        self.bucket_starts.resize(1 << bits, 0);
        let last = self.bucket_starts.len() - 1;
        let mut pairs = 0;
        for &position in positions {
            let count = &mut self.bucket_starts[(position >> shift) as usize & last];
            pairs += u64::from(*count);
            *count += 1;
        }
        self.bucket_starts.iter_mut().fold(0, |sum, start| sum + core::mem::replace(start, sum));
        pairs
    }

    fn distribute(&mut self, positions: &mut Vec<u64>, shift: u32) {
        let last = self.bucket_starts.len() - 1;
        self.spare.resize(positions.len(), 0);
        for &position in &*positions {
            let start = &mut self.bucket_starts[(position >> shift) as usize & last];
            self.spare[*start as usize] = position;
            *start += 1;
        }
        core::mem::swap(positions, &mut self.spare);
    }
}

fn insertion_sort(positions: &mut [u64]) {
    for next in 1..positions.len() {
        // Most values are in place or one slot off, which is put right without a branch.
        let (last, position) = (positions[next - 1], positions[next]);
        positions[next] = last.max(position);
        let position = last.min(position);
        let mut at = next - 1;
        while at > 0 && positions[at - 1] > position {
            positions[at] = positions[at - 1];
            at -= 1;
        }
        positions[at] = position;
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn positions_are_sorted_as_by_comparing() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut sorter = super::Sorter::default();
        for bits in 0..=40 {
            let end = rng.u64(1..=1 << bits);
            let crowding = rng.u32(..3) * 5;
            let mut positions: Vec<u64> =
                (0..rng.u32(..2000)).map(|_| rng.u64(..end) >> crowding).collect();
            let mut expected = positions.clone();
            expected.sort();
            sorter.sort(&mut positions, end);
            assert_eq!(positions, expected);
        }
    }
}
