//! Counting patterns.

use alloc::{vec, vec::Vec};

use super::{Index, Shard, Store};
use crate::Result;
use crate::engine::View;
use crate::error::{Fallible, reserved};
use crate::sections::bwt::Rows;

/// The number of patterns that are searched for in one batch.
pub(super) const GROUP: usize = 8192;

/// # Counting
impl Index<'_> {
    /// How often `pattern` occurs, in time linear in its length. Matches may overlap, and none
    /// spans two documents. The empty pattern matches at every offset from 0 to a document's
    /// length.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count(b"ana")?, 2);
    /// assert_eq!(index.count("")?, 7);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> Result<u64> {
        let pattern = pattern.as_ref();
        // A short count takes tens of nanoseconds, so the usual case goes the shortest way.
        if let Store::File(file) = &self.store {
            let view = file.view(&self.threads, &self.memory);
            if view.fold().is_none() && !view.may_stop_early(pattern.len(), false) {
                let [start, end] = view.search_short(pattern)?;
                return Ok(end - start);
            }
        }
        self.count_in_shards(pattern)
    }

    fn count_in_shards(&self, pattern: &[u8]) -> Result<u64> {
        let pattern = &*self.fold_pattern(pattern)?;
        let mut count = 0;
        let count_in = |Shard { view, .. }| {
            if view.may_stop_early(pattern.len(), false) {
                return Ok(count_all(view, &[pattern])?[0]);
            }
            view.search(pattern).map(|[start, end]| end - start)
        };
        self.each_shard(|| steps_of(self, &[pattern]), count_in, |more| count += more)?;
        Ok(count)
    }

    /// [`count`](Self::count) for each pattern; in one file, on this thread. On a large index it is
    /// several times as fast as a loop, because the searches' cache misses overlap.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_many(&["a", "nan", "x"])?, [3, 1, 0]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count_many(&self, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<u64>> {
        let mut counts = reserved(patterns.len() as u64)?;
        counts.resize(patterns.len(), 0);
        for (group, counts) in patterns.chunks(GROUP).zip(counts.chunks_mut(GROUP)) {
            self.with_folded(group, |group| self.add_counts(group, counts))?;
        }
        Ok(counts)
    }

    /// Counts a batch of strings of the indexed text, which are not folded again.
    pub(crate) fn count_indexed(&self, strings: &[impl AsRef<[u8]>]) -> Result<Vec<u64>> {
        let mut counts = vec![0; strings.len()];
        self.add_counts(&Vec::from_iter(strings.iter().map(AsRef::as_ref)), &mut counts)?;
        Ok(counts)
    }

    fn add_counts(&self, strings: &[&[u8]], counts: &mut [u64]) -> Result<()> {
        let add =
            |found: Vec<u64>| counts.iter_mut().zip(found).for_each(|(all, more)| *all += more);
        self.each_shard(|| steps_of(self, strings), |shard| count_all(shard.view, strings), add)
    }
}

/// The count of each of a group of patterns.
fn count_all(view: View, patterns: &[&[u8]]) -> Fallible<Vec<u64>> {
    Ok(view.search_or_compare(patterns, false)?.counts())
}

/// The rows of each of a group of patterns.
pub(crate) fn search_all(view: View, patterns: &[&[u8]]) -> Fallible<Vec<Rows>> {
    let mut found = vec![[0, 0]; patterns.len()];
    view.search_many(patterns, &mut found)?;
    Ok(found)
}

/// An upper bound on the steps of searching every shard for `patterns`.
pub(crate) fn steps_of(index: &Index, patterns: &[&[u8]]) -> u64 {
    let bytes: usize = patterns.iter().map(|pattern| pattern.len()).sum();
    (bytes as u64).saturating_mul(index.shards().len() as u64)
}
