//! What a query shares with the documents: matching statistics and maximal matches.

mod both_ways;
mod by_search;
mod by_text;
mod by_tree;
mod coverage;
mod folded;
mod groups;
mod holders;
mod options;
mod places;
mod shards;

use alloc::vec::Vec;

pub use coverage::{Overlap, OverlapOptions};
pub use options::MatchOptions;

use folded::{FoldedQuery, Matches, match_folded};

use crate::engine::View;
use crate::error::{Fallible, reserved};
use crate::sections::bwt::Rows;
use crate::{Hit, Index, Match, Result};

/// Number of queries that are processed together.
const GROUP_QUERIES: usize = 1024;
/// The most bytes in a query whose overlapping matches may each be searched for anew.
const MAX_SHORT_QUERY: usize = 2000;

/// A substring of a query that occurs in a shard, and would not with a byte more on either side.
#[derive(Clone, Copy)]
struct Substring {
    /// Offsets in the query.
    start: u64,
    end: u64,
    /// The shard's rows that start with the substring.
    rows: Rows,
}

/// A super-maximal exact match: a substring of a query that occurs in the index, and lies within no
/// longer substring that does.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let found = index.maximal_matches("bandana", 3)?;
/// assert_eq!((found[1].start, found[1].end, found[1].count), (4, 7, 2)); // "ana"
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct MaximalMatch {
    /// The offset in the query at which the match starts.
    pub start: u64,
    /// The offset in the query at which the match ends.
    pub end: u64,
    /// The number of the match's occurrences in the index.
    pub count: u64,
    /// The occurrence whose suffix sorts first; `None` in an index without samples. With [more
    /// options](Index::maximal_matches_with) it is the first of the occurrences returned.
    pub hit: Option<Hit>,
}

/// Which maximal substrings a search has to find.
#[derive(Clone, Copy)]
struct Wanted {
    min_len: u64,
    /// Whether any that is shorter than another may be left out.
    longest_only: bool,
}

/// The wanted maximal substrings of each query in one shard, in order.
fn substrings(view: View, queries: &[&[u8]], wanted: Wanted) -> Fallible<Vec<Vec<Substring>>> {
    // Only the suffix tree keeps the time linear where long matches overlap.
    let needs_tree = view.has_lcp() && queries.iter().any(|query| query.len() > MAX_SHORT_QUERY);
    let mut found = if let Some(reversed) = view.reversed().filter(|_| !needs_tree) {
        both_ways::substrings(view, reversed, queries, wanted)?
    } else if view.has_lcp() {
        by_tree::substrings(view, queries)?
    } else {
        queries.iter().map(|query| by_search::substrings(view, query)).collect::<Fallible<_>>()?
    };
    for substrings in &mut found {
        substrings.retain(|substring| substring.end - substring.start >= wanted.min_len.max(1));
        substrings.reverse();
    }
    Ok(found)
}

/// # Maximal matches
impl Index<'_> {
    /// For each offset of `query`, the length of the longest substring that starts there and occurs
    /// in the index.
    ///
    /// With [`lcp`](crate::Builder::lcp) the number of steps is linear in the query's length.
    /// Without it, wherever a match cannot be extended, parts of the match are searched for again,
    /// several times.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.matching_statistics("bandana")?, [3, 2, 1, 0, 3, 2, 1]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn matching_statistics(&self, query: impl AsRef<[u8]>) -> Result<Vec<u64>> {
        let query = query.as_ref();
        let mut lengths = reserved(query.len() as u64)?;
        lengths.resize(query.len(), 0);
        let mut next = query.len() as u64;
        let query = FoldedQuery::new(self, query)?;
        let all = Wanted { min_len: 1, longest_only: false };
        for found in self.substrings(&[query.text()], all)?.iter().flatten().rev() {
            let [start, end] = query.original([found.substring.start, found.substring.end]);
            (start..end.min(next)).for_each(|at| lengths[at as usize] = end - at);
            next = start;
        }
        Ok(lengths)
    }

    /// The super-maximal exact matches of `query` that have at least `min_len` bytes, in order.
    /// They cost about as much as its [`matching_statistics`](Self::matching_statistics).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let found = index.maximal_matches("bandana", 3)?;
    /// assert_eq!(found.iter().map(|m| m.start..m.end).collect::<Vec<_>>(), [0..3, 4..7]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn maximal_matches(
        &self,
        query: impl AsRef<[u8]>,
        min_len: u64,
    ) -> Result<Vec<MaximalMatch>> {
        Ok(self.maximal_matches_many(&[query], min_len)?.pop().unwrap_or_default())
    }

    /// [`maximal_matches`](Self::maximal_matches) for each query, batched: with
    /// [`lcp`](crate::Builder::lcp), up to twice as fast as a loop.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let found = index.maximal_matches_many(&["nab", "xyz"], 2)?;
    /// assert_eq!((found[0].len(), found[1].len()), (1, 0));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn maximal_matches_many(
        &self,
        queries: &[impl AsRef<[u8]>],
        min_len: u64,
    ) -> Result<Vec<Vec<MaximalMatch>>> {
        let found = self.maximal_matches_with(queries, &MatchOptions::new(min_len))?;
        let without_occurrences = |matches: Vec<(MaximalMatch, _)>| {
            matches.into_iter().map(|located| located.0).collect()
        };
        Ok(found.into_iter().map(without_occurrences).collect())
    }

    /// [`maximal_matches_many`](Self::maximal_matches_many) with more options. Each match comes
    /// with up to [`max_hits`](MatchOptions::max_hits) of its occurrences, in order.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let options = bwix::MatchOptions::new(3).max_hits(10);
    /// let (found, places) = &index.maximal_matches_with(&["canal"], &options)?[0][0];
    /// assert_eq!((found.start, places[0].start, places[1].start), (1, 1, 3));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[allow(clippy::type_complexity, reason = "for each query, its matches with their places")]
    pub fn maximal_matches_with(
        &self,
        queries: &[impl AsRef<[u8]>],
        options: &MatchOptions,
    ) -> Result<Vec<Vec<(MaximalMatch, Vec<Match>)>>> {
        let mut matches = reserved(queries.len() as u64)?;
        for group in queries.chunks(GROUP_QUERIES) {
            matches.extend(match_folded(self, group, |group| self.match_indexed(group, options))?);
        }
        Ok(matches)
    }

    /// `maximal_matches_with` for queries that are folded already.
    fn match_indexed(
        &self,
        queries: &[&[u8]],
        options: &MatchOptions,
    ) -> Result<Matches<Vec<Match>>> {
        let mut matches = Vec::new();
        for group in queries.chunks(GROUP_QUERIES) {
            matches
                .extend(self.locate_matches(&options.substrings(self, group)?, options.max_hits)?);
        }
        Ok(matches)
    }
}
