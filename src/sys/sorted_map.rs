//! A map that costs little code. `BTreeMap` is compiled anew for each key and value, which takes
//! some 4 KB of WebAssembly each time. With `small_code`, sorted vectors stand in for it.

#[cfg(not(small_code))]
pub(crate) use alloc::collections::BTreeMap as SortedMap;
#[cfg(small_code)]
pub(crate) use chunked::SortedMap;

#[cfg(any(small_code, test))]
mod chunked {
    use alloc::vec::Vec;

    /// A chunk that reaches this many entries is halved, so that an insertion moves few of them.
    const MAX_CHUNK_LEN: usize = 512;

    /// The methods are those of `BTreeMap`.
    pub(crate) struct SortedMap<K, V> {
        /// All entries in the order of their keys. No chunk is empty.
        chunks: Vec<Vec<(K, V)>>,
    }

    impl<K, V> Default for SortedMap<K, V> {
        fn default() -> Self {
            Self { chunks: Vec::new() }
        }
    }

    impl<K: Ord, V> SortedMap<K, V> {
        /// The chunk for `key`, and the key's index in that chunk or the index at which it belongs.
        #[inline(never)]
        fn find(&self, key: &K) -> (usize, Result<usize, usize>) {
            let chunk = self.chunks.partition_point(|chunk| chunk[0].0 <= *key).saturating_sub(1);
            let entries = self.chunks.get(chunk).map_or(&[][..], Vec::as_slice);
            (chunk, entries.binary_search_by(|entry| entry.0.cmp(key)))
        }

        pub fn get(&self, key: &K) -> Option<&V> {
            let (chunk, at) = self.find(key);
            at.ok().map(|at| &self.chunks[chunk][at].1)
        }

        pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
            let (chunk, at) = self.find(key);
            at.ok().map(|at| &mut self.chunks[chunk][at].1)
        }

        pub fn insert(&mut self, key: K, value: V) -> Option<V> {
            let (chunk, at) = match self.find(&key) {
                (chunk, Ok(at)) => {
                    return Some(core::mem::replace(&mut self.chunks[chunk][at].1, value));
                }
                (chunk, Err(at)) => (chunk, at),
            };
            if self.chunks.is_empty() {
                self.chunks.push(Vec::new());
            }
            self.chunks[chunk].insert(at, (key, value));
            if self.chunks[chunk].len() == MAX_CHUNK_LEN {
                let upper_half = self.chunks[chunk].split_off(MAX_CHUNK_LEN / 2);
                self.chunks.insert(chunk + 1, upper_half);
            }
            None
        }

        pub fn remove(&mut self, key: &K) -> Option<V> {
            let (chunk, at) = self.find(key);
            let (_, value) = at.ok().map(|at| self.chunks[chunk].remove(at))?;
            if self.chunks[chunk].is_empty() {
                self.chunks.remove(chunk);
            }
            Some(value)
        }
    }

    #[test]
    fn it_agrees_with_a_b_tree() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut map, mut tree) = (SortedMap::default(), std::collections::BTreeMap::new());
        // The map grows to many chunks, empties, and grows again.
        for (phase, step) in (0..3).flat_map(|phase| (0..40_000).map(move |step| (phase, step))) {
            let key = rng.u32(..3000);
            assert_eq!(map.get(&key), tree.get(&key));
            assert_eq!(map.get_mut(&key), tree.get_mut(&key));
            if phase == 1 || rng.u8(..4) == 0 {
                assert_eq!(map.remove(&key), tree.remove(&key));
            } else {
                assert_eq!(map.insert(key, step), tree.insert(key, step));
            }
        }
    }
}
