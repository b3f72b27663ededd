//! Walks the whole text by LF, in many stretches at once, and holds the documents, the samples,
//! the inverse, the levels and the line starts against it (spec: rules W1, I2, S2, S3, L3 and R2).

use alloc::{vec, vec::Vec};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{View, jobs};
use crate::bits::dispatch;
use crate::bwt::{Scratch, Walk};
use crate::csa::{Csa, Route, lookup_by_levels};
use crate::error::{Fallible, Fault, reserved};
use crate::progress::Report;

const LANES: u64 = 128;
/// Without an inverse, stretches run between the terminators and the multiples of this row.
const ROW_STEP: u64 = 256;
const STAGE: &str = "walking the text";

impl View<'_> {
    pub(super) fn check_walk(self, report: Report) -> Fallible<()> {
        let Some(csa) = &self.parts.csa else { return self.check_cycle(report) };
        let groups = csa.inverse.rows.len.div_ceil(LANES);
        let result =
            jobs::run(self.rows(), groups, STAGE, report, |group| self.check_stretches(csa, group));
        if result.is_err() {
            // If the BWT is no text at all, that is the fault to name, and not what follows from it.
            self.check_cycle(report)?;
        }
        result
    }

    fn not_a_text(self) -> Fault {
        let at = self.parts.documents.enders.start;
        self.pages.broken("W1", at, "the LF walk does not pass each row and document in its place")
    }

    fn is_terminator_at(self, row: u64, position: u64) -> Fallible<bool> {
        Ok(self.parts.documents.range(self.pages, row)?.end == position)
    }

    /// Walks a group of stretches, each from one sample of the inverse down to the one before.
    fn check_stretches(self, csa: &Csa, group: u64) -> Fallible<()> {
        let (pages, inverse, docs) = (self.pages, csa.inverse, self.parts.documents.count);
        let numbers = group * LANES..inverse.rows.len.min((group + 1) * LANES);
        let wrong =
            |i| pages.broken("I2", inverse.rows.offset(i), "a sample of the inverse is wrong");
        let (mut walks, mut positions) = (Vec::new(), Vec::new());
        for number in numbers.clone() {
            let last = number + 1 == inverse.rows.len;
            // The last stretch comes from position 0, whose predecessor is the text's end.
            let row = inverse.rows.get(pages, if last { 0 } else { number + 1 })?;
            self.inside(row).map_err(|_| wrong(number + 1))?;
            walks.push(Walk::new(row, 0));
            positions.push(self.rows().min((number + 1) * inverse.rate));
        }

        // A wrong start would make the samples look wrong, so their faults wait for the end.
        let (mut scratch, mut samples, mut live) = (Scratch::default(), Ok(()), walks.len());
        let (mut visited, mut feeds) = (Vec::new(), Vec::new());
        let feed = self.parts.lines.and(self.parts.alphabet.symbol(b'\n'));
        for _ in 0..inverse.rate.min(self.rows()) {
            // Only the last stretch can be short.
            live -= usize::from(
                positions[live - 1] == (numbers.start + live as u64 - 1) * inverse.rate,
            );
            if live == 0 {
                break;
            }
            self.lf_many(&mut walks[..live], &mut scratch)?;
            for (walk, position) in walks[..live].iter().zip(&mut positions) {
                *position -= 1;
                feeds.extend((Some(walk.symbol) == feed).then_some(*position));
                let ends = *position + 1 == self.rows();
                if (walk.row < docs && !self.is_terminator_at(walk.row, *position)?)
                    || (ends && walk.row + 1 != docs)
                {
                    return Err(wrong(*position / inverse.rate));
                }
            }
            if samples.is_ok() {
                samples = self.check_samples(csa, &walks[..live], &positions, &mut visited);
            }
        }
        for (number, walk) in numbers.zip(walks) {
            if inverse.rows.get(pages, number)? != walk.row {
                return Err(wrong(number));
            }
        }
        feeds.sort_unstable();
        samples.and(self.parts.lines.map_or(Ok(()), |lines| lines.check_run(pages, &feeds)))
    }

    /// Checks that the rows of `walks` are looked up as `positions`.
    fn check_samples(
        self,
        csa: &Csa,
        walks: &[Walk],
        positions: &[u64],
        rows: &mut Vec<u64>,
    ) -> Fallible<()> {
        let (pages, samples) = (self.pages, csa.samples);
        match &csa.route {
            // The marks are as many as the samples, so no other row can be marked.
            Route::Marks(marks) => {
                let sampled =
                    || walks.iter().zip(positions).filter(|(_, at)| *at % samples.rate == 0);
                for (walk, position) in sampled() {
                    let (marked, rank) = dispatch!(self.cpu, |k| marks.access(k, pages, walk.row))?;
                    pages.require(
                        marked,
                        "S2",
                        marks.offset(walk.row),
                        "a sampled row has no mark",
                    )?;
                    let right = samples.values.get(pages, rank)? == position / samples.rate;
                    pages.require(right, "S3", samples.values.offset(rank), "a sample is wrong")?;
                }
                Ok(())
            }
            // If every lookup is right then so is every entry of every level, as each is used.
            Route::Levels(levels) => {
                rows.clear();
                rows.extend(walks.iter().map(|walk| walk.row));
                lookup_by_levels(self.cpu, pages, levels, samples, rows)?;
                let wrong = walks.iter().zip(&*rows).zip(positions).find(|((_, a), b)| a != b);
                wrong.map_or(Ok(()), |((walk, _), _)| {
                    let at = levels[0].even.offset(walk.row);
                    Err(pages.broken("L3", at, "the levels and samples give a wrong position"))
                })
            }
        }
    }

    /// Checks that LF is one cycle with the terminators in their places, using no samples.
    fn check_cycle(self, report: Report) -> Fallible<()> {
        const STARTS: u64 = 4096;
        let (rows, docs) = (self.rows(), self.parts.documents.count);
        if rows == 0 {
            return Ok(());
        }
        let skipped = docs.div_ceil(ROW_STEP);
        let count = docs + rows.div_ceil(ROW_STEP) - skipped;
        let row_of = |stop| if stop < docs { stop } else { (stop - docs + skipped) * ROW_STEP };
        let stop_at = |row: u64| match row < docs {
            true => Some(row),
            false => row.is_multiple_of(ROW_STEP).then(|| docs + row / ROW_STEP - skipped),
        };
        // For each stop, the next one and the steps to it.
        let mut links: Vec<[AtomicUsize; 2]> = reserved(count)?;
        links.resize_with(count as usize, Default::default);
        jobs::run(self.rows(), count.div_ceil(STARTS), STAGE, report, |job| {
            let first = job * STARTS;
            let mut starts = 0..STARTS.min(count - first);
            let (mut walks, mut scratch) = (Vec::new(), Scratch::default());
            let mut steps = vec![0; starts.end as usize];
            loop {
                let more = starts.by_ref().take(LANES as usize - walks.len());
                walks.extend(more.map(|lane| Walk::new(row_of(first + lane), lane as usize)));
                if walks.is_empty() {
                    return Ok(());
                }
                self.lf_many(&mut walks, &mut scratch)?;
                walks.retain(|walk| {
                    let lane = walk.lane as usize;
                    steps[lane] += 1;
                    let Some(stop) = stop_at(walk.row) else { return true };
                    links[first as usize + lane][0].store(stop as usize, Relaxed);
                    links[first as usize + lane][1].store(steps[lane], Relaxed);
                    false
                });
            }
        })?;

        let (mut stop, mut position) = (docs - 1, rows - 1);
        loop {
            let [next, steps] = links[stop as usize].each_ref().map(|v| v.load(Relaxed) as u64);
            if next == docs - 1 && steps == position + 1 {
                return Ok(());
            }
            (stop, position) =
                (next, position.checked_sub(steps).ok_or_else(|| self.not_a_text())?);
            if stop < docs && !self.is_terminator_at(stop, position)? {
                return Err(self.not_a_text());
            }
        }
    }
}
