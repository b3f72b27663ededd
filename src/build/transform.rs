//! From the text to its BWT and samples, in the memory of the text and one suffix array.

use std::sync::atomic::Ordering::Relaxed;

use memmap2::MmapMut;
use rayon::prelude::*;

use super::options::Sampling;
use super::phi::PermutedLcp;
use super::sais::{self, Ends, Entry, Symbol};
use crate::Result;
use crate::format::{Kind, Out};
use crate::progress::{Report, Stage};
use crate::sections::bits::{BitBuffer, Hybrid, Multiples};
use crate::sections::bwt::{Alphabet, TERMINATOR};
use crate::sections::csa::{RowSamples, Samples, encode_levels};
use crate::sections::tables::{Catalog, Units};
use crate::sys::atomic::AtomicU64;
use crate::sys::map::buffer;
use crate::sys::prefetch::prefetch;
use crate::sys::spool::Spool;

/// The rows or bytes in one parallel job; a multiple of 64.
const CHUNK: usize = 1 << 18;

/// How symbols are held in memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SymbolWidth {
    /// One byte a symbol.
    Byte,
    /// For a single document that uses all 256 byte values: a byte holds the symbol minus one, and
    /// the terminator is implied.
    ShiftedByte,
    /// Two bytes a symbol.
    Word,
}

impl SymbolWidth {
    pub fn of(alphabet: &Alphabet) -> Self {
        match (alphabet.len(), alphabet.documents()) {
            (..=256, _) => Self::Byte,
            (_, 1) => Self::ShiftedByte,
            _ => Self::Word,
        }
    }

    pub fn bytes(self) -> u64 {
        if self == Self::Word { 2 } else { 1 }
    }
}

/// The BWT, one symbol for each row.
pub(super) struct BwtColumn {
    symbols: MmapMut,
    width: SymbolWidth,
    /// The first row that holds a terminator.
    terminator: u64,
}

impl BwtColumn {
    /// Copies the symbols of the rows from `start` on into `out`.
    pub fn fill(&self, start: u64, out: &mut [u16]) {
        let rows = start as usize..start as usize + out.len();
        if self.width == SymbolWidth::Word {
            return out.copy_from_slice(&bytemuck::cast_slice(&self.symbols)[rows]);
        }
        let shift = u16::from(self.width == SymbolWidth::ShiftedByte);
        out.iter_mut().zip(&self.symbols[rows]).for_each(|(out, &s)| *out = u16::from(s) + shift);
        if let Some(symbol) = out.get_mut(self.terminator.wrapping_sub(start) as usize) {
            *symbol = TERMINATOR;
        }
    }

    /// Calls `take` with all symbols in row order, up to 4,096 at a time.
    pub fn for_each_chunk(&self, mut take: impl FnMut(&[u16])) {
        let rows = self.symbols.len() / self.width.bytes() as usize;
        let mut symbols = [0; 4096];
        for first in (0..rows).step_by(symbols.len()) {
            let symbols = &mut symbols[..(rows - first).min(4096)];
            self.fill(first as u64, symbols);
            take(symbols);
        }
    }

    /// Number of runs of equal symbols. With `SymbolWidth::ShiftedByte` the terminator is not told
    /// apart from a byte, so the count may be slightly off.
    pub fn count_runs(&self) -> u64 {
        fn changes<S: Symbol>(symbols: &[S]) -> u64 {
            let count =
                |(a, b): (&[S], &[S])| a.iter().zip(b).map(|(a, b)| u32::from(a != b)).sum::<u32>();
            let later = symbols.get(1..).unwrap_or_default();
            symbols.par_chunks(CHUNK).zip(later.par_chunks(CHUNK)).map(count).map(u64::from).sum()
        }
        1 + match self.width {
            SymbolWidth::Word => changes::<u16>(bytemuck::cast_slice(&self.symbols)),
            _ => changes::<u8>(&self.symbols),
        }
    }
}

pub(super) struct Transformed {
    pub column: BwtColumn,
    /// For each terminator in the BWT, in row order, the document that it ends.
    pub enders: Vec<u64>,
    /// The sections of the suffix array, the LCP array and the document array.
    pub sections: Vec<Out>,
    /// The samples of the inverse suffix array if the sample rate is 0. Otherwise they are in
    /// `sections`, and this is empty.
    pub inverse: Vec<u64>,
}

pub(super) struct Transform<'a> {
    pub alphabet: &'a Alphabet,
    pub catalog: &'a Catalog,
    pub sampling: Sampling,
    /// Distance between samples of the inverse suffix array, or 0 for none. It is a multiple of the
    /// sample rate, unless that is 0.
    pub inverse_rate: u64,
    pub lcp: bool,
    pub document_array: Option<&'a Units>,
    pub report: Report<'a>,
}

/// The marks, suffix array samples and terminators found in one chunk of rows.
struct ChunkSamples<E> {
    marks: Vec<u64>,
    samples: Vec<E>,
    /// Each row that holds a terminator, with the document that the terminator ends.
    enders: Vec<(u64, u64)>,
}

/// Bytes per document in `ChunkSamples::enders`, allowing for the vector's growth.
pub(super) const TERMINATOR_BYTES: u64 = 32;
/// Bytes per document in `Transformed::enders`.
pub(super) const ENDER_BYTES: u64 = 8;

/// Bytes that `gather` allocates: the marks, the suffix array samples of `entry` bytes each, and a
/// word of the inverse suffix array for every second sample.
pub(super) fn gathered_bytes(rows: u64, rate: u64, entry: u64) -> u64 {
    rows / 8 + rows.checked_div(rate).unwrap_or(0) * (entry + 4)
}

/// Upper bounds on the memory for the marks and the samples of the suffix array and its inverse.
pub(super) struct SamplesMemory {
    /// Bytes of the finished sections.
    pub sections: u64,
    /// Bytes of the temporary copies made while the sections are written.
    pub work: u64,
}

pub(super) fn samples_memory(rows: u64, rate: u64) -> SamplesMemory {
    let packed =
        rows.checked_div(rate).unwrap_or(0) * u64::from(crate::sections::bits::width(rows)) / 8;
    let marks = if rate > 0 { rows / 7 } else { 0 };
    SamplesMemory { sections: marks + packed * 3 / 2, work: packed + rows / 2 }
}

impl Transform<'_> {
    pub fn run(&self, text: Vec<u8>, wide_entries: bool) -> Result<Transformed> {
        match (SymbolWidth::of(self.alphabet) == SymbolWidth::Word, wide_entries) {
            (false, false) => self.run_as::<u8, u32>(text),
            (false, true) => self.run_as::<u8, u64>(text),
            (true, false) => self.run_as::<u16, u32>(text),
            (true, true) => self.run_as::<u16, u64>(text),
        }
    }

    fn run_as<S: Symbol, E>(&self, bytes: Vec<u8>) -> Result<Transformed>
    where
        E: Entry + Default + Into<u64> + TryFrom<u64>,
    {
        let rows = bytes.len();
        let width = SymbolWidth::of(self.alphabet);
        let mut symbols = buffer((rows * size_of::<S>()) as u64)?;
        let text: &mut [S] = bytemuck::cast_slice_mut(&mut symbols);
        self.translate(bytes, text);

        (self.report)(Stage::SortingSuffixes.start());
        let mut entries = buffer(rows as u64 * size_of::<E>() as u64)?;
        let sa: &mut [E] = bytemuck::cast_slice_mut(&mut entries);
        let (sorted, ends) = if width == SymbolWidth::ShiftedByte {
            sa[0] = E::new(rows - 1);
            sais::sort(&text[..rows - 1], 256, Ends::Implied, &mut sa[1..]);
            (&text[..rows - 1], Ends::Implied)
        } else {
            sais::sort(text, self.alphabet.len(), Ends::Zeros, sa);
            (&*text, Ends::Zeros)
        };

        let mut lcp = Vec::new();
        if self.lcp {
            (self.report)(Stage::FindingLcp.start());
            let values = PermutedLcp::new(sorted, ends, sa)?;
            let (plcp, shape) = rayon::join(|| values.encode::<E>(), || values.shape(sa));
            drop(values);
            lcp = vec![plcp, shape.finish()];
        }

        let rate = self.sampling.rate;
        let mut sections = Vec::new();
        if self.sampling.levels > 0 {
            (self.report)(Stage::BuildingLevels.start());
            sections = encode_levels(sa, self.sampling.levels);
        }
        let document_array = self.document_array.map(|units| {
            (self.report)(Stage::ListingDocuments.start());
            units.encode(sa, self.catalog)
        });
        let count =
            if self.inverse_rate == 0 { 0 } else { (rows as u64).div_ceil(self.inverse_rate) };
        let inverse: Vec<AtomicU64> = (0..count).map(|_| AtomicU64::new(0)).collect();
        let finished = AtomicU64::new(0);
        let total = rows.div_ceil(CHUNK) as u64;
        let gather = |(number, chunk)| {
            let gathered = self.gather(text, (number * CHUNK) as u64, chunk, &inverse);
            let done = finished.fetch_add(1, Relaxed) + 1;
            (self.report)(Stage::ReadingBwt.at(done, total));
            gathered
        };
        let chunks: Vec<ChunkSamples<E>> =
            sa.par_chunks_mut(CHUNK).enumerate().map(gather).collect();
        // The text is no longer needed, so the BWT is copied over it.
        text.par_chunks_mut(CHUNK).zip(sa.par_chunks(CHUNK)).for_each(|(text, sa)| {
            text.iter_mut().zip(sa).for_each(|(symbol, entry)| *symbol = S::new(entry.index()));
        });
        drop(entries);

        let rows = rows as u64;
        let home = Spool::default();
        if rate > 0 && self.sampling.levels == 0 {
            let words = chunks.iter().flat_map(|chunk| &chunk.marks).copied().collect();
            let mut marks = Out::new(Kind::Marks);
            Hybrid::write(&mut marks, &BitBuffer { words, len: rows });
            let samples = chunks.iter().flat_map(|chunk| &chunk.samples).map(|&e| e.into());
            sections = vec![marks, Samples::write(&home, rows, rate, samples)];
        }
        let mut inverse: Vec<u64> = inverse.into_iter().map(AtomicU64::into_inner).collect();
        if rate > 0 {
            let inverse = std::mem::take(&mut inverse).into_iter();
            sections.push(RowSamples::write(
                &home,
                Kind::Inverse,
                rows,
                self.inverse_rate,
                inverse,
            ));
        }
        sections.extend(lcp);
        sections.extend(document_array);
        let enders = || chunks.iter().flat_map(|chunk| &chunk.enders);
        let terminator = enders().next().map_or(u64::MAX, |ender| ender.0);
        let enders = enders().map(|ender| ender.1).collect();
        Ok(Transformed {
            column: BwtColumn { symbols, width, terminator },
            enders,
            sections,
            inverse,
        })
    }

    fn translate<S: Symbol>(&self, bytes: Vec<u8>, text: &mut [S]) {
        let shift = u16::from(SymbolWidth::of(self.alphabet) == SymbolWidth::ShiftedByte);
        let symbol = |byte: usize| self.alphabet.symbol(byte as u8).map_or(0, |s| s - shift);
        let table: [S; 256] = std::array::from_fn(|byte| S::new(symbol(byte).into()));
        text.par_chunks_mut(CHUNK).zip(bytes.par_chunks(CHUNK)).for_each(|(text, bytes)| {
            text.iter_mut()
                .zip(bytes)
                .for_each(|(symbol, &byte)| *symbol = table[usize::from(byte)]);
        });
        self.catalog.starts[1..].iter().for_each(|&next| text[next as usize - 1] = S::new(0));
    }

    /// Replaces each entry of `sa`, which starts at row `first`, with the symbol before its suffix.
    fn gather<S: Symbol, E: Entry>(
        &self,
        text: &[S],
        first: u64,
        sa: &mut [E],
        inverse: &[AtomicU64],
    ) -> ChunkSamples<E> {
        let rate = self.sampling.rate;
        let shifted = SymbolWidth::of(self.alphabet) == SymbolWidth::ShiftedByte;
        let sampled = Multiples::of(if rate > 0 { rate } else { self.inverse_rate.max(1) });
        let mut marks = vec![0; sa.len().div_ceil(64)];
        let mut samples = vec![];
        let mut enders = vec![];
        for i in 0..sa.len() {
            if let Some(later) = sa.get(i + 64) {
                prefetch(text, later.index().wrapping_sub(1));
            }
            let position = sa[i].index();
            let row = first + i as u64;
            let before = position.checked_sub(1).unwrap_or(text.len() - 1);
            let symbol = text[before].index();
            sa[i] = E::new(symbol);
            if position == 0 || (!shifted && symbol == 0) {
                enders.push((row, self.catalog.find(before as u64)));
            }
            let position = position as u64;
            if self.inverse_rate > 0 && sampled.contains(position) {
                if let Some(sample) = position.checked_div(rate) {
                    marks[i / 64] |= 1 << (i % 64);
                    samples.push(E::new(sample as usize));
                }
                if position.is_multiple_of(self.inverse_rate) {
                    inverse[(position / self.inverse_rate) as usize].store(row, Relaxed);
                }
            }
        }
        samples.shrink_to_fit();
        ChunkSamples { marks, samples, enders }
    }
}

/// How often each byte occurs. It has four tables, so that a run of one byte does not make each
/// addition wait for the last.
pub(super) struct ByteCounts([[u64; 256]; 4]);

impl Default for ByteCounts {
    fn default() -> Self {
        Self([[0; 256]; 4])
    }
}

impl ByteCounts {
    pub fn add(&mut self, bytes: &[u8]) {
        let (fours, rest) = bytes.as_chunks::<4>();
        for four in fours {
            self.0.iter_mut().zip(four).for_each(|(table, &byte)| table[usize::from(byte)] += 1);
        }
        rest.iter().for_each(|&byte| self.add_many(byte, 1));
    }

    pub fn add_many(&mut self, byte: u8, count: u64) {
        self.0[0][usize::from(byte)] += count;
    }

    pub fn totals(&self) -> [u64; 256] {
        std::array::from_fn(|byte| self.0.iter().map(|table| table[byte]).sum())
    }
}

/// Counts the bytes of `text`, which has a zero in place of each terminator, and returns its
/// alphabet.
pub(super) fn count_symbols(text: &[u8], documents: u64, folded: bool) -> Alphabet {
    let count = |chunk: &[u8]| {
        let mut counts = ByteCounts::default();
        counts.add(chunk);
        counts.totals()
    };
    let add = |a: [u64; 256], b: [u64; 256]| std::array::from_fn(|byte| a[byte] + b[byte]);
    let mut counts = text.par_chunks(1 << 20).map(count).reduce(|| [0; 256], add);
    counts[0] -= documents;
    Alphabet::of_counts(&counts, documents, folded)
}
