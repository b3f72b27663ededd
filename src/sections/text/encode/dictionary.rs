//! Grows a dictionary from a text, and finds its longest string at a place.
//!
//! It starts with the 256 bytes. Pieces from all over the text are cut into the longest strings so
//! far, and two that have met often enough are joined into a new one.

use std::hint::select_unpredictable as select;

use crate::sections::bits::width;
use crate::sections::text::tokens::{MAX_ENTRIES, MAX_LEN};
use crate::sys::prefetch::prefetch;

/// The bytes of a piece.
const PIECE: usize = 256;
/// A new string takes about as many bytes as it saves in this many uses.
const MEETINGS: u32 = 4;

/// The most slots of a hash table, as a power of two, and how far a key may lie from its own.
const MAX_SLOT_BITS: u32 = 19;
const MAX_PROBES: usize = 16;
const MIX: u64 = 0x9e37_79b9_7f4a_7c15;
/// In a node's key: a string ends here.
const ENDS: u32 = 1 << 31;

/// The most that a dictionary's entries and strings take in the file.
pub(super) const MAX_STORED_BYTES: u64 = MAX_ENTRIES * (4 + MAX_LEN as u64);

/// For a text of `len` bytes: the trie, the pairs, and the strings with their counts and orders.
pub(super) fn most_work_bytes(len: u64) -> u64 {
    (14 << slot_bits(len)) + 96 * MAX_ENTRIES.min(256 + len)
}

fn slot_bits(len: u64) -> u32 {
    (width(len) + 1).clamp(10, MAX_SLOT_BITS)
}

/// Every byte, for the first strings to borrow.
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
/// parent's slot, so the cache misses along a path need not wait for each other.
pub(super) struct Dictionary<'a> {
    bits: u32,
    /// For each slot, 0 or a node: its parent's slot plus 2, or 1 for the root, and its last byte.
    keys: Vec<u32>,
    tokens: Vec<u16>,
    nodes: usize,
    /// By token.
    pub strings: Vec<&'a [u8]>,
}

/// A way down the trie.
struct Path {
    hash: u64,
    parent: u32,
}

impl Path {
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
                if fits && pairs.meet(*first, *second) {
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

    /// Follows `byte`. Gives the child's slot, or else its key and a free slot if one is near.
    #[inline(always)]
    fn descend(&self, path: &mut Path, byte: u8) -> Result<usize, Option<(usize, u32)>> {
        path.hash = (path.hash.rotate_left(23) ^ (u64::from(byte) + 1)).wrapping_mul(MIX);
        let key = path.parent << 8 | u32::from(byte);
        let home = (path.hash >> (64 - self.bits)) as usize;
        for slot in (home..home + MAX_PROBES).map(|slot| slot & (self.keys.len() - 1)) {
            path.parent = slot as u32 + 2;
            match self.keys[slot] & !ENDS {
                found if found == key => return Ok(slot),
                0 => return Err(Some((slot, key))),
                _ => {}
            }
        }
        Err(None)
    }

    /// Leaves out a string that finds no room.
    fn add(&mut self, string: &'a [u8]) {
        let mut path = Path::ROOT;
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
        if self.keys[last] & ENDS == 0 {
            self.keys[last] |= ENDS;
            self.tokens[last] = self.strings.len() as u16;
            self.strings.push(string);
        }
    }

    /// Cuts `text` into strings, each the longest that fits, and gives `take` their tokens and
    /// lengths.
    #[inline]
    pub fn parse(&self, mut text: &[u8], mut take: impl FnMut(u16, usize)) {
        while !text.is_empty() {
            let mut path = Path::ROOT;
            let mut longest = (0, 0);
            for (len, &byte) in (1..).zip(text) {
                let Ok(slot) = self.descend(&mut path, byte) else { break };
                longest = select(self.keys[slot] & ENDS != 0, (slot, len), longest);
            }
            take(self.tokens[longest.0], longest.1);
            text = &text[longest.1..];
        }
    }
}

/// All pieces, in the order of their reversed numbers: however few are used, they are spread evenly.
fn spread_pieces(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let bits = width((text.len() / PIECE) as u64);
    let start = move |number: u64| (number.reverse_bits() >> (64 - bits)) as usize * PIECE;
    (0..1 << bits).filter_map(move |number| text.get(start(number)..)?.chunks(PIECE).next())
}

/// How often pairs of tokens have met. Pairs that share a slot wear each other's counts down.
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

    /// Counts a meeting, and says whether the pair has earned a string.
    #[inline]
    fn meet(&mut self, first: u16, second: u16) -> bool {
        let (key, slot) = self.find(first, second);
        let (held, count) = self.slots[slot];
        let contested = select(count <= 1, (key, 1), (held, count.wrapping_sub(1)));
        let (held, count) = select(held == key, (key, count + 1), contested);
        self.slots[slot] = (held, count % MEETINGS);
        count == MEETINGS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `parse` relies on it.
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
