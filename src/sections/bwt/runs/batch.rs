//! Moves groups of lanes in several short passes. A whole step is a long chain of dependent reads,
//! more than the core looks ahead, so only short passes let the lanes wait together.

use core::hint::select_unpredictable;

use super::{RunPlace, Runs};
use crate::error::Fallible;
use crate::format::Reader;
use crate::sections::bits::{Bucket, Kernel};
use crate::sections::bwt::{Step, Walk};

/// The lanes that take each pass together.
pub(super) const GROUP: usize = 32;

impl Runs {
    /// Finds the run of each of up to `GROUP` rows, and writes the results to `places`.
    #[inline(always)]
    pub(super) fn place_group<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        rows: impl Iterator<Item = u64> + Clone,
        (buckets, places): &mut ([Bucket; GROUP], [RunPlace; GROUP]),
    ) -> Fallible<()> {
        for (row, bucket) in rows.clone().zip(&mut *buckets) {
            *bucket = self.bucket(pages, row)?;
        }
        for (row, (&bucket, place)) in rows.zip(buckets.iter().zip(places)) {
            *place = self.place(k, pages, bucket, row)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn step_groups<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        steps: &mut [Step],
    ) -> Fallible<()> {
        let mut found = Default::default();
        // The lanes whose rows leave their first run, each with the end of its rows.
        let mut wide = [(0, 0); GROUP];
        for group in steps.chunks_mut(GROUP) {
            let firsts = group.iter().map(|step| self.probes(step.rows)[0]);
            self.place_group(k, pages, firsts, &mut found)?;
            let mut count = 0;
            for (lane, (step, &place)) in group.iter_mut().zip(&found.1).enumerate() {
                let end = step.rows[1];
                let is_whole;
                (step.rows, is_whole) = self.step_start(k, pages, step.symbol, step.rows, place)?;
                wide[count % GROUP] = (lane, end);
                count += usize::from(!is_whole);
                self.starts.prefetch_bucket(pages, step.rows[0]);
            }
            let wide = &wide[..count];
            let lasts = wide.iter().map(|&(_, end)| self.probes([0, end])[1]);
            self.place_group(k, pages, lasts, &mut found)?;
            for (&(lane, end), &place) in wide.iter().zip(&found.1) {
                let step = &mut group[lane];
                step.rows[1] = self.step_end(k, pages, step.symbol, end, place)?;
            }
        }
        Ok(())
    }

    /// Where the start of a step's rows leads, given the `place` of its first probe. The flag is
    /// true if the range lies in one run, in which case the end is right too.
    #[cfg_attr(not(small_code), inline(always))]
    pub(super) fn step_start<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        symbol: u16,
        [start, end]: [u64; 2],
        mut place: RunPlace,
    ) -> Fallible<([u64; 2], bool)> {
        let is_past = start >= self.rows;
        place.rows_before += u64::from(is_past);
        let (first, has_symbol) = self.rank(k, pages, symbol, place)?;
        // Rows that lie in one run stay together.
        let len = end.wrapping_sub(start);
        let is_whole = (len <= place.rows_after + 1) & !is_past;
        Ok(([first, first + select_unpredictable(has_symbol & is_whole, len, 0)], is_whole))
    }

    /// Where the end of a step's rows leads, given the `place` of its second probe.
    #[inline(always)]
    pub(super) fn step_end<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        symbol: u16,
        end: u64,
        mut place: RunPlace,
    ) -> Fallible<u64> {
        place.rows_before += u64::from(end > 0);
        Ok(self.rank(k, pages, symbol, place)?.0)
    }

    #[inline(always)]
    pub(super) fn lf_groups<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        walks: &mut [Walk],
    ) -> Fallible<()> {
        let mut found = Default::default();
        for group in walks.chunks_mut(GROUP) {
            self.place_group(k, pages, group.iter().map(|walk| walk.row), &mut found)?;
            for (walk, &place) in group.iter_mut().zip(&found.1) {
                (walk.symbol, walk.row) = self.lf(pages, place)?;
                self.starts.prefetch_bucket(pages, walk.row);
            }
        }
        Ok(())
    }
}
