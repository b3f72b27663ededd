//! Checks the reversed text's BWT against the text, which has passed. A walk in that BWT from a
//! document's terminator has to spell the document from its start.

use alloc::vec::Vec;

use crate::engine::walker::Walker;
use crate::engine::{Span, View};
use crate::error::Fallible;
use crate::progress::{Report, Stage};

/// About the positions in one job.
const JOB_POSITIONS: u64 = 1 << 21;

impl View<'_> {
    pub(super) fn check_reversed(self, reversed: View, report: Report) -> Fallible<()> {
        let job_len = JOB_POSITIONS.next_multiple_of(reversed.inverse()?.rate);
        self.run_checks(self.rows().div_ceil(job_len), Stage::CheckingReversed, report, |job| {
            self.check_reversed_part(reversed, job * job_len, self.rows().min((job + 1) * job_len))
        })
    }

    /// Checks the reversed text's positions from `start`, which has a sample, up to `end`.
    fn check_reversed_part(self, reversed: View, mut start: u64, end: u64) -> Fallible<()> {
        let samples = reversed.inverse()?;
        let require = |holds| {
            self.pages.require(holds, "RV2", samples.rows.start, "the reversed text is wrong")
        };
        let sample = |position: u64| {
            let number = position.is_multiple_of(samples.rate).then_some(position / samples.rate);
            number.map(|number| samples.rows.get(self.pages, number)).transpose()
        };
        let mut walker = Walker::default();
        // For each walk, the part of a document that it spells, and any sample that it ends at.
        let (mut pieces, mut arrivals): (Vec<Span>, Vec<Option<u64>>) = Default::default();
        while start < end {
            let doc = self.document_at(start)?.0;
            let terminator = self.document_range(doc)?.end;
            if start == terminator {
                require(sample(start)?.is_none_or(|row| row == doc))?;
                start += 1;
                continue;
            }
            let anchor = terminator.min((start + 1).next_multiple_of(samples.rate));
            let row = if anchor == terminator { doc } else { sample(anchor)?.unwrap_or(doc) };
            require(row < self.rows())?;
            walker.add(reversed, row, anchor - start);
            pieces.push((doc, terminator - anchor..terminator - start));
            arrivals.push(sample(start)?);
            start = anchor;
        }
        let texts = self.extract_folded(&pieces)?;
        walker.run(reversed, |steps, walk| {
            let (text, arrival) = (&texts[walk.lane as usize], arrivals[walk.lane as usize]);
            let is_on_time = steps < text.len() as u64 || arrival.is_none_or(|row| row == walk.row);
            require(
                is_on_time && self.alphabet().byte(walk.symbol) == Some(text[steps as usize - 1]),
            )
        })
    }
}
