//! Maximal matches on both strands, and of whole characters.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::shards::{ShardMatch, keep_maximal};
use super::{Substring, Wanted};
use crate::query::characters::trim_to_characters;
use crate::query::nucleotides::Spelling;
use crate::sys::sort::sort_by_pair;
use crate::{Index, Result};

/// The options of [`Index::maximal_matches_with`].
///
/// ```
/// let mut builder = bwix::Builder::new();
/// builder.add("chr", b"TTGGCAAAAA")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let options = bwix::MatchOptions::new(4).both_strands(true).max_hits(10);
/// let (found, hits) = &index.maximal_matches_with(&["TGCC"], &options)?[0][0];
/// assert_eq!((found.start, found.end, found.count), (0, 4, 1));
/// assert_eq!((hits[0].start, hits[0].reverse), (2, true)); // GGCA
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct MatchOptions {
    min_len: u64,
    pub(super) both_strands: bool,
    whole_characters: bool,
    longest_only: bool,
    pub(super) max_hits: u64,
}

impl MatchOptions {
    /// Options for finding the matches that have at least `min_len` bytes, with one occurrence
    /// each.
    pub fn new(min_len: u64) -> Self {
        Self {
            min_len,
            both_strands: false,
            whole_characters: false,
            longest_only: false,
            max_hits: 1,
        }
    }

    /// Lets a substring of a DNA query occur as its reverse complement too. A match then lies
    /// within no longer match on either strand, and its count covers both strands. Queries have to
    /// consist of IUPAC nucleotide codes. T is read as U in an index that has only U, and U as T in
    /// any other.
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Shortens matches so that none starts or ends within a UTF-8 character.
    #[must_use]
    pub fn whole_characters(self, whole_characters: bool) -> Self {
        Self { whole_characters, ..self }
    }

    /// Keeps only the longest match of each query; of several, the first.
    #[must_use]
    pub fn longest_only(self, longest_only: bool) -> Self {
        Self { longest_only, ..self }
    }

    /// Returns up to `max_hits` occurrences of each match. They are neither the first in the text nor
    /// a fair sample, but are the same for a set as for one file.
    #[must_use]
    pub fn max_hits(self, max_hits: u64) -> Self {
        Self { max_hits, ..self }
    }

    /// The maximal substrings of each query under these options, in order.
    pub(super) fn substrings(
        self,
        index: &Index,
        queries: &[&[u8]],
    ) -> Result<Vec<Vec<ShardMatch>>> {
        // Trimming may make another match the longest.
        let longest_only = self.longest_only && !self.whole_characters;
        let wanted = Wanted { min_len: self.min_len, longest_only };
        let mut found = if self.both_strands {
            on_both_strands(index, queries, wanted)?
        } else {
            index.substrings(queries, wanted)?
        };
        for (query, matches) in queries.iter().zip(&mut found) {
            // Nucleotide codes are whole characters.
            if self.whole_characters && !self.both_strands {
                *matches = self.trim_matches(index, query, matches)?;
            }
            if self.longest_only {
                let substrings = matches.iter().map(|found| found.substring);
                let longest = substrings.min_by_key(|it| Reverse(it.end - it.start));
                matches.retain(|found| longest.is_some_and(|it| it.start == found.substring.start));
            }
        }
        Ok(found)
    }

    /// Trims the `matches` of `query` to whole UTF-8 characters, and keeps those that are still
    /// maximal and long enough.
    fn trim_matches(
        self,
        index: &Index,
        query: &[u8],
        matches: &[ShardMatch],
    ) -> Result<Vec<ShardMatch>> {
        let mut kept = Vec::with_capacity(matches.len());
        for same in matches.chunk_by(|a, b| a.substring.start == b.substring.start) {
            let Substring { start, end, .. } = same[0].substring;
            let text = &query[start as usize..end as usize];
            let whole = trim_to_characters(start..end, text, text);
            if whole == (start..end) {
                kept.extend(same);
            } else if whole.end - whole.start >= self.min_len.max(1) {
                // The trimmed substring may have more occurrences, so search for it again.
                for shard in index.all_shards() {
                    let text = &query[whole.start as usize..whole.end as usize];
                    let rows = shard.name_in_error(shard.view.search(text))?;
                    let substring = Substring { start: whole.start, end: whole.end, rows };
                    let found = ShardMatch { shard: shard.number, reverse: false, substring };
                    kept.extend((rows[0] < rows[1]).then_some(found));
                }
            }
        }
        sort_by_pair(&mut kept, |found| [found.shard as u64, 0]);
        keep_maximal(&mut kept);
        kept.dedup_by_key(|found| (found.substring.start, found.shard));
        Ok(kept)
    }
}

/// The maximal substrings of each query that occur on either strand, in order.
fn on_both_strands(
    index: &Index,
    queries: &[&[u8]],
    wanted: Wanted,
) -> Result<Vec<Vec<ShardMatch>>> {
    let spelling = Spelling::of(index.alphabet());
    let mut strands: Vec<Vec<u8>> = Vec::new();
    for query in queries {
        strands.extend(spelling.strands(query, "a pattern")?);
    }
    let strands: Vec<&[u8]> = strands.iter().map(AsRef::as_ref).collect();
    let mut found = index.substrings(&strands, wanted)?.into_iter();
    let joined = |query: &&[u8]| {
        let len = query.len() as u64;
        let mirrored =
            |ShardMatch { shard, substring: Substring { start, end, rows }, .. }| ShardMatch {
                shard,
                reverse: true,
                substring: Substring { start: len - end, end: len - start, rows },
            };
        let mut matches = found.next().unwrap_or_default();
        matches.extend(found.next().unwrap_or_default().into_iter().map(mirrored));
        keep_maximal(&mut matches);
        matches
    };
    Ok(queries.iter().map(joined).collect())
}
