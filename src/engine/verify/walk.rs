//! Walks the whole text by LF, in many stretches at once, and checks the documents, the samples,
//! the inverse, the levels, the line starts, the stored text and the document array against it
//! (spec: rules W1, I2, S2, S3, L3, R2, R4, Z3 and DA3).

use alloc::{vec, vec::Vec};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::super::walker::Walker;
use super::super::{Sections, Stretches};
use super::View;
use crate::error::{Fallible, Fault, reserved};
use crate::progress::{Report, Stage};
use crate::sections::bits::{Hybrid, Kernel, dispatch};
use crate::sections::bwt::{Scratch, Walk};
use crate::sections::csa::{Locator, RowSamples, Samples, lookup_by_levels};
use crate::sections::tables::DocumentArray;
use crate::sections::text::StoredText;

/// The groups of stretches that a thread checks at a time.
const JOB_GROUPS: u64 = 64;
/// The least spacing of the rows where `check_cycle` starts walks, besides the terminators' rows.
/// It is raised if there would be more walks than the file has bytes.
const MIN_ROW_STEP: u64 = 256;

/// The sections that only repeat, for speed, what the BWT and the samples say.
#[derive(Default)]
struct Copies<'a> {
    text: Option<&'a StoredText>,
    /// The document array, and what its `check_owners` has returned.
    array: Option<(DocumentArray, Vec<u64>)>,
}

impl View<'_> {
    pub(super) fn check_walk(self, report: Report) -> Fallible<()> {
        let Some(inverse) = self.sections.inverse else { return self.check_cycle(report) };
        let array = self.sections.document_array.map(|array| {
            let Sections { documents, fields, .. } = self.sections;
            Fallible::Ok((array, array.check_owners(self.pages, documents, *fields)?))
        });
        let copies = Copies { text: self.sections.text.as_ref(), array: array.transpose()? };
        let has_copies = copies.text.is_some() || copies.array.is_some();
        let result = self.check_groups(inverse, &copies, report);
        if result.as_ref().is_err_and(|fault| !fault.is_damage()) {
            return result;
        }
        // Report the root cause and not its effects: first a BWT that is no text at all, then the
        // samples, and the copies last.
        if result.is_err() {
            self.check_cycle(report)?;
            if has_copies {
                self.check_groups(inverse, &Copies::default(), report)?;
            }
        }
        if result.is_ok() || has_copies {
            self.check_phi(report)?;
        }
        result
    }

    fn check_groups(self, inverse: RowSamples, copies: &Copies, report: Report) -> Fallible<()> {
        let groups = Stretches::new(self)?.groups();
        self.run_checks(groups.div_ceil(JOB_GROUPS), Stage::WalkingText, report, |job| {
            let mut stretches = Stretches::new(self)?;
            (job * JOB_GROUPS..groups.min((job + 1) * JOB_GROUPS))
                .try_for_each(|group| self.check_group(inverse, copies, &mut stretches, group))
        })
    }

    fn not_a_text(self) -> Fault {
        let at = self.sections.documents.enders.start;
        self.pages.broken("W1", at, "the LF walk does not pass each row and document in its place")
    }

    fn is_terminator_at(self, row: u64, position: u64) -> Fallible<bool> {
        Ok(self.sections.documents.range(self.pages, row)?.end == position)
    }

    /// Walks a group of stretches, each from one sample of the inverse down to the one before.
    fn check_group(
        self,
        inverse: RowSamples,
        copies: &Copies,
        stretches: &mut Stretches,
        group: u64,
    ) -> Fallible<()> {
        for number in stretches.group(group) {
            let row = self.stretch(number)?.0;
            self.checked_row(row).map_err(|_| self.wrong_inverse(inverse, number + 1))?;
        }
        let first = stretches.walk_group(group)?;
        // A wrong start would make all else look wrong, so the inverse comes first.
        self.check_inverse(inverse, first, &stretches.rows)?;
        self.check_samples(first, &stretches.rows)?;
        if let (Some(lines), Some(feed)) = (self.sections.lines, self.alphabet().symbol(b'\n')) {
            let feeds = (first..).zip(&stretches.symbols).filter(|(_, symbol)| **symbol == feed);
            let feeds: Vec<u64> = feeds.map(|(position, _)| position).collect();
            lines.check_run(self.cpu, self.pages, &feeds)?;
        }
        if let Some(samples) = &self.sections.line_samples {
            let feed = self.alphabet().symbol(b'\n');
            let document_at = |position| Ok(self.document_at(position)?.0);
            samples.check_stretches(self.pages, first, &stretches.symbols, feed, document_at)?;
        }
        if let Some((array, addends)) = &copies.array {
            let documents = &self.sections.documents;
            array.check_rows(self.pages, documents, addends, first, &stretches.rows)?;
        }
        copies.text.map_or(Ok(()), |text| self.check_text(text, first, &stretches.symbols))
    }

    fn wrong_inverse(self, inverse: RowSamples, sample: u64) -> Fault {
        self.pages.broken("I2", inverse.rows.offset(sample), "a sample of the inverse is wrong")
    }

    /// Checks the samples of the inverse and the terminators against `rows`, the rows of the
    /// positions from `first` on.
    fn check_inverse(self, inverse: RowSamples, first: u64, rows: &[u64]) -> Fallible<()> {
        let docs = self.document_count();
        let wrong = |position: u64| Err(self.wrong_inverse(inverse, position / inverse.rate));
        for (sample, rows) in (first / inverse.rate..).zip(rows.chunks(inverse.rate as usize)) {
            if inverse.rows.get(self.pages, sample)? != rows[0] {
                return wrong(sample * inverse.rate);
            }
        }
        for (position, &row) in (first..).zip(rows).filter(|(_, row)| **row < docs) {
            if !self.is_terminator_at(row, position)? {
                return wrong(position);
            }
        }
        match usize::try_from(self.rows() - 1 - first).ok().and_then(|last| rows.get(last)) {
            Some(last) if last + 1 != docs => wrong(self.rows() - 1),
            _ => Ok(()),
        }
    }

    /// Checks that looking up each of `rows` gives its position, counting from `first`.
    fn check_samples(self, first: u64, rows: &[u64]) -> Fallible<()> {
        let pages = self.pages;
        match self.locator()? {
            Locator::Marks { marks, samples } => {
                let number = first.div_ceil(samples.rate);
                let sampled = rows.iter().skip((number * samples.rate - first) as usize);
                let sampled: Vec<u64> = sampled.step_by(samples.rate as usize).copied().collect();
                for (number, rows) in (number..).step_by(64).zip(sampled.chunks(64)) {
                    dispatch!(self.cpu, |k| self.check_marks(k, *marks, *samples, number, rows))?;
                }
            }
            // If every lookup is right then so is every entry of every level, as each is used.
            Locator::Levels { levels, samples } => {
                let mut found = rows.to_vec();
                lookup_by_levels(self.cpu, pages, levels, *samples, &mut found)?;
                for ((position, &row), found) in (first..).zip(rows).zip(found) {
                    let detail = "the levels and samples give a wrong position";
                    pages.require(found == position, "L3", levels[0].even.offset(row), detail)?;
                }
            }
            // `check_phi` checks these samples in a separate walk.
            Locator::Phi(_) => {}
        }
        Ok(())
    }

    /// Checks that `rows` are marked, and have the samples from `number` on. The marks are as many
    /// as the samples, so no other row can be marked.
    #[inline(always)]
    fn check_marks<K: Kernel>(
        self,
        k: K,
        marks: Hybrid,
        samples: Samples,
        number: u64,
        rows: &[u64],
    ) -> Fallible<()> {
        let pages = self.pages;
        rows.iter().for_each(|&row| marks.prefetch(pages, row));
        for &row in rows {
            marks.seek(k, pages, row)?.prefetch(pages);
        }
        let mut ranks = Vec::with_capacity(rows.len());
        for &row in rows {
            let (marked, rank) = marks.seek(k, pages, row)?.access_sparse(k, pages)?;
            pages.require(marked, "S2", marks.offset(row), "a sampled row has no mark")?;
            samples.values.prefetch(pages, rank);
            ranks.push(rank);
        }
        for (number, rank) in (number..).zip(ranks) {
            let right = samples.values.get(pages, rank)? == number;
            pages.require(right, "S3", samples.values.offset(rank), "a sample is wrong")?;
        }
        Ok(())
    }

    fn check_text(self, text: &StoredText, first: u64, symbols: &[u16]) -> Fallible<()> {
        let mut stored = Vec::new();
        self.read_text(first..first + symbols.len() as u64, &mut stored)?;
        let alphabet = self.alphabet();
        let differs =
            |(&symbol, &byte)| alphabet.byte(symbol).is_some_and(|indexed| indexed != byte);
        match symbols.iter().zip(&stored).position(differs) {
            Some(at) => {
                let offset = text.offset(first + at as u64);
                Err(self.pages.broken("Z3", offset, "the stored text differs from the BWT's"))
            }
            None => Ok(()),
        }
    }

    /// Checks that LF is one cycle with the terminators in their places, using no samples.
    fn check_cycle(self, report: Report) -> Fallible<()> {
        const STARTS: u64 = 4096;
        let rows = self.rows();
        let docs = self.sections.documents.count;
        if rows == 0 {
            return Ok(());
        }
        let step = MIN_ROW_STEP.max((rows / self.file_len()).next_power_of_two());
        let skipped = docs.div_ceil(step);
        let count = docs + rows.div_ceil(step) - skipped;
        let row_of = |stop| if stop < docs { stop } else { (stop - docs + skipped) * step };
        let stop_at = |row: u64| {
            if row < docs {
                Some(row)
            } else {
                (row & (step - 1) == 0).then(|| docs + row / step - skipped)
            }
        };
        // A stop is a row where a walk starts. For each, the next stop and the steps to it.
        let mut links: Vec<[AtomicUsize; 2]> = reserved(count)?;
        links.resize_with(count as usize, Default::default);
        self.run_checks(count.div_ceil(STARTS), Stage::WalkingText, report, |job| {
            let first = job * STARTS;
            let mut starts = 0..STARTS.min(count - first);
            let mut walks = Vec::new();
            let mut scratch = Scratch::default();
            let mut steps = vec![0; starts.end as usize];
            loop {
                let more = starts.by_ref().take(Walker::lanes(self) - walks.len());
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

        let mut stop = docs - 1;
        let mut position = rows - 1;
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
