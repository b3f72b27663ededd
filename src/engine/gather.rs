//! Batches on a file whose pages come from a source, where the cost is the round trips. Each lane
//! goes as far as the cached pages take it, and then what all lanes lack is fetched at once.

use alloc::{vec, vec::Vec};

use super::View;
use crate::error::Fallible;
use crate::sections::bits::{Hybrid, Portable};
use crate::sections::bwt::{Rows, Scratch, Step, Walk};
use crate::sections::csa::{Locator, Phi, Samples};

/// The most steps whose pages are guessed. Those after a pattern's last match are wasted.
const STEPS_AHEAD: usize = 32;

impl View<'_> {
    /// Whether batches have to go through `together`. Within it they need not.
    #[inline]
    pub fn gathers(self) -> bool {
        self.pages.gathers()
    }

    /// Calls `advance` on each lane until it succeeds. A call may be cut off at any read, and so
    /// has to leave its lane as it was, or further on.
    pub(super) fn together<L>(
        self,
        lanes: &mut [L],
        advance: impl Fn(View, &mut L) -> Fallible<()>,
    ) -> Fallible<()> {
        self.pages.together(lanes, &|pages, lane| advance(View { pages, ..self }, lane))
    }

    /// Has what `read` needs for the first `items` fetched together, for a caller that goes on to take
    /// them one by one. That caller meets any damage itself. Gives the number of items that are left
    /// for another call, since the cache would not hold more.
    pub fn warm<T: Copy>(
        self,
        items: &[T],
        read: impl Fn(View, T) -> Fallible<()>,
    ) -> Fallible<usize> {
        if !self.gathers() {
            return Ok(0);
        }
        let (first, rest) = items.split_at(items.len().min(self.pages.lanes()));
        self.together(&mut first.to_vec(), |view, item| match read(view, *item) {
            Err(fault) if fault.is_of_the_bytes() => Ok(()),
            result => result,
        })?;
        Ok(rest.len())
    }

    /// Within a lane, makes reads that do not depend on each other.
    pub fn side_by_side(self, reads: &[&dyn Fn() -> Fallible<()>]) -> Fallible<()> {
        self.pages.side_by_side(reads)
    }

    /// `warm` for the documents at some positions that were just located, and their names.
    pub(super) fn warm_hits(self, positions: &[u64]) -> Fallible<()> {
        let Some(located) = self.pages.located() else { return Ok(()) };
        let left = self.warm(positions, |view, position| {
            view.document_name(view.document_at(position)?.0).map(drop)
        })?;
        located.add(&positions[..positions.len() - left]);
        Ok(())
    }

    /// `warm` for the number of the line at `position`, and of those that were located with it.
    pub fn warm_line_numbers(self, position: u64) -> Fallible<()> {
        let Some(located) = self.pages.located().filter(|_| self.sections.lines.is_some()) else {
            return Ok(());
        };
        // A failed read does not put the batch back: a caller that goes on to the other hits
        // would have all of it tried again for each.
        let batch = located.take(position).unwrap_or_else(|| vec![position]);
        let read = |view: View, position| {
            let own = || view.line_feeds_before(position).map(drop);
            let first = || view.line_feeds_before_document(view.document_at(position)?.0).map(drop);
            view.side_by_side(&[&own, &first])
        };
        self.warm(&batch, read).map(drop)
    }

    /// Says that about so many steps are coming, one after the other. In the runs profile each takes
    /// two round trips, and the file is so small that fetching all of it is mostly sooner done.
    pub(super) fn advise_steps(self, steps: u64) {
        if self.stored_runs().is_some() {
            self.pages.advise_round_trips(steps.saturating_mul(2));
        }
    }

    /// One step of a lane, which has `rest` to take after it.
    pub(super) fn step_lane(self, step: &mut Step, rest: &[u8]) -> Fallible<()> {
        let mut moved = [*step];
        let result = self.step_many(&mut moved, &mut Scratch::default());
        self.pages.look_ahead(result, || self.want_path(*step, rest))?;
        *step = moved[0];
        Ok(())
    }

    /// Asks for the pages of a search, as far as its rows can be guessed.
    fn want_path(self, Step { mut rows, symbol, .. }: Step, rest: &[u8]) -> Fallible<()> {
        let later = rest.iter().rev().map_while(|&byte| self.alphabet().symbol(byte));
        for symbol in [symbol].into_iter().chain(later).take(STEPS_AHEAD) {
            let want = |row: u64| self.sections.bwt.want(self.pages, Some(symbol), row);
            let [start, end] = rows.map(|row| want(row.min(self.rows())));
            let Some(next) = start?.zip(end?) else { break };
            rows = next.into();
        }
        Ok(())
    }

    /// One move of a lane, by `lf_many` or `read_symbols`.
    pub(super) fn move_lane(
        self,
        walk: &mut Walk,
        by: impl Fn(Self, &mut [Walk], &mut Scratch) -> Fallible<()>,
    ) -> Fallible<()> {
        let mut moved = [*walk];
        let result = by(self, &mut moved, &mut Scratch::default());
        self.pages.look_ahead(result, || self.sections.bwt.want(self.pages, None, walk.row))?;
        *walk = moved[0];
        Ok(())
    }

    /// Takes each search through the rest of its pattern, at its own pace.
    pub(super) fn extend_together(self, searches: &mut [(Rows, &[u8])]) -> Fallible<()> {
        let longest = searches.iter().map(|search| search.1.len() as u64).max();
        self.advise_steps(longest.unwrap_or(0));
        self.together(searches, |view, (rows, rest)| {
            while let Some((&byte, before)) = rest.split_last() {
                let Some(symbol) = view.alphabet().symbol(byte).filter(|_| rows[0] < rows[1])
                else {
                    *rows = [0, 0];
                    break;
                };
                let mut step = Step { rows: *rows, symbol, lane: 0 };
                view.step_lane(&mut step, before)?;
                *rows = view.checked_range(step.rows)?;
                *rest = before;
            }
            Ok(())
        })
    }

    /// Replaces each row with its position.
    pub(super) fn lookup_together(self, locator: &Locator, values: &mut [u64]) -> Fallible<()> {
        match locator {
            Locator::Marks { marks, samples } => {
                let mut lanes: Vec<(u64, u64)> = values.iter().map(|&row| (row, 0)).collect();
                self.together(&mut lanes, |view, lane| view.walk_lane(*marks, *samples, lane))?;
                values.iter_mut().zip(lanes).for_each(|(value, lane)| *value = lane.0);
                Ok(())
            }
            Locator::Levels { .. } => {
                self.together(values, |view, value| view.lookup(*value).map(|found| *value = found))
            }
            Locator::Phi(phi) => {
                // A toehold takes about so many steps of LF, and four times as many of φ.
                let steps = (self.rows() / phi.mark_count().max(1)).isqrt();
                self.advise_steps(5 * steps + values.len() as u64);
                self.locate_by_phi(phi, values)
            }
        }
    }

    /// `warm` for a step of φ from each of `positions`, and for the mark after each of `walks`.
    #[cold]
    pub(super) fn warm_phi(self, phi: &Phi, positions: &[u64], walks: &[Walk]) -> Fallible<()> {
        let lanes: Vec<usize> = (0..positions.len() + walks.len()).collect();
        let read = |view: View, lane: usize| {
            let pages = view.pages;
            let Some(&(mut walk)) = walks.get(lane) else {
                return phi.step_many(Portable, pages, &mut [positions[lane - walks.len()]]);
            };
            let mark = phi.next_mark(Portable, pages, walk.row);
            pages.look_ahead(mark, || view.move_lane(&mut walk, View::lf_many)).map(drop)
        };
        self.warm(&lanes, read).map(drop)
    }

    /// Takes a row, with its steps so far, to its position. Most rows have no mark, so the walk does
    /// not wait to hear that before it asks for its next pages.
    fn walk_lane(
        self,
        marks: Hybrid,
        samples: Samples,
        (value, steps): &mut (u64, u64),
    ) -> Fallible<()> {
        while *steps < samples.rate.min(self.rows()) {
            let mut walk = Walk::new(*value, 0);
            let mark = marks.access(Portable, self.pages, *value);
            let walk_on = || {
                for _ in (*steps + 1..samples.rate).take(2) {
                    self.move_lane(&mut walk, Self::lf_many)?;
                    self.pages.want(marks.offset(walk.row));
                }
                Ok(())
            };
            if let (true, rank) = self.pages.look_ahead(mark, walk_on)? {
                let position = samples.values.get(self.pages, rank)? * samples.rate + *steps;
                return self.checked_row(position).map(|position| *value = position);
            }
            self.move_lane(&mut walk, Self::lf_many)?;
            *value = walk.row;
            *steps += 1;
        }
        Err(self.pages.inconsistent(marks.offset(0), "a walk reaches no sample"))
    }
}
