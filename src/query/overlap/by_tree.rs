//! Maximal matches in a linear number of steps (Ohlebusch, Gog and Kügel): a backward search that,
//! where it cannot go on, moves up the suffix tree until it can.
//!
//! The rows never depend on the length of the match. So the depths, which are the costly part,
//! wait until the end and are looked up in one batch.

use alloc::{vec, vec::Vec};

use super::{Substring, by_text};
use crate::engine::View;
use crate::error::Fallible;
use crate::sections::bwt::{Rows, Scratch, Step};
use crate::sections::lcp::Bound;

/// The most queries that are searched at once. With more, the tree's cache lines would be evicted
/// before they are used.
const LANES: usize = 192;

/// The search of one query, whose bytes from `at` on have been processed.
struct Lane {
    /// The query's index in `Search::queries`.
    number: usize,
    at: usize,
    rows: Rows,
    /// The offset in the query at which the current match ends, less the LCP value of `depth_row`
    /// if there is one.
    end: usize,
    /// After a move up the suffix tree, a row whose LCP value is the depth of the node reached.
    depth_row: Option<u64>,
    /// The suffix tree node that the lane has reached, while it is moving up.
    node: Option<[Bound; 2]>,
    /// An upper bound of the match's length, which limits the moves up a forged tree.
    longest: usize,
    /// Number of consecutive steps after which the match had exactly one row.
    lone_steps: u64,
}

struct Search<'a> {
    view: View<'a>,
    queries: &'a [&'a [u8]],
    substrings: Vec<Vec<Substring>>,
    /// The substrings to whose `end` a depth has yet to be added, each as its query's number and
    /// its index in that query's list.
    waiting: Vec<(usize, usize)>,
    /// For each entry of `waiting`, the row whose LCP value is the missing depth.
    depth_rows: Vec<u64>,
}

/// The maximal substrings of each query, from last to first. The lists may also have empty
/// substrings.
pub(super) fn substrings(view: View, queries: &[&[u8]]) -> Fallible<Vec<Vec<Substring>>> {
    let substrings = vec![Vec::new(); queries.len()];
    let waiting = Vec::new();
    let depth_rows = Vec::new();
    let mut search = Search { view, queries, substrings, waiting, depth_rows };
    view.advise_reads(queries.iter().map(|query| query.len() as u64).sum());
    search.run()?;
    for rows in search.depth_rows.chunks_mut(8192) {
        view.lcp_many(rows)?;
    }
    for ((number, index), depth) in search.waiting.into_iter().zip(search.depth_rows) {
        let substring = &mut search.substrings[number][index];
        substring.end += depth;
        if substring.end > queries[number].len() as u64 {
            return Err(view.inconsistent("a match is longer than its query"));
        }
    }
    Ok(search.substrings)
}

impl Search<'_> {
    fn run(&mut self) -> Fallible<()> {
        let view = self.view;
        let mut numbers = 0..self.queries.len();
        let mut navigator = view.navigator()?;
        let mut lanes = Vec::<Lane>::new();
        let mut steps = Vec::new();
        let mut stuck = Vec::new();
        let mut scratch = Scratch::default();
        // A shortcut is not batched, so its steps cost more than the batched steps here.
        let shortcut_cost = by_text::shortcut_cost(view).map_or(u64::MAX, |steps| 2 * steps);
        loop {
            for number in numbers.by_ref().take(LANES - lanes.len()) {
                lanes.push(self.empty_lane(number, self.queries[number].len()));
            }
            steps.clear();
            lanes.retain_mut(|lane| self.next_step(lane).map(|step| steps.push(step)).is_some());
            match &mut steps[..] {
                [] if numbers.is_empty() => return Ok(()),
                // A single search has no others to overlap its cache misses with, and the unbatched
                // step prefetches further ahead.
                [step] => {
                    let number = lanes[0].number;
                    let at = lanes[0].at;
                    step.rows = view.extend(step.rows, &self.queries[number][at - 1..at])?;
                }
                steps => view.step_many(steps, &mut scratch)?,
            }

            for (i, (lane, step)) in lanes.iter_mut().zip(&steps).enumerate() {
                let is_lone = step.rows[0] + 1 == step.rows[1];
                lane.lone_steps = u64::from(is_lone) * (lane.lone_steps + 1);
                if step.rows[0] < step.rows[1] {
                    lane.rows = view.checked_range(step.rows)?;
                    lane.node = None;
                    lane.at -= 1;
                    lane.longest += 1;
                    if lane.lone_steps == shortcut_cost && lane.at as u64 > shortcut_cost {
                        let before = &self.queries[lane.number][..lane.at];
                        let (gained, row) = by_text::grow_left(view, lane.rows[0], before)?;
                        lane.rows = [row, row + 1];
                        lane.at -= gained;
                        lane.longest += gained;
                    }
                } else {
                    stuck.push(i);
                }
            }
            view.prefetch_nodes(stuck.iter().map(|&i| lanes[i].rows[0]))?;
            for i in stuck.drain(..) {
                let lane = &mut lanes[i];
                let node = match lane.node {
                    Some(node) => node,
                    None => {
                        self.record_match(lane);
                        [navigator.bound(lane.rows[0])?, navigator.bound(lane.rows[1])?]
                    }
                };
                let too_high = || view.inconsistent("the suffix tree has no root");
                lane.longest = lane.longest.checked_sub(1).ok_or_else(too_high)?;
                let (parent, row) = navigator.parent(node)?;
                (lane.rows, lane.node) = (parent.map(|bound| bound.row), Some(parent));
                lane.end = lane.at;
                lane.depth_row = Some(row);
            }
        }
    }

    /// A lane for query `number` whose match is the empty string at offset `at`.
    fn empty_lane(&self, number: usize, at: usize) -> Lane {
        let rows = [0, self.view.rows()];
        Lane { number, at, rows, end: at, depth_row: None, node: None, longest: 0, lone_steps: 0 }
    }

    /// The next search step of a lane; `None` at the start of its query. A byte that the index
    /// lacks ends the current match, and is skipped.
    #[inline]
    fn next_step(&mut self, lane: &mut Lane) -> Option<Step> {
        loop {
            let before = self.queries[lane.number][..lane.at].last();
            if let Some(symbol) = before.and_then(|&byte| self.view.alphabet().symbol(byte)) {
                return Some(Step { rows: lane.rows, symbol, lane: 0 });
            }
            self.record_match(lane);
            *lane = self.empty_lane(lane.number, lane.at.checked_sub(1)?);
        }
    }

    /// Records a lane's match, which cannot be extended to the left.
    fn record_match(&mut self, lane: &Lane) {
        let substrings = &mut self.substrings[lane.number];
        if let Some(row) = lane.depth_row {
            self.waiting.push((lane.number, substrings.len()));
            self.depth_rows.push(row);
        }
        substrings.push(Substring { start: lane.at as u64, end: lane.end as u64, rows: lane.rows });
    }
}
