//! Batches on a remote file, whose lanes share their round trips.

use alloc::vec::Vec;
use core::ops::Range;

use super::{PAGE, PageFlags, Pages, Probe};
use crate::error::{Fallible, Fault};
use crate::format::remote::{Label, Located, Remote};

impl<'a> Pages<'a> {
    /// Whether the file's bytes can be read in place, and not only copied from a cache.
    #[inline(always)]
    pub fn is_in_memory(self) -> bool {
        self.state.remote.is_none()
    }

    /// Whether each missing page would cost a round trip: the file is remote, and the reader is not
    /// a lane of `together`.
    #[inline(always)]
    pub fn fetches_singly(self) -> bool {
        !self.is_in_memory() && self.state.probe.is_none()
    }

    /// The number of lanes that `together` runs at a time.
    pub fn lanes(self) -> usize {
        self.state.remote.as_ref().map_or(usize::MAX, |remote| remote.lanes())
    }

    /// Within `together`, requests the page of the byte at `offset` before it is read. It lets
    /// reads that do not depend on each other share a round trip.
    pub fn want(self, offset: u64) {
        if let Some(remote) = self.remote() {
            let offset = remote.copy_of(offset, 1).unwrap_or(offset);
            self.want_range(offset..offset.saturating_add(1));
        }
    }

    /// `want` for the pages of all `bytes`, whether or not they have a copy.
    pub fn want_range(self, bytes: Range<u64>) {
        if let Some(probe) =
            self.state.probe.as_ref().filter(|_| bytes.end <= self.table().body.end)
        {
            probe.want(bytes.start / PAGE..bytes.end.div_ceil(PAGE));
        }
    }

    #[inline]
    pub(in crate::format) fn remote(self) -> Option<&'a Remote> {
        self.state.remote.as_deref()
    }

    /// Has a remote file keep a document's name or title until it is closed.
    pub fn keep_label(self, kind: Label, doc: u64, bytes: &[u8]) {
        if let Some(remote) = self.remote() {
            remote.keep(kind.key(doc), bytes.to_vec());
        }
    }

    /// What `keep_label` was given.
    #[inline]
    pub fn label(self, kind: Label, doc: u64) -> Option<&'a [u8]> {
        self.remote()?.kept(kind.key(doc))
    }

    /// Within `together`, requests all pages of a table that every step reads, if it is small.
    pub fn want_table(self, table: Range<u64>) {
        let pages = table.start / PAGE..table.end.div_ceil(PAGE);
        if self
            .state
            .remote
            .as_ref()
            .is_some_and(|remote| pages.end - pages.start <= remote.max_table_pages())
        {
            self.want_range(table);
        }
    }

    /// Returns `result`. If it failed for a missing page, first runs `ahead`, so that the pages
    /// that `ahead` misses or wants come in the same round trip. The errors of `ahead` are ignored,
    /// so it may guess.
    pub fn look_ahead<T, U>(
        self,
        result: Fallible<T>,
        ahead: impl FnOnce() -> Fallible<U>,
    ) -> Fallible<T> {
        if result.as_ref().is_err_and(Fault::is_missing_page) {
            drop(ahead());
        }
        result
    }

    /// Makes independent reads. If one misses a page the others still run, to share its round trip.
    pub fn side_by_side(self, reads: &[&dyn Fn() -> Fallible<()>]) -> Fallible<()> {
        let Some((first, rest)) = reads.split_first() else { return Ok(()) };
        self.look_ahead(first(), || self.side_by_side(rest))?;
        self.side_by_side(rest)
    }

    /// Announces about `trips` round trips, each of which waits for the one before.
    pub fn advise_round_trips(self, trips: u64) {
        if let Some(remote) = &self.state.remote {
            remote.advise_round_trips(trips);
        }
    }

    /// The batches of positions that were located lately; `None` for a file in memory.
    pub fn located(self) -> Option<&'a Located> {
        Some(&self.state.remote.as_ref()?.located)
    }

    /// Calls `advance` with each lane's number, below `count`, until it succeeds. On a remote file
    /// a missing page ends the call, and the pages that all lanes have missed are fetched at once
    /// before those lanes are called again.
    pub fn together(
        self,
        count: usize,
        advance: &mut dyn FnMut(Pages, usize) -> Fallible<()>,
    ) -> Fallible<()> {
        let Some(remote) = self.state.remote.as_ref().filter(|_| self.fetches_singly()) else {
            return (0..count).try_for_each(|lane| advance(self, lane));
        };
        let state = PageFlags::sharing(remote.clone(), Some(Probe::default()));
        let probe = state.probe.as_ref().expect("it was just set");
        for first in (0..count).step_by(remote.lanes()) {
            let mut waiting: Vec<usize> = (first..count.min(first + remote.lanes())).collect();
            let mut earlier = Vec::new();
            loop {
                for lane in core::mem::take(&mut waiting) {
                    match advance(Pages::new(&[], &state), lane) {
                        Err(fault) if fault.is_missing_page() => waiting.push(lane),
                        result => result?,
                    }
                }
                if waiting.is_empty() || !remote.fetch_missed(probe, &mut earlier)? {
                    break;
                }
            }
            // The lanes that are left need more than the cache holds, or a damaged page. They go
            // one by one.
            let state = PageFlags::sharing(remote.clone(), Some(Probe::blocking()));
            for lane in waiting {
                advance(Pages::new(&[], &state), lane)?;
            }
        }
        Ok(())
    }
}
