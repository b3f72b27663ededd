//! Batches on a remote file, whose lanes share their round trips.

use alloc::{collections::BTreeSet, vec::Vec};
use core::ops::Range;

use super::{PAGE, PageFlags, Pages, Probe};
use crate::error::Fallible;
use crate::format::remote::Located;

impl<'a> Pages<'a> {
    #[inline(always)]
    pub fn is_remote(self) -> bool {
        self.state.remote.is_some()
    }

    /// Whether a missing page would be fetched by itself, as it is outside `together`.
    #[inline(always)]
    pub fn gathers(self) -> bool {
        self.is_remote() && self.state.probe.is_none()
    }

    /// The lanes that `together` takes at a time.
    pub fn lanes(self) -> usize {
        self.state.remote.as_ref().map_or(usize::MAX, |remote| remote.lanes())
    }

    /// Within `together`, says that the byte at `offset` is about to be read. It lets reads that do
    /// not depend on each other share a round trip.
    pub fn want(self, offset: u64) {
        if let Some(probe) = self.state.probe.as_ref().filter(|_| offset < self.table().body.end) {
            probe.want(offset / PAGE);
        }
    }

    /// `want` for all of a table that every step reads, if it is small.
    pub fn want_table(self, table: Range<u64>) {
        let pages = table.start / PAGE..table.end.div_ceil(PAGE);
        if self.state.remote.as_ref().is_some_and(|own| pages.end - pages.start <= own.table_room())
        {
            pages.for_each(|page| self.want(page * PAGE));
        }
    }

    /// Whether the lane lacks a page. Its further reads then only note pages, and never fetch.
    fn has_missed(self) -> bool {
        self.state.probe.as_ref().is_some_and(Probe::has_missed)
    }

    /// Passes `result` on. If that lacks a page, what `ahead` lacks or wants comes in the same round
    /// trip. Its errors mean nothing, so it may guess.
    pub fn look_ahead<T, U>(
        self,
        result: Fallible<T>,
        ahead: impl FnOnce() -> Fallible<U>,
    ) -> Fallible<T> {
        if result.is_err() && self.has_missed() {
            drop(ahead());
        }
        result
    }

    /// Makes reads that do not depend on each other. One that lacks a page holds no other up.
    pub fn side_by_side(self, reads: &[&dyn Fn() -> Fallible<()>]) -> Fallible<()> {
        let Some((first, rest)) = reads.split_first() else { return Ok(()) };
        self.look_ahead(first(), || self.side_by_side(rest))?;
        self.side_by_side(rest)
    }

    /// Says that about so many round trips are coming, each of which waits for the one before.
    pub fn advise_round_trips(self, trips: u64) {
        self.state.remote.iter().for_each(|remote| remote.advise_round_trips(trips));
    }

    /// The positions that a remote file has located lately.
    pub fn located(self) -> Option<&'a Located> {
        Some(&self.state.remote.as_ref()?.located)
    }

    /// Calls `advance` on each lane until it succeeds. On a remote file a missing page ends the
    /// call instead, and what all lanes have missed is fetched at once before they go on.
    pub fn together<L>(
        self,
        lanes: &mut [L],
        advance: &dyn Fn(Pages, &mut L) -> Fallible<()>,
    ) -> Fallible<()> {
        let Some(remote) = self.state.remote.as_ref().filter(|_| self.gathers()) else {
            return lanes.iter_mut().try_for_each(|lane| advance(self, lane));
        };
        let state = PageFlags::sharing(remote.clone(), Some(Probe::default()));
        let probe = state.probe.as_ref().expect("it was just set");
        for lanes in lanes.chunks_mut(remote.lanes()) {
            let mut waiting: Vec<&mut L> = lanes.iter_mut().collect();
            let mut earlier = BTreeSet::new();
            loop {
                let mut missed = Vec::new();
                for lane in waiting {
                    match (advance(Pages::new(&[], &state), lane), probe.take_miss()) {
                        (Err(_), true) => missed.push(lane),
                        (result, _) => result?,
                    }
                }
                waiting = missed;
                if waiting.is_empty() || !remote.fetch_missed(probe, &mut earlier)? {
                    break;
                }
            }
            // These need more than the cache holds, or a damaged page, and go one by one.
            let state = PageFlags::sharing(remote.clone(), Some(Probe::blocking()));
            waiting.into_iter().try_for_each(|lane| advance(Pages::new(&[], &state), lane))?;
        }
        Ok(())
    }
}
