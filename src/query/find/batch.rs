//! Runs queries through the filter and the check in batches, whose size adapts so that their
//! candidates fit in a bounded amount of memory.

use alloc::{vec, vec::Vec};

use super::filter::{self, Candidates};
use super::strand::Strands;
use super::{Match, Query, by_characters, check, estimate};
use crate::error::Fallible;
use crate::index::{Shard, append};
use crate::{ErrorKind, Index, Result};

/// The most queries in a batch: enough to fill the lanes of every stage, and few enough to stay in
/// a core's cache.
const MOST_QUERIES: usize = 256;
/// The most bytes of patterns in a batch of several queries.
const MOST_BYTES: usize = 1 << 18;
/// The most candidate rows that a batch of several queries may have, in all shards together.
const MOST_ROWS: usize = 1 << 19;

/// The result of a batch, in one shard or in all.
struct Answers {
    /// The matches of each query that was answered: at least the first of the batch, and as many
    /// more as there was room for.
    matches: Vec<Vec<Match>>,
    /// Whether a batch of twice the size would be likely to fit.
    has_room: bool,
}

/// Answers the leading `queries` whose candidates come to at most `room` rows, and always the
/// first. All queries have the same options.
fn answer(shard: Shard, queries: &[Query], room: usize) -> Fallible<Answers> {
    if queries.iter().any(|query| by_characters::is_needed(shard.view, query)) {
        let (matches, has_room) = by_characters::answer(shard, queries, room)?;
        return Ok(Answers { matches, has_room });
    }
    let strands = Strands::new(shard.view.alphabet(), queries)?;
    let strand_count = strands.options.strand_count();
    let candidates = filter::candidates(shard.view, &strands, room)?;
    let mut rows = 0;
    let fitting = candidates.chunks(strand_count).take_while(|of_query| {
        rows += of_query.iter().map(Candidates::rows).sum::<u64>();
        rows <= room as u64
    });
    let count = fitting.count().max(1);
    let found = check::matches(shard.view, &strands, &candidates[..count * strand_count])?;

    let mut matches = vec![Vec::new(); count];
    for (strand, mut strand_matches) in found.into_iter().enumerate() {
        for found in &mut strand_matches {
            found.doc += shard.first_doc;
            found.reverse = strand % strand_count == 1;
        }
        append(&mut matches[strand / strand_count], strand_matches);
    }
    matches.iter_mut().for_each(|list| list.sort_unstable());
    Ok(Answers { matches, has_room: count == queries.len() && rows <= room as u64 / 2 })
}

pub(super) fn find_one(shard: Shard, query: Query) -> Fallible<Vec<Match>> {
    Ok(answer(shard, &[query], MOST_ROWS)?.matches.pop().unwrap_or_default())
}

/// Number of matches of `query` in a shard. Certain candidates are counted without being located.
pub(super) fn count_one(shard: Shard, query: Query) -> Fallible<u64> {
    if by_characters::is_needed(shard.view, &query) {
        return Ok(by_characters::answer(shard, &[query], MOST_ROWS)?.0[0].len() as u64);
    }
    let strands = Strands::new(shard.view.alphabet(), &[query])?;
    let mut candidates = filter::candidates(shard.view, &strands, MOST_ROWS)?;
    let certain: u64 = candidates.iter().map(Candidates::certain_rows).sum();
    // With errors, an index without samples is refused whatever the search has found.
    if query.errors == 0 && candidates.iter().all(|strand| strand.possible.is_empty()) {
        return Ok(certain);
    }
    candidates.iter_mut().for_each(|strand| strand.certain.clear());
    let others = check::matches(shard.view, &strands, &candidates)?;
    Ok(certain + others.iter().map(|matches| matches.len() as u64).sum::<u64>())
}

/// Gives sorted lists of matches their offsets in the original documents.
pub(super) fn to_original(index: &Index, lists: &mut [Vec<Match>]) -> Result<()> {
    if index.is_folded() {
        index.to_original_matches(lists.iter_mut().flatten())?;
        // Matches that start within one character now start together.
        lists.iter_mut().for_each(|list| list.sort_unstable());
    }
    Ok(())
}

/// An iterator over the matches of each query, which searches a batch of queries at a time.
pub(super) struct Batches<'a> {
    index: &'a Index<'a>,
    /// The queries that have not been searched yet.
    queries: &'a [Query<'a>],
    /// The matches of the queries that have been searched, and not yet returned.
    ready: vec::IntoIter<Vec<Match>>,
    /// The most queries in the next batch.
    size: usize,
}

impl<'a> Batches<'a> {
    pub fn new(index: &'a Index<'a>, queries: &'a [Query<'a>]) -> Self {
        Self { index, queries, ready: Vec::new().into_iter(), size: MOST_QUERIES }
    }

    /// The leading queries that have the same options and fit in one batch. `self.queries` must not
    /// be empty.
    fn next_batch(&self) -> &'a [Query<'a>] {
        let mut bytes = 0;
        let fitting = self.queries.iter().take(self.size).take_while(|query| {
            bytes += query.pattern.len();
            bytes <= MOST_BYTES && query.has_options_of(self.queries[0])
        });
        &self.queries[..fitting.count().max(1)]
    }

    /// Searches all shards, and answers the leading queries of `batch` whose candidate rows fit, in
    /// every shard, within that shard's share of `MOST_ROWS`. The first query is always answered.
    fn answer(&self, batch: &[Query]) -> Result<Answers> {
        let index = self.index;
        batch.iter().try_for_each(|query| estimate::refuse_hopeless(index, query))?;
        let patterns = batch.iter().map(|query| index.fold_pattern(query.pattern));
        let patterns = patterns.collect::<Result<Vec<_>>>()?;
        let batch = &Vec::from_iter(
            batch.iter().zip(&patterns).map(|(it, folded)| it.with_pattern(folded)),
        );
        let room = MOST_ROWS / index.shards().len().max(1);
        let steps = || batch.iter().fold(0, |sum, query| query.steps(index).saturating_add(sum));
        let mut all = Answers { matches: vec![Vec::new(); batch.len()], has_room: true };
        let join = |in_shard: Answers| {
            all.has_room &= in_shard.has_room;
            all.matches.truncate(in_shard.matches.len());
            for (matches, more) in all.matches.iter_mut().zip(in_shard.matches) {
                append(matches, more);
            }
        };
        index.each_shard(steps, |shard| answer(shard, batch, room), join)?;
        to_original(index, &mut all.matches)?;
        Ok(all)
    }
}

impl Iterator for Batches<'_> {
    type Item = Result<Vec<Match>>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.len() == 0 && !self.queries.is_empty() {
            let batch = self.next_batch();
            match self.answer(batch) {
                Ok(Answers { matches, has_room }) => {
                    let len = matches.len();
                    self.size = if has_room { MOST_QUERIES.min(2 * self.size) } else { len };
                    self.queries = &self.queries[len..];
                    self.ready = matches.into_iter();
                }
                // Retry from a batch of one, to find which query caused the error. An I/O error is
                // not caused by a query.
                Err(error) if batch.len() > 1 && error.kind() != ErrorKind::Io => self.size = 1,
                Err(error) => {
                    self.queries = &self.queries[1..];
                    return Some(Err(error));
                }
            }
        }
        self.ready.next().map(Ok)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.ready.len() + self.queries.len();
        (left, Some(left))
    }
}
