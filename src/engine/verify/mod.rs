//! Checks every rule that opening a file leaves unchecked (spec: "Rules").
//!
//! The order matters. Once the BWT and the documents have passed, LF is a permutation, so walks
//! end; once the walk has passed, searches are right, and the tables can be checked against them.

mod hosting;
mod lcp;
mod phi;
mod reversed;
mod walk;

use alloc::{vec, vec::Vec};

use super::{Decoder, View};
use crate::error::Fallible;
use crate::format::copies;
use crate::progress::{Report, Stage};
use crate::sections::csa::Locator;
use crate::sections::tables::{Grams, Kmers, metadata};
use crate::sys::jobs::{self, ThreadBudget};

impl View<'_> {
    pub fn verify_checksums(self, report: Report) -> Fallible<()> {
        let total = self.pages.table().body.end;
        self.pages.check_all(&|done| report(Stage::CheckingPages.at(done, total)))
    }

    /// Checks the checksums, and each structure by itself.
    pub fn verify_structures(self, report: Report) -> Fallible<()> {
        let pages = self.pages;
        let sections = self.sections;
        self.verify_checksums(report)?;
        copies::check(pages)?;

        self.run_checks(12, Stage::CheckingStructures, report, |job| match job {
            0 => sections.documents.check(pages),
            1 => sections.bwt.check(pages, &sections.alphabet),
            2 => sections.locator.as_ref().map_or(Ok(()), |locator| locator.check(pages)),
            3 => sections.case.map_or(Ok(()), |case| case.check(pages)),
            4 => sections.lines.map_or(Ok(()), |lines| lines.check(pages)),
            5 => sections.lcp.as_ref().map_or(Ok(()), |lcp| lcp.plcp.check(pages)),
            6 => sections.lcp.as_ref().map_or(Ok(()), |lcp| lcp.shape.check(pages, self.cpu)),
            7 => sections.text.as_ref().map_or(Ok(()), |text| text.check(pages)),
            8 => sections.fields.map_or(Ok(()), |fields| fields.check(pages)),
            9 => sections.fold.as_ref().map_or(Ok(()), |fold| fold.check(pages)),
            10 => sections.reversed.as_ref().map_or(Ok(()), |it| it.bwt.check(pages, &it.alphabet)),
            _ => metadata::read(pages).map(drop),
        })
    }

    pub fn verify(self, report: Report) -> Fallible<()> {
        let sections = self.sections;
        self.verify_structures(report)?;
        let all_cores = ThreadBudget::default();
        let decoder = Decoder::for_whole_walk(View { threads: &all_cores, ..self })?;
        decoder.view().check_walk(report)?;
        if let Some(reversed) = self.reversed() {
            decoder.view().check_reversed(reversed, report)?;
        }
        drop(decoder);
        if let Some(fold) = &sections.fold {
            self.check_folding(fold, report)?;
        }
        if let Some(samples) = sections.psi {
            self.check_psi(samples)?;
        }
        if let Some(lcp) = &sections.lcp {
            self.check_lcp(lcp, report)?;
        }
        if let Some(kmers) = &sections.kmers {
            report(Stage::CheckingKmers.start());
            self.check_kmers(kmers)?;
        }
        sections.grams.iter().try_for_each(|&grams| self.check_grams(grams, report))?;
        self.check_hosting(report)
    }

    /// About the number of steps in the BWT that `verify` takes.
    pub fn verify_steps(self) -> u64 {
        let locator = match &self.sections.locator {
            Some(Locator::Levels { levels, .. }) => levels.len() as u64,
            Some(Locator::Phi(_)) => 1,
            Some(Locator::Marks { .. }) | None => 0,
        };
        self.rows()
            * (1 + locator
                + 2 * u64::from(self.has_lcp())
                + 2 * u64::from(self.reversed().is_some()))
            + self.fold().map_or(0, |fold| fold.original.rows())
    }

    /// The thread count for `jobs::in_order`: 0 for all cores, or 1 for an index so small that it
    /// is checked faster than threads start.
    pub(super) fn check_threads(self) -> usize {
        usize::from(self.rows() < 1 << 16)
    }

    /// Runs checks `0..total` on all cores. Of those that fail it reports the first, whatever the
    /// timing.
    fn run_checks(
        self,
        total: u64,
        stage: Stage,
        report: Report,
        check: impl Fn(u64) -> Fallible<()> + Sync,
    ) -> Fallible<()> {
        let mut done = 0;
        report(stage.at(done, total));
        jobs::in_order(self.check_threads(), 0..total, check, |()| {
            done += 1;
            report(stage.at(done, total));
            Ok(())
        })
    }

    fn check_kmers(self, kmers: &Kmers) -> Fallible<()> {
        let ranges = self.all_kmers(kmers.symbols, kmers.k)?;
        for (key, entry) in (0..).zip(Kmers::entries(self.rows(), &ranges)) {
            let right = kmers.entries.get(self.pages, key)? == entry;
            self.pages.require(
                right,
                "K2",
                kmers.entries.offset(key),
                "a k-mer's rows are wrong",
            )?;
        }
        Ok(())
    }

    fn check_grams(self, grams: Grams, report: Report) -> Fallible<()> {
        const SLOTS: u64 = 4096;
        self.run_checks(grams.slots.div_ceil(SLOTS), Stage::CheckingGrams, report, |job| {
            let mut entries = Vec::new();
            for slot in job * SLOTS..grams.slots.min((job + 1) * SLOTS) {
                let entry = grams.entry(self.pages, slot)?;
                entries.extend(entry.map(|(key, rows)| (slot, key.to_le_bytes(), rows)));
            }
            let patterns: Vec<&[u8]> = entries.iter().map(|entry| &entry.1[..grams.k]).collect();
            let mut found = vec![[0, 0]; entries.len()];
            self.run_batch(&patterns, &mut found, false)?;
            for (&(slot, key, rows), found) in entries.iter().zip(found) {
                let tail = Grams::tail(&key[..grams.k], self.sections.alphabet.folded);
                let searched = Grams::key(tail, grams.k);
                let placed =
                    searched.to_le_bytes() == key && Grams::slot(searched, grams.slots) == slot;
                let right = placed && rows == found;
                let at = grams.offset(slot);
                self.pages.require(
                    right,
                    "G2",
                    at,
                    "a k-gram is misplaced or its rows are wrong",
                )?;
            }
            Ok(())
        })
    }
}
