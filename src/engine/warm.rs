//! Lets a query that reads item by item have a remote file's pages fetched together. On a file in
//! memory these calls cost next to nothing, so callers need not ask where the file is.

use alloc::vec;

use super::{ItemRead, View};
use crate::error::Fallible;

impl View<'_> {
    /// `Pages::together`, with a view for each lane. A call of `advance` may stop at any read and
    /// be repeated, so it must leave its lane in a state from which it can resume.
    pub(super) fn together(
        self,
        count: usize,
        advance: &mut dyn FnMut(View, usize) -> Fallible<()>,
    ) -> Fallible<()> {
        self.pages.together(count, &mut |pages, lane| advance(View { pages, ..self }, lane))
    }

    /// Fetches together the pages that `read` needs for items `0..count`, for a caller that then
    /// takes the items one by one. Damage is ignored here, since the caller will meet it. Returns
    /// the number of items at the end that were skipped because the cache would not hold their
    /// pages.
    #[inline]
    pub fn warm(self, count: usize, read: ItemRead) -> Fallible<usize> {
        self.access().warm(self, count, read)
    }

    /// Calls `take` with each of the items `0..count` in order, and has the pages that `read` needs
    /// for them fetched together, for as many items at a time as the cache holds.
    #[inline]
    pub fn for_each_warmed(
        self,
        count: usize,
        read: ItemRead,
        mut take: impl FnMut(usize) -> Fallible<()>,
    ) -> Fallible<()> {
        let mut first = 0;
        while first < count {
            let skipped = self.warm(count - first, &|view, item| read(view, first + item))?;
            let end = (count - skipped).max(first + 1);
            (first..end).try_for_each(&mut take)?;
            first = end;
        }
        Ok(())
    }

    /// Within a lane, makes independent reads, so that their missing pages share a round trip.
    pub fn side_by_side(self, reads: &[&dyn Fn() -> Fallible<()>]) -> Fallible<()> {
        self.pages.side_by_side(reads)
    }

    /// Has a remote file fetch the names and bounds of the documents at `positions`, which were
    /// just located, and remembers the batch for `warm_line_numbers`.
    pub(super) fn warm_hits(self, positions: &[u64]) -> Fallible<()> {
        let Some(located) = self.pages.located() else { return Ok(()) };
        let left = self.warm(positions.len(), &|view, item| {
            view.document_name(view.document_at(positions[item])?.0).map(drop)
        })?;
        let mut positions = positions[..positions.len() - left].to_vec();
        self.to_original_positions(&mut positions)?;
        located.add(&positions);
        Ok(())
    }

    /// Has a remote file fetch the pages for the line number at `position`, and at the positions
    /// that were located in the same batch.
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
                || view.line_feeds_before_document(view.original_at(position)?.0).map(drop);
            view.side_by_side(&[&before_hit, &before_document])
        };
        self.warm(batch.len(), &read).map(drop)
    }

    /// Announces about `steps` steps in the BWT, each of which depends on the last. In a remote
    /// file of the runs profile a step takes two round trips, and fetching the whole file is often
    /// faster.
    pub(super) fn advise_steps(self, steps: u64) {
        if self.stored_runs().is_some() {
            self.pages.advise_round_trips(steps.saturating_mul(2));
        }
    }
}
