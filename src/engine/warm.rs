//! Lets a query that reads item by item have a remote file's pages fetched together. On a file in
//! memory these calls cost next to nothing, so callers need not ask where the file is.

use alloc::vec;

use super::{ItemRead, View};
use crate::error::Fallible;

impl View<'_> {
    /// `Pages::together`, with a view for each lane. A call may be cut off at any read, and so has to
    /// leave its lane as it was, or further on.
    pub(super) fn together(
        self,
        count: usize,
        advance: &mut dyn FnMut(View, usize) -> Fallible<()>,
    ) -> Fallible<()> {
        self.pages.together(count, &mut |pages, lane| advance(View { pages, ..self }, lane))
    }

    /// Fetches together the pages that `read` needs for the first of `count` items, for a caller that
    /// goes on to take the items one by one, and meets any damage itself. Gives the number of items
    /// that are left for another call, since the cache would not hold more.
    #[inline]
    pub fn warm(self, count: usize, read: ItemRead) -> Fallible<usize> {
        self.access().warm(self, count, read)
    }

    /// Within a lane, makes reads that do not depend on each other.
    pub fn side_by_side(self, reads: &[&dyn Fn() -> Fallible<()>]) -> Fallible<()> {
        self.pages.side_by_side(reads)
    }

    /// `warm` for the documents at some positions that were just located, and their names.
    pub(super) fn warm_hits(self, positions: &[u64]) -> Fallible<()> {
        let Some(located) = self.pages.located() else { return Ok(()) };
        let left = self.warm(positions.len(), &|view, item| {
            view.document_name(view.document_at(positions[item])?.0).map(drop)
        })?;
        located.add(&positions[..positions.len() - left]);
        Ok(())
    }

    /// `warm` for the number of the line at `position`, and at the positions located with it.
    pub fn warm_line_numbers(self, position: u64) -> Fallible<()> {
        let Some(located) = self.pages.located().filter(|_| self.sections.lines.is_some()) else {
            return Ok(());
        };
        // A failed read does not put the batch back: a caller that goes on to the other hits
        // would have all of it tried again for each.
        let batch = located.take(position).unwrap_or_else(|| vec![position]);
        let read = |view: View, item: usize| {
            let position = batch[item];
            let before_hit = || view.line_feeds_before(position).map(drop);
            let before_document =
                || view.line_feeds_before_document(view.document_at(position)?.0).map(drop);
            view.side_by_side(&[&before_hit, &before_document])
        };
        self.warm(batch.len(), &read).map(drop)
    }

    /// Says that about so many steps are coming, one after the other. In the runs profile each takes
    /// two round trips, and the file is so small that fetching all of it is mostly sooner done.
    pub(super) fn advise_steps(self, steps: u64) {
        if self.stored_runs().is_some() {
            self.pages.advise_round_trips(steps.saturating_mul(2));
        }
    }
}
