//! The rows of every string of `k` symbols out of four, which spare a DNA search its first `k`
//! steps (spec: "KMER").

use crate::bits::{Packed, width};
use crate::bwt::{Alphabet, Rows};
use crate::error::Fallible;
use crate::format::{Fields, Pages};

/// An entry's low bits count the rows between its k-mer's last and the next entry's first.
const GAP_BITS: u32 = 4;
/// The gap of a k-mer that the table does not answer for.
const UNKNOWN: u64 = (1 << GAP_BITS) - 1;
const NO_DIGIT: u8 = 4;

#[derive(Debug)]
pub(crate) struct Kmers {
    pub k: usize,
    pub symbols: [u16; 4],
    /// The digit of each byte of a pattern.
    digits: [u8; 256],
    pub entries: Packed,
}

impl Kmers {
    pub fn read(fields: &mut Fields, alphabet: &Alphabet) -> Fallible<Self> {
        let most = u64::from(alphabet.rows().max(1).ilog(4));
        let k = fields.number(1..=most, "k is 0, or there are more k-mers than rows")? as usize;
        let (mut symbols, mut least) = ([0; 4], 1);
        for symbol in &mut symbols {
            let range = least..=alphabet.len() as u64 - 1;
            least = fields.number(range, "the table's symbols are unknown or out of order")? + 1;
            *symbol = least as u16 - 1;
        }
        let digit =
            |byte: usize| symbols.iter().position(|&s| Some(s) == alphabet.symbol(byte as u8));
        let digits = core::array::from_fn(|byte| digit(byte).map_or(NO_DIGIT, |digit| digit as u8));
        let entries = Packed::read(fields, (1 << (2 * k)) + 1, width(alphabet.rows()) + GAP_BITS)?;
        Ok(Self { k, symbols, digits, entries })
    }

    /// The number of the k-mer that `pattern` ends in.
    #[inline]
    pub fn key(&self, pattern: &[u8]) -> Option<u64> {
        let (mut key, mut seen) = (0, 0);
        for &byte in &pattern[pattern.len().checked_sub(self.k)?..] {
            let digit = self.digits[usize::from(byte)];
            (key, seen) = (4 * key + u64::from(digit), seen | digit);
        }
        (seen & NO_DIGIT == 0).then_some(key)
    }

    #[inline]
    pub fn prefetch(&self, pages: Pages, key: u64) {
        self.entries.prefetch(pages, key);
        self.entries.prefetch(pages, key + 3);
    }

    #[inline]
    pub fn get(&self, pages: Pages, key: u64) -> Fallible<Option<Rows>> {
        let (entry, next) = (self.entries.get(pages, key)?, self.entries.get(pages, key + 1)?);
        let (start, gap) = (entry >> GAP_BITS, entry & UNKNOWN);
        Ok((gap != UNKNOWN).then_some([start, (next >> GAP_BITS).saturating_sub(gap)]))
    }

    /// The greatest `k` whose table takes at most `bits`.
    #[cfg(feature = "build")]
    pub fn fitting(rows: u64, bits: u64) -> usize {
        (bits / u64::from(width(rows) + GAP_BITS)).max(1).ilog(4) as usize
    }

    /// `ranges` has the rows of every k-mer.
    #[cfg(feature = "build")]
    pub fn write(rows: u64, symbols: [u16; 4], ranges: &[Rows]) -> crate::format::Out {
        let mut entries = vec![rows << GAP_BITS; ranges.len() + 1];
        for (key, &[start, end]) in ranges.iter().enumerate().rev() {
            let next = entries[key + 1] >> GAP_BITS;
            let (start, end) = if start < end { (start, end) } else { (next, next) };
            entries[key] = start << GAP_BITS | (next - end).min(UNKNOWN);
        }
        let mut out = crate::format::Out::new(crate::format::Kind::Kmers);
        out.number(ranges.len().ilog(4).into());
        out.words(&symbols.map(u64::from));
        Packed::write(&mut out, entries, width(rows) + GAP_BITS);
        out
    }
}
