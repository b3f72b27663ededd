//! A cache of fetched pages and checksums, limited in bytes. It evicts by the clock algorithm: an
//! entry goes if it has not been used since the hand last passed it.

use alloc::{collections::VecDeque, sync::Arc};

use crate::sys::sorted_map::SortedMap;

/// The bytes that an entry is charged besides its contents.
const OVERHEAD: u64 = 96;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    /// A page that has passed its checksum.
    Page(u64),
    /// A piece of the table of checksums.
    Sums(u64),
}

#[derive(Default)]
pub(super) struct Cache {
    /// Each entry's bytes, and whether it has been used since the hand last passed.
    entries: SortedMap<Key, (Arc<[u8]>, bool)>,
    clock: VecDeque<Key>,
    bytes: u64,
}

impl Cache {
    pub fn get(&mut self, key: Key) -> Option<&Arc<[u8]>> {
        let (bytes, is_used) = self.entries.get_mut(&key)?;
        *is_used = true;
        Some(bytes)
    }

    /// Adds an entry, and drops others until all take at most `limit`.
    pub fn insert(&mut self, key: Key, bytes: Arc<[u8]>, limit: u64) {
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.0 = bytes;
            return;
        }
        self.bytes += bytes.len() as u64 + OVERHEAD;
        while self.bytes > limit
            && let Some(oldest) = self.clock.pop_front()
        {
            match self.entries.get_mut(&oldest) {
                Some((_, is_used @ true)) => {
                    *is_used = false;
                    self.clock.push_back(oldest);
                }
                _ => {
                    self.bytes -=
                        self.entries.remove(&oldest).map_or(0, |old| old.0.len() as u64 + OVERHEAD)
                }
            }
        }
        self.entries.insert(key, (bytes, false));
        self.clock.push_back(key);
    }
}
