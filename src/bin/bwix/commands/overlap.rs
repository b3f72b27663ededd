//! `bwix overlap`.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use anyhow::Result;
use bwix::Index;

use crate::args::{Batch, FieldArgs, Pattern, SearchArgs, parse_positive, require_samples};
use crate::hints::DnaHints;
use crate::jobs::in_order;
use crate::output::{Bar, Format, UNKNOWN_TOTAL, note};

/// The bytes of a query file in one job: some tens of milliseconds of work.
const BATCH_BYTES: usize = 32 << 10;

const EXAMPLES: &str = "\
Examples:
  bwix overlap corpus.bwix -f test.jsonl --text-field question --name-field id --min-length 50
  bwix overlap corpus.bwix -f test.parquet --min-length 50 --field url --json";

/// Tell how much of each query is in the index, and in which documents
///
/// Prints QUERY<TAB>FRACTION<TAB>COVERED<TAB>LENGTH<TAB>LONGEST for each query. COVERED of its
/// LENGTH bytes lie in exact matches of at least --min-length, FRACTION is their ratio, and LONGEST
/// is the length of its longest match. Then come NAME<TAB>BYTES for each of the documents that
/// cover the most, padded with empty columns.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Overlap {
    #[command(flatten)]
    search: SearchArgs,
    /// Count only matches of at least N bytes
    #[arg(long, value_name = "N", default_value_t = 50)]
    #[arg(value_parser = parse_positive)]
    min_length: u64,
    /// Print up to N documents for each query
    #[arg(long, value_name = "N", default_value_t = 3)]
    documents: u16,
    /// Locate at most about N occurrences for each query, rarest first; this limits only the NAME
    /// and BYTES columns
    #[arg(long, value_name = "N", default_value_t = 100_000)]
    max_hits: u64,
    #[command(flatten)]
    fields: FieldArgs,
}

impl Overlap {
    pub fn run(self) -> Result<()> {
        self.search.with_index(|index| {
            require_samples(index)?;
            self.fields.check(index)?;
            let batches = self.search.batches_with_empty(BATCH_BYTES)?;
            let bar = Bar::after(Duration::from_secs(1));
            bar.start("comparing", UNKNOWN_TOTAL);
            let hints = DnaHints::new(index);
            let partial_queries = AtomicUsize::new(0);
            let work = |batch: Batch| {
                let queries = self.search.patterns(&batch)?;
                let mut out = Vec::new();
                for query in &queries {
                    hints.check_query(query, self.min_length, false);
                    let is_partial = self.push_record(&mut out, index, query)?;
                    partial_queries.fetch_add(is_partial.into(), Relaxed);
                    bar.advance(1);
                }
                Ok(out)
            };
            in_order(self.search.threads.count, batches, work, |out| bar.print(out))?;
            drop(bar);
            if let count @ 1.. = partial_queries.into_inner() {
                note(format_args!(
                    "{count} of the queries had more matches than --max-hits follows, so other \
                     documents may have more of them; fractions and longest matches are exact"
                ));
            }
            Ok(())
        })
    }

    /// Appends a query's line. Returns whether `--max-hits` kept some matches from being located,
    /// so that the list of documents may be incomplete.
    fn push_record(&self, out: &mut Vec<u8>, index: &Index, query: &Pattern) -> Result<bool> {
        let format = self.search.output.format();
        let wanted = usize::from(self.documents);
        let max_hits = if wanted > 0 { self.max_hits } else { 0 };
        let found = index.overlap(query, self.min_length, max_hits)?;
        let is_partial = found.is_partial && wanted > 0;
        let mut documents = Vec::new();
        for &(doc, bytes) in found.documents.iter().take(wanted) {
            documents.push((self.fields.document(index, doc)?, bytes));
        }
        let longest = found.longest.and_then(|longest| Some((longest, longest.hit?)));
        // Only JSON says where the longest match lies, and at a URL a name may cost a request.
        let longest_name = match longest {
            Some((_, hit)) if format == Format::Json => Some(index.document_name(hit.doc)?),
            _ => None,
        };
        let (fraction, no_match) = match format {
            Format::Tsv => (format!("{:.4}", found.fraction()), "0"),
            Format::Json => (format!("{:?}", found.fraction()), "null"),
        };
        format.push_record(out, |record| {
            record.text("query", query.label).literal("fraction", &fraction);
            record.number("covered", found.covered).number("length", found.len);
            match longest {
                None => record.literal("longest", no_match),
                Some((longest, hit)) => record.object("longest", |record| {
                    record.number("length", longest.end - longest.start);
                    if let Some(name) = longest_name {
                        record.number("start", longest.start).number("end", longest.end);
                        record.number("count", longest.count);
                        record.document(hit.doc, name).number("offset", hit.offset);
                    }
                }),
            };
            record.list("documents", &documents, |record, (document, bytes)| {
                record.document(document.number, document.name);
                record.number("bytes", *bytes).fields(document);
            });
            record.padding((wanted - documents.len()) * (2 + self.fields.len()));
            if record.is_json() {
                record.boolean("partial", is_partial);
            }
        });
        Ok(is_partial)
    }
}
