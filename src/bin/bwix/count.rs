//! `bwix count`.

use anyhow::{Result, ensure};
use bwix::Index;

use super::fields::{Fields, Values};
use super::hints::DnaHints;
use super::matching::Matching;
use super::output::{print, push_escape, push_next, push_number};
use super::patterns::{Batch, Pattern, Search};
use super::{json, parallel};

/// Thousands of patterns, to keep a batched search busy, that still fit in a core's cache.
const BATCH_BYTES: usize = 128 << 10;

const EXAMPLES: &str = "\
Examples:
  bwix count books.bwix whale 'white whale'
  bwix count genome.bwix -f kmers.txt
  bwix count genome.bwix --both-strands --mismatches 1 ACGTTGCAAGGCTTAACCGT
  bwix count repo.bwix --by-document unsafe
  bwix count books.bwix --next 'white wh'
  bwix count firmware.bwix --hex 7f454c46";

/// Count each pattern's occurrences
///
/// Prints COUNT<TAB>PATTERN for each pattern, in the order given. Occurrences may overlap.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Count {
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    matching: Matching,
    /// Print COUNT<TAB>PATTERN<TAB>NAME for each document that has the pattern
    #[arg(long)]
    by_document: bool,
    #[command(flatten)]
    fields: Fields,
    /// Print COUNT<TAB>PATTERN<TAB>NEXT for each byte that follows the pattern, commonest first;
    /// NEXT is empty at a document's end, and upper case if the index folds case
    #[arg(long, conflicts_with_all = ["by_document", "Matching"])]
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
            if self.by_document {
                return self.print_by_document(index, &hints);
            }
            if !self.matching.is_plain() {
                return self.matching.print_counts(&self.search, index, |out, pattern, count| {
                    hints.check_hits(pattern, &self.matching, count);
                    self.push_record(out, count, pattern, None);
                });
            }
            let batches = self.search.batches(BATCH_BYTES)?;
            let work = |batch| match self.next {
                true => self.next_records(index, &batch),
                false => self.records(index, &hints, &batch),
            };
            parallel::in_order(self.search.threads, batches, work, print)
        })
    }

    fn print_by_document(&self, index: &Index, hints: &DnaHints) -> Result<()> {
        self.matching.print_matches(&self.search, index, |out, pattern, matches| {
            hints.check_hits(pattern, &self.matching, matches.len() as u64);
            for own in matches.chunk_by(|a, b| a.doc == b.doc) {
                let doc = own[0].doc;
                let name = index.document_name(doc)?;
                let fields = self.fields.of(index, doc)?;
                self.push_record(out, own.len() as u64, pattern, Some((doc, name, fields)));
            }
            Ok(())
        })
    }

    fn records(&self, index: &Index, hints: &DnaHints, batch: &Batch) -> Result<Vec<u8>> {
        let patterns = self.search.patterns(batch)?;
        let counts = index.count_many(&patterns)?;
        let mut out = Vec::with_capacity(patterns.iter().map(|one| one.given.len() + 8).sum());
        for (pattern, count) in patterns.iter().zip(counts) {
            hints.check_hits(pattern, &self.matching, count);
            self.push_record(&mut out, count, pattern, None);
        }
        Ok(out)
    }

    fn next_records(&self, index: &Index, batch: &Batch) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        for pattern in self.search.patterns(batch)? {
            for (next, count) in index.count_next(&pattern, self.utf8)? {
                if self.search.json {
                    json::line(&mut out, |record| {
                        record
                            .number("count", count)
                            .text("pattern", pattern.given)
                            .text("next", &next);
                    });
                    continue;
                }
                push_number(&mut out, count);
                push_next(&mut out, pattern.given);
                // A part of a character would make the whole output unreadable as UTF-8.
                let is_text = str::from_utf8(&next).is_ok();
                push_next(&mut out, if is_text { &next } else { &[] });
                next.iter().filter(|_| !is_text).for_each(|&byte| push_escape(&mut out, byte));
                out.push(b'\n');
            }
        }
        Ok(out)
    }

    #[inline]
    fn push_record(
        &self,
        out: &mut Vec<u8>,
        count: u64,
        pattern: &Pattern,
        doc: Option<(u64, &[u8], Values)>,
    ) {
        if self.search.json {
            return json::line(out, |record| {
                record.number("count", count).text("pattern", pattern.given);
                if let Some((doc, name, fields)) = doc {
                    fields.add_to(record.number("doc", doc).text("name", name));
                }
            });
        }
        push_number(out, count);
        push_next(out, pattern.given);
        if let Some((_, name, fields)) = doc {
            push_next(out, name);
            fields.push(out);
        }
        out.push(b'\n');
    }
}
