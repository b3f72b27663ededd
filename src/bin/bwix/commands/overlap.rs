//! `bwix overlap`.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use anyhow::{Context, Result};
use bwix::{Index, OverlapOptions};

use crate::args::{Batch, FieldArgs, GroupArgs, Grouping, Pattern, SearchArgs};
use crate::args::{parse_positive, require_samples};
use crate::hints::DnaHints;
use crate::jobs::in_order;
use crate::output::{Bar, Format, UNKNOWN_TOTAL, note, shortened};

/// The bytes of a query file in one job: some tens of milliseconds of work.
const BATCH_BYTES: usize = 32 << 10;

const EXAMPLES: &str = "\
Examples:
  bwix overlap corpus.bwix -f test.jsonl --text-field question --name-field id --min-length 50
  bwix overlap corpus.bwix -f test.parquet --min-length 50 --field url --json
  bwix overlap genomes.bwix -f genes.fa --min-length 31 --both-strands --by @file --matrix";

/// Tell how much of each query is in the index, and in which documents
///
/// Prints QUERY<TAB>FRACTION<TAB>COVERED<TAB>LENGTH<TAB>LONGEST for each query. COVERED of its
/// LENGTH bytes lie in exact matches of at least --min-length, FRACTION is their ratio, and LONGEST
/// is the length of its longest match. Then come NAME<TAB>BYTES for each of the documents that
/// cover the most, padded with empty columns.
///
/// With --by it prints QUERY<TAB>FRACTION<TAB>COVERED<TAB>LENGTH<TAB>VALUE instead, for each value
/// whose documents cover any of the query, those that cover the most first. --matrix has the
/// fractions.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Overlap {
    #[command(flatten)]
    search: SearchArgs,
    /// Count only matches of at least N bytes
    #[arg(long, value_name = "N", default_value_t = 50)]
    #[arg(value_parser = parse_positive)]
    min_length: u64,
    /// Also search for the reverse complement of each DNA query
    #[arg(long)]
    both_strands: bool,
    /// Print up to N documents for each query
    #[arg(long, value_name = "N", default_value_t = 3, conflicts_with = "by")]
    documents: u16,
    /// Locate at most about N occurrences for each query, rarest first; this limits only what is
    /// said of documents and values
    #[arg(long, value_name = "N", default_value_t = 100_000)]
    max_hits: u64,
    #[command(flatten)]
    fields: FieldArgs,
    #[command(flatten)]
    groups: GroupArgs,
}

impl Overlap {
    pub fn run(self) -> Result<()> {
        self.search.with_index(|index| {
            require_samples(index)?;
            self.fields.check(index)?;
            let batches = self.search.batches_with_empty(BATCH_BYTES, self.both_strands)?;
            let grouping = self.groups.start(index)?;
            let bar = Bar::after(Duration::from_secs(1));
            bar.start("comparing", UNKNOWN_TOTAL);
            let hints = DnaHints::new(index);
            hints.check_strands(self.both_strands);
            let partial_queries = AtomicUsize::new(0);
            let work = |batch: Batch| {
                let queries = self.search.patterns(&batch)?;
                let mut out = Vec::new();
                for query in &queries {
                    hints.check_query(query, self.min_length, self.both_strands);
                    let is_partial = match &grouping {
                        Some(grouping) => self.push_groups(&mut out, grouping, query)?,
                        None => self.push_record(&mut out, index, query)?,
                    };
                    partial_queries.fetch_add(is_partial.into(), Relaxed);
                    bar.advance(1);
                }
                Ok(out)
            };
            in_order(self.search.threads.count, batches, work, |out| bar.print(out))?;
            drop(bar);
            if let count @ 1.. = partial_queries.into_inner() {
                let effect = if grouping.is_some() {
                    "values may be missing, and their fractions too low"
                } else {
                    "other documents may have more of them; fractions and longest matches are exact"
                };
                note(format_args!(
                    "{count} of the queries had more matches than --max-hits follows, so {effect}"
                ));
            }
            Ok(())
        })
    }

    fn options(&self, max_hits: u64) -> OverlapOptions {
        OverlapOptions::new(self.min_length).both_strands(self.both_strands).max_hits(max_hits)
    }

    /// Appends a query's line for each group, or its row of the matrix. Returns as `push_record`.
    fn push_groups(&self, out: &mut Vec<u8>, by: &Grouping, query: &Pattern) -> Result<bool> {
        let format = self.search.output.format();
        let found = by.groups.overlap_with(query, &self.options(self.max_hits));
        let mut found = name_bad_query(found, query)?;
        let fraction = |bytes: u64| printed(bytes as f64 / found.len.max(1) as f64, format);
        if by.is_matrix {
            found.documents.sort_unstable();
            by.push_row(out, query.label, &found.documents, |row, bytes| {
                row.literal("", &fraction(bytes));
            });
            return Ok(found.is_partial);
        }
        for &(group, bytes) in &found.documents {
            format.push_record(out, |record| {
                record.text("query", query.label).literal("fraction", &fraction(bytes));
                record.number("covered", bytes).number("length", found.len);
                record.text("value", by.value(group));
                if record.is_json() {
                    record.boolean("partial", found.is_partial);
                }
            });
        }
        Ok(found.is_partial)
    }

    /// Appends a query's line. Returns whether `--max-hits` kept some matches from being located,
    /// so that the list of documents may be incomplete.
    fn push_record(&self, out: &mut Vec<u8>, index: &Index, query: &Pattern) -> Result<bool> {
        let format = self.search.output.format();
        let wanted = usize::from(self.documents);
        let max_hits = if wanted > 0 { self.max_hits } else { 0 };
        let found = name_bad_query(index.overlap_with(query, &self.options(max_hits)), query)?;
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
        let fraction = printed(found.fraction(), format);
        let no_match = if format == Format::Json { "null" } else { "0" };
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
                        if self.both_strands {
                            record.strand(found.is_longest_reverse);
                        }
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

/// A fraction with four decimals in TSV, and in full in JSON.
fn printed(fraction: f64, format: Format) -> String {
    match format {
        Format::Tsv => format!("{fraction:.4}"),
        Format::Json => format!("{fraction:?}"),
    }
}

/// Adds the query's name to an error that the query has caused.
fn name_bad_query<T>(result: bwix::Result<T>, query: &Pattern) -> Result<T> {
    if !matches!(result, Err(bwix::Error::BadArgument(_))) {
        return Ok(result?);
    }
    result.with_context(|| format!("query `{}`", shortened(query.label)))
}
