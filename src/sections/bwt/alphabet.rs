//! Symbols, the bytes that they stand for, and the C array (spec: "ALPH").
//!
//! ```text
//! bytes   those that occur, in order: symbol s is bytes[s - 1]
//! C       the first row of each symbol, and then the number of rows
//! ```

use alloc::vec::Vec;

use super::Rows;
use crate::error::Fallible;
use crate::format::{Fields, MAX_ROWS};

/// The symbol that ends a document. The bytes that occur are symbols 1 and up, in their order.
pub(crate) const TERMINATOR: u16 = 0;

#[derive(Clone, Debug)]
pub(crate) struct Alphabet {
    /// Whether ASCII letters are indexed and searched in upper case.
    pub folded: bool,
    /// The symbol for each byte of a pattern, after case folding; 0 if the byte does not occur.
    symbols: [u16; 256],
    bytes: Vec<u8>,
    /// The first row of each symbol, and then the number of rows.
    c: Vec<u64>,
}

impl Alphabet {
    /// `bytes` are sorted, and the C array `c` has two entries more than `bytes`.
    pub fn new(bytes: Vec<u8>, c: Vec<u64>, folded: bool) -> Self {
        let mut symbols = [0; 256];
        for (symbol, &byte) in (1..).zip(&bytes) {
            symbols[usize::from(byte)] = symbol;
            if folded {
                symbols[usize::from(byte.to_ascii_lowercase())] = symbol;
            }
        }
        Self { folded, symbols, bytes, c }
    }

    pub fn read(fields: &mut Fields) -> Fallible<Self> {
        let pages = fields.pages;
        let count = fields.number(0..=256, "the alphabet has more than 256 bytes")?;
        let folded = fields.number(0..=1, "the alphabet has unknown flags")? == 1;
        let list = fields.bytes(count)?;
        let first = fields.words(count + 2)?;
        let bytes = pages.bytes(list..list + count)?;
        let c = (0..count + 2).map(|i| pages.word(first + i)).collect::<Fallible<Vec<_>>>()?;

        let in_order = bytes.is_sorted_by(|a, b| a < b);
        pages.require(in_order, "A2", list, "the alphabet is not in order")?;
        let lower = folded && bytes.iter().any(u8::is_ascii_lowercase);
        pages.require(!lower, "A3", list, "a case-folded alphabet has a lower-case letter")?;
        let rises = c == [0, 0] || (c[0] == 0 && c.is_sorted_by(|a, b| a < b));
        let valid = rises && c[c.len() - 1] <= MAX_ROWS;
        pages.require(
            valid,
            "A4",
            8 * first,
            "the C array does not rise from 0 to at most 2^40",
        )?;
        Ok(Self::new(bytes.to_vec(), c, folded))
    }

    #[cfg(feature = "build")]
    pub fn write(&self) -> crate::format::Out {
        let mut out = crate::format::Out::new(crate::format::Kind::Alphabet);
        out.number(self.bytes.len() as u64);
        out.number(self.folded.into());
        out.bytes(&self.bytes);
        out.words(&self.c);
        out.end_opening(out.len());
        out
    }

    /// The alphabet of a text with `documents` documents, in which byte `b` occurs `counts[b]`
    /// times.
    #[cfg(feature = "build")]
    pub fn of_counts(counts: &[u64; 256], documents: u64, folded: bool) -> Self {
        let bytes: Vec<u8> = (0..=255).filter(|&byte| counts[usize::from(byte)] > 0).collect();
        let mut c = vec![0, documents];
        bytes.iter().for_each(|&byte| c.push(c[c.len() - 1] + counts[usize::from(byte)]));
        Self::new(bytes, c, folded)
    }

    /// The number of symbols, the terminator included.
    pub fn len(&self) -> usize {
        self.bytes.len() + 1
    }

    pub fn rows(&self) -> u64 {
        self.c[self.len()]
    }

    pub fn documents(&self) -> u64 {
        self.c[1]
    }

    /// The bytes that occur, in order.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The first row of each symbol.
    pub fn first_rows(&self) -> &[u64] {
        &self.c[..self.len()]
    }

    /// The row after the last of each symbol.
    pub fn end_rows(&self) -> &[u64] {
        &self.c[1..]
    }

    #[inline(always)]
    pub fn symbol(&self, byte: u8) -> Option<u16> {
        Some(self.symbols[usize::from(byte)]).filter(|&symbol| symbol != TERMINATOR)
    }

    /// A byte as it is indexed.
    #[inline]
    pub fn fold(&self, byte: u8) -> u8 {
        if self.folded { byte.to_ascii_uppercase() } else { byte }
    }

    /// The byte of a symbol; `None` for the terminator or a symbol that does not exist.
    #[inline(always)]
    pub fn byte(&self, symbol: u16) -> Option<u8> {
        self.bytes.get(usize::from(symbol).wrapping_sub(1)).copied()
    }

    /// The rows that start with a symbol of this alphabet.
    #[inline(always)]
    pub fn rows_of(&self, symbol: u16) -> Rows {
        [self.c[usize::from(symbol)], self.c[usize::from(symbol) + 1]]
    }

    pub fn count(&self, symbol: u16) -> u64 {
        let [start, end] = self.rows_of(symbol);
        end - start
    }

    /// The number of rows that start with a terminator or a byte below `byte`.
    pub fn rows_below(&self, byte: u8) -> u64 {
        self.end_rows()[self.bytes.partition_point(|&other| other < byte)]
    }

    pub fn count_of_byte(&self, byte: u8) -> u64 {
        self.symbol(byte).map_or(0, |symbol| self.count(symbol))
    }

    /// The symbol that a row of the index starts with.
    pub fn first_symbol(&self, row: u64) -> u16 {
        self.end_rows().partition_point(|&end| end <= row) as u16
    }
}
