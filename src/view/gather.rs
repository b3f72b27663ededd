//! Batches on a file whose pages come from a source, where the cost is the round trips. Each lane
//! goes as far as the cached pages take it, and then what all lanes lack is fetched at once.

use alloc::vec::Vec;

use super::View;
use crate::bits::{Hybrid, Portable};
use crate::bwt::{Rows, Scratch, Step, Walk};
use crate::csa::{Locator, Samples};
use crate::error::Fallible;

impl View<'_> {
    /// Whether batches have to go through `together`. Within it they need not.
    #[inline]
    pub(super) fn gathers(self) -> bool {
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

    /// Has what `read` needs for all `items` fetched together, for a caller that goes on to take
    /// them one by one. That caller meets any damage itself.
    pub fn warm<T: Copy>(
        self,
        items: &[T],
        read: impl Fn(View, T) -> Fallible<()>,
    ) -> Fallible<()> {
        if !self.gathers() {
            return Ok(());
        }
        let mut items = items[..items.len().min(self.pages.lanes())].to_vec();
        self.together(&mut items, |view, item| match read(view, *item) {
            Err(fault) if fault.is_of_the_bytes() => Ok(()),
            result => result,
        })
    }

    /// `warm` for the documents at some positions, and their names.
    pub fn warm_documents(self, positions: &[u64]) -> Fallible<()> {
        self.warm(positions, |view, position| {
            view.document_name(view.document_at(position)?.0).map(drop)
        })
    }

    /// One step of a lane.
    pub(super) fn step_lane(self, step: &mut Step) -> Fallible<()> {
        for row in step.rows {
            self.sections.bwt.want(self.pages, Some(step.symbol), row);
        }
        let mut moved = [*step];
        self.step_many(&mut moved, &mut Scratch::default())?;
        *step = moved[0];
        Ok(())
    }

    /// One move of a lane, by `lf_many` or `read_symbols`.
    pub(super) fn move_lane(
        self,
        walk: &mut Walk,
        by: impl Fn(Self, &mut [Walk], &mut Scratch) -> Fallible<()>,
    ) -> Fallible<()> {
        self.sections.bwt.want(self.pages, None, walk.row);
        let mut moved = [*walk];
        by(self, &mut moved, &mut Scratch::default())?;
        *walk = moved[0];
        Ok(())
    }

    /// Takes each search through the rest of its pattern, at its own pace.
    pub(super) fn extend_together(self, searches: &mut [(Rows, &[u8])]) -> Fallible<()> {
        self.together(searches, |view, (rows, rest)| {
            while let Some((&byte, before)) = rest.split_last() {
                let Some(symbol) = view.alphabet().symbol(byte).filter(|_| rows[0] < rows[1])
                else {
                    *rows = [0, 0];
                    break;
                };
                let mut step = Step { rows: *rows, symbol, lane: 0 };
                view.step_lane(&mut step)?;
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
            Locator::Phi(phi) => self.locate_by_phi(phi, values),
        }
    }

    /// Takes a row, with its steps so far, to its position. The next step's first pages come with
    /// each mark's, since most rows have none.
    fn walk_lane(
        self,
        marks: Hybrid,
        samples: Samples,
        (value, steps): &mut (u64, u64),
    ) -> Fallible<()> {
        while *steps < samples.rate.min(self.rows()) {
            self.pages.want(marks.offset(*value));
            let mut walk = Walk::new(*value, 0);
            let mark = marks.access(Portable, self.pages, *value);
            if let Ok((true, rank)) = mark {
                let position = samples.values.get(self.pages, rank)? * samples.rate + *steps;
                return self.checked_row(position).map(|position| *value = position);
            }
            let moved = self.move_lane(&mut walk, Self::lf_many);
            mark.and(moved)?;
            *value = walk.row;
            *steps += 1;
        }
        Err(self.pages.inconsistent(marks.offset(0), "a walk reaches no sample"))
    }
}
