//! How much of a query the documents have, and which of them have it.
//!
//! Most of a query is usually not in the index. A batch of counts of its *windows*, its substrings
//! of one length, shows that faster than matching statistics do. So matching statistics are
//! computed only where windows occur, unless the index is bidirectional.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::folded::FoldedQuery;
use super::holders::{
    BATCH_WINDOWS, QueryRange, documents_by_match_ends, keys_by_windows, windows_with_ends,
};
use super::{MatchOptions, MaximalMatch};
use crate::query::documents::Groups;
use crate::query::explore::{merge_ranges, total_len};
use crate::query::nucleotides::Spelling;
use crate::sys::sort::sort_by_pair;
use crate::{Error, Index, Result};

/// The most bytes in a window, one of the query's equally long substrings that are counted first. A
/// longer window would cost more steps, and rule out little more.
const LONGEST_WINDOW: usize = 128;
/// The rows of the document array that are read in the time of locating and following one hit.
const ARRAY_HITS: u64 = 64;

/// How much of a query occurs in the documents. [`Index::overlap`] has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overlap {
    /// The query's length in bytes.
    pub len: u64,
    /// Number of the query's bytes that lie in a match of at least `min_len` bytes.
    pub covered: u64,
    /// The query's longest match, even if it is shorter than `min_len`. Of several, the first on
    /// the stored strand, if that has one.
    pub longest: Option<MaximalMatch>,
    /// Whether the [`hit`](MaximalMatch::hit) of `longest` is of its reverse complement.
    pub is_longest_reverse: bool,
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
    both_strands: bool,
}

impl OverlapOptions {
    /// Options under which a match needs at least `min_len` bytes to count as overlap.
    pub fn new(min_len: u64) -> Self {
        Self { min_len, max_hits: 100_000, both_strands: false }
    }

    /// Locates at most about `max_hits` occurrences of matches, the rarest first, since a phrase
    /// can occur in millions of documents. With 0 none is located. The default is 100,000.
    ///
    /// The [document array](crate::Builder::document_array) tells the documents of 64 times as many
    /// occurrences, if `min_len` is at most 128.
    #[must_use]
    pub fn max_hits(self, max_hits: u64) -> Self {
        Self { max_hits, ..self }
    }

    /// Lets the parts of a DNA query occur as their reverse complements too, as
    /// [`MatchOptions::both_strands`] does. `max_hits` then holds for each strand.
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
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
        self.find_overlap(query.as_ref(), *options, None)
    }

    /// The overlap by document, or by the given `groups`.
    pub(super) fn find_overlap(
        &self,
        query: &[u8],
        options: OverlapOptions,
        groups: Option<&Groups>,
    ) -> Result<Overlap> {
        if options.min_len == 0 {
            return Err(Error::BadArgument("a match has at least one byte".into()));
        }
        self.require_samples()?;
        let (len, folded) = (query.len() as u64, FoldedQuery::new(self, query)?);
        let query = folded.text();
        let mut is_longest_reverse = false;
        let mut found = if options.both_strands {
            let [forward, reverse] = Spelling::of(self.alphabet()).strands(query, "a query")?;
            let mut found = self.strand_overlap(&forward, options, groups)?;
            found.add_mirrored(self.strand_overlap(&reverse, options, groups)?, query.len() as u64);
            if let Some(longest) = &mut found.longest {
                // Search for it once more, for its count on both strands.
                let text = &query[longest.start as usize..longest.end as usize];
                let options = MatchOptions::new(1).both_strands(true);
                if let Some((both, hits)) = self.match_indexed(&[text], &options)?[0].first() {
                    *longest = MaximalMatch { count: both.count, hit: both.hit, ..*longest };
                    is_longest_reverse = hits.first().is_some_and(|hit| hit.reverse);
                }
            }
            found
        } else {
            self.strand_overlap(query, options, groups)?
        };
        for range in found.covered.iter_mut().chain(found.by_key.iter_mut().map(|it| &mut it.1)) {
            *range = folded.original(*range);
        }
        Ok(Overlap {
            len,
            covered: total_len(&merge_ranges(found.covered)),
            longest: found.longest.map(|longest| folded.original_match(longest)),
            is_longest_reverse,
            documents: coverage_by_document(found.by_key),
            is_partial: found.is_partial,
        })
    }

    /// What the index has of `query` as it is spelled.
    fn strand_overlap(
        &self,
        query: &[u8],
        OverlapOptions { min_len, max_hits, .. }: OverlapOptions,
        groups: Option<&Groups>,
    ) -> Result<StrandOverlap> {
        let window = min_len.min(LONGEST_WINDOW as u64) as usize;
        // With both directions, the search for matches skips what the windows would rule out.
        let count_all = || self.occurring_starts(query, 0..query.len(), window);
        let counted = (!self.is_bidirectional()).then(count_all).transpose()?;
        let parts = counted.as_ref().map_or(Vec::from([[0, query.len() as u64]]), |(starts, _)| {
            merge_ranges(starts.iter().map(|&at| [at as u64, (at + window) as u64]).collect())
        });
        let mut matches = self.matches_within(query, &parts, window as u64)?;
        let longest = match first_longest(&matches) {
            None => self.longest_below(query, window)?,
            longest => longest,
        };
        matches.retain(|found| found.end - found.start >= min_len);
        let covered = merge_ranges(matches.iter().map(|found| [found.start, found.end]).collect());

        let windows = windows_with_ends(self, query, &matches, window)?;
        let has_array = groups.map_or_else(|| self.has_document_array(), Groups::have_arrays);
        if has_array && window as u64 == min_len && max_hits > 0 {
            // Locating a hit takes about as long as searching for one window does.
            let (_, hits) = self.occurring_starts(query, windows.iter().copied(), window)?;
            if hits > max_hits.min(total_len(&covered)) {
                let inside = |&[start, end]: &QueryRange| start as usize..=end as usize - window;
                let count =
                    || self.occurring_starts(query, covered.iter().flat_map(inside), window);
                let (starts, hits) = counted.map_or_else(count, Ok)?;
                if hits <= max_hits.saturating_add(starts.len() as u64).saturating_mul(ARRAY_HITS) {
                    let by_key = keys_by_windows(self, groups, query, &starts, window)?;
                    return Ok(StrandOverlap { covered, longest, by_key, is_partial: false });
                }
            }
        }
        let (mut by_key, is_partial) =
            documents_by_match_ends(self, query, &windows, window, max_hits)?;
        by_key.retain(|(_, [start, end])| end - start >= min_len);
        if let Some(groups) = groups {
            for (doc, _) in &mut by_key {
                *doc = groups.of_document(*doc)?;
            }
        }
        Ok(StrandOverlap { covered, longest, by_key, is_partial })
    }

    /// The offsets among `starts`, which rise, at which the next `len` bytes of the query occur in
    /// the index, and the sum of their counts.
    fn occurring_starts(
        &self,
        query: &[u8],
        starts: impl Iterator<Item = usize>,
        len: usize,
    ) -> Result<(Vec<usize>, u64)> {
        let mut hits = 0u64;
        let mut starts = starts.take_while(|start| start + len <= query.len());
        let mut kept = Vec::new();
        while let batch @ [_, ..] = &Vec::from_iter(starts.by_ref().take(BATCH_WINDOWS))[..] {
            let windows: Vec<_> = batch.iter().map(|&start| &query[start..start + len]).collect();
            let counts = self.count_indexed(&windows)?;
            hits = counts.iter().fold(hits, |sum, &count| sum.saturating_add(count));
            kept.extend(
                batch.iter().zip(counts).filter(|&(_, count)| count > 0).map(|(&at, _)| at),
            );
        }
        Ok((kept, hits))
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
        let found = self
            .match_indexed(&Vec::from_iter(parts.iter().map(text)), &MatchOptions::new(min_len))?;
        let moved = parts.iter().zip(found).flat_map(|(&[first, _], in_part)| {
            in_part.into_iter().map(move |(found, _)| MaximalMatch {
                start: first + found.start,
                end: first + found.end,
                ..found
            })
        });
        Ok(moved.collect())
    }

    /// The query's longest match, given that no match has `too_long` bytes. In one direction it
    /// bisects the length, and keeps only the starts that are still possible.
    fn longest_below(&self, query: &[u8], mut too_long: usize) -> Result<Option<MaximalMatch>> {
        if self.is_bidirectional() {
            let found = self.match_indexed(&[query], &MatchOptions::new(1).longest_only(true))?;
            return Ok(found[0].first().map(|located| located.0));
        }
        let mut starts = Vec::from_iter(0..query.len());
        let mut len = 0;
        while len + 1 < too_long {
            let middle = len.midpoint(too_long);
            match self.occurring_starts(query, starts.iter().copied(), middle)?.0 {
                none if none.is_empty() => too_long = middle,
                fewer => (starts, len) = (fewer, middle),
            }
        }
        let first = starts.first().map(|&start| [start as u64, (start + len) as u64]);
        Ok(self.matches_within(query, first.as_slice(), 1)?.pop())
    }
}

fn first_longest(matches: &[MaximalMatch]) -> Option<MaximalMatch> {
    matches.iter().copied().min_by_key(|found| Reverse(found.end - found.start))
}

/// What the index has of one strand of a query.
struct StrandOverlap {
    /// The ranges that long matches cover.
    covered: Vec<QueryRange>,
    longest: Option<MaximalMatch>,
    /// Documents or groups, each with a range that it covers. Either may repeat.
    by_key: Vec<(u64, QueryRange)>,
    is_partial: bool,
}

impl StrandOverlap {
    /// Adds what was found for the reverse complement of the query, which has `len` bytes.
    fn add_mirrored(&mut self, reverse: Self, len: u64) {
        let mirrored = |[start, end]: QueryRange| [len - end, len - start];
        self.covered.extend(reverse.covered.into_iter().map(mirrored));
        self.by_key.extend(reverse.by_key.into_iter().map(|(key, range)| (key, mirrored(range))));
        self.is_partial |= reverse.is_partial;
        let len_of = |found: Option<MaximalMatch>| found.map(|found| found.end - found.start);
        if let Some(found) =
            reverse.longest.filter(|_| len_of(reverse.longest) > len_of(self.longest))
        {
            let [start, end] = mirrored([found.start, found.end]);
            self.longest = Some(MaximalMatch { start, end, ..found });
        }
    }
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
