//! Locates the occurrences of maximal matches in the documents.

use alloc::vec::Vec;

use super::shards::ShardMatch;
use super::{MaximalMatch, Substring};
use crate::sections::bwt::Rows;
use crate::{Hit, Index, Match, Result};

/// A maximal match and its occurrences.
type LocatedMatch = (MaximalMatch, Vec<Match>);

/// Rows of one shard to locate, which are occurrences of match number `match_number` of query
/// number `query`.
struct RowsToLocate {
    shard: usize,
    rows: Rows,
    reverse: bool,
    query: usize,
    match_number: usize,
}

impl Index<'_> {
    /// Combines each query's matches from all shards and strands, and locates up to `most`
    /// occurrences of each if the index can locate. Occurrences on the stored strand are taken
    /// first, and within a strand those whose suffixes sort first.
    pub(super) fn locate_matches(
        &self,
        shard_matches: &[Vec<ShardMatch>],
        most: u64,
    ) -> Result<Vec<Vec<LocatedMatch>>> {
        let most = if self.can_locate() { most } else { 0 };
        let mut matches = Vec::with_capacity(shard_matches.len());
        let mut wanted = Vec::new();
        for (query, shard_matches) in shard_matches.iter().enumerate() {
            let mut of_query = Vec::with_capacity(shard_matches.len());
            for (match_number, same) in
                shard_matches.chunk_by(|a, b| a.substring.start == b.substring.start).enumerate()
            {
                let mut count = 0;
                for strand in same.chunk_by(|a, b| a.reverse == b.reverse) {
                    let rows: u64 = strand.iter().map(row_count).sum();
                    let taken =
                        self.first_rows_by_shard(strand, most.saturating_sub(count).min(rows))?;
                    for (&ShardMatch { shard, reverse, substring }, taken) in
                        strand.iter().zip(taken)
                    {
                        let rows = [substring.rows[0], substring.rows[0] + taken];
                        wanted.extend((taken > 0).then_some(RowsToLocate {
                            shard,
                            rows,
                            reverse,
                            query,
                            match_number,
                        }));
                    }
                    count += rows;
                }
                let Substring { start, end, .. } = same[0].substring;
                of_query.push((MaximalMatch { start, end, count, hit: None }, Vec::new()));
            }
            matches.push(of_query);
        }
        if !wanted.is_empty() {
            self.add_occurrences(&mut matches, &wanted)?;
        }
        Ok(matches)
    }

    /// Given the same substring in several shards, how many rows of each shard are among the `need`
    /// rows whose suffixes sort first.
    fn first_rows_by_shard(&self, same: &[ShardMatch], need: u64) -> Result<Vec<u64>> {
        let first = |found: &ShardMatch| {
            let start = found.substring.rows[0];
            (found.shard, start..start + row_count(found).min(need))
        };
        let Substring { start, end, .. } = same[0].substring;
        self.first_rows(&Vec::from_iter(same.iter().map(first)), end - start, need)
    }

    /// Locates the `wanted` rows, and adds each occurrence to its match.
    fn add_occurrences(
        &self,
        matches: &mut [Vec<LocatedMatch>],
        wanted: &[RowsToLocate],
    ) -> Result<()> {
        let ranges = Vec::from_iter(wanted.iter().map(|wanted| (wanted.shard, wanted.rows)));
        let hits = self.locate_ranges(&ranges)?;
        for (&RowsToLocate { reverse, query, match_number, .. }, hits) in wanted.iter().zip(hits) {
            let (found, occurrences) = &mut matches[query][match_number];
            let len = found.end - found.start;
            occurrences.extend(hits.into_iter().map(|Hit { doc, offset }| Match {
                doc,
                start: offset,
                end: offset + len,
                reverse,
                errors: 0,
            }));
        }
        self.to_original_matches(matches.iter_mut().flatten().flat_map(|located| &mut located.1))?;
        for (found, occurrences) in matches.iter_mut().flatten() {
            occurrences.sort_unstable();
            found.hit =
                occurrences.first().map(|first| Hit { doc: first.doc, offset: first.start });
        }
        Ok(())
    }
}

/// Number of rows of a match in its shard.
fn row_count(found: &ShardMatch) -> u64 {
    found.substring.rows[1] - found.substring.rows[0]
}
