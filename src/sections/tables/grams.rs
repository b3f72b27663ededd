//! The row ranges of frequent strings of `k` bytes, in a hash table with one string a slot (spec:
//! "GRAM"). A search whose pattern ends in one of these strings skips its first `k` steps, which
//! cost the most.
//!
//! ```text
//! slot   a word with the string; a word with its first row (low bits) and its number of rows
//! ```

use crate::error::Fallible;
use crate::format::{Fields, Pages, spare};
use crate::sections::bits::{width, word_at};
use crate::sections::bwt::Rows;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Grams {
    pub k: usize,
    pub slots: u64,
    /// The file offset of the first slot, divided by the 16 bytes of a slot.
    first: u64,
    row_bits: u32,
}

impl Grams {
    pub fn read(fields: &mut Fields, k: u16, rows: u64) -> Fallible<Self> {
        fields.require((1..=8).contains(&k), "k is not from 1 to 8")?;
        let slots = fields.number(1..=u32::MAX.into(), "the number of slots is out of range")?;
        fields.lines(0)?;
        Ok(Self { k: k.into(), slots, first: fields.words(2 * slots)? / 2, row_bits: width(rows) })
    }

    /// The last eight bytes of a pattern, from which every table takes its key.
    #[inline]
    pub fn tail(pattern: &[u8], folded: bool) -> u64 {
        let mut tail = match pattern.last_chunk() {
            Some(&tail) => tail,
            None => pattern.iter().fold(0, |tail, &b| tail >> 8 | u64::from(b) << 56).to_le_bytes(),
        };
        if folded {
            tail.make_ascii_uppercase();
        }
        u64::from_le_bytes(tail)
    }

    #[inline]
    pub fn key(tail: u64, k: usize) -> u64 {
        tail >> (64 - 8 * k)
    }

    #[inline]
    pub fn slot(key: u64, slots: u64) -> u64 {
        ((key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) * slots) >> 32
    }

    #[inline]
    pub fn offset(self, slot: u64) -> u64 {
        16 * (self.first + slot)
    }

    /// The offset of the slot for a pattern's `tail`.
    #[inline]
    pub fn offset_of(self, tail: u64) -> u64 {
        self.offset(Self::slot(Self::key(tail, self.k), self.slots))
    }

    #[inline]
    pub fn prefetch(self, pages: Pages, tail: u64) {
        pages.prefetch(self.offset_of(tail));
    }

    /// The key and the rows in a slot, unless it is empty.
    #[inline]
    pub fn entry(self, pages: Pages, slot: u64) -> Fallible<Option<(u64, Rows)>> {
        let room = &mut spare();
        let entry = pages.array::<16>((self.first + slot).wrapping_mul(16), room)?;
        let value = word_at(entry, 8);
        let start = value & ((1 << self.row_bits) - 1);
        let count = value >> self.row_bits;
        Ok((count > 0).then_some((word_at(entry, 0), [start, start + count])))
    }

    #[inline]
    pub fn get(self, pages: Pages, tail: u64) -> Fallible<Option<Rows>> {
        let key = Self::key(tail, self.k);
        let entry = self.entry(pages, Self::slot(key, self.slots))?;
        Ok(entry.filter(|entry| entry.0 == key).map(|entry| entry.1))
    }

    /// Encodes a table. For each slot, `keys` has its string of `k` bytes, packed into a word, and
    /// `ranges` has that string's rows.
    #[cfg(feature = "build")]
    pub fn write(k: usize, rows: u64, keys: &[u64], ranges: &[Rows]) -> crate::format::Out {
        let mut out = crate::format::Out::numbered(crate::format::Kind::Grams, k as u16);
        out.number(keys.len() as u64);
        out.align();
        for (slot, (&key, &[start, end])) in (0..).zip(keys.iter().zip(ranges)) {
            let placed = start < end && Self::slot(key, keys.len() as u64) == slot;
            match (end - start).checked_mul(1 << width(rows)).filter(|_| placed) {
                Some(count) => out.words(&[key, count | start]),
                None => out.words(&[0, 0]),
            }
        }
        out
    }
}
