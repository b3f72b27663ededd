//! Sorts positions, which for a frequent pattern can take longer than finding them.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use crate::bits::width;

/// The lists that are sorted by their digits. A shorter one has too few values for a table of
/// counts, and a longer one would take a large copy.
const BY_DIGITS: RangeInclusive<usize> = 128..=1 << 20;
const MOST_DIGIT_BITS: u32 = 10;

/// All `positions` are below `end`. `spare` is working memory.
pub(super) fn sort_positions(positions: &mut Vec<u64>, end: u64, spare: &mut Vec<u64>) {
    if !BY_DIGITS.contains(&positions.len()) {
        return positions.sort_unstable();
    }
    let passes = width(end).div_ceil(width(positions.len() as u64).min(MOST_DIGIT_BITS));
    let bits = width(end).div_ceil(passes);
    spare.resize(positions.len(), 0);
    for shift in (0..passes).map(|pass| pass * bits) {
        let digit =
            |position: u64| (position >> shift) as usize % (1 << bits) % (1 << MOST_DIGIT_BITS);
        let mut places = [0u32; 1 << MOST_DIGIT_BITS];
        positions.iter().for_each(|&position| places[digit(position)] += 1);
        places[..1 << bits].iter_mut().fold(0, |sum, place| sum + core::mem::replace(place, sum));
        for &position in &*positions {
            let place = &mut places[digit(position)];
            spare[*place as usize] = position;
            *place += 1;
        }
        core::mem::swap(positions, spare);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn positions_are_sorted_as_by_comparing() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut spare = Vec::new();
        for bits in 0..=40 {
            let end = rng.u64(1..=1 << bits);
            let mut positions: Vec<u64> = (0..rng.u32(..2000)).map(|_| rng.u64(..end)).collect();
            let mut expected = positions.clone();
            expected.sort();
            super::sort_positions(&mut positions, end, &mut spare);
            assert_eq!(positions, expected);
        }
    }
}
