//! Walks the whole text by LF, in many stretches at once, and checks the documents, the samples,
//! the inverse, the levels, the line starts, the stored text and the document array against it
//! (spec: rules W1, I2, S2, S3, L3, R2, R4, Z3 and DA3).

use alloc::vec::Vec;

use super::super::{Sections, Stretches};
use super::View;
use crate::error::{Fallible, Fault};
use crate::progress::{Report, Stage};
use crate::sections::bits::{Hybrid, Kernel, dispatch};
use crate::sections::csa::{Locator, RowSamples, Samples, lookup_by_levels};
use crate::sections::tables::DocumentArray;
use crate::sections::text::StoredText;

/// The groups of stretches that a thread checks at a time.
const JOB_GROUPS: u64 = 64;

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
        // `check_folding` checks a folded file's lines.
        let lines = self.sections.lines.filter(|_| self.fold().is_none());
        if let (Some(lines), Some(feed)) = (lines, self.alphabet().symbol(b'\n')) {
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
            Locator::Levels { levels, samples, .. } => {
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
            Some(at) => Err(text.wrong_byte(self.pages, first + at as u64)),
            None => Ok(()),
        }
    }

    /// Checks that LF is one cycle with the terminators in their places, using no samples.
    fn check_cycle(self, report: Report) -> Fallible<()> {
        self.follow_cycle(self.check_threads(), 1 << 63, report, &mut |_, _| {})
    }
}
