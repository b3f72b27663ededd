//! Batches on a remote file, whose lanes share their round trips.

use alloc::{collections::BTreeSet, vec::Vec};

use super::{PAGE, PageFlags, Pages, Probe};
use crate::error::Fallible;

impl Pages<'_> {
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

    /// Within `together`, says that the byte at `offset` is about to be read. Unlike a prefetch it
    /// is no guess. It lets reads that do not depend on each other share a round trip.
    pub fn want(self, offset: u64) {
        if let Some(probe) = self.state.probe.as_ref().filter(|_| offset < self.table().body.end) {
            probe.want(offset / PAGE);
        }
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
