//! Turns keys that come in any order into a tally, or into a sorted list.

use alloc::vec::Vec;

use super::Tally;
use crate::engine::Sorter;
use crate::error::{Fallible, grow};
use crate::index::Shard;
use crate::sys::sort::sort_by_key;

/// Sorting a key takes about as long as passing this many slots of a table of counts.
const SLOTS_FOR_A_KEY: u64 = 12;

/// Counts keys. Few keys are listed and sorted, and many are counted in a table with a slot for
/// each possible key. The buffers serve one tally after another.
pub(super) struct Counter {
    /// All keys are below this.
    end: u64,
    listed: Vec<u64>,
    sorter: Sorter,
    /// Zeros, except while `uses_table`. It is allocated when it is first needed.
    table: Vec<u64>,
    uses_table: bool,
}

impl Counter {
    pub fn new(end: u64) -> Self {
        let sorter = Sorter::default();
        Self { end, listed: Vec::new(), sorter, table: Vec::new(), uses_table: false }
    }

    /// Says that `keys` more keys are coming.
    #[inline]
    pub fn expect(&mut self, keys: u64) -> Fallible<()> {
        if self.uses_table || (self.listed.len() as u64 + keys) * SLOTS_FOR_A_KEY < self.end {
            return Ok(());
        }
        if self.table.is_empty() {
            grow(&mut self.table, self.end)?;
            self.table.resize(self.end as usize, 0);
        }
        self.uses_table = true;
        self.listed.drain(..).for_each(|key| self.table[key as usize] += 1);
        Ok(())
    }

    #[inline]
    pub fn add(&mut self, keys: &[u64]) -> Fallible<()> {
        self.expect(keys.len() as u64)?;
        if self.uses_table {
            keys.iter().for_each(|&key| self.table[key as usize] += 1);
        } else {
            self.listed.extend_from_slice(keys);
        }
        Ok(())
    }

    /// The tally of the keys that were added since the last call.
    #[inline]
    pub fn finish(&mut self) -> Tally {
        if core::mem::take(&mut self.uses_table) {
            let len = self.table.iter().filter(|&&count| count > 0).count();
            // Each slot is copied, and kept only if it has a count. A branch on the count would be
            // mispredicted whenever about half of the keys occur.
            let mut tally = alloc::vec![(0, 0); len + 1];
            let mut kept = 0;
            for (key, count) in (0..).zip(&mut self.table) {
                tally[kept] = (key, *count);
                kept += usize::from(core::mem::take(count) > 0);
            }
            tally.truncate(len);
            return tally;
        }
        self.sorter.sort(&mut self.listed, self.end);
        let runs = self.listed.chunk_by(|a, b| a == b);
        let tally = runs.map(|run| (run[0], run.len() as u64)).collect();
        self.listed.clear();
        tally
    }
}

/// Makes a tally of pairs that are in any order, and may repeat a key.
pub(in crate::query) fn combine(pairs: &mut Tally) {
    if !pairs.is_sorted_by_key(|pair| pair.0) {
        sort_by_key(pairs, |pair| pair.0);
    }
    pairs.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        kept.1 += if is_same { next.1 } else { 0 };
        is_same
    });
}

/// A key's number of hits, if the tally has the key.
pub(super) fn hits_of(tally: &[(u64, u64)], key: u64) -> Option<u64> {
    Some(tally[tally.binary_search_by_key(&key, |pair| pair.0).ok()?].1)
}

/// The part of a list that is about the documents of `shard`. The list is sorted by document.
pub(super) fn in_shard<'a, T>(list: &'a [(u64, T)], shard: Shard) -> &'a [(u64, T)] {
    let from = |first| list.partition_point(|(doc, _)| *doc < first);
    &list[from(shard.first_doc)..from(shard.docs().end)]
}

/// A set of numbers, as a bit for each. Where counts are not needed, it stays in a nearer cache
/// than a `Counter`'s table does.
#[cfg(feature = "regex")]
pub(in crate::query) struct DocumentSet(Vec<u64>);

#[cfg(feature = "regex")]
impl DocumentSet {
    /// An empty set for numbers below `end`.
    pub fn new(end: u64) -> Fallible<Self> {
        let mut words = crate::error::reserved(end.div_ceil(64))?;
        words.resize(end.div_ceil(64) as usize, 0);
        Ok(Self(words))
    }

    #[inline]
    pub fn insert(&mut self, number: u64) {
        self.0[(number / 64) as usize] |= 1 << (number % 64);
    }

    pub fn into_sorted(self) -> Vec<u64> {
        let len = self.0.iter().map(|word| word.count_ones() as usize).sum();
        let mut numbers = Vec::with_capacity(len);
        for (first, mut word) in (0..).step_by(64).zip(self.0) {
            numbers.extend((0..word.count_ones()).map(|_| {
                let number = first + u64::from(word.trailing_zeros());
                word &= word - 1;
                number
            }));
        }
        numbers
    }
}
