//! Long stretches that two documents have alike, and how they sort after them. Without this
//! memory, two copies of a large document would be read to their ends again and again.

use alloc::collections::BTreeMap;
use core::cmp::Ordering;

use crate::sys::lock::Lock;

const MOST: usize = 1 << 16;

/// Two documents, side by side in one way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub docs: [u64; 2],
    /// From an offset in the first to the one beside it in the second.
    pub shift: u64,
}

/// Where a stretch that a pair has alike ends in the first document, and how they sort there.
#[derive(Clone, Copy)]
pub(super) struct Parting {
    pub end: u64,
    pub order: Ordering,
}

struct Stretch {
    start: u64,
    parting: Parting,
}

/// The stretches, by pair and end.
#[derive(Default)]
pub(crate) struct SuffixOrderCache(Lock<BTreeMap<(Pair, u64), Stretch>>);

// The lock is only ever tried: another thread may have held it when this process was forked.
impl SuffixOrderCache {
    /// How the stretch ends that has the offset `at`.
    pub(super) fn find(&self, pair: Pair, at: u64) -> Option<Parting> {
        self.0.try_with(|stretches| {
            let (_, stretch) = stretches.range((pair, at)..=(pair, u64::MAX)).next()?;
            (stretch.start <= at).then_some(stretch.parting)
        })?
    }

    pub(super) fn add(&self, pair: Pair, start: u64, parting: Parting) {
        self.0.try_with(|stretches| {
            if stretches.len() >= MOST {
                stretches.clear();
            }
            let known = stretches.entry((pair, parting.end)).or_insert(Stretch { start, parting });
            known.start = known.start.min(start);
        });
    }
}
