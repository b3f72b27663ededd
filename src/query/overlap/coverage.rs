//! How much of a query the documents have, and which of them have it.
//!
//! Most of a query is usually not in the index. A batch of counts of its *windows*, its substrings
//! of one length, shows that faster than matching statistics do. So matching statistics are
//! computed only where windows occur.
//!
//! The rows of a window extended by the query's next byte lie within the window's rows. The
//! window's other rows are the occurrences at which a match with some document ends. So each such
//! match is located once, however long it is, and is then compared leftwards with the text.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::MaximalMatch;
use crate::engine::{Comparison, Direction};
use crate::error::Fallible;
use crate::index::{Shard, locate_all, search_all};
use crate::query::explore::{merge_ranges, total_len};
use crate::sections::bwt::Rows;
use crate::sys::sort::sort_by_pair;
use crate::{Error, Index, Result};

/// The most bytes in a window, one of the query's equally long substrings that are counted first. A
/// longer window would cost more steps, and rule out little more.
const LONGEST_WINDOW: usize = 128;
/// Number of windows that are searched in one batch.
const BATCH_WINDOWS: usize = 1 << 14;

/// A half-open range of offsets in the query.
type QueryRange = [u64; 2];

/// How much of a query occurs in the documents. [`Index::overlap`] has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overlap {
    /// The query's length in bytes.
    pub len: u64,
    /// Number of the query's bytes that lie in a match of at least `min_len` bytes.
    pub covered: u64,
    /// The query's longest match, even if it is shorter than `min_len`. Of several, the first.
    pub longest: Option<MaximalMatch>,
    /// Each document that has a match of at least `min_len` bytes, with the number of the query's
    /// bytes that its matches cover. Documents that cover more come first, and ties go to the
    /// earlier document.
    pub documents: Vec<(u64, u64)>,
    /// Whether there were too many occurrences to locate them all, so that `documents` may lack
    /// some documents or bytes. The other fields are always exact.
    pub is_partial: bool,
}

impl Overlap {
    /// The fraction of the query that is covered, from 0 to 1; 0 for an empty query.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.overlap("bandit", 3, 100)?.fraction(), 0.5);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn fraction(&self) -> f64 {
        self.covered as f64 / self.len.max(1) as f64
    }
}

/// The options of [`Index::overlap_with`], which has an example.
#[derive(Clone, Copy, Debug)]
pub struct OverlapOptions {
    min_len: u64,
    max_hits: u64,
}

impl OverlapOptions {
    /// Options under which a match needs at least `min_len` bytes to count as overlap.
    pub fn new(min_len: u64) -> Self {
        Self { min_len, max_hits: 100_000 }
    }

    /// Locates at most about `max_hits` occurrences of matches, the rarest first, since a phrase
    /// can occur in millions of documents. With 0 none is located. The default is 100,000.
    #[must_use]
    pub fn max_hits(self, max_hits: u64) -> Self {
        Self { max_hits, ..self }
    }
}

/// # Overlaps
impl Index<'_> {
    /// [`overlap_with`](Self::overlap_with), with the values of [`OverlapOptions::new`] and
    /// [`OverlapOptions::max_hits`] as arguments.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let overlap = index.overlap("a bandana", 3, 10_000)?;
    /// assert_eq!((overlap.covered, &overlap.documents[..]), (6, &[(0, 6)][..]));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn overlap(&self, query: impl AsRef<[u8]>, min_len: u64, max_hits: u64) -> Result<Overlap> {
        self.overlap_with(query, &OverlapOptions::new(min_len).max_hits(max_hits))
    }

    /// How much of `query` lies in long matches, and in which documents. It needs samples, and no
    /// LCP array.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let overlap = index.overlap_with("a bandana", &bwix::OverlapOptions::new(3))?;
    /// assert_eq!((overlap.covered, &overlap.documents[..]), (6, &[(0, 6)][..]));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn overlap_with(
        &self,
        query: impl AsRef<[u8]>,
        options: &OverlapOptions,
    ) -> Result<Overlap> {
        self.find_overlap(query.as_ref(), *options)
    }

    fn find_overlap(&self, query: &[u8], options: OverlapOptions) -> Result<Overlap> {
        let OverlapOptions { min_len, max_hits } = options;
        if min_len == 0 {
            return Err(Error::BadArgument("a match has at least one byte".into()));
        }
        self.require_samples()?;
        let window = min_len.min(LONGEST_WINDOW as u64) as usize;
        let starts = self.occurring_starts(query, 0..query.len(), window)?;
        let window_runs =
            merge_ranges(starts.iter().map(|&at| [at as u64, (at + window) as u64]).collect());
        let mut matches = self.matches_within(query, &window_runs, window as u64)?;
        let longest = match matches.iter().min_by_key(|found| Reverse(found.end - found.start)) {
            Some(longest) => Some(*longest),
            None => self.longest_below(query, window)?,
        };
        matches.retain(|found| found.end - found.start >= min_len);
        let covered = merge_ranges(matches.iter().map(|found| [found.start, found.end]).collect());

        let windows =
            covered.iter().flat_map(|&[start, end]| start as usize..=end as usize - window);
        let mut ends = self.match_ends(query, &Vec::from_iter(windows), window)?;
        let is_partial = keep_rarest(&mut ends, max_hits);
        let follow =
            |shard: Shard, ends: &[&MatchEnds]| follow_leftwards(shard, query, ends, window);
        let steps = 64 * ends.len() as u64;
        let mut found = self.map_by_shard(&ends, |ends| ends.shard, steps, follow)?.concat();
        found.retain(|(_, [start, end])| end - start >= min_len);
        let len = query.len() as u64;
        Ok(Overlap {
            len,
            covered: total_len(&covered),
            longest,
            documents: coverage_by_document(found),
            is_partial,
        })
    }

    /// The offsets among `starts`, which rise, at which the next `len` bytes of the query occur in
    /// the index.
    fn occurring_starts(
        &self,
        query: &[u8],
        starts: impl Iterator<Item = usize>,
        len: usize,
    ) -> Result<Vec<usize>> {
        let mut starts = starts.take_while(|start| start + len <= query.len());
        let mut kept = Vec::new();
        while let batch @ [_, ..] = &Vec::from_iter(starts.by_ref().take(BATCH_WINDOWS))[..] {
            let windows: Vec<_> = batch.iter().map(|&start| &query[start..start + len]).collect();
            let counts = self.count_many(&windows)?;
            kept.extend(
                batch.iter().zip(counts).filter(|&(_, count)| count > 0).map(|(&at, _)| at),
            );
        }
        Ok(kept)
    }

    /// The maximal matches of at least `min_len` bytes within each of `parts`, with offsets in the
    /// whole query.
    fn matches_within(
        &self,
        query: &[u8],
        parts: &[QueryRange],
        min_len: u64,
    ) -> Result<Vec<MaximalMatch>> {
        let text = |&[start, end]: &QueryRange| &query[start as usize..end as usize];
        let found = self.maximal_matches_many(&Vec::from_iter(parts.iter().map(text)), min_len)?;
        let moved = parts.iter().zip(found).flat_map(|(&[first, _], in_part)| {
            in_part.into_iter().map(move |found| MaximalMatch {
                start: first + found.start,
                end: first + found.end,
                ..found
            })
        });
        Ok(moved.collect())
    }

    /// The query's longest match, given that no match has `too_long` bytes. It bisects the length,
    /// and keeps only the starts that are still possible.
    fn longest_below(&self, query: &[u8], mut too_long: usize) -> Result<Option<MaximalMatch>> {
        let mut starts = Vec::from_iter(0..query.len());
        let mut len = 0;
        while len + 1 < too_long {
            let middle = len.midpoint(too_long);
            match self.occurring_starts(query, starts.iter().copied(), middle)? {
                none if none.is_empty() => too_long = middle,
                fewer => (starts, len) = (fewer, middle),
            }
        }
        let first = starts.first().map(|&start| [start as u64, (start + len) as u64]);
        Ok(self.matches_within(query, first.as_slice(), 1)?.pop())
    }

    /// The rows at which a match ends with one of the query's substrings of `window` bytes that
    /// begin at `starts`.
    fn match_ends(&self, query: &[u8], starts: &[usize], window: usize) -> Result<Vec<MatchEnds>> {
        let search = |shard: Shard| {
            let mut found = Vec::new();
            for starts in starts.chunks(BATCH_WINDOWS) {
                let text = |start: usize, len| &query[start..query.len().min(start + len)];
                let pairs = starts.iter().flat_map(|&at| [text(at, window), text(at, window + 1)]);
                let rows = search_all(shard.view, &Vec::from_iter(pairs))?;
                for (&start, &[[first, last], longer]) in starts.iter().zip(rows.as_chunks().0) {
                    let end = start + window;
                    let goes_on = end < query.len() && longer[0] < longer[1];
                    let [from, to] = if goes_on { longer } else { [last; 2] };
                    let sides =
                        [[first, from], [to, last]].into_iter().filter(|rows| rows[0] < rows[1]);
                    found.extend(sides.map(|rows| MatchEnds { shard: shard.number, rows, end }));
                }
            }
            Ok(found)
        };
        self.concat_shards(|| (starts.len() * window * self.shards().len()) as u64, search)
    }
}

/// The occurrences of a window (a fixed-length substring of the query) at which a match ends,
/// because the query ends there or the text continues with another byte.
struct MatchEnds {
    shard: usize,
    rows: Rows,
    /// The offset in the query at which these matches end.
    end: usize,
}

/// Truncates the largest ranges to one size, so that all ranges together have about `most` rows.
/// Returns whether any range was truncated.
fn keep_rarest(ends: &mut [MatchEnds], most: u64) -> bool {
    let mut widths: Vec<u64> = ends.iter().map(|ends| ends.rows[1] - ends.rows[0]).collect();
    widths.sort_unstable();
    let mut left = most;
    let mut size = 0;
    for (others, &width) in (1..=widths.len() as u64).rev().zip(&widths) {
        let share = left.div_ceil(others);
        if width > share {
            // Rounding up may have left no share, but the ranges that fitted stay whole.
            size = size.max(share);
            break;
        }
        left -= width;
        size = width;
    }
    ends.iter_mut().for_each(|ends| ends.rows[1] = ends.rows[1].min(ends.rows[0] + size));
    widths.last().is_some_and(|&widest| widest > size)
}

/// For each of `ends`, which lie in `shard`, the matches that end there, each as its document and
/// its range in the query.
fn follow_leftwards(
    shard: Shard,
    query: &[u8],
    ends: &[&MatchEnds],
    window: usize,
) -> Fallible<Vec<Vec<(u64, QueryRange)>>> {
    let lists = locate_all(shard, &Vec::from_iter(ends.iter().map(|ends| ends.rows)))?;
    let mut comparisons = Vec::new();
    for (ends, hits) in ends.iter().zip(&lists) {
        let query = &query[..ends.end - window];
        for hit in hits {
            comparisons.push(Comparison {
                doc: hit.doc - shard.first_doc,
                offset: hit.offset,
                query,
            });
        }
    }
    let mut agreements = shard.view.common_lengths(Direction::Left, &comparisons, 32)?.into_iter();
    let mut matches = Vec::new();
    for (&&MatchEnds { end, .. }, hits) in ends.iter().zip(&lists) {
        let followed = hits.iter().zip(&mut agreements);
        let range = |gained: usize| [(end - window - gained) as u64, end as u64];
        matches.push(followed.map(|(hit, common)| (hit.doc, range(common.len))).collect());
    }
    Ok(matches)
}

/// Each document in `matches` with the number of the query's bytes that its matches cover, in the
/// order of `Overlap::documents`.
fn coverage_by_document(mut matches: Vec<(u64, QueryRange)>) -> Vec<(u64, u64)> {
    sort_by_pair(&mut matches, |&(doc, [start, _])| [doc, start]);
    let covered = |in_doc: &[(u64, QueryRange)]| {
        (in_doc[0].0, total_len(&merge_ranges(in_doc.iter().map(|found| found.1).collect())))
    };
    let mut documents: Vec<_> = matches.chunk_by(|a, b| a.0 == b.0).map(covered).collect();
    sort_by_pair(&mut documents, |&(doc, bytes)| [u64::MAX - bytes, doc]);
    documents
}
