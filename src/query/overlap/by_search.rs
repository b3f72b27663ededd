//! Maximal matches without the suffix tree. Where a match cannot be extended to the left, a binary
//! search finds its longest prefix that can.

use alloc::vec::Vec;

use super::{Substring, by_text};
use crate::engine::View;
use crate::error::Fallible;

/// The maximal substrings of `query`, from last to first. The list may also have empty substrings.
pub(super) fn substrings(view: View, query: &[u8]) -> Fallible<Vec<Substring>> {
    let mut substrings = Vec::new();
    let all = [0, view.rows()];
    let mut rows = all;
    let mut end = query.len();
    let shortcut_cost = by_text::shortcut_cost(view).map_or(usize::MAX, |steps| steps as usize);
    let mut at = query.len();
    // Number of consecutive steps after which the match had exactly one row.
    let mut lone_steps = 0;
    while at > 0 {
        if lone_steps == shortcut_cost && at > shortcut_cost {
            let (gained, row) = by_text::grow_left(view, rows[0], &query[..at])?;
            at -= gained;
            rows = [row, row + 1];
            lone_steps = 0;
            continue;
        }
        at -= 1;
        let longer = view.extend(rows, &query[at..=at])?;
        lone_steps = if longer[0] + 1 == longer[1] { lone_steps + 1 } else { 0 };
        if longer[0] < longer[1] {
            rows = longer;
            continue;
        }
        substrings.push(Substring { start: at as u64 + 1, end: end as u64, rows });
        // The `good` bytes from `at` on occur, and the `bad` bytes from `at` on do not. In
        // unrelated text a match is about as long as the previous match; after an error in a long
        // match it is short.
        let mut good = 0;
        let mut bad = end - at;
        let mut step = 1;
        let mut guess = (bad - 1).min(16);
        rows = all;
        while good + 1 < bad {
            let found = view.search(&query[at..at + guess])?;
            if found[0] < found[1] {
                good = guess;
                rows = found;
                if good >= shortcut_cost / 4
                    && let Some(grown) = by_text::grow_right(view, rows, good, &query[at..end])?
                {
                    (good, rows) = grown;
                    break;
                }
                guess = (good + step).min(good.midpoint(bad));
            } else {
                bad = guess;
                guess = bad.saturating_sub(step).max(good.midpoint(bad));
            }
            step = step.saturating_mul(2);
        }
        end = at + good;
    }
    substrings.push(Substring { start: 0, end: end as u64, rows });
    Ok(substrings)
}
