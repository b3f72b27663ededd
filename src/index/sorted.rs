//! Hits in the order of the text, in bounded memory however many they are.

use alloc::{collections::VecDeque, vec, vec::Vec};
use core::{fmt, iter::FusedIterator};

use super::locate::locate_all;
use super::search::{GROUP, search_all, steps_of};
use super::{Hit, Index, Shard};
use crate::Result;
use crate::error::{Fallible, reserved};
use crate::sections::bwt::Rows;

/// The most hits that are held as such. A pattern with more in a shard is sorted by itself.
const BATCH: u64 = 1 << 15;
/// The rows that a thread locates at a time.
const JOB: u64 = 8192;

/// The rows of one pattern in one shard.
struct Found {
    pattern: usize,
    shard: usize,
    rows: Rows,
}

impl Found {
    fn len(&self) -> u64 {
        self.rows[1] - self.rows[0]
    }
}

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
        let mut found = Vec::new();
        for (first, group) in (0..).step_by(GROUP).zip(patterns.chunks(GROUP)) {
            let group: Vec<&[u8]> = group.iter().map(AsRef::as_ref).collect();
            let search = |shard: Shard| {
                let all = (first..).zip(search_all(shard.view, &group)?);
                let all = all.map(|(pattern, rows)| Found { pattern, shard: shard.number, rows });
                Ok(all.filter(|found| found.len() > 0).collect())
            };
            found.extend(self.gather(|| steps_of(self, &group), search)?);
        }
        found.sort_by_key(|found| found.pattern);
        let ready = Vec::new().into_iter();
        Ok(SortedHits { index: self, found: found.into(), frequent: None, ready })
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
    /// What is not yet located.
    found: VecDeque<Found>,
    /// A pattern with more than a batch of hits, and those of them that are not yet `ready`.
    frequent: Option<(Found, Positions)>,
    ready: vec::IntoIter<(usize, Hit)>,
}

impl SortedHits<'_> {
    /// Empty only at the end.
    fn next_batch(&mut self) -> Result<Vec<(usize, Hit)>> {
        loop {
            if let Some((found, positions)) = &mut self.frequent {
                let shard = self.index.shard(found.shard);
                let hits = shard.blame(resolve(shard, found.pattern, positions))?;
                if !hits.is_empty() {
                    return Ok(hits);
                }
                self.frequent = None;
            }
            let Some(found) = self.found.pop_front_if(|found| found.len() > BATCH) else {
                return self.locate_rare();
            };
            let shard = self.index.shard(found.shard);
            let positions = shard.blame(Positions::of(shard, found.rows))?;
            self.frequent = Some((found, positions));
        }
    }

    /// Locates the next few patterns together.
    fn locate_rare(&mut self) -> Result<Vec<(usize, Hit)>> {
        let mut batch = Vec::new();
        let mut total = 0;
        while let Some(found) = self.found.pop_front_if(|found| total + found.len() <= BATCH) {
            total += found.len();
            batch.push(found);
        }
        batch.sort_by_key(|found| found.shard);
        let locate = |shard: Shard| {
            let from = |number| batch.partition_point(|found| found.shard < number);
            let own = &batch[from(shard.number)..from(shard.number + 1)];
            locate_all(shard, &own.iter().map(|found| found.rows).collect::<Vec<_>>())
        };
        let located = self.index.gather(|| 16 * total, locate)?;
        let mut lists: Vec<_> = batch.iter().map(|found| found.pattern).zip(located).collect();
        lists.sort_by_key(|&(pattern, _)| pattern);
        let numbered =
            |(pattern, hits): (usize, Vec<Hit>)| hits.into_iter().map(move |hit| (pattern, hit));
        Ok(lists.into_iter().flat_map(numbered).collect())
    }
}

/// The next batch of a frequent pattern's hits.
fn resolve(shard: Shard, pattern: usize, positions: &mut Positions) -> Fallible<Vec<(usize, Hit)>> {
    let mut hits = Vec::new();
    shard.hits(positions.take(JOB as usize), |hit| hits.push((pattern, hit)))?;
    Ok(hits)
}

impl Iterator for SortedHits<'_> {
    type Item = Result<(usize, Hit)>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.len() == 0 {
            match self.next_batch() {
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

/// Rising positions, held in whichever form is smaller.
enum Positions {
    List(vec::IntoIter<u64>),
    /// A bit for each position of the text, and the first word that may have one set.
    Bits(Vec<u64>, usize),
}

impl Positions {
    fn of(Shard { view, .. }: Shard, [start, end]: Rows) -> Fallible<Self> {
        let words = view.rows().div_ceil(64);
        let is_list = end - start <= words;
        let mut store = reserved(words.min(end - start))?;
        store.resize(if is_list { 0 } else { words as usize }, 0);
        let locate = |first: u64| {
            let mut found = Vec::new();
            view.locate_ranges(&[[first, end.min(first + JOB)]], |positions| {
                found.extend_from_slice(positions);
                Ok(())
            })?;
            Fallible::Ok(found)
        };
        let jobs = (start..end).step_by(JOB as usize);
        view.threads.run(16 * (end - start), jobs, locate, |found| {
            for position in found {
                let position = view.checked_row(position)?;
                match is_list {
                    true => store.push(position),
                    false => store[(position / 64) as usize] |= 1 << (position % 64),
                }
            }
            Ok(())
        })?;
        if !is_list {
            return Ok(Self::Bits(store, 0));
        }
        store.sort_unstable();
        Ok(Self::List(store.into_iter()))
    }
}

impl Iterator for Positions {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        match self {
            Self::List(positions) => positions.next(),
            Self::Bits(words, at) => {
                while *words.get(*at)? == 0 {
                    *at += 1;
                }
                let bit = words[*at].trailing_zeros();
                words[*at] &= words[*at] - 1;
                Some(64 * *at as u64 + u64::from(bit))
            }
        }
    }
}
