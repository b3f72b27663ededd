//! Combines the maximal substrings that each shard has found.

use alloc::{vec, vec::Vec};

use super::{Substring, Wanted, substrings};
use crate::index::{Shard, append, steps_of};
use crate::sys::sort::sort_by_pair;
use crate::{Index, Result};

/// A substring of a query, with its rows in one shard and on one strand.
#[derive(Clone, Copy)]
pub(super) struct ShardMatch {
    pub shard: usize,
    /// Whether the rows are those of the substring's reverse complement.
    pub reverse: bool,
    pub substring: Substring,
}

/// Sorts the matches from several shards or strands, and drops each that lies within a longer
/// match. A substring that stays is maximal in every shard and strand where it occurs, so the list
/// has all its rows.
pub(super) fn keep_maximal(matches: &mut Vec<ShardMatch>) {
    sort_by_pair(matches, |found| [found.substring.start, u64::MAX - found.substring.end]);
    let mut last = (0, 0);
    matches.retain(|&ShardMatch { substring: Substring { start, end, .. }, .. }| {
        last = if end > last.1 { (start, end) } else { last };
        last == (start, end)
    });
}

impl Index<'_> {
    /// The maximal [`substrings`] of each query in the whole index. A substring that occurs in
    /// several shards is listed once for each.
    pub(super) fn substrings(
        &self,
        queries: &[&[u8]],
        wanted: Wanted,
    ) -> Result<Vec<Vec<ShardMatch>>> {
        let mut all = vec![Vec::new(); queries.len()];
        let work = |shard: Shard| Ok((shard.number, substrings(shard.view, queries, wanted)?));
        self.each_shard(
            || steps_of(self, queries).saturating_mul(4),
            work,
            |(shard, found)| {
                for (all, of_query) in all.iter_mut().zip(found) {
                    let in_shard = |substring| ShardMatch { shard, reverse: false, substring };
                    append(all, of_query.into_iter().map(in_shard).collect());
                    if shard > 0 {
                        keep_maximal(all);
                    }
                }
            },
        )?;
        Ok(all)
    }
}
