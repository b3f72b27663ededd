//! A budget for optional memory, which makes a query faster but which the query can do without.

use alloc::{sync::Arc, vec::Vec};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::reserved;

/// The limit in bytes if the caller has set none and the free memory is not known.
const DEFAULT_LIMIT: u64 = 1 << 30;

/// Limits the optional memory that all queries on one index hold at a time.
#[derive(Default)]
pub(crate) struct MemoryBudget {
    /// The caller's limit in bytes, if any.
    pub max_bytes: Option<u64>,
    /// Bytes in use. Shared rather than borrowed, so that an iterator that holds `Words` may
    /// outlive its index.
    held: Arc<AtomicUsize>,
}

/// Zeroed 32-bit words, which count against a budget until they are dropped.
pub(crate) struct Words {
    storage: Storage,
    _reservation: Reservation,
}

enum Storage {
    Heap(Vec<u32>),
    /// In huge pages, since the words are read at random.
    #[cfg(feature = "mmap")]
    Mapped(memmap2::MmapMut),
}

/// Bytes that count against a budget until this is dropped.
struct Reservation {
    held: Arc<AtomicUsize>,
    bytes: usize,
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.held.fetch_sub(self.bytes, Relaxed);
    }
}

impl MemoryBudget {
    /// The most bytes that may be held: half of the free memory, and no more than the caller's
    /// limit. The system is not asked if `wanted` is small.
    #[cfg_attr(not(feature = "mmap"), allow(unused_variables, reason = "there is no one to ask"))]
    fn limit(&self, wanted: u64) -> u64 {
        #[cfg(feature = "mmap")]
        if wanted > crate::sys::memory::SMALL_JOB
            && let Some(free) = crate::sys::memory::free()
        {
            return self.max_bytes.unwrap_or(u64::MAX).min(free / 2);
        }
        self.max_bytes.unwrap_or(DEFAULT_LIMIT)
    }

    /// Whether `count` more words would fit in the budget now.
    #[cfg(feature = "regex")]
    pub fn has_room(&self, count: u64) -> bool {
        let bytes = 4 * count + self.held.load(Relaxed) as u64;
        bytes <= self.limit(bytes)
    }

    /// Allocates `count` zeroed words, unless the budget or the system has no room for them.
    pub fn words(&self, count: u64) -> Option<Words> {
        let bytes = usize::try_from(4 * count).ok()?;
        let limit = self.limit(4 * count + self.held.load(Relaxed) as u64);
        let add = |held: usize| held.checked_add(bytes).filter(|&sum| sum as u64 <= limit);
        self.held.fetch_update(Relaxed, Relaxed, add).ok()?;
        let _reservation = Reservation { held: self.held.clone(), bytes };
        #[cfg(feature = "mmap")]
        if bytes >= 2 << 20 {
            let map = crate::sys::map::buffer(4 * count).ok()?;
            return Some(Words { storage: Storage::Mapped(map), _reservation });
        }
        let mut words = reserved(count).ok()?;
        words.resize(count as usize, 0);
        Some(Words { storage: Storage::Heap(words), _reservation })
    }
}

impl core::ops::Deref for Words {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        match &self.storage {
            Storage::Heap(words) => words,
            #[cfg(feature = "mmap")]
            Storage::Mapped(map) => bytemuck::cast_slice(map),
        }
    }
}

impl core::ops::DerefMut for Words {
    fn deref_mut(&mut self) -> &mut [u32] {
        match &mut self.storage {
            Storage::Heap(words) => words,
            #[cfg(feature = "mmap")]
            Storage::Mapped(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn queries_share_the_budget_and_give_it_back() {
        let budget = MemoryBudget { max_bytes: Some(5 << 20), ..Default::default() };
        let first = budget.words(1 << 20).unwrap();
        assert!(first.len() == 1 << 20 && budget.words(1 << 20).is_none());
        assert_eq!(budget.words(1 << 18).unwrap().len(), 1 << 18);
        drop(first);
        assert!(budget.words(1 << 20).is_some());
    }

    #[test]
    fn a_high_cap_does_not_lift_the_limit_of_what_is_free() {
        let Some(free) = crate::sys::memory::free() else { return };
        let budget = MemoryBudget { max_bytes: Some(u64::MAX), ..Default::default() };
        assert!(budget.words(free / 4).is_none());
    }
}
