//! Writes the DNA encoding.

use std::cmp::Reverse;

use super::{BLOCK, EXCEPTION, ExceptionRecord, FLAGGED, digit_table};
use crate::format::{CacheLine, Kind, Out};
use crate::sections::bits::gather_bits;
use crate::sections::bits::quad::{self, DIGITS, QuadLines};
use crate::sections::bwt::{Alphabet, in_order::Symbols, tree};
use crate::sys::spool::Spool;
use crate::sys::waves::in_waves;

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
    lines: Spool,
    records: Spool,
    exceptions: Vec<u16>,
    /// For each block, the count of each digit and the number of its records.
    blocks: Vec<([u32; 4], u64)>,
}

impl Encoder {
    /// Encodes the lines, and keeps them where `home` keeps its bytes.
    pub fn new(source: Symbols, rows: u64, symbols: [u16; 4], home: &Spool) -> Self {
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
        let [lines, records] = [home.sibling(), home.sibling()];
        let mut all = Self { symbols, lines, records, exceptions: Vec::new(), blocks: Vec::new() };
        in_waves(rows / size + 1, 2 * tree::WAVE_BLOCKS, build, |block| {
            all.lines.push(block.lines.as_flattened());
            all.records.push(block.records.as_flattened());
            all.exceptions.extend(block.exceptions);
            all.blocks.push((block.counts, block.records.len() as u64));
        });
        all
    }

    fn record_count(&self) -> u64 {
        self.records.len() / size_of::<ExceptionRecord>() as u64
    }

    /// Whether at most a quarter of the lines are flagged, apart from one for the terminator that
    /// any text has.
    pub fn is_mostly_plain(&self) -> bool {
        self.record_count() <= 1 + self.lines.len() / size_of::<CacheLine>() as u64 / 4
    }

    pub fn write(self, alphabet: &Alphabet, shift: u32) -> Out {
        let mut out = Out::beside(&self.lines, Kind::DnaBwt);
        out.words(&self.symbols.map(u64::from));
        out.number(self.record_count());
        out.align();
        out.append(self.lines);
        out.append(self.records);
        out.align();
        let mut bases = self.symbols.map(|s| if s == 0 { 0 } else { alphabet.rows_of(s)[0] });
        for (counts, _) in &self.blocks {
            out.words(&bases);
            bases = core::array::from_fn(|digit| bases[digit] + u64::from(counts[digit]));
        }
        let mut records = 0;
        for (_, count) in &self.blocks {
            out.words(&[records]);
            records += count;
        }

        let exceptions = self.exceptions;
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
