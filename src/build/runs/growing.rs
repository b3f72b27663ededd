//! A run-length BWT as the column of a merge. Each insertion encodes the runs anew.

use super::column::RunColumn;
use crate::build::merge::{Column, SYMBOLS, row_of, symbol_of, symbol_of_byte};
use crate::sections::bits::Cpu;
use crate::sections::bwt::{Alphabet, Run, Scratch, Step, TERMINATOR};
use crate::{Error, Result};

/// The runs of a BWT while they are listed, with a merge's symbols.
pub(super) struct RunList {
    runs: Vec<Run>,
    counts: [u64; SYMBOLS],
    max_runs: u64,
}

impl RunList {
    pub fn new(max_runs: u64) -> Self {
        Self { runs: Vec::new(), counts: [0; SYMBOLS], max_runs }
    }

    /// Adds `len` rows. Fails with `OutOfMemory` once there are too many runs.
    #[inline]
    pub fn push(&mut self, symbol: u16, len: u64) -> Result<()> {
        Run::append(&mut self.runs, symbol, len);
        self.counts[usize::from(symbol)] += len;
        if self.runs.len() as u64 > self.max_runs {
            return Err(Error::OutOfMemory { needed: 0, available: None });
        }
        Ok(())
    }

    pub fn is_full(&self) -> bool {
        self.runs.len() as u64 > self.max_runs
    }

    pub fn rows(&self) -> u64 {
        self.counts.iter().sum()
    }

    pub fn encode(mut self, folded: bool, block_shift: Option<u32>) -> Result<RunColumn> {
        let [terminators, bytes @ ..] = self.counts;
        let alphabet = Alphabet::of_counts(&bytes, terminators, folded);
        let numbers = numbers_in(&alphabet);
        self.runs.iter_mut().for_each(|run| run.rename(numbers[usize::from(run.symbol())]));
        RunColumn::new(self.runs, alphabet, block_shift)
    }
}

/// For each of a merge's symbols, its number in `alphabet`, or the terminator's if it has none.
fn numbers_in(alphabet: &Alphabet) -> [u16; SYMBOLS] {
    let mut numbers = [TERMINATOR; SYMBOLS];
    for (number, &byte) in (1..).zip(alphabet.bytes()) {
        numbers[usize::from(symbol_of_byte(byte))] = number;
    }
    numbers
}

pub(super) struct GrowingRuns<'a> {
    /// The BWT before the merge, which is still whole if the merge has too many runs.
    first: &'a RunColumn,
    pub merged: Option<RunColumn>,
    /// The number of rows that turned out to have more than `max_runs` runs.
    pub overflowed_at: Option<u64>,
    max_runs: u64,
    block_shift: Option<u32>,
    cpu: Cpu,
}

impl<'a> GrowingRuns<'a> {
    pub fn new(first: &'a RunColumn, max_runs: u64, block_shift: Option<u32>) -> Self {
        Self { first, merged: None, overflowed_at: None, max_runs, block_shift, cpu: Cpu::best() }
    }

    fn column(&self) -> &RunColumn {
        self.merged.as_ref().unwrap_or(self.first)
    }

    /// Lists the old runs with `cells` between them.
    fn interleave(&self, mut cells: &[u64], list: &mut RunList) -> Result<()> {
        let old = self.column();
        let mut row = 0;
        old.runs.for_each(old.pages(), |_, number, mut len| {
            let symbol = old.alphabet.byte(number).map_or(TERMINATOR, symbol_of_byte);
            while len > 0 {
                while let [cell, rest @ ..] = cells
                    && row_of(*cell) == row
                {
                    list.push(symbol_of(*cell), 1)?;
                    (cells, row) = (rest, row + 1);
                }
                let copied = cells.first().map_or(len, |&next| len.min(row_of(next) - row));
                list.push(symbol, copied)?;
                (len, row) = (len - copied, row + copied);
            }
            Ok(())
        })?;
        cells.iter().try_for_each(|&cell| list.push(symbol_of(cell), 1))
    }
}

impl Column for GrowingRuns<'_> {
    fn counts(&self) -> [u64; SYMBOLS] {
        let alphabet = &self.column().alphabet;
        let mut counts = [alphabet.documents(); SYMBOLS];
        for byte in 0..=255 {
            let is_present = alphabet.bytes().binary_search(&byte).is_ok();
            counts[usize::from(symbol_of_byte(byte))] =
                if is_present { alphabet.count_of_byte(byte) } else { 0 };
        }
        counts
    }

    fn rank_many(&self, cells: &mut [u64]) -> Result<()> {
        let column = self.column();
        let alphabet = &column.alphabet;
        // The terminator stands in for a byte that is absent. Its own rank is never used.
        let number = |cell: u64| {
            let byte = u8::try_from(symbol_of(cell).wrapping_sub(1)).ok();
            byte.and_then(|byte| alphabet.symbol(byte)).unwrap_or(TERMINATOR)
        };
        let step = |&cell: &u64| Step { rows: [row_of(cell); 2], symbol: number(cell), lane: 0 };
        let mut steps = Vec::from_iter(cells.iter().map(step));
        if alphabet.rows() > 0 {
            column.bwt().step_many(
                self.cpu,
                column.pages(),
                &mut steps,
                &mut Scratch::default(),
            )?;
        }
        for (cell, Step { rows, symbol, .. }) in cells.iter_mut().zip(steps) {
            *cell = if symbol == TERMINATOR { 0 } else { rows[0] - alphabet.rows_of(symbol)[0] };
        }
        Ok(())
    }

    fn insert(&mut self, cells: &mut [u64], _: &mut [u64]) -> Result<()> {
        let mut list = RunList::new(self.max_runs);
        let listed = self.interleave(cells, &mut list);
        self.overflowed_at = list.is_full().then(|| list.rows());
        listed?;
        self.merged = None;
        self.merged = Some(list.encode(self.first.alphabet.folded, self.block_shift)?);
        Ok(())
    }
}
