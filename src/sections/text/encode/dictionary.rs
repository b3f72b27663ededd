//! Trains a dictionary of strings on a text, and parses text into the longest matching strings.
//!
//! The dictionary starts with the 256 single bytes. Pieces from all over the text are parsed with
//! the strings so far, and two strings that are adjacent often enough are joined into a new string.

use std::hint::select_unpredictable as select;

use crate::sections::bits::width;
use crate::sections::text::tokens::{MAX_ENTRIES, MAX_LEN};
use crate::sys::prefetch::prefetch;

/// The length in bytes of each piece of text that training parses.
const PIECE: usize = 256;
/// A pair of tokens is joined once it has occurred this many times. By then the new string saves
/// about as many bytes as it takes.
const JOIN_COUNT: u32 = 4;

/// A hash table has at most `1 << MAX_SLOT_BITS` slots.
const MAX_SLOT_BITS: u32 = 19;
/// The most slots that are probed for a key, from its home slot on.
const MAX_PROBES: usize = 16;
const MIX: u64 = 0x9e37_79b9_7f4a_7c15;
/// Set in a node's key if a string of the dictionary ends at the node.
const ENDS_STRING: u32 = 1 << 31;

/// The most bytes that a dictionary's entries and strings take in the file.
pub(super) const MAX_STORED_BYTES: u64 = MAX_ENTRIES * (4 + MAX_LEN as u64);

/// Upper bound on the working memory for a text of `len` bytes: the trie, the pair counts, and the
/// strings with their counts and orders.
pub(super) fn max_work_bytes(len: u64) -> u64 {
    (14 << slot_bits(len)) + 96 * MAX_ENTRIES.min(256 + len)
}

fn slot_bits(len: u64) -> u32 {
    (width(len) + 1).clamp(10, MAX_SLOT_BITS)
}

/// Every byte value, for the single-byte strings to borrow from.
static BYTES: [u8; 256] = {
    let mut bytes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

/// A trie in a hash table. A node's slot comes from a hash of its whole string, and not from its
/// parent's slot, so the cache misses along a path can overlap.
pub(super) struct Dictionary<'a> {
    bits: u32,
    /// For each slot, 0 or a node: its parent's slot plus 2, or 1 for the root, and its last byte.
    keys: Vec<u32>,
    tokens: Vec<u16>,
    nodes: usize,
    /// The string of each token.
    pub strings: Vec<&'a [u8]>,
}

/// The state of a descent through the trie: the hash of the string so far, and its node.
struct TrieCursor {
    hash: u64,
    parent: u32,
}

impl TrieCursor {
    const ROOT: Self = Self { hash: 0, parent: 1 };
}

impl<'a> Dictionary<'a> {
    pub fn train(text: &'a [u8]) -> Self {
        let bits = slot_bits(text.len() as u64);
        let mut dictionary = Self {
            bits,
            keys: vec![0; 1 << bits],
            tokens: vec![0; 1 << bits],
            nodes: 0,
            strings: Vec::new(),
        };
        BYTES.chunks(1).for_each(|byte| dictionary.add(byte));
        let mut pairs = PairCounts { bits, slots: vec![(0, 0); 1 << bits] };
        let mut tokens = Vec::new();
        for piece in spread_pieces(text) {
            tokens.clear();
            let mut start = 0;
            dictionary.parse(piece, |token, len| {
                tokens.push((token, start..start + len));
                start += len;
            });
            tokens.array_windows().for_each(|[first, second]| pairs.prefetch(first.0, second.0));
            let mut joined_end = 0;
            for [(first, left), (second, right)] in tokens.array_windows() {
                let fits = left.start >= joined_end && right.end - left.start <= MAX_LEN;
                if fits && pairs.count_pair(*first, *second) {
                    dictionary.add(&piece[left.start..right.end]);
                    joined_end = right.end;
                    if dictionary.is_full() {
                        return dictionary;
                    }
                }
            }
        }
        dictionary
    }

    fn is_full(&self) -> bool {
        self.strings.len() as u64 == MAX_ENTRIES || self.nodes > self.keys.len() / 4 * 3
    }

    /// Moves `path` down by `byte`, and returns the child's slot. If there is no such child, the
    /// error has a free slot and the key to store there, or `None` if no probed slot is free.
    #[inline(always)]
    fn descend(&self, path: &mut TrieCursor, byte: u8) -> Result<usize, Option<(usize, u32)>> {
        path.hash = (path.hash.rotate_left(23) ^ (u64::from(byte) + 1)).wrapping_mul(MIX);
        let key = path.parent << 8 | u32::from(byte);
        let home = (path.hash >> (64 - self.bits)) as usize;
        for slot in (home..home + MAX_PROBES).map(|slot| slot & (self.keys.len() - 1)) {
            path.parent = slot as u32 + 2;
            match self.keys[slot] & !ENDS_STRING {
                found if found == key => return Ok(slot),
                0 => return Err(Some((slot, key))),
                _ => {}
            }
        }
        Err(None)
    }

    /// Adds a string, unless it is present already or one of its nodes finds no free slot.
    fn add(&mut self, string: &'a [u8]) {
        let mut path = TrieCursor::ROOT;
        let mut last = 0;
        for &byte in string {
            last = match self.descend(&mut path, byte) {
                Ok(slot) => slot,
                Err(Some((slot, key))) => {
                    self.keys[slot] = key;
                    self.nodes += 1;
                    slot
                }
                Err(None) => return,
            };
        }
        if self.keys[last] & ENDS_STRING == 0 {
            self.keys[last] |= ENDS_STRING;
            self.tokens[last] = self.strings.len() as u16;
            self.strings.push(string);
        }
    }

    /// Cuts `text` into strings, each the longest that fits, and gives `take` their tokens and
    /// lengths.
    #[inline]
    pub fn parse(&self, mut text: &[u8], mut take: impl FnMut(u16, usize)) {
        while !text.is_empty() {
            let mut path = TrieCursor::ROOT;
            let mut longest = (0, 0);
            for (len, &byte) in (1..).zip(text) {
                let Ok(slot) = self.descend(&mut path, byte) else { break };
                longest = select(self.keys[slot] & ENDS_STRING != 0, (slot, len), longest);
            }
            take(self.tokens[longest.0], longest.1);
            text = &text[longest.1..];
        }
    }
}

/// All pieces of `text`, in the order of their bit-reversed numbers, so that however few are used,
/// they are spread evenly over the text.
fn spread_pieces(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let bits = width((text.len() / PIECE) as u64);
    let start = move |number: u64| (number.reverse_bits() >> (64 - bits)) as usize * PIECE;
    (0..1 << bits).filter_map(move |number| text.get(start(number)..)?.chunks(PIECE).next())
}

/// Approximate counts of adjacent pairs of tokens. A pair that finds another pair in its slot
/// decrements that pair's count, and takes the slot when the count runs out.
struct PairCounts {
    bits: u32,
    slots: Vec<(u32, u32)>,
}

impl PairCounts {
    /// A pair's key and its slot.
    #[inline]
    fn find(&self, first: u16, second: u16) -> (u32, usize) {
        let key = u32::from(first) << 16 | u32::from(second);
        (key, (u64::from(key).wrapping_mul(MIX) >> (64 - self.bits)) as usize)
    }

    #[inline]
    fn prefetch(&self, first: u16, second: u16) {
        prefetch(&self.slots, self.find(first, second).1);
    }

    /// Counts an occurrence of a pair, and returns whether its count has reached `JOIN_COUNT`.
    #[inline]
    fn count_pair(&mut self, first: u16, second: u16) -> bool {
        let (key, slot) = self.find(first, second);
        let (held, count) = self.slots[slot];
        let contested = select(count <= 1, (key, 1), (held, count.wrapping_sub(1)));
        let (held, count) = select(held == key, (key, count + 1), contested);
        self.slots[slot] = (held, count % JOIN_COUNT);
        count == JOIN_COUNT
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `parse` relies on every single byte being in the dictionary.
    #[test]
    fn every_byte_finds_room_in_a_table_of_any_size() {
        let text = vec![0; 1 << MAX_SLOT_BITS];
        for bits in 0..=MAX_SLOT_BITS {
            let dictionary = Dictionary::train(&text[..1 << bits]);
            assert!(dictionary.strings[..256].iter().copied().eq(BYTES.chunks(1)), "{bits}");
        }
    }

    #[test]
    fn a_full_dictionary_still_spells_its_text() {
        let mut rng = fastrand::Rng::with_seed(1);
        let words: Vec<u64> = (0..30_000).map(|_| rng.u64(..)).collect();
        let text: Vec<u8> =
            (0..600_000).flat_map(|_| rng.choice(&words).unwrap().to_le_bytes()).collect();
        let dictionary = Dictionary::train(&text);
        assert_eq!(dictionary.strings.len() as u64, MAX_ENTRIES);
        let mut spelled = Vec::<u8>::new();
        dictionary.parse(&text, |token, _| spelled.extend(dictionary.strings[usize::from(token)]));
        assert!(spelled == text);
    }
}
