//! `bwix match`.

use std::collections::BTreeMap;
use std::sync::Once;
use std::time::Duration;

use anyhow::{Context, Result};
use bwix::{Index, MatchOptions};

use crate::args::{FieldArgs, GroupArgs, Grouping, Pattern, SearchArgs};
use crate::args::{parse_positive, require_samples};
use crate::hints::{DnaHints, allows_lcp_and_text, if_slow};
use crate::jobs::in_order;
use crate::output::{Record, note, print, shortened};

/// The bytes of a pattern file in one job: some hundreds of reads, to keep a batched search busy.
const BATCH_BYTES: usize = 128 << 10;

/// The pattern length from which `--lcp` can pay. In a shorter pattern, searching anew for each
/// match costs no more than following the suffix tree.
const LONG_PATTERN: usize = 2000;

/// A generous bound on the time that each byte of a pattern takes in an index built with `--lcp`.
const TIME_FOR_A_BYTE: Duration = Duration::from_micros(1);

const WITHOUT_LCP: &str = "long matches that overlap are searched for again and again; \
    an index built with --lcp takes time linear in the pattern";

const EXAMPLES: &str = "\
Examples:
  bwix match books.bwix 'It was the best of whales' --min-length 8
  bwix match books.bwix -f essay.txt --file-format whole --min-length 50
  bwix match genome.bwix -f reads.fq.gz --min-length 19 --both-strands --max-hits 10
  bwix match genomes.bwix -f reads.fq.gz --min-length 31 --both-strands --longest --by @file";

/// Print the longest pieces of each pattern that occur
///
/// A maximal match is a piece of the pattern that occurs in the index, and is not part of a longer
/// piece that does. For each it prints PATTERN<TAB>START<TAB>END<TAB>COUNT<TAB>NAME<TAB>OFFSET: its
/// range in the pattern, how often it occurs, and one occurrence. On an index built with --lcp the
/// time is always linear in the pattern.
///
/// With --by it prints PATTERN<TAB>START<TAB>END<TAB>COUNT<TAB>VALUE for each match and each value
/// whose documents have all of it. With --longest too, a pattern's line has VALUE<TAB>COUNT for each
/// such value, after the whole COUNT. --matrix has the length of the longest match that a value has.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Matches {
    #[command(flatten)]
    search: SearchArgs,
    /// Leave out matches shorter than N bytes
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = parse_positive)]
    min_length: u64,
    /// Search both strands of DNA; COUNT covers both, and a further column has the strand
    #[arg(long)]
    both_strands: bool,
    /// Print one line for each pattern: its longest match, or zeros if it has none
    #[arg(long, conflicts_with_all = ["max_hits", "matrix"])]
    longest: bool,
    /// Print any N occurrences of each match, neither the first in the text nor a fair sample
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "by")]
    #[arg(value_parser = parse_positive)]
    max_hits: u64,
    /// Keep matches to whole UTF-8 characters
    #[arg(long)]
    utf8: bool,
    #[command(flatten)]
    fields: FieldArgs,
    #[command(flatten)]
    groups: GroupArgs,
}

impl Matches {
    pub fn run(self) -> Result<()> {
        self.search.with_index(|index| {
            require_samples(index)?;
            self.fields.check(index)?;
            let batches = if self.longest {
                self.search.batches_with_empty(BATCH_BYTES, self.both_strands)?
            } else {
                self.search.batches(BATCH_BYTES, self.both_strands)?
            };
            let grouping = self.groups.start(index)?;
            let advised = Once::new();
            let advise_lcp = || advised.call_once(|| note(WITHOUT_LCP));
            let hints = DnaHints::new(index);
            let work = |batch| {
                let patterns = self.search.patterns(&batch)?;
                for pattern in &patterns {
                    hints.check_query(pattern, self.min_length, self.both_strands);
                }
                let records = || match &grouping {
                    Some(grouping) => self.records_by_group(index, grouping, &patterns),
                    None => self.records(index, &patterns),
                };
                match patience(index, &patterns) {
                    Some(patience) => if_slow(patience, advise_lcp, records),
                    None => records(),
                }
            };
            in_order(self.search.threads.count, batches, work, print)
        })
    }

    /// The result of `search` with the options, which it runs on `patterns`.
    fn find<T>(
        &self,
        index: &Index,
        patterns: &[Pattern],
        search: impl FnOnce(&MatchOptions) -> bwix::Result<T>,
    ) -> Result<T> {
        let options = MatchOptions::new(self.min_length).both_strands(self.both_strands);
        let options = options.max_hits(self.max_hits).whole_characters(self.utf8);
        search(&options.longest_only(self.longest)).or_else(|error| {
            // The error of a batch does not name the invalid pattern, so each is tried alone.
            if matches!(error, bwix::Error::BadArgument(_)) {
                for pattern in patterns {
                    let alone = index.maximal_matches_with(&[pattern], &options);
                    alone.with_context(|| format!("pattern `{}`", shortened(pattern.label)))?;
                }
            }
            Err(anyhow::Error::from(error))
        })
    }

    /// The output for a batch of patterns.
    fn records(&self, index: &Index, patterns: &[Pattern]) -> Result<Vec<u8>> {
        let format = self.search.output.format();
        let mut out = Vec::new();
        let found = self.find(index, patterns, |it| index.maximal_matches_with(patterns, it))?;
        for (pattern, matches) in patterns.iter().zip(found) {
            if self.longest && matches.is_empty() {
                let empty_columns = 2 + usize::from(self.both_strands) + self.fields.len();
                format.push_record(&mut out, |record| {
                    describe_match(record, pattern, [0, 0], 0);
                    record.padding(empty_columns);
                });
            }
            for (piece, hits) in matches {
                for hit in hits {
                    let document = self.fields.document(index, hit.doc)?;
                    format.push_record(&mut out, |record| {
                        describe_match(record, pattern, [piece.start, piece.end], piece.count);
                        record.document(hit.doc, document.name).number("offset", hit.start);
                        if self.both_strands {
                            record.strand(hit.reverse);
                        }
                        record.fields(&document);
                    });
                }
            }
        }
        Ok(out)
    }

    /// The output of `--by` for a batch of patterns.
    fn records_by_group(
        &self,
        index: &Index,
        by: &Grouping,
        patterns: &[Pattern],
    ) -> Result<Vec<u8>> {
        let format = self.search.output.format();
        let mut out = Vec::new();
        let found =
            self.find(index, patterns, |it| by.groups.maximal_matches_with(patterns, it))?;
        for (pattern, matches) in patterns.iter().zip(found) {
            let in_groups = matches.iter().flat_map(|(piece, tally)| {
                tally.iter().map(|&(group, count)| (group, [piece.start, piece.end], count))
            });
            if by.is_matrix {
                let mut longest = BTreeMap::new();
                for (group, [start, end], _) in in_groups {
                    let len = longest.entry(group).or_insert(0);
                    *len = (end - start).max(*len);
                }
                let cells = Vec::from_iter(longest);
                by.push_row(&mut out, pattern.label, &cells, |row, len| _ = row.number("", len));
            } else if self.longest {
                let (range, count, tally) = matches
                    .first()
                    .map_or(([0, 0], 0, &[][..]), |it| ([it.0.start, it.0.end], it.0.count, &it.1));
                format.push_record(&mut out, |record| {
                    describe_match(record, pattern, range, count);
                    record.list("values", tally, |item, &(group, count)| {
                        item.text("value", by.value(group)).number("count", count);
                    });
                });
            } else {
                for (group, range, count) in in_groups {
                    format.push_record(&mut out, |record| {
                        describe_match(record, pattern, range, count);
                        record.text("value", by.value(group));
                    });
                }
            }
        }
        Ok(out)
    }
}

/// The first four values of every line.
fn describe_match(record: &mut Record, pattern: &Pattern, [start, end]: [u64; 2], count: u64) {
    record.text("pattern", pattern.label).number("start", start).number("end", end);
    record.number("count", count);
}

/// The time after which an index built with `--lcp` would clearly have been faster for these
/// patterns. `None` if `--lcp` cannot help.
fn patience(index: &Index, patterns: &[impl AsRef<[u8]>]) -> Option<Duration> {
    let lens = patterns.iter().map(|pattern| pattern.as_ref().len());
    let may_gain = lens.clone().any(|len| len >= LONG_PATTERN);
    let linear_time = TIME_FOR_A_BYTE.mul_f64(lens.sum::<usize>() as f64);
    (may_gain && !index.has_lcp() && allows_lcp_and_text(index))
        .then_some(Duration::from_secs(1) + linear_time)
}

#[cfg(test)]
mod tests {
    use bwix::{Builder, Profile};

    use super::*;

    #[test]
    fn lcp_is_advised_only_for_long_patterns_and_where_it_can_be_built() {
        let may_advise = |builder: Builder, patterns: &[&str]| {
            let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
            patience(&index, patterns).is_some()
        };
        let (read, chapter) = ("A".repeat(150), "a".repeat(10_000));
        assert!(may_advise(Builder::new(), &[&read, &chapter]));
        assert!(!may_advise(Builder::new(), &[&*read; 1000]));
        assert!(!may_advise(Builder::new().lcp(true), &[&chapter]));
        assert!(!may_advise(Builder::new().profile(Profile::Runs), &[&chapter]));
    }
}
