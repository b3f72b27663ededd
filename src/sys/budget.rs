//! Memory that makes a query faster, but that it can do without.

use alloc::{sync::Arc, vec::Vec};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::reserved;

/// The limit where the caller has set none and the system does not tell what is free.
const BLIND_LIMIT: u64 = 1 << 30;

/// Limits what all queries on one index hold at a time.
#[derive(Default)]
pub(crate) struct MemoryBudget {
    pub most: Option<u64>,
    /// Shared, and not borrowed, so that an iterator which holds words may outlast its index.
    held: Arc<AtomicUsize>,
}

/// Zeroed 32-bit words, which count against a budget until they are dropped.
pub(crate) struct Words {
    store: Store,
    _share: Share,
}

enum Store {
    Heap(Vec<u32>),
    /// In huge pages, since the words are read at random.
    #[cfg(feature = "mmap")]
    Mapped(memmap2::MmapMut),
}

struct Share {
    held: Arc<AtomicUsize>,
    bytes: usize,
}

impl Drop for Share {
    fn drop(&mut self) {
        self.held.fetch_sub(self.bytes, Relaxed);
    }
}

impl MemoryBudget {
    /// Half of what is free, and no more than the caller allows.
    #[cfg_attr(not(feature = "mmap"), allow(unused_variables, reason = "there is no one to ask"))]
    fn limit(&self, wanted: u64) -> u64 {
        #[cfg(feature = "mmap")]
        if wanted > crate::sys::memory::SMALL_JOB
            && let Some(free) = crate::sys::memory::free()
        {
            return self.most.unwrap_or(u64::MAX).min(free / 2);
        }
        self.most.unwrap_or(BLIND_LIMIT)
    }

    /// Whether `count` words could be had now.
    #[cfg(feature = "regex")]
    pub fn has_room(&self, count: u64) -> bool {
        let bytes = 4 * count + self.held.load(Relaxed) as u64;
        bytes <= self.limit(bytes)
    }

    /// `count` words, unless the budget or the system has no room for them.
    pub fn words(&self, count: u64) -> Option<Words> {
        let bytes = usize::try_from(4 * count).ok()?;
        let limit = self.limit(4 * count + self.held.load(Relaxed) as u64);
        let add = |held: usize| held.checked_add(bytes).filter(|&sum| sum as u64 <= limit);
        self.held.fetch_update(Relaxed, Relaxed, add).ok()?;
        let _share = Share { held: self.held.clone(), bytes };
        #[cfg(feature = "mmap")]
        if bytes >= 2 << 20 {
            let map = crate::sys::map::buffer(4 * count).ok()?;
            return Some(Words { store: Store::Mapped(map), _share });
        }
        let mut words = reserved(count).ok()?;
        words.resize(count as usize, 0);
        Some(Words { store: Store::Heap(words), _share })
    }
}

impl core::ops::Deref for Words {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        match &self.store {
            Store::Heap(words) => words,
            #[cfg(feature = "mmap")]
            Store::Mapped(map) => bytemuck::cast_slice(map),
        }
    }
}

impl core::ops::DerefMut for Words {
    fn deref_mut(&mut self) -> &mut [u32] {
        match &mut self.store {
            Store::Heap(words) => words,
            #[cfg(feature = "mmap")]
            Store::Mapped(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn queries_share_the_budget_and_give_it_back() {
        let budget = MemoryBudget { most: Some(5 << 20), ..Default::default() };
        let first = budget.words(1 << 20).unwrap();
        assert!(first.len() == 1 << 20 && budget.words(1 << 20).is_none());
        assert_eq!(budget.words(1 << 18).unwrap().len(), 1 << 18);
        drop(first);
        assert!(budget.words(1 << 20).is_some());
    }

    #[test]
    fn a_high_cap_does_not_lift_the_limit_of_what_is_free() {
        let Some(free) = crate::sys::memory::free() else { return };
        let budget = MemoryBudget { most: Some(u64::MAX), ..Default::default() };
        assert!(budget.words(free / 4).is_none());
    }
}
