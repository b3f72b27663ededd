//! `bwix count`.

use anyhow::Result;
use bwix::Index;

use super::output::{print, push_escaped, push_number};
use super::patterns::{Batch, Search};
use super::{json, parallel, with_index};

/// Thousands of patterns, to keep a batched search busy, that still fit in a core's cache.
const BATCH_BYTES: usize = 128 << 10;

const EXAMPLES: &str = "\
Examples:
  bwix count books.bwix whale 'white whale'
  bwix count genome.bwix -f kmers.txt
  bwix count firmware.bwix --hex 7f454c46";

/// Count each pattern's occurrences
///
/// Prints COUNT<TAB>PATTERN for each pattern, in the order given. Occurrences may overlap.
#[derive(clap::Args)]
#[command(verbatim_doc_comment, after_help = EXAMPLES)]
pub struct Count {
    #[command(flatten)]
    search: Search,
}

impl Count {
    pub fn run(self) -> Result<()> {
        with_index(&self.search.index, |index| {
            let batches = self.search.batches(BATCH_BYTES)?;
            let work = |batch| self.records(index, &batch);
            parallel::in_order(self.search.threads, batches, work, print)
        })
    }

    fn records(&self, index: &Index, batch: &Batch) -> Result<Vec<u8>> {
        let patterns = self.search.patterns(batch)?;
        let counts = index.count_many(&patterns)?;
        let mut out = Vec::with_capacity(patterns.iter().map(|one| one.given.len() + 8).sum());
        for (pattern, count) in patterns.iter().zip(counts) {
            if self.search.json {
                json::line(&mut out, |record| {
                    record.number("count", count).text("pattern", pattern.given);
                });
            } else {
                push_number(&mut out, count);
                out.push(b'\t');
                push_escaped(&mut out, pattern.given);
                out.push(b'\n');
            }
        }
        Ok(out)
    }
}
