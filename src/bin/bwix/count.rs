//! `bwix count`.

use anyhow::Result;
use bwix::Index;

use super::hints::CodeHints;
use super::matching::Matching;
use super::output::{print, push_escaped, push_number};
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
  bwix count firmware.bwix --hex 7f454c46";

/// Count each pattern's occurrences
///
/// Prints COUNT<TAB>PATTERN for each pattern, in the order given. Occurrences may overlap.
#[derive(clap::Args)]
#[command(verbatim_doc_comment, after_help = EXAMPLES)]
pub struct Count {
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    matching: Matching,
    /// Print COUNT<TAB>PATTERN<TAB>NAME for each document that has the pattern
    #[arg(long)]
    by_document: bool,
}

impl Count {
    pub fn run(self) -> Result<()> {
        self.search.with_index(|index| {
            let hints = CodeHints::new(index, &self.matching);
            if self.by_document {
                return self.print_by_document(index, &hints);
            }
            if !self.matching.is_plain() {
                return self.matching.print_counts(&self.search, index, |out, pattern, count| {
                    hints.check(pattern, count);
                    self.push_record(out, count, pattern, None);
                });
            }
            let batches = self.search.batches(BATCH_BYTES)?;
            let work = |batch| self.records(index, &hints, &batch);
            parallel::in_order(self.search.threads, batches, work, print)
        })
    }

    fn print_by_document(&self, index: &Index, hints: &CodeHints) -> Result<()> {
        self.matching.print_matches(&self.search, index, |out, pattern, matches| {
            hints.check(pattern, matches.len() as u64);
            for own in matches.chunk_by(|a, b| a.doc == b.doc) {
                let doc = own[0].doc;
                let name = index.document_name(doc)?;
                self.push_record(out, own.len() as u64, pattern, Some((doc, name)));
            }
            Ok(())
        })
    }

    fn records(&self, index: &Index, hints: &CodeHints, batch: &Batch) -> Result<Vec<u8>> {
        let patterns = self.search.patterns(batch)?;
        let counts = index.count_many(&patterns)?;
        let mut out = Vec::with_capacity(patterns.iter().map(|one| one.given.len() + 8).sum());
        for (pattern, count) in patterns.iter().zip(counts) {
            hints.check(pattern, count);
            self.push_record(&mut out, count, pattern, None);
        }
        Ok(out)
    }

    #[inline]
    fn push_record(
        &self,
        out: &mut Vec<u8>,
        count: u64,
        pattern: &Pattern,
        doc: Option<(u64, &[u8])>,
    ) {
        if self.search.json {
            return json::line(out, |record| {
                record.number("count", count).text("pattern", pattern.given);
                doc.map(|(doc, name)| record.number("doc", doc).text("name", name));
            });
        }
        push_number(out, count);
        for field in [pattern.given].into_iter().chain(doc.map(|(_, name)| name)) {
            out.push(b'\t');
            push_escaped(out, field);
        }
        out.push(b'\n');
    }
}
