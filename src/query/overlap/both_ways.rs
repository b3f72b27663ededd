//! Maximal matches by searches in both directions, which skip what is too short (Gagie, "How to find
//! long maximal exact matches and ignore short ones", 2024).
//!
//! A query is taken from its end. A *probe* grows a string rightwards, in the reversed text's BWT,
//! from `min_len` bytes before the end that is still in question. If the probe fails, no long match
//! ends beyond the failure, and the search skips there. Otherwise a backward search from where the
//! probe stopped gives a match, and the next probe starts one byte before that match.

use alloc::{vec, vec::Vec};

use super::{Substring, Wanted, by_text};
use crate::engine::View;
use crate::error::Fallible;
use crate::sections::bwt::{Rows, Scratch, Step};

/// The search of one query. `rows` are those of its bytes `start..end`.
#[derive(Clone, Copy)]
struct Lane<'q> {
    /// The query's index in the batch.
    number: usize,
    /// The query, without the bytes at which no further match can end.
    query: &'q [u8],
    /// The fewest bytes in a match that is still wanted.
    min_len: usize,
    start: usize,
    end: usize,
    rows: Rows,
    /// Number of consecutive backward steps after which the match had exactly one row.
    lone_steps: u64,
}

/// Lanes that step in the same direction, each with its next step.
#[derive(Default)]
struct Batch<'q> {
    lanes: Vec<Lane<'q>>,
    steps: Vec<Step>,
}

struct Search<'a, 'q> {
    view: View<'a>,
    longest_only: bool,
    probing: Batch<'q>,
    matching: Batch<'q>,
    substrings: Vec<Vec<Substring>>,
}

/// The wanted maximal substrings of each query, from last to first.
pub(super) fn substrings(
    view: View,
    reversed: View,
    queries: &[&[u8]],
    Wanted { min_len, longest_only }: Wanted,
) -> Fallible<Vec<Vec<Substring>>> {
    let min_len = usize::try_from(min_len.max(1)).unwrap_or(usize::MAX);
    let (probing, matching) = Default::default();
    let mut search = Search {
        view,
        longest_only,
        probing,
        matching,
        substrings: vec![Vec::new(); queries.len()],
    };
    view.advise_reads(queries.iter().map(|query| query.len() as u64).sum());
    for (number, &query) in queries.iter().enumerate() {
        let lane = Lane { number, query, min_len, start: 0, end: 0, rows: [0, 0], lone_steps: 0 };
        search.start_probe(lane, query.len().checked_sub(min_len));
    }
    // A shortcut is not batched, so its steps cost more than the batched steps here.
    let shortcut_cost = by_text::shortcut_cost(view).map_or(u64::MAX, |steps| 2 * steps);
    let (mut batch, mut scratch) = (Batch::default(), Scratch::default());
    while !(search.probing.lanes.is_empty() && search.matching.lanes.is_empty()) {
        core::mem::swap(&mut batch, &mut search.probing);
        reversed.step_many(&mut batch.steps, &mut scratch)?;
        for (lane, step) in batch.lanes.drain(..).zip(batch.steps.drain(..)) {
            match view.checked_range(step.rows)? {
                [0, 0] => search.end_probe(lane),
                rows => search.probe(Lane { rows, end: lane.end + 1, ..lane }),
            }
        }
        core::mem::swap(&mut batch, &mut search.matching);
        view.step_many(&mut batch.steps, &mut scratch)?;
        for (mut lane, step) in batch.lanes.drain(..).zip(batch.steps.drain(..)) {
            let rows = view.checked_range(step.rows)?;
            if rows == [0, 0] {
                search.end_match(lane);
                continue;
            }
            (lane.rows, lane.start) = (rows, lane.start - 1);
            lane.lone_steps = u64::from(rows[0] + 1 == rows[1]) * (lane.lone_steps + 1);
            if lane.lone_steps == shortcut_cost && lane.start as u64 > shortcut_cost {
                let (gained, row) = by_text::grow_left(view, rows[0], &lane.query[..lane.start])?;
                (lane.rows, lane.start) = ([row, row + 1], lane.start - gained);
            }
            search.grow_match(lane);
        }
    }
    Ok(search.substrings)
}

impl<'q> Batch<'q> {
    #[inline(always)]
    fn push(&mut self, lane: Lane<'q>, symbol: u16) {
        self.lanes.push(lane);
        self.steps.push(Step { rows: lane.rows, symbol, lane: 0 });
    }
}

impl<'q> Search<'_, 'q> {
    #[inline(always)]
    fn symbol(&self, byte: Option<&u8>) -> Option<u16> {
        self.view.alphabet().symbol(*byte?)
    }

    /// Starts a probe at `start`, unless the query is used up.
    fn start_probe(&mut self, lane: Lane<'q>, mut start: Option<usize>) {
        let mut query = lane.query;
        while let Some(at) = start {
            if let Some(symbol) = self.symbol(query.get(at)) {
                let rows = [0, self.view.rows()];
                let lane = Lane { query, start: at, end: at, rows, lone_steps: 0, ..lane };
                return self.probing.push(lane, symbol);
            }
            (query, start) = (&query[..at], at.checked_sub(lane.min_len));
        }
    }

    #[inline(always)]
    fn probe(&mut self, lane: Lane<'q>) {
        match self.symbol(lane.query.get(lane.end)) {
            Some(symbol) => self.probing.push(lane, symbol),
            None => self.end_probe(lane),
        }
    }

    /// Goes on from a probe that cannot grow any further.
    fn end_probe(&mut self, lane: Lane<'q>) {
        let query = &lane.query[..lane.end];
        if lane.end - lane.start < lane.min_len {
            return self.start_probe(Lane { query, ..lane }, lane.end.checked_sub(lane.min_len));
        }
        let rows = [0, self.view.rows()];
        // The probe has taken the last byte, so the text has it.
        if let Some(symbol) = self.symbol(query.last()) {
            self.matching.push(Lane { query, start: lane.end, rows, ..lane }, symbol);
        }
    }

    #[inline(always)]
    fn grow_match(&mut self, lane: Lane<'q>) {
        match self.symbol(lane.query[..lane.start].last()) {
            Some(symbol) => self.matching.push(lane, symbol),
            None => self.end_match(lane),
        }
    }

    /// Records a match that cannot grow leftwards. The next match ends earlier.
    fn end_match(&mut self, lane: Lane<'q>) {
        let Lane { number, query, start, end, rows, .. } = lane;
        self.substrings[number].push(Substring { start: start as u64, end: end as u64, rows });
        // In a forged file the match may be shorter than its probe, and even empty.
        let min_len = lane.min_len.max(if self.longest_only { end - start } else { 0 });
        self.start_probe(Lane { query: &query[..end - 1], min_len, ..lane }, start.checked_sub(1));
    }
}
