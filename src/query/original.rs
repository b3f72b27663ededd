//! Gives the results of queries on a folded index their offsets in the original documents.

use alloc::vec::Vec;
use core::ops::Range;

use crate::{Index, Match, Region, Result};

impl Index<'_> {
    pub(super) fn to_original_matches<'m>(
        &self,
        matches: impl Iterator<Item = &'m mut Match>,
    ) -> Result<()> {
        self.to_original_items(matches, |found| (found.doc, &mut found.start, &mut found.end))
    }

    pub(super) fn to_original_ranges(&self, ranges: &mut [(u64, Range<u64>)]) -> Result<()> {
        self.to_original_items(ranges.iter_mut(), |(doc, range)| {
            (*doc, &mut range.start, &mut range.end)
        })
    }

    /// `span` gives an item's document, start and end.
    fn to_original_items<'i, T: 'i>(
        &self,
        items: impl Iterator<Item = &'i mut T>,
        span: fn(&mut T) -> (u64, &mut u64, &mut u64),
    ) -> Result<()> {
        if !self.is_folded() {
            return Ok(());
        }
        let spans = Vec::from_iter(items.map(span));
        let region = |&(doc, &mut start, &mut end): &(u64, &mut u64, &mut u64)| Region {
            doc,
            start,
            end,
            reverse: false,
        };
        let mut regions = Vec::from_iter(spans.iter().map(region));
        self.to_original(&mut regions)?;
        for ((_, start, end), region) in spans.into_iter().zip(regions) {
            (*start, *end) = (region.start, region.end);
        }
        Ok(())
    }
}
