//! Maximal matches without the suffix tree: where a match cannot grow to the left, a binary search
//! finds how much of it can.

use alloc::vec::Vec;

use super::{Piece, by_text};
use crate::engine::View;
use crate::error::Fallible;

/// The maximal pieces of `query`, the last first, and some empty ones.
pub(super) fn pieces(view: View, query: &[u8]) -> Fallible<Vec<Piece>> {
    let mut pieces = Vec::new();
    let all = [0, view.rows()];
    let mut rows = all;
    let mut end = query.len();
    let price = by_text::price(view).map_or(usize::MAX, |steps| steps as usize);
    let mut at = query.len();
    // The steps in a row that have found one place.
    let mut lone_steps = 0;
    while at > 0 {
        if lone_steps == price && at > price {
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
        pieces.push(Piece { start: at as u64 + 1, end: end as u64, rows });
        // So many bytes from `at` on occur, and so many do not. In unrelated text a match is
        // about as long as the last; after an error in a long match it is short.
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
                if good >= price / 4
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
    pieces.push(Piece { start: 0, end: end as u64, rows });
    Ok(pieces)
}
