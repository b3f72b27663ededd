//! The row range of every string of `k` symbols over an alphabet of four, with which a DNA search
//! skips its first `k` steps (spec: "KMER").
//!
//! ```text
//! entry   the k-mer's first row; in 4 low bits, the gap: the rows between it and the next k-mer
//! ```

use crate::error::Fallible;
use crate::format::{Fields, Pages};
use crate::sections::bits::{Packed, width};
use crate::sections::bwt::{Alphabet, Rows};

/// Number of low bits in an entry that hold its gap: the number of rows between the k-mer's last
/// row and the next entry's first.
const GAP_BITS: u32 = 4;
/// The largest gap that can be stored. It also stands for any greater gap, so the k-mer's last row
/// is not known.
const UNKNOWN_GAP: u64 = (1 << GAP_BITS) - 1;
const NO_DIGIT: u8 = 4;

/// The table indexes of the first and the last k-mer that start with some string. They are equal
/// for a string of `k` symbols.
pub(crate) type KmerKeys = [u64; 2];

#[derive(Debug)]
pub(crate) struct Kmers {
    pub k: usize,
    pub symbols: [u16; 4],
    /// For each byte, its base-4 digit, or `NO_DIGIT` if it is none of `symbols`.
    digits: [u8; 256],
    /// Whether no symbol of the alphabet sorts after `symbols`.
    has_last_symbol: bool,
    pub entries: Packed,
}

impl Kmers {
    pub fn read(fields: &mut Fields, alphabet: &Alphabet) -> Fallible<Self> {
        let most = u64::from(alphabet.rows().max(1).ilog(4));
        let k = fields.number(1..=most, "k is 0, or there are more k-mers than rows")? as usize;
        let mut symbols = [0; 4];
        let mut least = 1;
        for symbol in &mut symbols {
            let range = least..=alphabet.len() as u64 - 1;
            least = fields.number(range, "the table's symbols are unknown or out of order")? + 1;
            *symbol = least as u16 - 1;
        }
        let digit =
            |byte: usize| symbols.iter().position(|&s| Some(s) == alphabet.symbol(byte as u8));
        let digits = core::array::from_fn(|byte| digit(byte).map_or(NO_DIGIT, |digit| digit as u8));
        let entries = Packed::read(fields, (1 << (2 * k)) + 1, width(alphabet.rows()) + GAP_BITS)?;
        let has_last_symbol = usize::from(symbols[3]) + 1 == alphabet.len();
        Ok(Self { k, symbols, digits, has_last_symbol, entries })
    }

    /// The table indexes of the first and the last k-mer that start with the last `k` bytes of
    /// `pattern`, or with all of a shorter pattern. Returns `None` if one of those bytes has no
    /// digit.
    #[inline]
    pub fn keys(&self, pattern: &[u8]) -> Option<KmerKeys> {
        let mut key = 0;
        let mut seen = 0;
        for &byte in &pattern[pattern.len().saturating_sub(self.k)..] {
            let digit = self.digits[usize::from(byte)];
            key = 4 * key + u64::from(digit);
            seen |= digit;
        }
        let open = 2 * self.k.saturating_sub(pattern.len());
        (seen & NO_DIGIT == 0).then(|| [key << open, ((key + 1) << open) - 1])
    }

    #[inline]
    pub fn prefetch(&self, pages: Pages, [first, last]: KmerKeys) {
        self.entries.prefetch(pages, first.saturating_sub(1));
        self.entries.prefetch(pages, last + 3);
    }

    /// The rows of the string that has these keys, if the table tells them.
    #[inline(always)]
    pub fn get(&self, pages: Pages, [first, last]: KmerKeys) -> Fallible<Option<Rows>> {
        let entry = self.entries.get(pages, first)?;
        let start = entry >> GAP_BITS;
        let next = self.entries.get(pages, last + 1)? >> GAP_BITS;
        if first == last {
            let gap = entry & UNKNOWN_GAP;
            return Ok((gap != UNKNOWN_GAP).then_some([start, next.saturating_sub(gap)]));
        }
        // The string is shorter than k, so rows in the gaps on either side of its k-mers may start
        // with it. Those after them can only if a greater symbol exists. Those before them all do,
        // if also no symbol sorts between the string's last and the next lower one of `symbols`.
        let Some(previous) = first.checked_sub(1) else { return Ok(None) };
        let before = self.entries.get(pages, previous)? & UNKNOWN_GAP;
        let after = self.entries.get(pages, last)? & UNKNOWN_GAP;
        let digit = (first >> (last - first).count_ones() & 3) as usize;
        let is_adjacent = self.symbols[digit] == self.symbols[(digit + 3) % 4] + 1;
        let has_sides = self.has_last_symbol & (before != UNKNOWN_GAP) & (after != UNKNOWN_GAP);
        let is_known = (before | after == 0) | has_sides & ((before == 0) | is_adjacent);
        Ok(is_known.then_some([start.saturating_sub(before), next.saturating_sub(after)]))
    }

    /// The table's entries, given the row range of every k-mer and the number of `rows` in the
    /// index.
    pub fn entries(rows: u64, ranges: &[Rows]) -> impl Iterator<Item = u64> {
        let nexts = ranges[1..].iter().map(|range| range[0]).chain([rows]);
        let entry =
            |(&[start, end], next): (&Rows, u64)| start << GAP_BITS | (next - end).min(UNKNOWN_GAP);
        ranges.iter().zip(nexts).map(entry).chain([rows << GAP_BITS])
    }

    /// The greatest `k` whose table takes at most `bits`.
    #[cfg(feature = "build")]
    pub fn fitting(rows: u64, bits: u64) -> usize {
        (bits / u64::from(width(rows) + GAP_BITS)).max(1).ilog(4) as usize
    }

    /// Encodes the section. `ranges` has the row range of every k-mer.
    #[cfg(feature = "build")]
    pub fn write(rows: u64, symbols: [u16; 4], ranges: &[Rows]) -> crate::format::Out {
        let mut out = crate::format::Out::new(crate::format::Kind::Kmers);
        out.number(ranges.len().ilog(4).into());
        out.words(&symbols.map(u64::from));
        Packed::write(&mut out, Self::entries(rows, ranges), width(rows) + GAP_BITS);
        out
    }
}
