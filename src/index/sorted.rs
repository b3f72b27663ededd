//! Hits in the order of the text, in bounded memory however many they are.

use alloc::{collections::VecDeque, vec, vec::Vec};
use core::{fmt, iter::FusedIterator};

use super::folding::region_of;
use super::locate::add_compared_hits;
use super::search::{GROUP, steps_of};
use super::{Hit, Index, Region, Shard};
use crate::Result;
use crate::engine::{Order, Positions};
use crate::error::Fallible;
use crate::sections::bwt::Rows;
use crate::sys::sort::sort_by_pair;

/// The most hits that are held as `Hit`s at a time. A pattern with more in one shard is sorted by
/// itself, as positions.
const BATCH: u64 = 1 << 15;

/// The rows of one pattern in one shard.
struct Found {
    pattern: usize,
    shard: usize,
    rows: Rows,
    /// In place of `rows`, the hits of a search that stopped early, in order.
    hits: Vec<Hit>,
}

impl Found {
    fn len(&self) -> u64 {
        self.rows[1] - self.rows[0] + self.hits.len() as u64
    }
}

/// # Locating in bounded memory
impl Index<'_> {
    /// The hits of each pattern, with its number, by pattern, document and offset. Unlike
    /// [`locate_many`](Self::locate_many) it holds at most a bit for each byte of a shard's text,
    /// besides a megabyte of buffers, and shares frequent patterns out among threads.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let hits = index.locate_sorted(&["na", "b"])?.collect::<bwix::Result<Vec<_>>>()?;
    /// let offsets: Vec<_> = hits.iter().map(|(pattern, hit)| (*pattern, hit.offset)).collect();
    /// assert_eq!(offsets, [(0, 2), (0, 4), (1, 0)]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn locate_sorted(&self, patterns: &[impl AsRef<[u8]>]) -> Result<SortedHits<'_>> {
        self.require_samples()?;
        let (mut found, mut lens) = (Vec::new(), Vec::new());
        for (first, group) in (0..).step_by(GROUP).zip(patterns.chunks(GROUP)) {
            found.extend(self.with_folded(group, |group| {
                lens.extend(group.iter().map(|pattern| pattern.len() as u64));
                let search = |shard: Shard| {
                    let searched = shard.view.search_or_compare(group, true)?;
                    let mut lists = vec![Vec::new(); group.len()];
                    add_compared_hits(shard, &searched, &mut lists)?;
                    let all =
                        (first..).zip(searched.rows).zip(lists).map(|((pattern, rows), hits)| {
                            Found { pattern, shard: shard.number, rows, hits }
                        });
                    Ok(all.filter(|found| found.len() > 0).collect())
                };
                self.concat_shards(|| steps_of(self, group), search)
            })?);
        }
        sort_by_pair(&mut found, |found| [found.pattern as u64, found.shard as u64]);
        let ready = Vec::new().into_iter();
        Ok(SortedHits {
            index: self,
            found: found.into(),
            frequent: None,
            ready,
            lens,
            ends: Vec::new(),
        })
    }
}

/// The hits from [`Index::locate_sorted`]. It ends after an error.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// assert_eq!(index.locate_sorted(&["a", "n"])?.count(), 5);
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct SortedHits<'a> {
    index: &'a Index<'a>,
    /// The rows that are not located yet, by pattern and shard.
    found: VecDeque<Found>,
    /// The current pattern if it has more than `BATCH` hits, and its positions that are not yet in
    /// `ready`.
    frequent: Option<(Found, Positions<'a>)>,
    ready: vec::IntoIter<(usize, Hit)>,
    /// The length of each folded pattern.
    lens: Vec<u64>,
    /// In a folded index, the ends of the batch that `ready` is the rest of.
    ends: Vec<u64>,
}

impl<'a> SortedHits<'a> {
    /// The hits with their ends, as [`Hits::regions`](super::Hits::regions) gives them.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().fold("case")?;
    /// builder.add("street", "Straße")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let (_, region) = index.locate_sorted(&["AS"])?.regions().next().unwrap()?;
    /// assert_eq!(index.extract(0, region.start..region.end)?, "aß".as_bytes());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn regions(mut self) -> impl Iterator<Item = Result<(usize, Region)>> + use<'a> {
        core::iter::from_fn(move || {
            Some(self.next()?.map(|(pattern, hit)| {
                (pattern, region_of(hit, self.lens[pattern], &self.ends, self.ready.len()))
            }))
        })
    }

    fn next_original_batch(&mut self) -> Result<Vec<(usize, Hit)>> {
        let mut hits = self.next_batch()?;
        let with_lens = hits.iter_mut().map(|(pattern, hit)| (hit, self.lens[*pattern]));
        self.ends = self.index.to_original_hits(with_lens)?;
        Ok(hits)
    }

    /// The next hits, each with its pattern's number. The list is empty only at the end.
    fn next_batch(&mut self) -> Result<Vec<(usize, Hit)>> {
        loop {
            if let Some((found, positions)) = &mut self.frequent {
                let shard = self.index.shard(found.shard);
                let hits = shard.name_in_error(resolve(shard, found.pattern, positions))?;
                if !hits.is_empty() {
                    return Ok(hits);
                }
                self.frequent = None;
            }
            let Some(found) = self.found.pop_front_if(|found| found.len() > BATCH) else {
                return self.locate_rare();
            };
            let shard = self.index.shard(found.shard);
            let positions = shard.name_in_error(shard.view.locate(&[found.rows], Order::Text))?;
            self.frequent = Some((found, positions));
        }
    }

    /// Locates the next patterns together, as many as have at most `BATCH` hits in all.
    fn locate_rare(&mut self) -> Result<Vec<(usize, Hit)>> {
        let mut batch = Vec::new();
        let mut total = 0;
        while let Some(found) = self.found.pop_front_if(|found| total + found.len() <= BATCH) {
            total += found.len();
            batch.push(found);
        }
        let ranges = Vec::from_iter(batch.iter().map(|found| (found.shard, found.rows)));
        let mut numbered = Vec::with_capacity(total as usize);
        for (found, hits) in batch.iter().zip(self.index.locate_ranges(&ranges)?) {
            numbered.extend(hits.iter().chain(&found.hits).map(|&hit| (found.pattern, hit)));
        }
        Ok(numbered)
    }
}

/// The next batch of a frequent pattern's hits. It is empty only at the end.
fn resolve(shard: Shard, pattern: usize, positions: &mut Positions) -> Fallible<Vec<(usize, Hit)>> {
    let mut hits = Vec::new();
    shard.hits(positions.next()?.unwrap_or_default(), |hit| hits.push((pattern, hit)))?;
    Ok(hits)
}

impl Iterator for SortedHits<'_> {
    type Item = Result<(usize, Hit)>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.len() == 0 {
            match self.next_original_batch() {
                Ok(hits) => self.ready = hits.into_iter(),
                Err(error) => {
                    self.found.clear();
                    self.frequent = None;
                    return Some(Err(error));
                }
            }
        }
        self.ready.next().map(Ok)
    }
}

impl FusedIterator for SortedHits<'_> {}

impl fmt::Debug for SortedHits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SortedHits").finish_non_exhaustive()
    }
}
