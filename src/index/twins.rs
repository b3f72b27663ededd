//! Long stretches that two documents have alike, and how they sort after them. Without this
//! memory, two copies of a large document would be read to their ends again and again.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Mutex;

const MOST: usize = 1 << 16;

/// Two documents, and the shift from offsets in the first to those in the second.
pub(super) type Pair = (u64, u64, u64);

/// By pair and end: each stretch's start, and the order. Offsets are those of the first document.
#[derive(Default)]
pub(crate) struct Twins(Mutex<BTreeMap<(Pair, u64), (u64, Ordering)>>);

// The lock is only ever tried: another thread may have held it when this process was forked.
impl Twins {
    /// The end and the order of the stretch that has the offset `at`.
    pub(super) fn find(&self, pair: Pair, at: u64) -> Option<(u64, Ordering)> {
        let stretches = self.0.try_lock().ok()?;
        let (&(_, end), &(start, order)) = stretches.range((pair, at)..=(pair, u64::MAX)).next()?;
        (start <= at).then_some((end, order))
    }

    pub(super) fn add(&self, pair: Pair, start: u64, end: u64, order: Ordering) {
        let Ok(mut stretches) = self.0.try_lock() else { return };
        if stretches.len() >= MOST {
            stretches.clear();
        }
        let known = stretches.entry((pair, end)).or_insert((start, order));
        known.0 = known.0.min(start);
    }
}
