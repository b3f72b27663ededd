//! Checks the marks and φ against a walk through the text (spec: rules O2 and O3).

use super::View;
use crate::error::Fallible;
use crate::progress::{Report, Stage};
use crate::sections::bits::{Multiples, Portable};
use crate::sections::bwt::Visit;
use crate::sections::csa::{Boundaries, Locator, stretches};

impl View<'_> {
    /// Checks the φ section, if there is one. The samples of the inverse must have been checked.
    pub(super) fn check_phi(self, report: Report) -> Fallible<()> {
        let (Some(runs), Locator::Phi(phi)) = (self.sections.bwt.as_runs(), self.locator()?) else {
            return Ok(());
        };
        let pages = self.pages;
        let inverse = self.inverse()?;
        let row_of = |sample| inverse.rows.get(pages, sample);
        let cut = |doc| {
            let (positions, error) = match self.document_range(doc) {
                Ok(positions) => (Some(positions), None),
                Err(error) => (None, Some(Err(error))),
            };
            let stretches_of = move |positions| stretches(doc, positions, inverse.rate, row_of);
            positions.into_iter().flat_map(stretches_of).chain(error)
        };
        let sampled = Multiples::of(phi.rate);
        let check_mark = |marks_seen: &mut u64, Visit { position, row, .. }| {
            if !sampled.contains(position) {
                return Ok(());
            }
            let right = match phi.next_mark(Portable, pages, row)? {
                Some(mark) if mark.distance == 0 => {
                    *marks_seen += 1;
                    phi.position(pages, mark)? == position
                }
                _ => position % phi.stride != 0,
            };
            pages.require(right, "O2", phi.offset(), "a mark is missing, or its sample is wrong")
        };

        let mut marks_seen = 0;
        let mut progress = Stage::CheckingPhi.at(0, self.rows());
        let all = (0..self.document_count()).flat_map(cut);
        let take = |marks, walked| {
            marks_seen += marks;
            progress.done += walked;
            report(progress);
        };
        let found = Boundaries::survey(
            (runs, self.cpu, pages),
            self.check_threads(),
            all,
            check_mark,
            take,
        )?;
        let detail = "a marked row's position is no multiple of the rate";
        pages.require(marks_seen == phi.mark_count(), "O2", phi.offset(), detail)?;
        phi.check_jumps(pages, &found.pieces(self.rows())?)
    }
}
