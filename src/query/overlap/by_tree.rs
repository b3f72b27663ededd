//! Maximal matches in a linear number of steps (Ohlebusch, Gog and Kügel): a backward search that,
//! where it cannot go on, moves up the suffix tree until it can.
//!
//! The rows never depend on the length of the match. So the depths, which are the costly part,
//! wait until the end and are looked up in one batch.

use alloc::{vec, vec::Vec};

use super::{Piece, by_text};
use crate::engine::View;
use crate::error::Fallible;
use crate::sections::bwt::{Rows, Scratch, Step};
use crate::sections::lcp::Bound;

/// The queries in flight. With more, the lines of the tree would leave the caches before their use.
const LANES: usize = 192;

/// A query, of which the bytes from `at` on have been matched.
struct Lane {
    number: usize,
    at: usize,
    rows: Rows,
    /// Where the match ended when it was last cut; a `depth_row` adds its LCP value to that.
    end: usize,
    depth_row: Option<u64>,
    /// The node that it has reached, while it moves up.
    node: Option<[Bound; 2]>,
    /// The match is no longer than this, which bounds the moves in a forged tree.
    longest: usize,
    /// The steps in a row that have found one place.
    lone_steps: u64,
}

struct Search<'a> {
    view: View<'a>,
    queries: &'a [&'a [u8]],
    pieces: Vec<Vec<Piece>>,
    /// The pieces whose ends lack a depth, by query and place, and the rows that have those.
    waiting: Vec<(usize, usize)>,
    depth_rows: Vec<u64>,
}

/// The maximal pieces of each query, the last first, and some empty ones.
pub(super) fn pieces(view: View, queries: &[&[u8]]) -> Fallible<Vec<Vec<Piece>>> {
    let pieces = vec![Vec::new(); queries.len()];
    let waiting = Vec::new();
    let depth_rows = Vec::new();
    let mut search = Search { view, queries, pieces, waiting, depth_rows };
    view.advise_reads(queries.iter().map(|query| query.len() as u64).sum());
    search.run()?;
    for rows in search.depth_rows.chunks_mut(8192) {
        view.lcp_many(rows)?;
    }
    for ((number, place), depth) in search.waiting.into_iter().zip(search.depth_rows) {
        let piece = &mut search.pieces[number][place];
        piece.end += depth;
        if piece.end > queries[number].len() as u64 {
            return Err(view.inconsistent("a match is longer than its query"));
        }
    }
    Ok(search.pieces)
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
        // A short cut is not batched, and its steps cost several of these.
        let price = by_text::price(view).map_or(u64::MAX, |steps| 2 * steps);
        loop {
            for number in numbers.by_ref().take(LANES - lanes.len()) {
                lanes.push(self.empty_lane(number, self.queries[number].len()));
            }
            steps.clear();
            lanes.retain_mut(|lane| self.next_step(lane).map(|step| steps.push(step)).is_some());
            match &mut steps[..] {
                [] if numbers.is_empty() => return Ok(()),
                // A lone search has nothing to wait with, and the plain step looks further ahead.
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
                    if lane.lone_steps == price && lane.at as u64 > price {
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
                        self.note(lane);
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

    /// A lane whose match is the empty one at `at`.
    fn empty_lane(&self, number: usize, at: usize) -> Lane {
        let rows = [0, self.view.rows()];
        Lane { number, at, rows, end: at, depth_row: None, node: None, longest: 0, lone_steps: 0 }
    }

    /// The step that a lane takes next, past any bytes that the index lacks.
    #[inline]
    fn next_step(&mut self, lane: &mut Lane) -> Option<Step> {
        loop {
            let before = self.queries[lane.number][..lane.at].last();
            if let Some(symbol) = before.and_then(|&byte| self.view.alphabet().symbol(byte)) {
                return Some(Step { rows: lane.rows, symbol, lane: 0 });
            }
            self.note(lane);
            *lane = self.empty_lane(lane.number, lane.at.checked_sub(1)?);
        }
    }

    /// Notes a lane's match, which cannot grow to the left.
    fn note(&mut self, lane: &Lane) {
        let pieces = &mut self.pieces[lane.number];
        if let Some(row) = lane.depth_row {
            self.waiting.push((lane.number, pieces.len()));
            self.depth_rows.push(row);
        }
        pieces.push(Piece { start: lane.at as u64, end: lane.end as u64, rows: lane.rows });
    }
}
