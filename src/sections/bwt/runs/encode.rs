//! Writes a list of runs.

use super::head_bits;
use crate::format::{Kind, Out};
use crate::sections::bits::{Bucketed, Packed, width};
use crate::sections::bwt::{Alphabet, TERMINATOR};

/// A run of the BWT: its length, and its symbol in the low 16 bits.
#[derive(Clone, Copy)]
pub(crate) struct Run(u64);

impl Run {
    /// Adds `len` rows with `symbol` to the end of a list.
    #[inline]
    pub fn append(runs: &mut Vec<Self>, symbol: u16, len: u64) {
        match runs.last_mut() {
            Some(last) if last.symbol() == symbol && symbol != TERMINATOR => last.0 += len << 16,
            _ => runs.push(Self(len << 16 | u64::from(symbol))),
        }
    }

    pub fn symbol(self) -> u16 {
        self.0 as u16
    }

    pub fn rename(&mut self, symbol: u16) {
        self.0 = self.len() << 16 | u64::from(symbol);
    }

    pub fn len(self) -> u64 {
        self.0 >> 16
    }
}

/// The most rows in a stored run. The longest run decides how many bits every run takes, so a few
/// very long ones are cut, as long as that adds no more than one run in 16.
fn max_run_len(runs: &[Run]) -> u64 {
    let added = |max_len: u64| runs.iter().map(|run| (run.len() - 1) / max_len).sum::<u64>();
    let mut max_len = 1 << 16;
    while added(max_len) > runs.len() as u64 / 16 {
        max_len *= 2;
    }
    max_len
}

pub(crate) fn encode_runs(runs: &[Run], alphabet: &Alphabet, block_shift: Option<u32>) -> Out {
    let rows = alphabet.rows();
    let symbols = alphabet.len();
    // Each block stores one row for each symbol, as the base of its runs' offsets. With eight runs
    // in a block for each symbol, those rows take a few bits a run.
    let block_shift = block_shift.unwrap_or(width(8 * symbols as u64 - 1).max(6));
    let max_len = max_run_len(runs);
    let cut = |run: &Run| {
        let (symbol, len) = (usize::from(run.symbol()), run.len());
        (0..len.div_ceil(max_len)).map(move |piece| (symbol, max_len.min(len - piece * max_len)))
    };
    let stored = || runs.iter().flat_map(cut);
    let count = stored().count() as u64;
    let starts = stored().scan(0, |row, (_, len)| Some(std::mem::replace(row, *row + len)));
    let starts_block = |run: u64| run.trailing_zeros() >= block_shift;
    let offsets = || {
        (0..).zip(stored()).scan(vec![0; symbols], |seen, (run, (symbol, len))| {
            if starts_block(run) {
                seen.fill(0);
            }
            seen[symbol] += len;
            Some(seen[symbol] - len)
        })
    };
    let offset_bits = width(offsets().max().unwrap_or(0));
    let mut bases = Vec::new();
    let mut next = alphabet.first_rows().to_vec();
    for (run, (symbol, len)) in (0..).zip(stored()) {
        if starts_block(run) {
            bases.extend(&next);
        }
        next[symbol] += len;
    }

    let mut out = Out::new(Kind::RunsBwt);
    out.number(count);
    out.number(block_shift.into());
    out.number(offset_bits.into());
    Bucketed::write(&mut out, starts, [count, rows], max_len - 1);
    Packed::write(&mut out, stored().map(|(symbol, _)| symbol as u64), head_bits(symbols as u64));
    Packed::write(&mut out, offsets(), offset_bits);
    Packed::write(&mut out, bases.into_iter().chain(next), width(rows));
    out
}
