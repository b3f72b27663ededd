//! Checks every rule that opening a file leaves unchecked (spec: "Rules").
//!
//! The order matters. Once the BWT and the documents have passed, LF is a permutation, so walks
//! end; once the walk has passed, searches are right, and the tables can be held against them.

mod jobs;
mod lcp;
mod walk;

use alloc::{vec, vec::Vec};

use super::View;
use crate::error::Fallible;
use crate::progress::{Progress, Report};
use crate::tables::{Grams, Kmers, metadata};

impl View<'_> {
    pub fn verify_checksums(self, report: Report) -> Fallible<()> {
        let total = self.pages.table().body.end;
        self.pages.check_all(&|done| report(Progress { stage: "checking pages", done, total }))
    }

    pub fn verify(self, report: Report) -> Fallible<()> {
        let (pages, parts) = (self.pages, self.parts);
        self.verify_checksums(report)?;

        jobs::run(self.rows(), 8, "checking structures", report, |job| match job {
            0 => parts.documents.check(pages),
            1 => parts.bwt.check(pages, &parts.alphabet),
            2 => parts.csa.as_ref().map_or(Ok(()), |csa| csa.check(pages)),
            3 => parts.case.map_or(Ok(()), |case| case.check(pages, self.rows())),
            4 => parts.lines.map_or(Ok(()), |lines| lines.check(pages)),
            5 => parts.lcp.as_ref().map_or(Ok(()), |lcp| lcp.reaches.check(pages)),
            6 => parts.lcp.as_ref().map_or(Ok(()), |lcp| lcp.shape.check(pages, self.cpu)),
            _ => metadata::read(pages).map(drop),
        })?;
        self.check_walk(report)?;
        parts.psi.map_or(Ok(()), |samples| self.check_psi(samples))?;
        parts.lcp.as_ref().map_or(Ok(()), |lcp| self.check_lcp(lcp, report))?;
        if let Some(kmers) = &parts.kmers {
            report(Progress::start("checking the k-mer table"));
            self.check_kmers(kmers)?;
        }
        parts.grams.iter().try_for_each(|&grams| self.check_grams(grams, report))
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
        jobs::run(
            self.rows(),
            grams.slots.div_ceil(SLOTS),
            "checking a k-gram table",
            report,
            |job| {
                let mut entries = Vec::new();
                for slot in job * SLOTS..grams.slots.min((job + 1) * SLOTS) {
                    let entry = grams.entry(self.pages, slot)?;
                    entries.extend(entry.map(|(key, rows)| (slot, key.to_le_bytes(), rows)));
                }
                let patterns: Vec<&[u8]> =
                    entries.iter().map(|entry| &entry.1[..grams.k]).collect();
                let mut found = vec![[0, 0]; entries.len()];
                self.run_batch(&patterns, &mut found, false)?;
                for (&(slot, key, rows), found) in entries.iter().zip(found) {
                    let tail = Grams::tail(&key[..grams.k], self.parts.alphabet.folded);
                    let searched = Grams::key(tail, grams.k);
                    let placed =
                        searched.to_le_bytes() == key && Grams::slot(searched, grams.slots) == slot;
                    let (right, at) = (placed && rows == found, grams.offset(slot));
                    self.pages.require(
                        right,
                        "G2",
                        at,
                        "a k-gram is misplaced or its rows are wrong",
                    )?;
                }
                Ok(())
            },
        )
    }
}
