//! `bwix locate`.
//!
//! The patterns are counted first. That tells how to cut the work into jobs of about equal output,
//! and so bounds the memory, however many hits there are.

mod columns;

use std::iter;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use anyhow::Result;
use bwix::{Hit, Index};

use columns::{Columns, Extras, Place};

use super::hints::DnaHints;
use super::matching::Matching;
use super::open::require_samples;
use super::output::{counted, note, print};
use super::parallel;
use super::patterns::{Pattern, Search};
use super::size::parse_positive;

/// Large, since the threads meet twice in each batch.
const BATCH_BYTES: usize = 2 << 20;
const PATTERNS_IN_A_JOB: usize = 4096;
/// About what a job prints.
const JOB_BYTES: u64 = 512 << 10;
/// A pattern that prints more than this is shared out among the threads.
const LARGE_BYTES: u64 = 4 * JOB_BYTES;

const EXAMPLES: &str = "\
Examples:
  bwix locate repo.bwix 'fn main'
  bwix locate genome.bwix -f primers.txt > primers.bed
  bwix locate genome.bwix -f guides.tsv --both-strands --pam NGG --mismatches 4 --show-match
  bwix locate corpus.bwix 'white whale' --context 40 --utf8 --field url
  bwix locate books.bwix the --max-hits 10 --json";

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
    search: Search,
    #[command(flatten)]
    matching: Matching,
    /// Print any N hits of each pattern, not necessarily the first in the text; if errors are
    /// allowed, those with the fewest
    #[arg(long, value_name = "N", value_parser = parse_positive)]
    max_hits: Option<u64>,
    #[command(flatten)]
    extras: Extras,
}

/// A pattern that occurs.
struct Found<'a> {
    pattern: &'a Pattern<'a>,
    /// How many hits to print, and whether there are more.
    wanted: u64,
    is_cut: bool,
    /// A guess at what one prints, as the names are not known yet.
    record_bytes: u64,
}

impl Found<'_> {
    fn output_bytes(&self) -> u64 {
        self.wanted.saturating_mul(self.record_bytes)
    }

    fn is_large(&self) -> bool {
        self.output_bytes() > LARGE_BYTES
    }
}

impl Locate {
    /// Tells whether anything was found.
    pub fn run(self) -> Result<bool> {
        self.search.with_index(|index| {
            let hints = DnaHints::new(index);
            self.extras.fields.check(index)?;
            let (any, cut) = match self.matching.is_plain() && !self.extras.show_match {
                true => self.print_exact(index, &hints)?,
                false => self.print_matches(index, &hints)?,
            };
            if cut > 0 {
                note(format_args!("--max-hits left out hits of {}", counted(cut, "pattern")));
            }
            Ok(any)
        })
    }

    /// Tells whether anything was found, and how many patterns had more hits than were printed.
    fn print_exact(&self, index: &Index, hints: &DnaHints) -> Result<(bool, u64)> {
        // An index without samples is refused whether or not a pattern occurs.
        require_samples(index)?;
        let mut any = false;
        let mut cut = 0;
        for batch in self.search.batches(BATCH_BYTES)? {
            let batch = batch?;
            let patterns = self.search.patterns(&batch)?;
            let found = self.count(index, hints, &patterns)?;
            any |= !found.is_empty();
            cut += found.iter().filter(|found| found.is_cut).count() as u64;
            for run in found.chunk_by(|a, b| !a.is_large() && !b.is_large()) {
                match run {
                    [one] if one.is_large() => self.print_large(index, one)?,
                    _ => self.print_small(index, run)?,
                }
            }
        }
        Ok((any, cut))
    }

    /// `print_exact` for patterns that are not matched plainly.
    fn print_matches(&self, index: &Index, hints: &DnaHints) -> Result<(bool, u64)> {
        let any = AtomicBool::new(false);
        let cut = AtomicUsize::new(0);
        self.matching.print_matches(&self.search, index, |out, pattern, mut matches| {
            hints.check_hits(pattern, &self.matching, matches.len() as u64);
            if let Some(most) = self.max_hits.filter(|&most| most < matches.len() as u64) {
                matches.sort_by_key(|found| found.errors);
                matches.truncate(most as usize);
                matches.sort_unstable();
                cut.fetch_add(1, Relaxed);
            }
            any.fetch_or(!matches.is_empty(), Relaxed);
            self.columns(index).push(out, pattern, matches.iter().map(Place::from), &matches)
        })?;
        Ok((any.into_inner(), cut.into_inner() as u64))
    }

    fn count<'a>(
        &self,
        index: &Index,
        hints: &DnaHints,
        patterns: &'a [Pattern],
    ) -> Result<Vec<Found<'a>>> {
        let mut found = Vec::new();
        let most = self.max_hits.unwrap_or(u64::MAX);
        let jobs = patterns.chunks(PATTERNS_IN_A_JOB).map(Ok);
        let work = |job: &'a [Pattern]| Ok(job.iter().zip(index.count_many(job)?));
        parallel::in_order(self.search.threads, jobs, work, |counts| {
            let counts = counts
                .inspect(|&(pattern, count)| hints.check_hits(pattern, &self.matching, count));
            for (pattern, count) in counts.filter(|&(_, count)| count > 0) {
                let record_bytes =
                    self.extras.bytes(pattern).saturating_add(pattern.given.len() as u64 + 64);
                found.push(Found {
                    pattern,
                    wanted: count.min(most),
                    is_cut: count > most,
                    record_bytes,
                });
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// Gives each job several patterns.
    fn print_small(&self, index: &Index, run: &[Found]) -> Result<()> {
        let mut bytes = 0;
        let ends_job = |found: &Found| {
            bytes += found.output_bytes();
            let is_full = bytes >= JOB_BYTES;
            if is_full {
                bytes = 0;
            }
            is_full
        };
        let jobs: Vec<&[Found]> = run.split_inclusive(ends_job).collect();
        let work = |job: &[Found]| {
            let whole = job.iter().filter(|found| !found.is_cut).map(|found| found.pattern);
            let mut whole = index.locate_many(&whole.collect::<Vec<_>>())?.into_iter();
            let mut out = Vec::new();
            for found in job {
                let hits = match found.is_cut {
                    true => first_hits(index, found)?,
                    false => whole.next().unwrap_or_default(),
                };
                self.push_records(&mut out, index, found.pattern, &hits)?;
            }
            Ok(out)
        };
        parallel::in_order(self.search.threads, jobs.into_iter().map(Ok), work, print)
    }

    /// Gives each job a part of one pattern's hits.
    fn print_large(&self, index: &Index, found: &Found) -> Result<()> {
        let hits_in_a_job = JOB_BYTES.div_ceil(found.record_bytes) as usize;
        if found.is_cut {
            let hits = first_hits(index, found)?;
            let work = |job| self.records(index, found.pattern, job);
            let jobs = hits.chunks(hits_in_a_job).map(Ok);
            return parallel::in_order(self.search.threads, jobs, work, print);
        }
        let mut hits = index.locate_sorted(&[found.pattern])?.map(|hit| Ok(hit?.1));
        let jobs = iter::from_fn(|| {
            let job: Result<Vec<Hit>> = hits.by_ref().take(hits_in_a_job).collect();
            job.map(|job| (!job.is_empty()).then_some(job)).transpose()
        });
        let work = |job: Vec<Hit>| self.records(index, found.pattern, &job);
        parallel::in_order(self.search.threads, jobs, work, print)
    }

    fn records(&self, index: &Index, pattern: &Pattern, hits: &[Hit]) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        self.push_records(&mut out, index, pattern, hits)?;
        Ok(out)
    }

    fn push_records(
        &self,
        out: &mut Vec<u8>,
        index: &Index,
        pattern: &Pattern,
        hits: &[Hit],
    ) -> Result<()> {
        let len = pattern.as_ref().len() as u64;
        let place = |&Hit { doc, offset, .. }: &Hit| Place {
            doc,
            bytes: offset..offset + len,
            errors: 0,
            reverse: false,
        };
        Ok(self.columns(index).push(out, pattern, hits.iter().map(place), &[])?)
    }

    fn columns<'a>(&'a self, index: &'a Index) -> Columns<'a> {
        Columns { index, matching: &self.matching, extras: &self.extras, is_json: self.search.json }
    }
}

/// The hits that `--max-hits` leaves, by document and offset.
fn first_hits(index: &Index, found: &Found) -> Result<Vec<Hit>> {
    let hits = index.locate(found.pattern)?.limit(found.wanted);
    let mut hits = hits.collect::<Result<Vec<_>, _>>()?;
    hits.sort_unstable();
    Ok(hits)
}
