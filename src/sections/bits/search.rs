//! Searches over stored sequences that should not decrease. They terminate even if a sequence does.

use core::ops::Range;

use crate::error::Fallible;

/// The first index in `range` whose value is above `target`, or the end of the range.
#[inline(always)]
pub(crate) fn first_above(
    range: Range<u64>,
    target: u64,
    mut value: impl FnMut(u64) -> Fallible<u64>,
) -> Fallible<u64> {
    let mut low = range.start;
    let mut high = range.end;
    while low < high {
        let middle = low + (high - low) / 2;
        if value(middle)? <= target { low = middle + 1 } else { high = middle }
    }
    Ok(low)
}

/// Select by means of rank: the last of `positions` whose rank is at most `target`. `ranks` are the
/// ranks at the two ends of `positions`, and `target` lies between them.
///
/// It guesses by interpolation, and bisects after two guesses in a row that gained little.
#[inline(always)]
pub(crate) fn last_at_most(
    positions: Range<u64>,
    ranks: Range<u64>,
    target: u64,
    mut rank: impl FnMut(u64) -> Fallible<u64>,
) -> Fallible<u64> {
    let mut low = positions.start;
    let mut high = positions.end;
    let mut low_rank = ranks.start;
    let mut high_rank = ranks.end;
    let mut poor_guesses = 0;
    while low + 1 < high {
        let span = high - low;
        let mut step = span / 2;
        if poor_guesses < 2 && (low_rank..high_rank).contains(&target) {
            let share = ((target - low_rank) as f64 + 0.5) / (high_rank - low_rank) as f64;
            step = ((share * span as f64) as u64).clamp(1, span - 1);
        }
        let found = rank(low + step)?;
        if found <= target {
            low += step;
            low_rank = found;
        } else {
            high = low + step;
            high_rank = found;
        }
        poor_guesses = if high - low > span.div_ceil(2) { poor_guesses + 1 } else { 0 };
    }
    Ok(low)
}

/// How far into `range` a value lies, as a fraction: from 0 to 1 for a value within the range.
#[inline(always)]
pub(crate) fn share_of(value: u64, range: &Range<u64>) -> f32 {
    let distance = |to: u64| to.wrapping_sub(range.start) as i64 as f32;
    (distance(value) + 0.5) / distance(range.end)
}

/// The value at the fraction `share` of `range`, which is not empty. Any `share` gives a value
/// within the range.
#[inline(always)]
pub(crate) fn part_way(range: &Range<u64>, share: f32) -> u64 {
    let len = range.end.wrapping_sub(range.start);
    range.start.wrapping_add(((share * len as i64 as f32) as u64).min(len.wrapping_sub(1)))
}
