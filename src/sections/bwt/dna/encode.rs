//! Writes the DNA encoding.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::{BLOCK, EXCEPTION, ExceptionRecord, FLAGGED, digit_table};
use crate::format::{CacheLine, Kind, Out};
use crate::sections::bits::gather_bits;
use crate::sections::bits::quad::{self, DIGITS, QuadLines};
use crate::sections::bwt::{Alphabet, in_order::Symbols, tree};

/// The symbols of the four most frequent bytes, sorted and padded with zeros if there are fewer,
/// and how many rows they fill.
pub(in crate::sections::bwt) fn main_symbols(alphabet: &Alphabet) -> ([u16; 4], u64) {
    let mut symbols: Vec<u16> = (1..alphabet.len() as u16).collect();
    symbols.sort_by_key(|&symbol| Reverse(alphabet.count(symbol)));
    symbols.truncate(4);
    symbols.sort();
    let covered = symbols.iter().map(|&symbol| alphabet.count(symbol)).sum();
    (core::array::from_fn(|digit| symbols.get(digit).copied().unwrap_or(0)), covered)
}

#[derive(Default)]
struct EncodedBlock {
    lines: Vec<CacheLine>,
    records: Vec<ExceptionRecord>,
    exceptions: Vec<u16>,
    counts: [u32; 4],
}

impl EncodedBlock {
    fn push_line(&mut self, symbols: &[u16], digits: &[u8]) {
        let counter = self.counts[0];
        // `EXCEPTION` has its low two bits clear, so it is stored as digit 0; its third bit goes
        // into the line's `ExceptionRecord`.
        let mut line = quad::encode(digits, &mut self.counts);
        if digits.contains(&EXCEPTION) {
            let mut record = [0; 32];
            for (marks, eight) in record.iter_mut().zip(digits.chunks(8)) {
                *marks = gather_bits(eight, 2);
            }
            record[28..30].copy_from_slice(&(counter as u16).to_le_bytes());
            line[56..58]
                .copy_from_slice(&(FLAGGED as u16 + self.records.len() as u16).to_le_bytes());
            self.records.push(record);
            for (&symbol, _) in symbols.iter().zip(digits).filter(|pair| *pair.1 == EXCEPTION) {
                self.exceptions.push(symbol);
                self.counts[0] -= 1;
            }
        }
        self.lines.push(line);
    }
}

pub(in crate::sections::bwt) struct Encoder {
    symbols: [u16; 4],
    blocks: Vec<EncodedBlock>,
}

impl Encoder {
    pub fn new(source: Symbols, rows: u64, symbols: [u16; 4]) -> Self {
        let digit_of = digit_table(symbols);
        let size = BLOCK * DIGITS;
        let build = |number: u64| {
            let mut symbols = vec![0; size.min(rows - number * size) as usize];
            source(number * size, &mut symbols);
            let digits: Vec<u8> = symbols.iter().map(|&s| digit_of[usize::from(s) % 512]).collect();
            let mut block = EncodedBlock::default();
            for start in (0..=symbols.len()).step_by(DIGITS as usize).take(BLOCK as usize) {
                let end = symbols.len().min(start + DIGITS as usize);
                block.push_line(&symbols[start..end], &digits[start..end]);
            }
            block
        };
        Self { symbols, blocks: (0..rows / size + 1).into_par_iter().map(build).collect() }
    }

    fn record_count(&self) -> usize {
        self.blocks.iter().map(|block| block.records.len()).sum()
    }

    /// Whether at most a quarter of the lines are flagged, apart from one for the terminator that
    /// any text has.
    pub fn is_mostly_plain(&self) -> bool {
        self.record_count() <= 1 + self.blocks.iter().map(|b| b.lines.len()).sum::<usize>() / 4
    }

    pub fn write(self, alphabet: &Alphabet, shift: u32) -> Out {
        let mut out = Out::new(Kind::DnaBwt);
        out.words(&self.symbols.map(u64::from));
        out.number(self.record_count() as u64);
        out.align();
        self.blocks.iter().for_each(|block| out.bytes(block.lines.as_flattened()));
        self.blocks.iter().for_each(|block| out.bytes(block.records.as_flattened()));
        out.align();
        let mut bases = self.symbols.map(|s| if s == 0 { 0 } else { alphabet.rows_of(s)[0] });
        for block in &self.blocks {
            out.words(&bases);
            bases = core::array::from_fn(|digit| bases[digit] + u64::from(block.counts[digit]));
        }
        let mut records = 0;
        for block in &self.blocks {
            out.number(records);
            records += block.records.len() as u64;
        }

        let exceptions: Vec<u16> = self.blocks.into_iter().flat_map(|b| b.exceptions).collect();
        let source = |start: u64, symbols: &mut [u16]| {
            symbols.copy_from_slice(&exceptions[start as usize..][..symbols.len()]);
        };
        tree::encode::<QuadLines>(
            &mut out,
            &source,
            exceptions.len() as u64,
            alphabet.first_rows(),
            shift,
        );
        out
    }
}
