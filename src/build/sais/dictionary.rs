//! Names for LMS substrings, found with a hash table.
//!
//! Text over a small alphabet has few distinct LMS substrings. Collecting them in one sequential
//! pass and sorting only those is several times faster than inducing the order of all. Every cost
//! that is not linear by itself has a budget, and past it the caller falls back on induction.

use std::cmp::Ordering;

use super::types::Types;
use super::{Ends, Entry, Symbol, look_up};
use crate::sys::prefetch::prefetch;

/// A substring of up to this many bytes is stored in its key; a longer one is hashed.
const KEY_BYTES: usize = 12;
const KEY_BITS: usize = 8 * KEY_BYTES;
const KEY_MASK: u128 = (1 << KEY_BITS) - 1;
/// How many lookups are prefetched together.
const BATCH: usize = 128;

/// A slot of the table, a substring's bounds or an item to sort: all are carved from one array.
type Pair = [u64; 2];

/// Writes the text of names at the end of `sa` and returns the number of distinct names. Returns
/// `None`, with arbitrary contents in `sa`, if the symbols are too wide or the room or a budget
/// runs out.
pub fn name<S: Symbol, E: Entry>(
    text: &[S],
    ends: Ends,
    types: &Types,
    sa: &mut [E],
) -> Option<usize> {
    if size_of::<S>() > 2 {
        return None;
    }
    let (free, reduced) = sa.split_at_mut(sa.len() - types.lms_count());
    let mut dictionary = Dictionary::new(text, bytemuck::pod_align_to_mut(free).1)?;

    let mut positions = types.lms();
    let mut start = positions.next()?;
    let (last, others) = reduced.split_last_mut()?;
    let mut batch = [(0, 0, 0, 0); BATCH];
    for numbers in others.chunks_mut(BATCH) {
        dictionary.grow()?;
        for item in &mut batch[..numbers.len()] {
            let next = positions.next()?;
            let key = key(text, start, next + 1);
            let home = dictionary.home(key);
            prefetch(dictionary.table, home);
            *item = (key, home, start, next + 1);
            start = next;
        }
        for (number, &(key, home, start, end)) in numbers.iter_mut().zip(&batch) {
            *number = E::new(if ends == Ends::Zeros && text[start].index() == 0 {
                dictionary.add(start, start + 1)?
            } else {
                dictionary.find_or_add(key, home, start, end)?
            });
        }
    }
    *last = E::new(match ends {
        Ends::Implied => dictionary.add(start, text.len() + 1)?,
        Ends::Zeros => dictionary.add(start, start + 1)?,
    });

    let names = dictionary.into_names();
    look_up(reduced, names);
    Some(names.len())
}

/// The distinct substrings, numbered in order of appearance.
struct Dictionary<'a, S> {
    text: &'a [S],
    /// A hash table with open addressing. A slot holds a key and, in the bits above, the
    /// substring's number plus one. An empty slot is zero.
    table: &'a mut [Pair],
    /// How much of the table is in use. It starts small, to stay in the cache.
    slots: usize,
    /// The start and end of each substring, by number. A substring that starts with a terminator
    /// has length 1, and the last substring includes the implied sentinel.
    bounds: &'a mut [Pair],
    len: usize,
    /// How many more symbols may be added. Sorting and growing read each symbol a logarithmic
    /// number of times.
    symbol_budget: usize,
    /// How much more work may be lost to collisions.
    collision_budget: usize,
}

impl<'a, S: Symbol> Dictionary<'a, S> {
    fn new(text: &'a [S], room: &'a mut [Pair]) -> Option<Self> {
        let symbol_budget = text.len() / text.len().ilog2().max(1) as usize * 16;
        let capacity = (room.len() / 3).min(text.len() / 24).min(u32::MAX as usize / 2);
        if capacity == 0 {
            return None;
        }
        let (bounds, rest) = room.split_at_mut(capacity);
        Some(Self {
            text,
            table: &mut rest[..2 * capacity],
            slots: 0,
            bounds,
            len: 0,
            symbol_budget,
            collision_budget: text.len(),
        })
    }

    /// Makes room for a batch, keeping collisions rare for as long as there is table left.
    fn grow(&mut self) -> Option<()> {
        let wanted = 4 * (self.len + BATCH);
        if self.slots >= wanted.min(self.table.len()) {
            return Some(());
        }
        self.slots = (2 * wanted).min(self.table.len());
        self.table[..self.slots].fill([0; 2]);
        for first in (0..self.len).step_by(BATCH) {
            let numbers = first..self.len.min(first + BATCH);
            let mut keys = [None; BATCH];
            for (number, item) in numbers.clone().zip(&mut keys) {
                let [start, end] = self.bounds[number].map(|bound| bound as usize);
                // Terminators are never looked up.
                *item = (end - start > 1).then(|| key(self.text, start, end));
                prefetch(self.table, item.map_or(0, |key| self.home(key)));
            }
            for (number, key) in numbers.zip(keys) {
                let Some(key) = key else { continue };
                let mut slot = self.home(key);
                while self.table[slot] != [0; 2] {
                    slot = self.next_slot(slot, 1)?;
                }
                self.fill_slot(slot, key, number);
            }
        }
        Some(())
    }

    fn fill_slot(&mut self, slot: usize, key: u128, number: usize) {
        self.table[slot] = bytemuck::cast(key | (number as u128 + 1) << KEY_BITS);
    }

    /// Charges `lost` to the collision budget and returns the next slot to probe, or `None` once
    /// the budget is spent.
    #[inline(always)]
    fn next_slot(&mut self, slot: usize, lost: usize) -> Option<usize> {
        self.collision_budget = self.collision_budget.checked_sub(lost)?;
        Some(if slot + 1 < self.slots { slot + 1 } else { 0 })
    }

    #[inline(always)]
    fn home(&self, key: u128) -> usize {
        let hash = mix(key as u64, (key >> 64) as u64) >> 32;
        ((hash * self.slots as u64) >> 32) as usize
    }

    #[inline(always)]
    fn find_or_add(&mut self, key: u128, home: usize, start: usize, end: usize) -> Option<usize> {
        let mut slot = home;
        loop {
            let found: u128 = bytemuck::cast(self.table[slot]);
            if found == 0 {
                let number = self.add(start, end)?;
                self.fill_slot(slot, key, number);
                return Some(number);
            }
            let mut lost = 1;
            if found & KEY_MASK == key {
                let number = (found >> KEY_BITS) as usize - 1;
                if (end - start) * size_of::<S>() <= KEY_BYTES
                    || self.substring(number) == &self.text[start..end]
                {
                    return Some(number);
                }
                lost = end - start;
            }
            slot = self.next_slot(slot, lost)?;
        }
    }

    fn add(&mut self, start: usize, end: usize) -> Option<usize> {
        self.symbol_budget = self.symbol_budget.checked_sub(end - start)?;
        *self.bounds.get_mut(self.len)? = [start as u64, end as u64];
        self.len += 1;
        Some(self.len - 1)
    }

    fn substring(&self, number: usize) -> &'a [S] {
        let [start, end] = self.bounds[number];
        &self.text[start as usize..self.text.len().min(end as usize)]
    }

    fn has_sentinel(&self, number: usize) -> bool {
        self.bounds[number][1] as usize > self.text.len()
    }

    /// A substring's first symbols as an integer. Two prefixes either tie or are ordered as
    /// `compare` orders their substrings.
    fn prefix(&self, number: usize) -> u64 {
        let substring = self.substring(number);
        let ends_low = self.has_sentinel(number) || substring.len() == 1;
        let padding = S::new(if ends_low { 0 } else { usize::MAX });
        (0..8 / size_of::<S>()).fold(0, |prefix, i| {
            let symbol = substring.get(i).unwrap_or(&padding);
            prefix << (8 * size_of::<S>()) | symbol.index() as u64
        })
    }

    fn compare(&self, a: usize, b: usize) -> Ordering {
        let x = self.substring(a);
        let y = self.substring(b);
        let common = x.len().min(y.len());
        x[..common]
            .cmp(&y[..common])
            .then_with(|| self.has_sentinel(b).cmp(&self.has_sentinel(a)))
            // Where the shorter ends in an S suffix, the longer goes on with an L suffix.
            .then(y.len().cmp(&x.len()))
            // Only terminators can still be tied, and they sort in text order.
            .then(a.cmp(&b))
    }

    /// The rank of each substring, by number.
    fn into_names<E: Entry>(mut self) -> &'a [E] {
        let sorted = &mut std::mem::take(&mut self.table)[..self.len];
        for (number, item) in sorted.iter_mut().enumerate() {
            *item = [self.prefix(number), number as u64];
        }
        sorted.sort_unstable_by_key(|item| item[0]);
        for ties in sorted.chunk_by_mut(|a, b| a[0] == b[0]) {
            ties.sort_unstable_by(|a, b| self.compare(a[1] as usize, b[1] as usize));
        }
        let names = &mut bytemuck::cast_slice_mut(self.bounds)[..self.len];
        for (rank, item) in sorted.iter().enumerate() {
            names[item[1] as usize] = E::new(rank);
        }
        names
    }
}

/// The hash table's key for `text[start..end]`: a short substring padded with one bits, or two
/// bytes of ones and then the hash of a long substring. An LMS substring neither starts nor ends
/// with the highest symbol, so a short substring's key is unique.
#[inline(always)]
fn key<S: Symbol>(text: &[S], start: usize, end: usize) -> u128 {
    /// By length, the bits of a key that are padding.
    const PADDING: [u128; KEY_BYTES + 1] = {
        let mut padding = [0; KEY_BYTES + 1];
        let mut len = 0;
        while len < KEY_BYTES {
            padding[len] = u128::MAX << (8 * len);
            len += 1;
        }
        padding
    };
    let bytes: &[u8] = bytemuck::cast_slice(&text[start..]);
    let len = (end - start) * size_of::<S>();
    if len > KEY_BYTES {
        return u128::from(hash(&bytes[..len])) << 16 | 0xffff;
    }
    let window = bytes.first_chunk().copied();
    let window = window.unwrap_or_else(|| {
        let mut window = [0; 16];
        window[..len].copy_from_slice(&bytes[..len]);
        window
    });
    (u128::from_le_bytes(window) | PADDING[len]) & KEY_MASK
}

/// Hashes at least eight bytes.
fn hash(bytes: &[u8]) -> u64 {
    let words = bytes.as_chunks().0.iter().chain(bytes.last_chunk());
    words.fold(bytes.len() as u64, |hash, &word| mix(hash, u64::from_le_bytes(word)))
}

#[inline(always)]
fn mix(a: u64, b: u64) -> u64 {
    // Digits of the golden ratio and of pi.
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0x243f_6a88_85a3_08d3);
    (product >> 64) as u64 ^ product as u64
}
