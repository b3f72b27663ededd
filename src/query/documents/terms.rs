//! A search's terms with their rows, and the sampling of those rows under `Search::max_hits`.

use alloc::{borrow::Cow, vec, vec::Vec};
use core::ops::Range;

use crate::index::{Shard, search_all, steps_of};
use crate::sections::bwt::Rows;
use crate::sys::sort::sort_by_key;
use crate::{Index, Result};

/// The number of evenly spaced ranges that the samples of all terms share. Rows are sorted by what
/// follows a string, so one range sees it in only a few words; but each range costs a request.
const STRATA: usize = 8;

/// Terms whose rows have been found in every shard. Each term has `parts` ranges of rows, any of
/// which makes a hit: one for each strand, or several for each if any term is sampled.
pub(super) struct Terms<'a> {
    pub index: &'a Index<'a>,
    /// The string of each range.
    strings: Vec<Cow<'a, [u8]>>,
    pub strands: usize,
    pub parts: usize,
    /// For each shard, the ranges.
    rows: Vec<Vec<Rows>>,
    /// If any term is sampled, the number of hits that each term has in the whole index.
    all_hits: Vec<u64>,
}

impl<'a> Terms<'a> {
    /// Each term is `strands` consecutive strings.
    pub fn search(index: &'a Index, strings: Vec<Cow<'a, [u8]>>, strands: usize) -> Result<Self> {
        let patterns = Vec::from_iter(strings.iter().map(AsRef::as_ref));
        let mut rows = Vec::new();
        let search = |shard: Shard| search_all(shard.view, &patterns);
        index.each_shard(|| steps_of(index, &patterns), search, |found| rows.push(found))?;
        Ok(Self { index, strings, strands, parts: strands, rows, all_hits: Vec::new() })
    }

    pub fn len(&self) -> usize {
        self.strings.len() / self.parts
    }

    /// A term as it was given and folded.
    pub fn string(&self, term: usize) -> &[u8] {
        &self.strings[term * self.parts]
    }

    /// The ranges of some terms in `shard`, and the string of each.
    pub fn in_shard(&self, shard: Shard, terms: Range<usize>) -> (&[Cow<'a, [u8]>], &[Rows]) {
        let ranges = terms.start * self.parts..terms.end * self.parts;
        (&self.strings[ranges.clone()], &self.rows[shard.number][ranges])
    }

    /// The number of rows in a term's ranges, in all shards.
    #[inline]
    pub fn hits(&self, term: usize) -> u64 {
        let ranges = self.rows.iter().flat_map(|rows| &rows[term * self.parts..][..self.parts]);
        ranges.map(|[start, end]| end - start).fold(0, u64::saturating_add)
    }

    /// The numbers of the first `count` terms, the rarest first.
    pub fn rarest_first(&self, count: usize) -> Vec<usize> {
        let mut terms = Vec::from_iter(0..count);
        sort_by_key(&mut terms, |&term| (self.hits(term), term));
        terms
    }

    pub fn has_samples(&self) -> bool {
        !self.all_hits.is_empty()
    }

    /// How many of a term's hits each of its sampled hits stands for; `None` if it is not sampled.
    pub fn weight(&self, term: usize) -> Option<f64> {
        let all = *self.all_hits.get(term).filter(|&&all| all > self.hits(term))?;
        Some(all as f64 / self.hits(term) as f64)
    }

    /// Cuts the rows of the terms `rarest_first` down to about `most` in all. The rare terms keep
    /// all their rows, and the others share what is left. A sample for a greater `most` includes
    /// that for a smaller one.
    pub fn sample(&mut self, rarest_first: &[usize], mut most: u64) {
        let mut shares = vec![1.0; self.len()];
        for (done, &term) in rarest_first.iter().enumerate() {
            let quota = self.hits(term).min(most / (rarest_first.len() - done) as u64);
            most -= quota;
            if quota < self.hits(term) {
                shares[term] = quota as f64 / self.hits(term) as f64;
            }
        }
        if shares.iter().all(|&share| share == 1.0) {
            return;
        }
        self.all_hits = Vec::from_iter((0..self.len()).map(|term| self.hits(term)));
        let strata = STRATA.div_ceil(rarest_first.len()) as u64;
        for rows in &mut self.rows {
            for (range, [start, end]) in core::mem::take(rows).into_iter().enumerate() {
                for stratum in 0..strata {
                    let [from, to] = [stratum, stratum + 1].map(|at| (end - start) * at / strata);
                    let len = 1 + ((to - from) as f64 * shares[range / self.parts]) as u64;
                    rows.push([start + from, start + to.min(from + len)]);
                }
            }
        }
        for string in core::mem::take(&mut self.strings) {
            (0..strata).for_each(|_| self.strings.push(string.clone()));
        }
        self.parts *= strata as usize;
    }
}
