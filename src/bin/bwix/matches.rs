//! `bwix match`.

use std::sync::Once;
use std::time::Duration;

use anyhow::{Context, Result};
use bwix::{Index, Match, MatchOptions, MaximalMatch};

use super::fields::Fields;
use super::hints::{DnaHints, if_slow, takes_extras};
use super::open::require_samples;
use super::output::{note, print, push_escaped, push_next, push_next_number, strand};
use super::patterns::{Pattern, Search, shortened};
use super::size::parse_positive;
use super::{json, parallel};

/// Some hundreds of reads, to keep a batched search busy.
const BATCH_BYTES: usize = 128 << 10;

/// In a shorter pattern, searching for matches again costs no more than the suffix tree does.
const LONG_PATTERN: usize = 2000;

/// Several times what a byte of a pattern takes with `--lcp`.
const TIME_FOR_A_BYTE: Duration = Duration::from_micros(1);

const WITHOUT_LCP: &str = "long matches that overlap are searched for again and again; \
    an index built with --lcp takes time linear in the pattern";

const EXAMPLES: &str = "\
Examples:
  bwix match books.bwix 'It was the best of whales' --min-length 8
  bwix match books.bwix -f essay.txt --file-format whole --min-length 50
  bwix match genome.bwix -f reads.fq.gz --min-length 19 --both-strands --max-hits 10";

/// Print the longest pieces of each pattern that occur
///
/// A maximal match is a piece of the pattern that occurs in the index, and is not part of a longer
/// piece that does. For each it prints PATTERN<TAB>START<TAB>END<TAB>COUNT<TAB>NAME<TAB>OFFSET: its
/// range in the pattern, how often it occurs, and one occurrence. On an index built with --lcp the
/// time is always linear in the pattern.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Matches {
    #[command(flatten)]
    search: Search,
    /// Leave out matches shorter than N bytes
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = parse_positive)]
    min_length: u64,
    /// Search both strands of DNA; COUNT covers both, and a further column has the strand
    #[arg(long)]
    both_strands: bool,
    /// Print any N occurrences of each match, not necessarily the first in the text
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = parse_positive)]
    max_hits: u64,
    /// Keep matches to whole UTF-8 characters
    #[arg(long)]
    utf8: bool,
    #[command(flatten)]
    fields: Fields,
}

impl Matches {
    pub fn run(self) -> Result<()> {
        self.search.with_index(|index| {
            // An index without samples has no places to give.
            require_samples(index)?;
            self.fields.check(index)?;
            let batches = match self.both_strands {
                true => self.search.dna_batches(BATCH_BYTES)?,
                false => self.search.batches(BATCH_BYTES)?,
            };
            let told = Once::new();
            let tell = || told.call_once(|| note(WITHOUT_LCP));
            let hints = DnaHints::new(index);
            let work = |batch| {
                let patterns = self.search.patterns(&batch)?;
                for pattern in &patterns {
                    hints.check_query(pattern, self.min_length, self.both_strands);
                }
                let records = || self.records(index, &patterns);
                match patience(index, &patterns) {
                    Some(patience) => if_slow(patience, tell, records),
                    None => records(),
                }
            };
            parallel::in_order(self.search.threads, batches, work, print)
        })
    }

    fn records(&self, index: &Index, patterns: &[Pattern]) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        let options = MatchOptions::new(self.min_length).both_strands(self.both_strands);
        let options = options.max_hits(self.max_hits).whole_characters(self.utf8);
        let found = index.maximal_matches_with(patterns, &options).or_else(|error| {
            // A batch's error does not tell whose it is.
            for pattern in patterns.iter().filter(|_| matches!(error, bwix::Error::BadArgument(_)))
            {
                let alone = index.maximal_matches_with(&[pattern], &options);
                alone.with_context(|| format!("pattern `{}`", shortened(pattern.given)))?;
            }
            anyhow::Ok(Err(error)?)
        })?;
        for (pattern, matches) in patterns.iter().zip(found) {
            for (found, places) in &matches {
                places.iter().try_for_each(|place| {
                    self.push_record(&mut out, index, pattern, found, place)
                })?;
            }
        }
        Ok(out)
    }

    fn push_record(
        &self,
        out: &mut Vec<u8>,
        index: &Index,
        pattern: &Pattern,
        found: &MaximalMatch,
        place: &Match,
    ) -> Result<()> {
        let name = index.document_name(place.doc)?;
        let fields = self.fields.of(index, place.doc)?;
        let strand = self.both_strands.then(|| strand(place.reverse));
        if self.search.json {
            json::line(out, |record| {
                record.text("pattern", pattern.given);
                record.number("start", found.start).number("end", found.end);
                record.number("count", found.count);
                record.number("doc", place.doc).text("name", name).number("offset", place.start);
                strand.map(|strand| record.text("strand", strand));
                fields.add_to(record);
            });
            return Ok(());
        }
        push_escaped(out, pattern.given);
        [found.start, found.end, found.count]
            .into_iter()
            .for_each(|number| push_next_number(out, number));
        push_next(out, name);
        push_next_number(out, place.start);
        strand.into_iter().for_each(|strand| push_next(out, strand.as_bytes()));
        fields.push(out);
        out.push(b'\n');
        Ok(())
    }
}

/// The time after which `--lcp` would clearly have been faster for these patterns, if it can be.
fn patience(index: &Index, patterns: &[impl AsRef<[u8]>]) -> Option<Duration> {
    let lens = patterns.iter().map(|pattern| pattern.as_ref().len());
    let may_gain = lens.clone().any(|len| len >= LONG_PATTERN);
    let linear_time = TIME_FOR_A_BYTE.mul_f64(lens.sum::<usize>() as f64);
    (may_gain && !index.has_lcp() && takes_extras(index))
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
