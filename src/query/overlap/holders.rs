//! Which documents or groups have which parts of a query. It starts from the query's *windows*: its
//! substrings of one length.
//!
//! With the document array, every window is tallied. Without it, a lookup for each window would
//! cost too much. But the rows of a window extended by the query's next byte lie within the
//! window's rows, and the window's other rows are the occurrences at which a match with some
//! document ends. So each such match is located once, however long it is, and is then compared
//! leftwards with the text.

use alloc::{collections::BTreeMap, vec::Vec};

use super::MaximalMatch;
use crate::engine::{Comparison, Direction};
use crate::error::Fallible;
use crate::index::{Shard, locate_all, search_all};
use crate::query::documents::{Groups, counts};
use crate::sections::bwt::Rows;
use crate::{Index, Query, Result};

/// Number of windows that are searched in one batch.
pub(super) const BATCH_WINDOWS: usize = 1 << 14;

/// A half-open range of offsets in the query.
pub(super) type QueryRange = [u64; 2];

/// Each document or group that has a window, with the ranges that its windows cover. The windows
/// have `window` bytes, and begin at `starts`, which rise.
pub(super) fn keys_by_windows(
    index: &Index,
    groups: Option<&Groups>,
    query: &[u8],
    starts: &[usize],
    window: usize,
) -> Result<Vec<(u64, QueryRange)>> {
    let mut ranges: Vec<(u64, QueryRange)> = Vec::new();
    // For each key, the index of its last range.
    let mut lasts = BTreeMap::new();
    for starts in starts.chunks(BATCH_WINDOWS) {
        let windows = Vec::from_iter(starts.iter().map(|&at| Query::new(&query[at..at + window])));
        for (&start, tally) in starts.iter().zip(counts(index, groups, &windows, true)) {
            let [start, end] = [start as u64, (start + window) as u64];
            for (key, _) in tally? {
                let last = lasts.entry(key).or_insert(ranges.len());
                match ranges.get_mut(*last) {
                    Some((_, [_, last_end])) if *last_end >= start => *last_end = end,
                    _ => {
                        *last = ranges.len();
                        ranges.push((key, [start, end]));
                    }
                }
            }
        }
    }
    Ok(ranges)
}

/// The starts of the windows within the maximal `matches` at which a match with some document may
/// end, in order.
///
/// If a piece of a maximal match occurs only where all of that match does, then so does every
/// window around the piece, and each occurrence goes on to the match's end. So counting a few pieces
/// rules out most windows.
pub(super) fn windows_with_ends(
    index: &Index,
    query: &[u8],
    matches: &[MaximalMatch],
    window: usize,
) -> Result<Vec<usize>> {
    let step = window.div_ceil(4);
    let mut starts = Vec::new();
    let mut next = 0;
    // Each group of `step` windows, and the count of the match that goes on after all of them.
    let mut groups = Vec::new();
    for (number, found) in matches.iter().enumerate() {
        let last = found.end as usize - window;
        // The windows that the next match has too are left to it, so none is looked at twice.
        let end = matches.get(number + 1).map_or(last, |later| last.min(later.start as usize));
        let firsts = (found.start as usize..end).step_by(step);
        groups.extend(firsts.map(|first| (first..end.min(first + step), Some(found.count))));
        groups.extend((end == last).then_some((last..last + 1, None)));
    }
    for groups in groups.chunks(BATCH_WINDOWS) {
        let pieces = groups.iter().map(|(group, _)| &query[group.end - 1..group.start + window]);
        let counts = index.count_indexed(&Vec::from_iter(pieces))?;
        for ((group, whole), count) in groups.iter().zip(counts) {
            if *whole != Some(count) {
                starts.extend(group.start.max(next)..group.end);
                next = group.end;
            }
        }
    }
    Ok(starts)
}

/// Each match that has one of the windows at `starts`, as its document and its range in the query.
/// It locates about `max_hits` matches, and also returns whether there were more.
pub(super) fn documents_by_match_ends(
    index: &Index,
    query: &[u8],
    starts: &[usize],
    window: usize,
    max_hits: u64,
) -> Result<(Vec<(u64, QueryRange)>, bool)> {
    let mut ends = match_ends(index, query, starts, window)?;
    let is_partial = keep_rarest(&mut ends, max_hits);
    let follow = |shard: Shard, ends: &[&MatchEnds]| follow_leftwards(shard, query, ends, window);
    let steps = 64 * ends.len() as u64;
    Ok((index.map_by_shard(&ends, |ends| ends.shard, steps, follow)?.concat(), is_partial))
}

/// The rows at which a match ends with one of the query's substrings of `window` bytes that
/// begin at `starts`.
fn match_ends(
    index: &Index,
    query: &[u8],
    starts: &[usize],
    window: usize,
) -> Result<Vec<MatchEnds>> {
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
    index.concat_shards(|| (starts.len() * window * index.shards().len()) as u64, search)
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
