//! Finds the rows where the matches of each strand may start.
//!
//! No model knows which patterns lie in repeats. But the rows that pass are counted before any is
//! located, so a strand that lets too many through is searched again with more pieces joined. That
//! search gives up once it has cost as much as checking them would.

use alloc::vec::Vec;

use super::pam;
use super::plan::{Model, SEARCH_STEP};
use super::search::{self, Attempt};
use super::strand::Strands;
use crate::engine::View;
use crate::error::Fallible;
use crate::query::explore::{merge, total};
use crate::sections::bwt::{Rows, TERMINATOR};
use crate::sys::sort::sort_by_pair;

/// Disjoint ranges of rows. For a query that is anchored at the start, they are ranks among the
/// BWT's terminators instead.
#[derive(Default)]
pub(super) struct Candidates {
    /// Where a match of the strand's full length starts, with its mismatches.
    pub certain: Vec<(Rows, u32)>,
    /// Where only the text can tell.
    pub possible: Vec<Rows>,
}

impl Candidates {
    fn new(view: View, strands: &Strands, mut attempt: Attempt) -> Fallible<Self> {
        if let before @ [_, ..] = strands.pam(attempt.strand).before() {
            attempt.certain = pam::extend(view, before, attempt.certain)?;
            let possible = merge(attempt.possible).into_iter().map(|rows| (rows, ())).collect();
            let possible = pam::extend(view, before, possible)?;
            attempt.possible = possible.into_iter().map(|(rows, ())| rows).collect();
        }
        if strands.options.at_start() {
            let certain = attempt.certain.iter_mut().map(|(rows, _)| rows);
            for rows in certain.chain(&mut attempt.possible) {
                *rows = view.step(*rows, TERMINATOR)?;
            }
        }
        let mut certain = attempt.certain;
        certain.retain(|([start, end], _)| start < end);
        sort_by_pair(&mut certain, |&(rows, _)| rows);
        // Neighbours are located together. Only a forged file gives ranges that overlap.
        certain.dedup_by(|(next, errors), (kept, kept_errors)| {
            let joined = next[0] < kept[1] || (next[0] == kept[1] && errors == kept_errors);
            kept[1] = if joined { kept[1].max(next[1]) } else { kept[1] };
            joined
        });
        let mut possible = Vec::new();
        let mut known = certain.iter().map(|(rows, _)| rows).peekable();
        for [mut start, end] in merge(attempt.possible) {
            while start < end {
                while known.next_if(|rows| rows[1] <= start).is_some() {}
                let [from, to] = known.peek().map_or([end; 2], |rows| **rows);
                possible.extend((start < from).then_some([start, from.min(end)]));
                start = to;
            }
        }
        Ok(Self { certain, possible })
    }

    pub fn certain_rows(&self) -> u64 {
        self.certain.iter().map(|([start, end], _)| end - start).sum()
    }

    pub fn rows(&self) -> u64 {
        self.certain_rows() + total(&self.possible)
    }
}

/// The candidates of each strand. If they would be more than about `room` ranges, the last queries
/// are left out, but never the first.
pub(super) fn candidates(view: View, strands: &Strands, room: usize) -> Fallible<Vec<Candidates>> {
    let options = strands.options;
    let model = Model::new(view, strands);
    let first = |strand| Attempt::new(strand, model.pieces(strand), u64::MAX);
    let mut attempts: Vec<Attempt> = (0..strands.len()).map(first).collect();
    let mut best: Vec<Option<Candidates>> = attempts.iter().map(|_| None).collect();
    while !attempts.is_empty() {
        let budgets: Vec<u64> = attempts.iter().map(|attempt| attempt.budget).collect();
        let kept = search::run(view, strands, &mut attempts, room)?;
        if let Some(dropped) = attempts.get(kept) {
            best.truncate(dropped.strand - dropped.strand % options.strand_count());
        }
        for (attempt, budget) in core::mem::take(&mut attempts).into_iter().zip(budgets) {
            let Attempt { strand, pieces, budget: left, .. } = attempt;
            let Some(best) = best.get_mut(strand).filter(|_| left > 0) else { continue };
            let found = Candidates::new(view, strands, attempt)?;
            let rows = total(&found.possible);
            let earlier = best.take().filter(|earlier| total(&earlier.possible) < rows);
            let rows = total(&best.insert(earlier.unwrap_or(found)).possible);
            let cost = rows.saturating_mul(model.check_cost(strands.full_len(strand)));
            // The next attempt takes at least the steps of this one.
            if cost / SEARCH_STEP > 2 * (budget - left)
                && let Some(pieces) = model.stricter(strand, pieces, cost)
            {
                attempts.push(Attempt::new(strand, pieces, cost / SEARCH_STEP));
            }
        }
    }
    Ok(best.into_iter().map(Option::unwrap_or_default).collect())
}
