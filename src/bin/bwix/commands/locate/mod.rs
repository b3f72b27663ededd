//! `bwix locate`.
//!
//! The patterns are counted first, and only the rare ones are located at once. The counts tell how
//! to cut the work into jobs of about equal output, which bounds the memory, however many hits there
//! are.

mod records;

use std::hash::{BuildHasher, RandomState};
use std::iter;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use anyhow::Result;
use bwix::internal::{CountedHits, count_and_locate_few};
use bwix::{Hit, Index, Match, Region};

use records::{ColumnArgs, HitWriter};

use crate::args::{MatchingArgs, Pattern, SearchArgs, parse_positive, require_samples};
use crate::hints::DnaHints;
use crate::jobs::{QueryJobs, in_order};
use crate::output::{counted, note, print};

/// The bytes of a pattern file that are read at a time. It is large, since the threads wait for
/// each other twice in each batch: after counting and after locating.
const BATCH_BYTES: usize = 2 << 20;
/// The patterns that one job counts.
const COUNTED_IN_A_JOB: usize = 4096;
/// The most hits of a pattern that are located while it is counted, and held until it is printed.
const FEW_HITS: u64 = 4;
/// The output that one job of locating aims at.
const JOB_BYTES: u64 = 512 << 10;
/// The hits of a pattern that prints more than this are divided among several jobs.
const LARGE_BYTES: u64 = 4 * JOB_BYTES;

const EXAMPLES: &str = "\
Examples:
  bwix locate repo.bwix 'fn main'
  bwix locate genome.bwix -f primers.txt > primers.bed
  bwix locate genome.bwix -f guides.tsv --both-strands --pam NGG --mismatches 4 --show-match
  bwix locate corpus.bwix 'white whale' --context 40 --utf8 --field url
  bwix locate books.bwix the --max-hits 10 --json
  bwix locate corpus.bwix however --random 100 --seed 1 --context 40
  bwix locate genomes.bwix -f primers.fa --both-strands --by @file > primers.bed";

/// Print where each pattern occurs
///
/// Prints NAME<TAB>START<TAB>END<TAB>PATTERN, the columns of BED: offsets count bytes from 0, and
/// END is not included. The patterns come in the order given, and each one's hits by document and
/// offset. The exit status is 1 if there are none.
///
/// With --mismatches, --edits or --both-strands a fifth column has the number of errors, and with
/// --both-strands a sixth has the strand, + or -. Then come the columns of --show-match,
/// --context and --field.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Locate {
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    matching: MatchingArgs,
    /// Print any N hits of each pattern, neither the first in the text nor a fair sample; if errors
    /// are allowed, those with the fewest
    #[arg(long, value_name = "N", value_parser = parse_positive)]
    max_hits: Option<u64>,
    /// Print a uniform sample of N hits of each pattern
    #[arg(long, value_name = "N", value_parser = parse_positive, conflicts_with = "max_hits")]
    random: Option<u64>,
    /// With --random, draw the same sample each time [default: a new one]
    #[arg(long, value_name = "NUMBER", requires = "random")]
    seed: Option<u64>,
    #[command(flatten)]
    columns: ColumnArgs,
}

/// A pattern that has been counted, and has hits.
struct CountedPattern<'a> {
    pattern: &'a Pattern<'a>,
    /// The number of hits to print.
    wanted: u64,
    /// Whether `--max-hits` leaves out some of the hits.
    is_cut: bool,
    /// The hits, if they are so few that they are located already.
    regions: Vec<Region>,
    /// A guess at the length of one hit's line, made before the documents' names are known.
    record_bytes: u64,
}

impl CountedPattern<'_> {
    fn output_bytes(&self) -> u64 {
        self.wanted.saturating_mul(self.record_bytes)
    }

    fn is_large(&self) -> bool {
        self.output_bytes() > LARGE_BYTES
    }
}

/// What the exit status and the final note need to know of a search.
#[derive(Default)]
struct Outcome {
    has_hits: bool,
    /// The number of patterns of which `--max-hits` left out some hits.
    cut_patterns: u64,
}

impl Locate {
    pub fn run(self) -> Result<ExitCode> {
        self.search.with_index(|index| {
            let hints = DnaHints::new(index);
            self.columns.check(index)?;
            let is_plain = self.matching.is_plain() && self.random.is_none();
            let outcome = if is_plain && !self.columns.show_match {
                self.print_plain(index, &hints)?
            } else {
                self.print_matches(index, &hints)?
            };
            if outcome.cut_patterns > 0 {
                let patterns = counted(outcome.cut_patterns, "pattern");
                note(format_args!("--max-hits left out hits of {patterns}"));
            }
            Ok(ExitCode::from(u8::from(!outcome.has_hits)))
        })
    }

    /// Prints the hits of plain patterns.
    fn print_plain(&self, index: &Index, hints: &DnaHints) -> Result<Outcome> {
        require_samples(index)?;
        let mut outcome = Outcome::default();
        for batch in self.search.batches(BATCH_BYTES, false)? {
            let batch = batch?;
            let patterns = self.search.patterns(&batch)?;
            let found = self.count(index, hints, &patterns)?;
            outcome.has_hits |= !found.is_empty();
            outcome.cut_patterns += found.iter().filter(|found| found.is_cut).count() as u64;
            for run in found.chunk_by(|a, b| !a.is_large() && !b.is_large()) {
                match run {
                    [found] if found.is_large() => self.print_large(index, found)?,
                    _ => self.print_small(index, run)?,
                }
            }
        }
        Ok(outcome)
    }

    /// Prints the matches of patterns that need a `Query`: for their options, `--random` or
    /// `--show-match`.
    fn print_matches(&self, index: &Index, hints: &DnaHints) -> Result<Outcome> {
        let has_hits = AtomicBool::new(false);
        let cut_patterns = AtomicUsize::new(0);
        let jobs = QueryJobs { index, search: &self.search, matching: &self.matching };
        let push = |out: &mut Vec<u8>, pattern: &Pattern, mut matches: Vec<Match>| {
            hints.check_hits(pattern, &self.matching, matches.len() as u64);
            if let Some(max_hits) =
                self.max_hits.filter(|&max_hits| max_hits < matches.len() as u64)
            {
                matches.sort_by_key(|found| found.errors);
                matches.truncate(max_hits as usize);
                matches.sort_unstable();
                cut_patterns.fetch_add(1, Relaxed);
            }
            has_hits.fetch_or(!matches.is_empty(), Relaxed);
            self.writer(index).push_matches(out, pattern, &matches)
        };
        if let Some(count) = self.random {
            let seed = self.seed.unwrap_or_else(|| RandomState::new().hash_one(()));
            jobs.print_samples(count, seed, push)?;
        } else {
            jobs.print_matches(push)?;
        }
        Ok(Outcome {
            has_hits: has_hits.into_inner(),
            cut_patterns: cut_patterns.into_inner() as u64,
        })
    }

    /// Counts the patterns, and returns those that have hits.
    fn count<'a>(
        &self,
        index: &Index,
        hints: &DnaHints,
        patterns: &'a [Pattern],
    ) -> Result<Vec<CountedPattern<'a>>> {
        let mut found = Vec::new();
        let max_hits = self.max_hits.unwrap_or(u64::MAX);
        let jobs = patterns.chunks(COUNTED_IN_A_JOB).map(Ok);
        let work = |job: &'a [Pattern]| {
            Ok(job.iter().zip(count_and_locate_few(index, job, FEW_HITS.min(max_hits))?))
        };
        in_order(self.search.threads.count, jobs, work, |counts| {
            for (pattern, CountedHits { count, regions }) in counts {
                hints.check_hits(pattern, &self.matching, count);
                if count == 0 {
                    continue;
                }
                let record_bytes = self
                    .columns
                    .context_bytes(pattern)
                    .saturating_add(pattern.label.len() as u64 + 64);
                found.push(CountedPattern {
                    pattern,
                    wanted: count.min(max_hits),
                    is_cut: count > max_hits,
                    regions,
                    record_bytes,
                });
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// Prints the hits of patterns that have few, with several patterns in each job.
    fn print_small(&self, index: &Index, run: &[CountedPattern]) -> Result<()> {
        let mut bytes = 0;
        let ends_job = |found: &CountedPattern| {
            bytes += found.output_bytes();
            let is_full = bytes >= JOB_BYTES;
            if is_full {
                bytes = 0;
            }
            is_full
        };
        let jobs: Vec<&[CountedPattern]> = run.split_inclusive(ends_job).collect();
        let work = |job: &[CountedPattern]| {
            let uncut = job.iter().filter(|found| !found.is_cut && found.regions.is_empty());
            let uncut = Vec::from_iter(uncut.map(|found| found.pattern));
            let mut uncut = all_hits(index, &uncut)?.into_iter();
            let mut out = Vec::new();
            for found in job {
                let hits = if found.is_cut {
                    &limited_hits(index, found)?
                } else if found.regions.is_empty() {
                    &uncut.next().unwrap_or_default()
                } else {
                    &found.regions
                };
                self.writer(index).push_hits(&mut out, found.pattern, hits)?;
            }
            Ok(out)
        };
        in_order(self.search.threads.count, jobs.into_iter().map(Ok), work, print)
    }

    /// Prints the hits of a pattern that has many, with a part of the hits in each job.
    fn print_large(&self, index: &Index, found: &CountedPattern) -> Result<()> {
        let hits_in_a_job = JOB_BYTES.div_ceil(found.record_bytes) as usize;
        let lines = |hits: &[Region]| {
            let mut out = Vec::new();
            self.writer(index).push_hits(&mut out, found.pattern, hits)?;
            Ok(out)
        };
        if found.is_cut {
            let hits = limited_hits(index, found)?;
            let jobs = hits.chunks(hits_in_a_job).map(Ok);
            return in_order(self.search.threads.count, jobs, lines, print);
        }
        let mut hits = index.locate_sorted(&[found.pattern])?.regions().map(|hit| Ok(hit?.1));
        let jobs = iter::from_fn(|| {
            let job: Result<Vec<Region>> = hits.by_ref().take(hits_in_a_job).collect();
            job.map(|job| (!job.is_empty()).then_some(job)).transpose()
        });
        in_order(self.search.threads.count, jobs, |job| lines(&job), print)
    }

    fn writer<'a>(&'a self, index: &'a Index) -> HitWriter<'a> {
        let format = self.search.output.format();
        HitWriter { index, matching: &self.matching, columns: &self.columns, format }
    }
}

/// The hits of each pattern, sorted by document and offset.
fn all_hits(index: &Index, patterns: &[&Pattern]) -> Result<Vec<Vec<Region>>> {
    if index.folding().is_some() {
        let mut lists = vec![Vec::new(); patterns.len()];
        for hit in index.locate_sorted(patterns)?.regions() {
            let (pattern, region) = hit?;
            lists[pattern].push(region);
        }
        return Ok(lists);
    }
    let regions = |(hits, pattern): (Vec<Hit>, &&Pattern)| {
        let len = pattern.as_ref().len() as u64;
        let region = |Hit { doc, offset, .. }| Region {
            doc,
            start: offset,
            end: offset + len,
            reverse: false,
        };
        hits.into_iter().map(region).collect()
    };
    Ok(index.locate_many(patterns)?.into_iter().zip(patterns).map(regions).collect())
}

/// The hits that `--max-hits` keeps, sorted by document and offset.
fn limited_hits(index: &Index, found: &CountedPattern) -> Result<Vec<Region>> {
    let hits = index.locate(found.pattern)?.limit(found.wanted).regions();
    let mut hits = hits.collect::<Result<Vec<_>, _>>()?;
    hits.sort_unstable();
    Ok(hits)
}
