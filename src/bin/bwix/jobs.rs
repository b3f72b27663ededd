//! Answers patterns on several threads, and prints the results in the order of the patterns.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{iter, thread};

use anyhow::{Context, Result};
use bwix::documents::Groups;
use bwix::{Index, Match, Query};

use crate::args::{MatchingArgs, Pattern, SearchArgs};
use crate::hints::ONE_STRAND;
use crate::output::{Bar, UNKNOWN_TOTAL, note, shortened};

/// The bytes of a pattern file that are read at a time.
const BATCH_BYTES: usize = 256 << 10;
/// The number of patterns in the first jobs. It is small, since one pattern can print megabytes.
const MIN_JOB_PATTERNS: usize = 8;
/// The number of patterns that jobs grow to while they print little, since a joint search is
/// faster.
const MAX_JOB_PATTERNS: usize = 2048;
/// The output that a job aims at. A job that has printed eight times as much stops early.
const JOB_BYTES: usize = 512 << 10;
/// The duration that a job aims at, so that the progress bar keeps moving.
const JOB_SECONDS: f64 = 0.5;
/// A pattern that is expected to take longer than this gets a warning.
const SLOW_PATTERN_SECONDS: f64 = 10.0;

/// Runs `work` on each job, and gives `take` the results in the order of the jobs, up to the first
/// error. `threads` is 0 for one on each core.
pub fn in_order<J, T: Send>(
    threads: usize,
    jobs: impl Iterator<Item = Result<J>> + Send,
    work: impl Fn(J) -> Result<T> + Sync,
    take: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    bwix::internal::run_in_order(threads, jobs, |job| work(job?), take)
}

/// Runs a command's patterns as a [`Query`] each: with errors, strands, codes or an anchor. Their
/// cost is hard to predict, so the size of each job follows from the jobs before it.
pub struct QueryJobs<'a> {
    pub index: &'a Index<'a>,
    pub search: &'a SearchArgs,
    pub matching: &'a MatchingArgs,
}

/// The lines that a job has made, for its first `patterns` patterns.
struct JobOutput {
    lines: Vec<u8>,
    patterns: usize,
}

impl QueryJobs<'_> {
    /// Prints the lines that `push` appends for each pattern and its matches.
    pub fn print_matches(
        &self,
        push: impl Fn(&mut Vec<u8>, &Pattern, Vec<Match>) -> bwix::Result<()> + Sync,
    ) -> Result<()> {
        self.print(|job| collect_output(job, self.index.find_many(&self.queries(job)), &push))
    }

    /// Like `print_matches`, for a uniform sample of `count` of each pattern's matches.
    pub fn print_samples(
        &self,
        count: u64,
        seed: u64,
        push: impl Fn(&mut Vec<u8>, &Pattern, Vec<Match>) -> bwix::Result<()> + Sync,
    ) -> Result<()> {
        let draw = |query: &Query| self.index.find_random(query, count, seed);
        self.print(|job| collect_output(job, self.queries(job).iter().map(draw), &push))
    }

    /// Prints the lines that `push` appends for each pattern and its number of matches in each of
    /// the `groups`, or else in each document.
    pub fn print_tallies(
        &self,
        groups: Option<&Groups>,
        push: impl Fn(&mut Vec<u8>, &Pattern, Vec<(u64, u64)>) -> bwix::Result<()> + Sync,
    ) -> Result<()> {
        self.print(|job| {
            let queries = self.queries(job);
            match groups {
                Some(groups) => collect_output(job, groups.count_many(&queries), &push),
                None => collect_output(job, self.index.count_by_document_many(&queries), &push),
            }
        })
    }

    fn queries<'p>(&'p self, job: &'p [Pattern]) -> Vec<Query<'p>> {
        job.iter().map(|pattern| self.matching.query(pattern)).collect()
    }

    /// Prints the line that `push` appends for each pattern and its number of matches.
    pub fn print_counts(&self, push: impl Fn(&mut Vec<u8>, &Pattern, u64) + Sync) -> Result<()> {
        let push = |out: &mut Vec<u8>, pattern: &Pattern, count| {
            push(out, pattern, count);
            Ok(())
        };
        if self.matching.max_errors().is_some_and(|errors| errors > 0) {
            return self
                .print_matches(|out, pattern, matches| push(out, pattern, matches.len() as u64));
        }
        // Exact matches are counted without being located.
        self.print(|job| {
            collect_output(job, self.index.count_matches_many(&self.queries(job)), push)
        })
    }

    /// Cuts all patterns into jobs, and prints what `work` makes of each job.
    fn print(&self, work: impl Fn(&[Pattern]) -> Result<JobOutput> + Sync) -> Result<()> {
        let Self { search, matching, .. } = self;
        let threads = search.threads.count;
        if matching.pam.is_some() && !matching.both_strands {
            note(ONE_STRAND);
        }
        let batches = search.batches(BATCH_BYTES, matching.is_for_dna())?;
        let bar = Bar::after(Duration::from_secs(1));
        let print = |output: JobOutput| {
            bar.print(output.lines).map(|()| bar.advance(output.patterns as u64))
        };
        let job_size = AtomicUsize::new(MIN_JOB_PATTERNS);
        let mut has_warned = false;
        let mut earlier_patterns = 0;
        for batch in batches {
            let batch = batch?;
            let patterns = search.patterns(&batch)?;
            // A batch that is not full is the last, unless it comes from a pipe.
            let bytes: usize =
                patterns.iter().map(|pattern| pattern.as_ref().len() + pattern.label.len()).sum();
            let is_only_batch = earlier_patterns == 0 && bytes < BATCH_BYTES / 2;
            bar.start(
                "searching",
                if is_only_batch { patterns.len() as u64 } else { UNKNOWN_TOTAL },
            );
            bar.advance(earlier_patterns);
            earlier_patterns += patterns.len() as u64;
            if !has_warned && let Some(warning) = self.slow_pattern_warning(&patterns) {
                bar.note(warning);
                has_warned = true;
            }
            let work_and_resize = |job| {
                let start = Instant::now();
                let output = work(job)?;
                let done = output.patterns;
                let by_time = (done as f64 * JOB_SECONDS / start.elapsed().as_secs_f64()) as usize;
                let by_output = done * JOB_BYTES / output.lines.len().max(1);
                let size = by_time.min(by_output).min(4 * job_size.load(Relaxed));
                job_size.store(size.clamp(1, MAX_JOB_PATTERNS), Relaxed);
                Ok((output, &job[done..]))
            };
            let jobs = split_into_jobs(&patterns, &job_size, threads).map(Ok);
            in_order(threads, jobs, work_and_resize, |(output, unfinished)| {
                print(output)?;
                in_order(threads, unfinished.chunks(MIN_JOB_PATTERNS).map(Ok), &work, print)
            })?;
        }
        Ok(())
    }

    /// A warning if the shortest pattern, which has the most matches, is likely to take long. An
    /// invalid pattern gets none, since the search reports it.
    fn slow_pattern_warning(&self, patterns: &[Pattern]) -> Option<String> {
        self.matching.max_errors()?;
        let shortest = patterns.iter().min_by_key(|pattern| pattern.as_ref().len())?;
        let estimate = self.index.estimate(&self.matching.query(shortest)).ok()?;
        (estimate.seconds > SLOW_PATTERN_SECONDS)
            .then(|| format!("pattern `{}`: expect {estimate}", shortened(shortest.label)))
    }
}

/// Cuts patterns into jobs of the current `size`, and smaller jobs at the end, so that the threads
/// finish together.
fn split_into_jobs<'a, T: Sync>(
    mut patterns: &'a [T],
    size: &AtomicUsize,
    threads: usize,
) -> impl Iterator<Item = &'a [T]> + Send {
    let max_jobs = patterns.len().div_ceil(MIN_JOB_PATTERNS);
    let threads = match threads {
        0 if max_jobs > 1 => thread::available_parallelism().map_or(1, usize::from),
        _ => threads.max(1),
    };
    let next = move || {
        let share = patterns.len().div_ceil(2 * threads - 1);
        let len = size.load(Relaxed).min(share).max(MIN_JOB_PATTERNS).min(patterns.len());
        patterns.split_off(..len).filter(|job| !job.is_empty())
    };
    // `take` gives the iterator a size hint, so that no threads are started for a single job.
    iter::from_fn(next).take(max_jobs)
}

/// Collects the lines that `push` appends for each pattern and its answer. It stops early once they
/// far exceed `JOB_BYTES`, except in a job of the smallest size.
fn collect_output<T>(
    job: &[Pattern],
    answers: impl Iterator<Item = bwix::Result<T>>,
    push: impl Fn(&mut Vec<u8>, &Pattern, T) -> bwix::Result<()>,
) -> Result<JobOutput> {
    let mut lines = Vec::new();
    for (done, (pattern, answer)) in (1..).zip(job.iter().zip(answers)) {
        let pushed = answer.and_then(|answer| push(&mut lines, pattern, answer));
        pushed.with_context(|| format!("pattern `{}`", shortened(pattern.label)))?;
        if lines.len() > 8 * JOB_BYTES && job.len() > MIN_JOB_PATTERNS {
            return Ok(JobOutput { lines, patterns: done });
        }
    }
    Ok(JobOutput { lines, patterns: job.len() })
}
