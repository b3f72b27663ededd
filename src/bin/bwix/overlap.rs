//! `bwix overlap`.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use anyhow::Result;
use bwix::Index;

use super::bar::{Bar, UNCOUNTED};
use super::fields::{Fields, Values};
use super::hints::DnaHints;
use super::open::require_samples;
use super::output::{note, push_escaped, push_next, push_next_number};
use super::patterns::{Batch, Pattern, Search};
use super::size::parse_positive;
use super::{json, parallel};

/// Some tens of milliseconds of work.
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
    search: Search,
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
    fields: Fields,
}

/// A document that has some of a query.
struct Source<'a> {
    doc: u64,
    bytes: u64,
    name: &'a [u8],
    fields: Values<'a>,
}

impl Overlap {
    pub fn run(self) -> Result<()> {
        self.search.with_index(|index| {
            require_samples(index)?;
            self.fields.check(index)?;
            let batches = self.search.record_batches(BATCH_BYTES)?;
            let bar = Bar::after(Duration::from_secs(1));
            bar.start("comparing", UNCOUNTED);
            let hints = DnaHints::new(index);
            let partial = AtomicUsize::new(0);
            let work = |batch: Batch| {
                let queries = self.search.patterns(&batch)?;
                let mut out = Vec::new();
                for query in &queries {
                    hints.check_query(query, self.min_length, false);
                    partial.fetch_add(self.push_record(&mut out, index, query)?.into(), Relaxed);
                    bar.counter()(1);
                }
                Ok(out)
            };
            parallel::in_order(self.search.threads, batches, work, |out| bar.print(out))?;
            drop(bar);
            if let count @ 1.. = partial.into_inner() {
                note(format_args!(
                    "{count} of the queries had more matches than --max-hits follows, so other \
                     documents may have more of them; fractions and longest matches are exact"
                ));
            }
            Ok(())
        })
    }

    /// Tells whether the documents are only those of some matches.
    fn push_record(&self, out: &mut Vec<u8>, index: &Index, query: &Pattern) -> Result<bool> {
        let wanted = usize::from(self.documents);
        let found =
            index.overlap(query, self.min_length, if wanted > 0 { self.max_hits } else { 0 })?;
        let is_partial = found.is_partial && wanted > 0;
        let source = |&(doc, bytes): &(u64, u64)| {
            bwix::Result::Ok(Source {
                doc,
                bytes,
                name: index.document_name(doc)?,
                fields: self.fields.of(index, doc)?,
            })
        };
        let sources = found
            .documents
            .iter()
            .take(wanted)
            .map(source)
            .collect::<Result<Vec<_>, bwix::Error>>()?;
        let longest = found.longest.and_then(|longest| Some((longest, longest.hit?)));
        if self.search.json {
            let name = longest.map(|(_, hit)| index.document_name(hit.doc)).transpose()?;
            json::line(out, |record| {
                record
                    .text("query", query.given)
                    .literal("fraction", &format!("{:?}", found.fraction()));
                record.number("covered", found.covered).number("length", found.len);
                match longest.zip(name) {
                    None => record.literal("longest", "null"),
                    Some(((longest, hit), name)) => record.object("longest", |record| {
                        record.number("length", longest.end - longest.start);
                        record.number("start", longest.start).number("end", longest.end);
                        record.number("count", longest.count);
                        record
                            .number("doc", hit.doc)
                            .text("name", name)
                            .number("offset", hit.offset);
                    }),
                };
                record.list(
                    "documents",
                    &sources,
                    |record, Source { doc, bytes, name, fields }| {
                        fields.add_to(
                            record.number("doc", *doc).text("name", name).number("bytes", *bytes),
                        );
                    },
                );
                record.literal("partial", &is_partial.to_string());
            });
            return Ok(is_partial);
        }
        push_escaped(out, query.given);
        push_next(out, format!("{:.4}", found.fraction()).as_bytes());
        let longest = longest.map_or(0, |(longest, _)| longest.end - longest.start);
        [found.covered, found.len, longest]
            .into_iter()
            .for_each(|number| push_next_number(out, number));
        for Source { bytes, name, fields, .. } in &sources {
            push_next(out, name);
            push_next_number(out, *bytes);
            fields.push(out);
        }
        for _ in sources.len()..wanted {
            out.extend(b"\t\t");
            self.fields.push_blanks(out);
        }
        out.push(b'\n');
        Ok(is_partial)
    }
}
