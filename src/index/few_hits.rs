//! Counts patterns and locates the rare ones in one search, for a caller that has to plan its
//! memory by the counts. A position that the search meets on its way is not looked up again.

use alloc::{vec, vec::Vec};

use super::locate::locate_searched;
use super::search::steps_of;
use super::{Index, Region, Shard, append};
use crate::Result;
use crate::engine::Searched;

/// A pattern's count, and its hits if they are few.
#[derive(Clone, Debug, Default)]
pub struct CountedHits {
    /// The number of hits.
    pub count: u64,
    /// All hits, by document and offset, or else none.
    pub regions: Vec<Region>,
}

impl Index<'_> {
    /// The count of each pattern, and the hits of those that have at most `most`.
    pub(crate) fn count_and_locate_few(
        &self,
        patterns: &[impl AsRef<[u8]>],
        most: u64,
    ) -> Result<Vec<CountedHits>> {
        self.require_samples()?;
        self.with_folded(patterns, |patterns| {
            let steps = || steps_of(self, patterns);
            let mut all = vec![CountedHits::default(); patterns.len()];
            let mut searched = Vec::new();
            let search = |shard: Shard| shard.view.search_or_compare(patterns, true);
            self.each_shard(steps, search, |in_shard| {
                all.iter_mut().zip(in_shard.counts()).for_each(|(all, more)| all.count += more);
                searched.push(in_shard);
            })?;
            for Searched { rows, hits } in &mut searched {
                hits.retain(|&(pattern, _)| all[pattern].count <= most);
                let frequent = rows.iter_mut().zip(&all).filter(|(_, all)| all.count > most);
                frequent.for_each(|(rows, _)| *rows = [0, 0]);
            }

            let mut lists = vec![Vec::new(); patterns.len()];
            let locate = |shard: Shard| locate_searched(shard, &searched[shard.number]);
            self.each_shard(steps, locate, |found| {
                lists.iter_mut().zip(found).for_each(|(list, more)| append(list, more));
            })?;
            for ((all, hits), pattern) in all.iter_mut().zip(lists).zip(patterns) {
                all.regions = hits.iter().map(|hit| hit.region(pattern.len() as u64)).collect();
            }
            self.to_original_lists(all.iter_mut().map(|all| &mut all.regions))?;
            Ok(all)
        })
    }

    /// `to_original` for several lists in one batch.
    fn to_original_lists<'r>(
        &self,
        lists: impl Iterator<Item = &'r mut Vec<Region>>,
    ) -> Result<()> {
        if !self.is_folded() {
            return Ok(());
        }
        let places = Vec::from_iter(lists.flatten());
        let mut regions = Vec::from_iter(places.iter().map(|region| **region));
        self.to_original(&mut regions)?;
        places.into_iter().zip(regions).for_each(|(place, region)| *place = region);
        Ok(())
    }
}
