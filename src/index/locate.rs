//! Locating patterns.

use alloc::{vec, vec::Vec};
use core::{fmt, iter::FusedIterator, ops::Range};

use super::folding::region_of;
use super::search::{GROUP, steps_of};
use super::{Hit, Index, Region, Shard, append};
use crate::Result;
use crate::engine::{Order, Searched, Sorter};
use crate::error::{Fallible, reserved};
use crate::sections::bwt::Rows;
use crate::sys::sort::sort_by_pair;

/// The number of rows in the first batch of [`Hits`], and in the largest. The first is small for
/// callers who want only a few hits.
const BATCHES: Range<u64> = 64..1 << 20;

/// # Locating
impl Index<'_> {
    /// The places where `pattern` occurs, not in the order of the text. They are worked out in
    /// batches as the iterator advances; each takes up to [`sample_rate`](Self::sample_rate) steps,
    /// or in the [runs](crate::Profile::Runs) profile mostly one.
    /// The order depends only on the documents: not on options, nor on shards.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let mut hits = index.locate(b"ana")?.collect::<bwix::Result<Vec<_>>>()?;
    /// hits.sort();
    /// assert_eq!([hits[0].offset, hits[1].offset], [1, 3]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn locate(&self, pattern: impl AsRef<[u8]>) -> Result<Hits<'_>> {
        let pattern = &*self.fold_pattern(pattern.as_ref())?;
        let len = pattern.len() as u64;
        if self.shard(0).view.may_stop_early(pattern.len(), true) {
            let mut searched = Vec::new();
            let search = |shard: Shard| shard.view.search_or_compare(&[pattern], true);
            self.each_shard(|| steps_of(self, &[pattern]), search, |it| searched.push(it))?;
            // A search that stops early gives positions and no rows. The first batch takes them from
            // `ahead`, and needs only a range of the right length, unless it has to choose by rows.
            let total: u64 = searched.iter().map(|it| it.counts()[0]).sum();
            if total <= BATCHES.start || searched.iter().all(|it| it.hits.is_empty()) {
                let rows = |it: &Searched| match it.hits.len() {
                    0 => it.rows[0],
                    count => [0, count as u64],
                };
                let positions = |it: &Searched| it.hits.iter().map(|hit| hit.1).collect();
                let ahead = searched.iter().map(positions).collect();
                return Ok(Hits {
                    ahead,
                    ..Hits::new(self, searched.iter().map(rows).collect(), len)?
                });
            }
        }
        Hits::new(self, self.search_shards(pattern)?, len)
    }

    /// Any `limit` hits of `pattern`, or all if it has fewer, by document and offset. Unlike
    /// [`locate`](Self::locate) it works out no further hit, which matters where each costs
    /// [requests](Self::from_source). They are no fair sample, as most go on with the same bytes:
    /// [`locate_random`](Self::locate_random) gives one. Which hits it gives depends on how the
    /// documents are split into shards.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.locate_some("a", 2)?.len(), 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn locate_some(&self, pattern: impl AsRef<[u8]>, limit: u64) -> Result<Vec<Hit>> {
        self.require_samples()?;
        let mut hits = self.some_indexed_hits(&self.fold_pattern(pattern.as_ref())?, limit)?;
        self.to_original_hits(hits.iter_mut().map(|hit| (hit, 0)))?;
        Ok(hits)
    }

    /// The hits of [`locate_some`](Self::locate_some) with their ends. In a
    /// [folded](crate::Builder::fold) index, a hit's length may differ from the pattern's.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().fold("space")?;
    /// builder.add("wrapped", "memory\r\n  barriers")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let regions = index.locate_some_regions("y b", 10)?;
    /// assert_eq!((regions[0].start, regions[0].end), (5, 11));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn locate_some_regions(
        &self,
        pattern: impl AsRef<[u8]>,
        limit: u64,
    ) -> Result<Vec<Region>> {
        self.require_samples()?;
        let pattern = self.fold_pattern(pattern.as_ref())?;
        let hits = self.some_indexed_hits(&pattern, limit)?;
        let mut regions = Vec::from_iter(hits.iter().map(|hit| hit.region(pattern.len() as u64)));
        self.to_original(&mut regions)?;
        Ok(regions)
    }

    /// Any `limit` hits of a folded `pattern` in the indexed text, by document and offset.
    fn some_indexed_hits(&self, pattern: &[u8], limit: u64) -> Result<Vec<Hit>> {
        let mut ranges = Vec::new();
        let mut left = limit;
        for (shard, [start, end]) in self.search_shards(pattern)?.into_iter().enumerate() {
            let len = left.min(end - start);
            ranges.push((shard, [start, start + len]));
            left -= len;
        }
        let mut hits = Vec::new();
        self.locate_ranges(&ranges)?.into_iter().for_each(|more| append(&mut hits, more));
        Ok(hits)
    }

    /// The rows of a folded `pattern` in each shard.
    pub(crate) fn search_shards(&self, pattern: &[u8]) -> Result<Vec<Rows>> {
        let mut found = Vec::new();
        let search = |shard: Shard| shard.view.search(pattern);
        self.each_shard(|| steps_of(self, &[pattern]), search, |rows| found.push(rows))?;
        Ok(found)
    }

    /// All hits of each pattern, by document and offset. The searches and the hits of different
    /// patterns are batched together; in one file, on this thread.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let hits = index.locate_many(&["b", "na"])?;
    /// assert_eq!((hits[0][0].offset, hits[1].len()), (0, 2));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn locate_many(&self, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<Hit>>> {
        self.require_samples()?;
        let mut hits = reserved(patterns.len() as u64)?;
        hits.resize_with(patterns.len(), Vec::new);
        for (group, hits) in patterns.chunks(GROUP).zip(hits.chunks_mut(GROUP)) {
            self.with_folded(group, |group| {
                let locate = |shard: Shard| {
                    locate_searched(shard, &shard.view.search_or_compare(group, true)?)
                };
                // The number of hits is not known yet, and locating them may be most of the work.
                let steps = || steps_of(self, group).saturating_mul(16);
                self.each_shard(steps, locate, |found| {
                    hits.iter_mut().zip(found).for_each(|(all, more)| append(all, more));
                })
            })?;
            self.to_original_hits(hits.iter_mut().flatten().map(|hit| (hit, 0)))?;
        }
        Ok(hits)
    }

    /// The hits of each `(shard number, rows)` pair in the indexed text, by document and offset.
    pub(crate) fn locate_ranges(&self, ranges: &[(usize, Rows)]) -> Result<Vec<Vec<Hit>>> {
        let rows: u64 = ranges.iter().map(|(_, [start, end])| end - start).sum();
        let locate = |shard: Shard, ranges: &[&(usize, Rows)]| {
            locate_all(shard, &Vec::from_iter(ranges.iter().map(|range| range.1)))
        };
        self.map_by_shard(ranges, |range| range.0, rows.saturating_mul(16), locate)
    }
}

/// The hits of each pattern, by document and offset.
pub(super) fn locate_searched(shard: Shard, searched: &Searched) -> Fallible<Vec<Vec<Hit>>> {
    let mut lists = locate_all(shard, &searched.rows)?;
    add_compared_hits(shard, searched, &mut lists)?;
    Ok(lists)
}

/// Gives each pattern whose search stopped early its hits, by document and offset.
pub(super) fn add_compared_hits(
    shard: Shard,
    searched: &Searched,
    lists: &mut [Vec<Hit>],
) -> Fallible<()> {
    for of_pattern in searched.hits.chunk_by(|a, b| a.0 == b.0) {
        let list = &mut lists[of_pattern[0].0];
        list.reserve_exact(of_pattern.len());
        for &(_, position) in of_pattern {
            list.push(shard.hit(position)?);
        }
        sort_by_pair(list, |hit| [hit.doc, hit.offset]);
    }
    Ok(())
}

/// The hits of each range of rows, by document and offset.
pub(crate) fn locate_all(shard: Shard, ranges: &[Rows]) -> Fallible<Vec<Vec<Hit>>> {
    // Allocate first, so that too many hits are refused before any is located.
    let mut lists: Vec<Vec<Hit>> = reserved(ranges.len() as u64)?;
    for [start, end] in ranges {
        lists.push(reserved(end - start)?);
    }
    let mut positions = shard.view.locate(ranges, Order::EachRange)?;
    for hits in &mut lists {
        shard.hits(positions.next()?.unwrap_or_default(), |hit| hits.push(hit))?;
    }
    Ok(lists)
}

/// The hits of a pattern, from [`Index::locate`]. It ends after an error.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// for hit in index.locate(b"a")? {
///     assert_eq!(hit?.offset % 2, 1);
/// }
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct Hits<'a> {
    index: &'a Index<'a>,
    /// Each shard's number, and its rows that no batch has given yet.
    rows: Vec<(usize, Range<u64>)>,
    /// The length of the prefix that the suffixes of all these rows are known to share.
    prefix_len: u64,
    /// For each shard, the positions of its next few `rows`, if an earlier batch got them cheaply.
    ahead: Vec<Vec<u64>>,
    ready: vec::IntoIter<Hit>,
    /// In a folded index, the ends of the batch that `ready` is the rest of.
    ends: Vec<u64>,
    batch: u64,
    /// The most hits that later batches may give, from [`Hits::limit`].
    allowance: u64,
}

impl<'a> Hits<'a> {
    pub(super) fn new(index: &'a Index, found: Vec<Rows>, prefix_len: u64) -> Result<Self> {
        index.require_samples()?;
        let ahead = vec![Vec::new(); found.len()];
        let rows = found.into_iter().map(|[start, end]| start..end).enumerate().collect();
        let ready = Vec::new().into_iter();
        Ok(Self {
            index,
            rows,
            prefix_len,
            ahead,
            ready,
            ends: Vec::new(),
            batch: BATCHES.start,
            allowance: u64::MAX,
        })
    }

    /// Ends the iterator after `limit` more hits. On a local index those are the hits that `take`
    /// would give. An index that is read through a [`Source`](crate::Source) pays requests for each
    /// hit of a batch, so there only `limit` rows are located, and the hits may be other ones.
    /// Either way they are no fair sample: see [`Index::locate_random`].
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.locate("a")?.limit(2).count(), 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn limit(mut self, limit: u64) -> Self {
        let kept = usize::try_from(limit).unwrap_or(usize::MAX).min(self.ready.len());
        self.ends.truncate((self.ends.len() + kept).saturating_sub(self.ready.len()));
        self.ready = Vec::from_iter(self.ready.take(kept)).into_iter();
        self.allowance = self.allowance.min(limit - self.ready.len() as u64);
        if self.index.is_remote() {
            let mut left = self.allowance;
            for (_, rows) in &mut self.rows {
                rows.end = rows.start + left.min(rows.end - rows.start);
                left -= rows.end - rows.start;
            }
        }
        self
    }

    /// The hits with their ends. In a [folded](crate::Builder::fold) index, a hit's length may
    /// differ from the pattern's.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().fold("space")?;
    /// builder.add("wrapped", "memory\r\n  barriers")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let region = index.locate("y b")?.regions().next().unwrap()?;
    /// assert_eq!((region.start, region.end), (5, 11));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn regions(mut self) -> impl Iterator<Item = Result<Region>> + use<'a> {
        core::iter::from_fn(move || {
            Some(
                self.next()?
                    .map(|hit| region_of(hit, self.prefix_len, &self.ends, self.ready.len())),
            )
        })
    }

    fn unread(&self) -> u64 {
        self.rows.iter().map(|(_, rows)| rows.end - rows.start).sum()
    }

    /// The number of hits that later batches will give.
    fn pending(&self) -> u64 {
        self.unread().min(self.allowance)
    }

    /// Locates the next batch. The batches depend only on the order of the suffixes, so a set gives
    /// the same ones as a single file would.
    fn next_batch(&mut self) -> Result<Vec<Hit>> {
        let need = Some(self.unread()).filter(|&all| all <= 2 * self.batch).unwrap_or(self.batch);
        self.batch = BATCHES.end.min(4 * self.batch);
        let taken = self.index.first_rows(&self.rows, self.prefix_len, need)?;
        let locate = |shard: Shard| {
            let Range { start, end } = self.rows[shard.number].1;
            let taken = taken[shard.number];
            let mut positions = self.ahead[shard.number].clone();
            if (positions.len() as u64) < taken {
                let last = end.min(start + shard.view.rows_worth_locating(taken));
                let rows = [start + positions.len() as u64, last];
                shard.view.locate(&[rows], Order::Rows)?.append_to(&mut positions)?;
            }
            let ahead = positions.split_off(taken as usize);
            Sorter::default().sort(&mut positions, shard.view.rows());
            let mut hits = reserved(taken)?;
            shard.hits(&positions, |hit| hits.push(hit))?;
            Ok((hits, ahead))
        };
        let mut hits = Vec::new();
        let mut ahead = Vec::new();
        self.index.each_shard(
            || need * 16,
            locate,
            |(shard_hits, positions)| {
                append(&mut hits, shard_hits);
                ahead.push(positions);
            },
        )?;
        self.ahead = ahead;
        self.rows.iter_mut().zip(taken).for_each(|((_, rows), taken)| rows.start += taken);
        hits.truncate(usize::try_from(self.allowance).unwrap_or(usize::MAX));
        self.allowance -= hits.len() as u64;
        self.ends =
            self.index.to_original_hits(hits.iter_mut().map(|hit| (hit, self.prefix_len)))?;
        Ok(hits)
    }
}

impl Iterator for Hits<'_> {
    type Item = Result<Hit>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.len() == 0 && self.pending() > 0 {
            match self.next_batch() {
                Ok(hits) => self.ready = hits.into_iter(),
                Err(error) => {
                    self.rows.clear();
                    return Some(Err(error));
                }
            }
        }
        self.ready.next().map(Ok)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::try_from(self.pending() + self.ready.len() as u64).ok();
        // An error may end it early.
        (usize::from(left != Some(0)), left)
    }
}

impl FusedIterator for Hits<'_> {}

impl fmt::Debug for Hits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hits").field("left", &self.size_hint().1).finish_non_exhaustive()
    }
}
