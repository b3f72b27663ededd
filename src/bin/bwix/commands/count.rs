//! `bwix count`.

use anyhow::{Result, ensure};
use bwix::Index;

use crate::args::{Batch, FieldArgs, GroupArgs, Grouping, MatchingArgs, Pattern, SearchArgs};
use crate::hints::DnaHints;
use crate::jobs::{QueryJobs, in_order};
use crate::output::{Record, print, push_escape};

/// The bytes of a pattern file in one job: thousands of patterns, which keep a batched search busy
/// and still fit in a core's cache.
const BATCH_BYTES: usize = 128 << 10;

const EXAMPLES: &str = "\
Examples:
  bwix count books.bwix whale 'white whale'
  bwix count genome.bwix -f kmers.txt
  bwix count genome.bwix --both-strands --mismatches 1 ACGTTGCAAGGCTTAACCGT
  bwix count repo.bwix --by-document unsafe
  bwix count genomes.bwix -f kmers.txt --both-strands --by @file --matrix
  bwix count books.bwix --next 'white wh'
  bwix count firmware.bwix --hex 7f454c46";

/// Count each pattern's occurrences
///
/// Prints COUNT<TAB>PATTERN for each pattern, in the order given. Occurrences may overlap. With
/// --by it prints COUNT<TAB>PATTERN<TAB>VALUE for each value whose documents have the pattern.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Count {
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    matching: MatchingArgs,
    /// Print COUNT<TAB>PATTERN<TAB>NAME for each document that has the pattern
    #[arg(long, conflicts_with = "by")]
    by_document: bool,
    #[command(flatten)]
    groups: GroupArgs,
    #[command(flatten)]
    fields: FieldArgs,
    /// Print COUNT<TAB>PATTERN<TAB>NEXT for each byte that follows the pattern, commonest first;
    /// NEXT is empty at a document's end, and upper case if the index folds case
    #[arg(long, conflicts_with_all = ["by_document", "by", "MatchingArgs"])]
    next: bool,
    /// With --next, count whole UTF-8 characters instead of bytes
    #[arg(long, requires = "next")]
    utf8: bool,
}

impl Count {
    pub fn run(self) -> Result<()> {
        ensure!(self.by_document || self.fields.is_empty(), "--field needs --by-document");
        self.search.with_index(|index| {
            self.fields.check(index)?;
            let hints = DnaHints::new(index);
            let jobs = QueryJobs { index, search: &self.search, matching: &self.matching };
            if self.by_document {
                return self.print_by_document(&jobs, &hints);
            }
            if let Some(grouping) = self.groups.start(index)? {
                return self.print_by_group(&jobs, &hints, &grouping);
            }
            if !self.matching.is_plain() {
                return jobs.print_counts(|out, pattern, count| {
                    self.push_count(out, &hints, pattern, count)
                });
            }
            let batches = self.search.batches(BATCH_BYTES, false)?;
            let work = |batch| {
                if self.next {
                    self.count_next(index, &batch)
                } else {
                    self.count(index, &hints, &batch)
                }
            };
            in_order(self.search.threads.count, batches, work, print)
        })
    }

    fn print_by_document(&self, jobs: &QueryJobs, hints: &DnaHints) -> Result<()> {
        jobs.print_tallies(None, |out, pattern, tally| {
            hints.check_hits(pattern, &self.matching, tally.len() as u64);
            for (doc, count) in tally {
                let document = self.fields.document(jobs.index, doc)?;
                self.search.output.format().push_record(out, |record| {
                    describe_count(record, pattern, count);
                    record.document(document.number, document.name).fields(&document);
                });
            }
            Ok(())
        })
    }

    fn print_by_group(&self, jobs: &QueryJobs, hints: &DnaHints, by: &Grouping) -> Result<()> {
        jobs.print_tallies(Some(&by.groups), |out, pattern, tally| {
            hints.check_hits(pattern, &self.matching, tally.len() as u64);
            if by.is_matrix {
                by.push_row(out, pattern.label, &tally, |row, count| _ = row.number("", count));
                return Ok(());
            }
            for (group, count) in tally {
                self.search.output.format().push_record(out, |record| {
                    describe_count(record, pattern, count);
                    record.text("value", by.value(group));
                });
            }
            Ok(())
        })
    }

    /// The output for a batch of plain patterns.
    fn count(&self, index: &Index, hints: &DnaHints, batch: &Batch) -> Result<Vec<u8>> {
        let patterns = self.search.patterns(batch)?;
        let counts = index.count_many(&patterns)?;
        let mut out =
            Vec::with_capacity(patterns.iter().map(|pattern| pattern.label.len() + 8).sum());
        for (pattern, count) in patterns.iter().zip(counts) {
            self.push_count(&mut out, hints, pattern, count);
        }
        Ok(out)
    }

    /// The output of `--next` for a batch of patterns.
    fn count_next(&self, index: &Index, batch: &Batch) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        let patterns = self.search.patterns(batch)?;
        for (pattern, found) in patterns.iter().zip(index.count_next_many(&patterns, self.utf8)?) {
            for (next, count) in found {
                self.search.output.format().push_record(&mut out, |record| {
                    describe_count(record, pattern, count);
                    if record.is_json() || str::from_utf8(&next).is_ok() {
                        record.text("next", &next);
                    } else {
                        // A bare part of a character would make the whole output invalid UTF-8.
                        record.raw("next", |out| {
                            next.iter().for_each(|&byte| push_escape(out, byte))
                        });
                    }
                });
            }
        }
        Ok(out)
    }

    #[inline]
    fn push_count(&self, out: &mut Vec<u8>, hints: &DnaHints, pattern: &Pattern, count: u64) {
        hints.check_hits(pattern, &self.matching, count);
        self.search
            .output
            .format()
            .push_record(out, |record| describe_count(record, pattern, count));
    }
}

/// The first two values of every line.
#[inline]
fn describe_count(record: &mut Record, pattern: &Pattern, count: u64) {
    record.number("count", count).text("pattern", pattern.label);
}
