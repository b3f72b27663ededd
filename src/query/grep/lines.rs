//! Runs a search's jobs on all threads, some at a time, and hands on its lines in order.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::{fmt, iter, iter::FusedIterator};

use super::jobs::Jobs;
use super::join::{Joiner, Sink};
use super::line::{Line, Output};
use super::matcher::Matcher;
use super::regions::Regions;
use super::scan::Scanner;
use crate::engine::Decoder;
use crate::error::Fallible;
use crate::index::Shard;
use crate::sys::atomic::AtomicU64;
use crate::{Error, Result};

/// The most jobs for each thread in a round: of the iterator, which has to hold their lines, and of
/// `visit`.
const HELD_JOBS: usize = 4;
const VISITED_JOBS: usize = 1024;

/// What is left to read of a shard.
pub(super) struct ShardSearch<'a> {
    shard: Shard<'a>,
    decoder: Decoder<'a>,
    jobs: Jobs<'a>,
    /// A guess at the bytes that are left to decode.
    bytes_left: u64,
}

impl<'a> ShardSearch<'a> {
    /// `bytes` is a guess at what decoding the regions comes to.
    pub fn new(shard: Shard<'a>, regions: Regions<'a>, bytes: u64, output: Output) -> Self {
        let jobs = Jobs::new(shard.view, regions, output.max_count.is_some());
        Self { shard, decoder: Decoder::new(shard.view), jobs, bytes_left: bytes }
    }
}

/// The lines from [`Index::grep`](crate::Index::grep), which are decoded as the iterator advances.
/// It ends after an error.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// assert_eq!(index.grep(&bwix::Grep::new("^nan"))?.count(), 0);
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct Lines<'a> {
    searches: VecDeque<ShardSearch<'a>>,
    scanner: Scanner,
    joiner: Joiner,
    /// The jobs for each thread in the next round. They start few, as the caller may want few lines.
    round: usize,
    ready: VecDeque<Result<Line>>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(searches: Vec<ShardSearch<'a>>, matcher: Matcher, output: Output) -> Self {
        Self {
            searches: searches.into(),
            scanner: Scanner::new(matcher, output),
            joiner: Joiner::new(output),
            round: HELD_JOBS,
            ready: VecDeque::new(),
        }
    }

    /// Gives `visit` each line that is left, in order, up to the first error. Where lines are many
    /// this is much faster than the iterator: it allocates for none, and other threads search on
    /// while one visits.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"apple\nbanana\nmango")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let mut numbers = Vec::new();
    /// index.grep(&bwix::Grep::new("an"))?.visit(|line| {
    ///     numbers.push(line.number);
    ///     bwix::Result::<()>::Ok(())
    /// })?;
    /// assert_eq!(numbers, [2, 3]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn visit<E: From<Error> + Send>(
        mut self,
        mut visit: impl FnMut(&Line) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        self.ready.drain(..).try_for_each(|line| visit(&line?))?;
        while !self.searches.is_empty() {
            self.advance(&mut visit)?;
            self.round = VISITED_JOBS.min(2 * self.round);
        }
        Ok(())
    }

    /// Whether documents are searched whole, so that a [`Line`] may be several. It takes
    /// [`multiline`](crate::Grep::multiline), and a pattern that has a use for it.
    ///
    /// ```
    /// # let index = bwix::Index::from_bytes(bwix::Builder::new().write_to_vec()?)?;
    /// assert!(index.grep(&bwix::Grep::new(r"a\s+b").multiline(true))?.is_multiline());
    /// assert!(!index.grep(&bwix::Grep::new("a.*b").multiline(true))?.is_multiline());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn is_multiline(&self) -> bool {
        self.scanner.is_multiline()
    }

    /// Runs a round of the first shard's jobs.
    fn advance<E: From<Error> + Send>(&mut self, sink: Sink<E>) -> Result<(), E> {
        let Self { searches, scanner, joiner, round, .. } = self;
        let Some(ShardSearch { shard, decoder, jobs, bytes_left }) = searches.front_mut() else {
            return Ok(());
        };
        let count = *round * shard.view.threads.limit();
        let bytes = (*bytes_left).min(count as u64 * jobs.job_bytes());
        // Since it is a guess, it never runs out.
        *bytes_left = bytes.max(*bytes_left - bytes);
        shard.name_in_error(decoder.expect_bytes(bytes, *bytes_left))?;
        let view = decoder.view();
        view.advise_extraction(bytes + *bytes_left);

        let first_wanted = |joiner: &Joiner| {
            joiner.finished_doc().map_or(0, |doc| (doc + 1).saturating_sub(shard.first_doc))
        };
        let wanted = AtomicU64::new(first_wanted(joiner));
        let steps = if view.has_text() { bytes / 16 } else { bytes };
        view.threads.run(
            steps,
            iter::from_fn(|| jobs.next(wanted.load(Relaxed))).take(count),
            |job: Fallible<_>| Ok(shard.name_in_error(job.and_then(|job| scanner.scan(view, job)))?),
            |batch| {
                joiner.take(scanner, shard.first_doc, &batch, sink)?;
                wanted.store(first_wanted(joiner), Relaxed);
                scanner.recycle(batch);
                Ok::<(), E>(())
            },
        )?;
        searches.pop_front_if(|search| search.jobs.have_ended);
        Ok(())
    }
}

impl Iterator for Lines<'_> {
    type Item = Result<Line>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && !self.searches.is_empty() {
            let mut ready = std::mem::take(&mut self.ready);
            let result = self.advance(&mut |line| {
                ready.push_back(Ok(line.clone()));
                Ok(())
            });
            if let Err(error) = result {
                self.searches.clear();
                ready.push_back(Err(error));
            }
            self.ready = ready;
        }
        self.ready.pop_front()
    }
}

impl FusedIterator for Lines<'_> {}

impl fmt::Debug for Lines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lines").finish_non_exhaustive()
    }
}
