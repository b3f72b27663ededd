//! Finds the rows where the matches of each strand may start.
//!
//! The cost model cannot tell which patterns lie in repeats. But candidates are counted before any
//! is located, so a strand with too many is searched again with more of its pieces joined. The new
//! search gives up once it has cost as much as checking the candidates would.

use alloc::vec::Vec;

use super::pam;
use super::plan::{CostModel, SEARCH_STEP};
use super::search::{self, Attempt};
use super::seeds::{Seed, seeds};
use super::strand::Strands;
use crate::engine::View;
use crate::error::Fallible;
use crate::query::explore::{merge_ranges, total_len};
use crate::sections::bwt::{Rows, TERMINATOR};
use crate::sys::sort::sort_by_pair;

/// The rows where one strand may match, as disjoint ranges. For a query that is anchored at the
/// start, they are ranks among the BWT's terminators instead.
#[derive(Default)]
pub(super) struct Candidates {
    /// Rows where a match of the strand's full length is known to start, with its number of
    /// mismatches.
    pub certain: Vec<(Rows, u32)>,
    /// Rows that have to be compared with the text.
    pub possible: Vec<Rows>,
    /// In place of both, pieces of the strand, around which the text has to be compared.
    pub seeds: Vec<Seed>,
}

impl Candidates {
    /// The candidates of `attempt`: its rows, extended through a PAM or start anchor before the
    /// strand, as disjoint ranges. A row that is both certain and possible counts as certain.
    fn new(view: View, strands: &Strands, mut attempt: Attempt) -> Fallible<Self> {
        if let before @ [_, ..] = strands.pam(attempt.strand).before() {
            attempt.certain = pam::extend(view, before, attempt.certain)?;
            let possible =
                merge_ranges(attempt.possible).into_iter().map(|rows| (rows, ())).collect();
            let possible = pam::extend(view, before, possible)?;
            attempt.possible = possible.into_iter().map(|(rows, ())| rows).collect();
        }
        if strands.options.at_start() {
            let certain = attempt.certain.iter_mut().map(|(rows, _)| rows);
            for rows in certain.chain(&mut attempt.possible) {
                *rows = view.step(*rows, TERMINATOR)?;
            }
        }
        Ok(Self::disjoint(attempt.certain, attempt.possible))
    }

    fn disjoint(mut certain: Vec<(Rows, u32)>, maybe: Vec<Rows>) -> Self {
        certain.retain(|([start, end], _)| start < end);
        sort_by_pair(&mut certain, |&(rows, _)| rows);
        // Join adjacent ranges, so that they are located together. Two searches may also
        // have found the same rows.
        certain.dedup_by(|(next, errors), (kept, kept_errors)| {
            let joined = next[0] < kept[1] || (next[0] == kept[1] && errors == kept_errors);
            kept[1] = if joined { kept[1].max(next[1]) } else { kept[1] };
            joined
        });
        let mut possible = Vec::new();
        let mut known = certain.iter().map(|(rows, _)| rows).peekable();
        for [mut start, end] in merge_ranges(maybe) {
            while start < end {
                while known.next_if(|rows| rows[1] <= start).is_some() {}
                let [from, to] = known.peek().map_or([end; 2], |rows| **rows);
                possible.extend((start < from).then_some([start, from.min(end)]));
                start = to;
            }
        }
        Self { certain, possible, seeds: Vec::new() }
    }

    pub fn certain_rows(&self) -> u64 {
        self.certain.iter().map(|([start, end], _)| end - start).sum()
    }

    pub fn rows(&self) -> u64 {
        let seeded = self.seeds.iter().map(|seed| seed.rows[1] - seed.rows[0]);
        self.certain_rows() + total_len(&self.possible) + seeded.sum::<u64>()
    }
}

/// The candidates of each strand. If they would be more than about `room` ranges, the last queries
/// are left out, but never the first.
pub(super) fn candidates(view: View, strands: &Strands, room: usize) -> Fallible<Vec<Candidates>> {
    let options = strands.options;
    let model = CostModel::new(view, strands);
    let found = by_halves(view, strands, &model, room)?;
    if !found.is_empty() {
        return Ok(found);
    }
    let first = |strand| Attempt::new(strand, model.pieces(strand), u64::MAX);
    let seeded = |seeds: Option<_>| seeds.map(|seeds| Candidates { seeds, ..Default::default() });
    let mut best = Vec::from_iter(seeds(view, strands, model.unique_len)?.into_iter().map(seeded));
    let mut attempts = Vec::from_iter((0..best.len()).filter(|&it| best[it].is_none()).map(first));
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
            let rows = total_len(&found.possible);
            let earlier = best.take().filter(|earlier| total_len(&earlier.possible) < rows);
            let rows = total_len(&best.insert(earlier.unwrap_or(found)).possible);
            let cost = rows.saturating_mul(model.check_cost(strands.full_len(strand)));
            // A stricter attempt takes at least as many steps as this attempt took.
            if cost / SEARCH_STEP > 2 * (budget - left)
                && let Some(pieces) = model.stricter(strand, pieces, cost)
            {
                attempts.push(Attempt::new(strand, pieces, cost / SEARCH_STEP));
            }
        }
    }
    Ok(best.into_iter().map(Option::unwrap_or_default).collect())
}

/// The candidates of the leading queries whose strands are all best searched by their halves, until
/// they have more than `room` ranges.
fn by_halves(
    view: View,
    strands: &Strands,
    model: &CostModel,
    room: usize,
) -> Fallible<Vec<Candidates>> {
    let Some(reversed) = view.reversed() else { return Ok(Vec::new()) };
    let strand_count = strands.options.strand_count();
    let (mut found, mut ranges) = (Vec::new(), 0);
    while found.len() < strands.len() && ranges <= room {
        let plans = (found.len()..found.len() + strand_count).map(|strand| model.halves(strand));
        let Some(plans) = plans.collect::<Option<Vec<_>>>() else { break };
        for halves in plans {
            let candidates = Candidates::disjoint(halves.search(view, reversed)?, Vec::new());
            ranges += candidates.certain.len();
            found.push(candidates);
        }
    }
    Ok(found)
}
