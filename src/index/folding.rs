//! Where a folded index differs from any other: its patterns are folded on their way in, and its
//! hits get their original offsets on their way out. In between, offsets are the indexed text's.

use alloc::{borrow::Cow, vec::Vec};
use core::ops::Range;

use super::{Hit, Index, Region, Shard};
use crate::Result;
use crate::error::Fallible;
use crate::format::manifest::ShardEntry;
use crate::sections::fold::Fold;

impl Index<'_> {
    /// What the index takes as equal, as [`Builder::fold`](crate::Builder::fold) lists it; `None` if
    /// it folds nothing but perhaps [the case of ASCII letters](Self::folds_case).
    ///
    /// ```
    /// let builder = bwix::Builder::new().fold("space,case")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.folding(), Some("case,space"));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn folding(&self) -> Option<&str> {
        self.shard(0).view.fold().map(|fold| &*fold.name)
    }

    #[inline]
    pub(crate) fn is_folded(&self) -> bool {
        self.shard(0).view.fold().is_some()
    }

    #[cfg(any(feature = "input", feature = "regex"))]
    pub(crate) fn folds_unicode_case(&self) -> bool {
        self.shard(0).view.fold().is_some_and(|fold| fold.shape.folds_unicode_case())
    }

    /// What has to be equal for two indexes to fold alike, apart from the case of ASCII letters.
    pub(crate) fn folding_identity(&self) -> Option<[u64; 2]> {
        self.shard(0).view.fold().map(Fold::identity)
    }

    /// Checks that this shard, which `entry` lists, folds as the `first` of its set does.
    pub(crate) fn check_folds_like(&self, first: &Index, entry: &ShardEntry) -> Result<()> {
        let error = if self.folds_case() != first.folds_case() {
            entry.broken("Q7", "some shards fold case and others do not")
        } else if self.folding_identity() != first.folding_identity() {
            entry.broken("Q8", "the shards have different foldings")
        } else {
            return Ok(());
        };
        Err(error.in_shard(&entry.name))
    }

    /// `pattern` as it is searched for. All shards fold alike.
    #[inline]
    pub(crate) fn fold_pattern<'p>(&self, pattern: &'p [u8]) -> Result<Cow<'p, [u8]>> {
        let shard = self.shard(0);
        shard.name_in_error(shard.view.fold_pattern(pattern))
    }

    /// Calls `search` with the folded `patterns`.
    #[inline]
    pub(crate) fn with_folded<T>(
        &self,
        patterns: &[impl AsRef<[u8]>],
        search: impl FnOnce(&[&[u8]]) -> Result<T>,
    ) -> Result<T> {
        let mut patterns = Vec::from_iter(patterns.iter().map(AsRef::as_ref));
        let shard = self.shard(0);
        let mut buffer = Vec::new();
        shard.name_in_error(shard.view.fold_patterns(&mut patterns, &mut buffer))?;
        search(&patterns)
    }

    /// Replaces the offsets of `regions`, which are in the order of their shards or not, with those
    /// that they cover in the original documents.
    pub(crate) fn to_original(&self, regions: &mut [Region]) -> Result<()> {
        if !self.is_folded() {
            return Ok(());
        }
        let same_shard =
            |a: &Region, b: &Region| self.shard_number(a.doc) == self.shard_number(b.doc);
        regions.chunk_by_mut(same_shard).try_for_each(|regions| {
            let shard = self.shard(self.shard_number(regions[0].doc));
            shard.name_in_error(shard.to_original(regions))
        })
    }

    /// The hit in the original, and the original length of the `len` bytes from it on.
    pub(crate) fn to_original_hit(&self, hit: Hit, len: u64) -> Result<(Hit, u64)> {
        let mut region = [hit.region(len)];
        self.to_original(&mut region)?;
        let [Region { doc, start, end, .. }] = region;
        Ok((Hit { doc, offset: start }, end - start))
    }

    /// Gives `hits` their offsets in the original documents, and returns their ends there. Each hit
    /// comes with the length of its folded pattern. If the index is not folded, the list is empty.
    pub(crate) fn to_original_hits<'h>(
        &self,
        hits: impl Iterator<Item = (&'h mut Hit, u64)>,
    ) -> Result<Vec<u64>> {
        if !self.is_folded() {
            return Ok(Vec::new());
        }
        let (mut regions, hits): (Vec<_>, Vec<_>) =
            hits.map(|(hit, len)| (hit.region(len), hit)).unzip();
        self.to_original(&mut regions)?;
        hits.into_iter().zip(&regions).for_each(|(hit, region)| hit.offset = region.start);
        Ok(regions.iter().map(|region| region.end).collect())
    }
}

/// The region of a hit of `len` bytes. In a folded index it is followed by `later` hits of a batch
/// whose `ends` are from `to_original_hits`.
pub(super) fn region_of(hit: Hit, len: u64, ends: &[u64], later: usize) -> Region {
    let end = ends.iter().nth_back(later);
    hit.region(end.map_or(len, |end| end - hit.offset))
}

impl Shard<'_> {
    /// `Index::to_original` for regions of this shard.
    fn to_original(self, regions: &mut [Region]) -> Fallible<()> {
        let regions = core::cell::Cell::from_mut(regions).as_slice_of_cells();
        let span = |item: usize| {
            let Region { doc, start, end, .. } = regions[item].get();
            (doc - self.first_doc, start..end)
        };
        self.view.to_original_spans(regions.len(), &span, &mut |item, Range { start, end }| {
            regions[item].set(Region { start, end, ..regions[item].get() });
        })
    }
}
