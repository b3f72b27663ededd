//! The options of `count` and `locate` that loosen or narrow what a pattern matches.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{iter, thread};

use anyhow::{Context, Result};
use bwix::{Anchor, Index, Match, PamSide, Query};

use super::bar::{Bar, UNCOUNTED};
use super::output::note;
use super::parallel;
use super::patterns::{Pattern, Search, shortened};

const BATCH_BYTES: usize = 256 << 10;
/// The patterns in a job: few at first, since one can print megabytes, and more while they print
/// little, since they are searched together.
const FEWEST_PATTERNS: usize = 8;
const MOST_PATTERNS: usize = 256;
/// About what a job should print. One that has printed eight times that stops early.
const JOB_BYTES: usize = 512 << 10;

/// About how long a job should take, so that the bar moves, and from when on a pattern draws a note.
const JOB_SECONDS: f64 = 0.5;
const LONG_SECONDS: f64 = 10.0;

/// What a job prints, and for how many of its patterns.
type Printed = (Vec<u8>, usize);

#[derive(Clone, Copy, clap::ValueEnum)]
enum Place {
    Start,
    End,
    Whole,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    /// After the pattern, as for Cas9
    #[value(name = "3")]
    Three,
    /// Before it, as for Cas12a
    #[value(name = "5")]
    Five,
}

#[derive(clap::Args)]
pub struct Matching {
    /// Let up to K bytes differ; at most 6
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(..=6))]
    mismatches: Option<u32>,
    /// Let up to K bytes differ, be inserted or be deleted; at most 6. An occurrence is reported
    /// once, in its best alignment: `quick` finds quick, but not also uick and quic
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(..=6))]
    #[arg(conflicts_with_all = ["mismatches", "anchor"])]
    edits: Option<u32>,
    /// Also search for each DNA pattern's reverse complement
    #[arg(long)]
    pub both_strands: bool,
    /// Let IUPAC codes in a DNA pattern, such as N and R, match their bases
    #[arg(long)]
    pub iupac: bool,
    /// Require this CRISPR PAM, in IUPAC codes such as NGG, right after each DNA pattern and
    /// without an error; a hit's range includes it
    #[arg(long, value_name = "BASES", conflicts_with = "anchor")]
    #[arg(value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pam: Option<String>,
    /// The end of the pattern, 3' or 5', at which the PAM lies
    #[arg(long, value_name = "END", default_value = "3", requires = "pam")]
    pam_side: Side,
    /// Run a search with more than 3 errors even if it is expected to take over ten minutes or find
    /// over 50 million hits
    #[arg(long)]
    force: bool,
    /// Match only at the start or the end of a document, or only a whole document
    #[arg(long, value_name = "WHERE")]
    anchor: Option<Place>,
}

impl Matching {
    pub fn allows_errors(&self) -> bool {
        self.mismatches.or(self.edits).is_some()
    }

    pub fn is_plain(&self) -> bool {
        !(self.allows_errors() || self.is_for_dna() || self.anchor.is_some())
    }

    /// Whether patterns have to be nucleotide codes, of which T and U are then alike.
    pub fn is_for_dna(&self) -> bool {
        self.both_strands || self.iupac || self.pam.is_some()
    }

    pub fn query<'p>(&'p self, pattern: &'p Pattern) -> Query<'p> {
        let anchor = match self.anchor {
            None => Anchor::Anywhere,
            Some(Place::Start) => Anchor::Start,
            Some(Place::End) => Anchor::End,
            Some(Place::Whole) => Anchor::Whole,
        };
        let query = Query::new(pattern).both_strands(self.both_strands).iupac(self.iupac);
        let query = query.anchor(anchor).mismatches(self.mismatches.unwrap_or(0));
        let side = match self.pam_side {
            Side::Three => PamSide::ThreePrime,
            Side::Five => PamSide::FivePrime,
        };
        let query = query.pam(self.pam.as_deref().unwrap_or_default(), side).force(self.force);
        self.edits.map_or(query, |edits| query.edits(edits))
    }

    /// Prints what `records` appends for each pattern and its matches, in their order.
    pub fn print_matches(
        &self,
        search: &Search,
        index: &Index,
        records: impl Fn(&mut Vec<u8>, &Pattern, Vec<Match>) -> bwix::Result<()> + Sync,
    ) -> Result<()> {
        self.print_jobs(search, index, |job| {
            let queries: Vec<Query> = job.iter().map(|pattern| self.query(pattern)).collect();
            gather(job, index.find_many(&queries), &records)
        })
    }

    /// Prints what `record` appends for each pattern and its number of matches, in their order.
    pub fn print_counts(
        &self,
        search: &Search,
        index: &Index,
        record: impl Fn(&mut Vec<u8>, &Pattern, u64) + Sync,
    ) -> Result<()> {
        let record = |out: &mut Vec<u8>, pattern: &Pattern, count| {
            record(out, pattern, count);
            Ok(())
        };
        if self.mismatches.or(self.edits).is_some_and(|errors| errors > 0) {
            return self.print_matches(search, index, |out, pattern, matches| {
                record(out, pattern, matches.len() as u64)
            });
        }
        // Exact matches are counted without being located.
        self.print_jobs(search, index, |job| {
            gather(job, job.iter().map(|pattern| index.count_matches(&self.query(pattern))), record)
        })
    }

    fn print_jobs(
        &self,
        search: &Search,
        index: &Index,
        work: impl Fn(&[Pattern]) -> Result<Printed> + Sync,
    ) -> Result<()> {
        if self.pam.is_some() && !self.both_strands {
            note("only the stored strand is searched; --both-strands adds the other");
        }
        let batches = match self.is_for_dna() {
            true => search.dna_batches(BATCH_BYTES)?,
            false => search.batches(BATCH_BYTES)?,
        };
        let bar = Bar::after(Duration::from_secs(1));
        let advance = bar.counter();
        let print = |(out, done): Printed| bar.print(out).map(|()| advance(done as u64));
        let size = AtomicUsize::new(FEWEST_PATTERNS);
        let mut told = false;
        let mut earlier = 0;
        for batch in batches {
            let batch = batch?;
            let patterns = search.patterns(&batch)?;
            // A batch that is not full is the last, unless it comes from a pipe.
            let bytes: usize =
                patterns.iter().map(|pattern| pattern.as_ref().len() + pattern.given.len()).sum();
            let is_all = earlier == 0 && bytes < BATCH_BYTES / 2;
            bar.start("searching", if is_all { patterns.len() as u64 } else { UNCOUNTED });
            advance(earlier);
            earlier += patterns.len() as u64;
            if let Some(warning) = self.warning(index, &patterns).filter(|_| !told) {
                bar.note(warning);
                told = true;
            }
            let sized_work = |job| {
                let start = Instant::now();
                let (out, done) = work(job)?;
                let in_time = done as f64 * JOB_SECONDS / start.elapsed().as_secs_f64();
                let fitting = (done * JOB_BYTES / out.len().max(1)).min(in_time as usize);
                size.store(fitting.min(4 * size.load(Relaxed)).clamp(1, MOST_PATTERNS), Relaxed);
                Ok(((out, done), &job[done..]))
            };
            let jobs = jobs(&patterns, &size, search.threads).map(Ok);
            parallel::in_order(search.threads, jobs, sized_work, |(printed, rest)| {
                print(printed)?;
                let jobs = rest.chunks(FEWEST_PATTERNS).map(Ok);
                parallel::in_order(search.threads, jobs, &work, print)
            })?;
        }
        Ok(())
    }

    /// About the shortest pattern, if it is likely to take long. A fault in it is left to the search.
    fn warning(&self, index: &Index, patterns: &[Pattern]) -> Option<String> {
        let shortest = patterns.iter().min_by_key(|pattern| pattern.as_ref().len())?;
        let estimate = self.allows_errors().then(|| index.estimate(&self.query(shortest)))?.ok()?;
        (estimate.seconds > LONG_SECONDS)
            .then(|| format!("pattern `{}`: expect {estimate}", shortened(shortest.given)))
    }
}

/// Cuts patterns into jobs of the current `size`, and smaller ones at the end, so that the threads
/// finish together.
fn jobs<'a, T: Sync>(
    mut patterns: &'a [T],
    size: &AtomicUsize,
    threads: usize,
) -> impl Iterator<Item = &'a [T]> + Send {
    let most_jobs = patterns.len().div_ceil(FEWEST_PATTERNS);
    let threads = match threads {
        0 if most_jobs > 1 => thread::available_parallelism().map_or(1, usize::from),
        _ => threads.max(1),
    };
    let next = move || {
        let share = patterns.len().div_ceil(2 * threads - 1);
        let len = size.load(Relaxed).min(share).max(FEWEST_PATTERNS).min(patterns.len());
        patterns.split_off(..len).filter(|job| !job.is_empty())
    };
    // The bound spares a lone job the start of other threads.
    iter::from_fn(next).take(most_jobs)
}

/// What `records` appends for each pattern and its answer, until that is far too much for a job.
/// The smallest jobs are always finished.
fn gather<T>(
    job: &[Pattern],
    answers: impl Iterator<Item = bwix::Result<T>>,
    records: impl Fn(&mut Vec<u8>, &Pattern, T) -> bwix::Result<()>,
) -> Result<Printed> {
    let mut out = Vec::new();
    for (done, (pattern, answer)) in (1..).zip(job.iter().zip(answers)) {
        let appended = answer.and_then(|answer| records(&mut out, pattern, answer));
        appended.with_context(|| format!("pattern `{}`", shortened(pattern.given)))?;
        if out.len() > 8 * JOB_BYTES && job.len() > FEWEST_PATTERNS {
            return Ok((out, done));
        }
    }
    Ok((out, job.len()))
}
