//! Inserts rows into the tree, in place and in parallel.
//!
//! Old digits only move up, so a job rewrites its blocks from the last to the first. The lines that
//! a job needs from below its own blocks are copied before any job starts.

use rayon::prelude::*;

use super::node::{BLOCK, BLOCK_LINES, Node};
use crate::build::merge::column::{SYMBOLS, pack, row_of, symbol_of};
use crate::format::CacheLine;
use crate::sections::bits::quad::DIGITS;
use crate::sections::bits::{Cpu, Kernel, dispatch, word_at};

/// The bytes of one bit plane of a line.
const PLANE: usize = DIGITS as usize / 8;
/// Digits are moved in *units* of this many. A line has four, and one load reads a unit from any
/// bit on.
pub(super) const UNIT: u64 = 56;
/// The jobs for each thread. Each job copies up to 2/7 byte for each new row.
const JOBS_PER_THREAD: usize = 3;
/// The cells in one parallel job when they are passed to the children.
const CHUNK: usize = 1 << 12;

/// The new cells of one node, and how to find their digits.
#[derive(Clone, Copy)]
struct NewRows<'a> {
    cells: &'a [u64],
    codes: &'a [u32; SYMBOLS],
    shift: u32,
}

impl NewRows<'_> {
    #[inline(always)]
    fn digit(self, cell: u64) -> usize {
        (self.codes[usize::from(symbol_of(cell))] >> self.shift) as usize % 4
    }

    /// The number of new rows before a position of the result.
    fn before(self, position: u64) -> usize {
        self.cells.partition_point(|&cell| row_of(cell) < position)
    }

    /// The number of old rows before a block of the result.
    fn old_before(self, block: usize) -> u64 {
        block as u64 * BLOCK - self.before(block as u64 * BLOCK) as u64
    }
}

impl Node {
    /// `Column::insert` for this node and those below it.
    pub fn insert(
        &mut self,
        cpu: Cpu,
        codes: &[u32; SYMBOLS],
        mut cells: &mut [u64],
        mut spare: &mut [u64],
    ) {
        if cells.is_empty() {
            return;
        }
        let new = NewRows { cells, codes, shift: self.shift };
        self.insert_digits(cpu, new);
        let lens = self.pass_down(cpu, new, spare);
        let mut below = Vec::new();
        for (child, len) in self.children.iter_mut().zip(lens) {
            // The two arrays change places at each level.
            let parts = (spare.split_off_mut(..len), cells.split_off_mut(..len));
            if let (Some(child), (Some(cells), Some(spare))) = (child, parts) {
                below.push((child, cells, spare));
            }
        }
        below
            .into_par_iter()
            .for_each(|(child, cells, spare)| child.insert(cpu, codes, cells, spare));
    }

    fn insert_digits(&mut self, cpu: Cpu, new: NewRows) {
        self.len += new.cells.len() as u64;
        let blocks = (row_of(new.cells[0]) / BLOCK) as usize..(self.len / BLOCK) as usize + 1;
        let job_blocks = blocks.len().div_ceil(JOBS_PER_THREAD * rayon::current_num_threads());
        let save = |first: usize| {
            let end = new.old_before(first + job_blocks).div_ceil(DIGITS) as usize;
            let lines = (new.old_before(first) / DIGITS) as usize..end.min(first * BLOCK_LINES);
            (first, lines.start, self.lines()[lines].to_vec())
        };
        let saved: Vec<_> = blocks.clone().into_par_iter().step_by(job_blocks).map(save).collect();

        let mut before = self.bases[blocks.start];
        let lines = &mut self.lines.as_chunks_mut().0[blocks.start * BLOCK_LINES..];
        let totals = &mut self.bases[blocks];
        let jobs = lines.par_chunks_mut(job_blocks * BLOCK_LINES);
        let jobs = jobs.zip(totals.par_chunks_mut(job_blocks)).zip(saved);
        jobs.for_each(|((lines, totals), (first, first_saved, saved))| {
            let mut old = [[0; (BLOCK_LINES + 2) * PLANE]; 2];
            for (number, total) in totals.iter_mut().enumerate().rev() {
                let [start, end] = [0, 1].map(|i| new.old_before(first + number + i));
                let sources = (start / DIGITS) as usize..end.div_ceil(DIGITS) as usize;
                for (at, index) in (0..).step_by(PLANE).zip(sources) {
                    let line = match index.checked_sub(first * BLOCK_LINES) {
                        Some(own) => &lines[own],
                        None => &saved[index - first_saved],
                    };
                    old[0][at..at + PLANE].copy_from_slice(&line[..PLANE]);
                    old[1][at..at + PLANE].copy_from_slice(&line[PLANE..2 * PLANE]);
                }
                let position = (first + number) as u64 * BLOCK;
                let cells =
                    &new.cells[(position - start) as usize..(position + BLOCK - end) as usize];
                let new = NewRows { cells, ..new };
                let lines = &mut lines[number * BLOCK_LINES..][..BLOCK_LINES];
                *total = dispatch!(cpu, |k| {
                    write_block(k, (&old, start % DIGITS), (new, position), lines)
                });
            }
        });
        for base in totals {
            let total = std::mem::replace(base, before);
            before = std::array::from_fn(|digit| before[digit] + total[digit]);
        }
    }

    /// Writes the cells of each child into `out`, one child after the other, with their rows in
    /// that child. Returns how many each child has.
    fn pass_down(&self, cpu: Cpu, new: NewRows, mut out: &mut [u64]) -> [usize; 4] {
        let mut lens = [0; 4];
        let digits = Vec::from_iter((0..4).filter(|&digit| self.children[digit].is_some()));
        if digits.is_empty() {
            return lens;
        }
        let count = |cells: &[u64]| {
            let counts = cells.iter().map(|&cell| 1u64 << (16 * new.digit(cell))).sum::<u64>();
            [0, 1, 2, 3].map(|digit| usize::from((counts >> (16 * digit)) as u16))
        };
        let counts: Vec<[usize; 4]> = new.cells.par_chunks(CHUNK).map(count).collect();
        let mut targets: Vec<[&mut [u64]; 4]> = counts.iter().map(|_| Default::default()).collect();
        for &digit in &digits {
            for (targets, counts) in targets.iter_mut().zip(&counts) {
                targets[digit] = out.split_off_mut(..counts[digit]).expect("room for every cell");
                lens[digit] += counts[digit];
            }
        }
        new.cells.par_chunks(CHUNK).zip(targets).for_each(|(cells, mut targets)| {
            dispatch!(cpu, avx512 if true, |k| for &digit in &digits {
                let target = &mut *targets[digit];
                let mut len = 0;
                for &cell in cells {
                    let Some(slot) = target.get_mut(len) else { break };
                    *slot = cell;
                    len += usize::from(new.digit(cell) == digit);
                }
                for cell in target {
                    *cell = pack(self.rank(k, digit, row_of(*cell)), symbol_of(*cell));
                }
            });
        });
        lens
    }
}

/// Writes the block that starts at `position`: the `new` digits in their places, and between them
/// those of the `old` bit planes from digit `from` on. Returns how often each digit occurs.
#[inline(always)]
fn write_block<K: Kernel, const N: usize>(
    k: K,
    (old, mut from): (&[[u8; N]; 2], u64),
    (new, position): (NewRows, u64),
    lines: &mut [CacheLine],
) -> [u64; 4] {
    const MASK: u64 = (1 << UNIT) - 1;
    // For each unit, the places of the new digits, and their two bit planes.
    let mut units = [[0u64; 3]; 4 * BLOCK_LINES];
    for &cell in new.cells {
        let at = (row_of(cell) - position) as u32;
        let [holes, low, high] = &mut units[(at / UNIT as u32) as usize % (4 * BLOCK_LINES)];
        let (digit, bit) = (new.digit(cell) as u64, at % UNIT as u32);
        *holes |= 1 << bit;
        *low |= (digit & 1) << bit;
        *high |= (digit >> 1) << bit;
    }

    // The number of digits so far, and of those with the low bit, the high bit and both set.
    let mut ones = [0u32; 4];
    let counts =
        |[all, low, high, both]: [u32; 4]| [all + both - low - high, low - both, high - both, both];
    for (line, units) in lines.iter_mut().zip(units.as_chunks::<4>().0) {
        for (digit, count) in counts(ones).into_iter().enumerate() {
            line[2 * PLANE + 2 * digit..][..2].copy_from_slice(&(count as u16).to_le_bytes());
        }
        for (at, &[holes, low, high]) in (0..).step_by(7).zip(units) {
            let low =
                low | k.spread(word_at(&old[0], from as usize / 8) >> (from % 8), holes) & MASK;
            let high =
                high | k.spread(word_at(&old[1], from as usize / 8) >> (from % 8), holes) & MASK;
            line[at..][..7].copy_from_slice(&low.to_le_bytes()[..7]);
            line[PLANE + at..][..7].copy_from_slice(&high.to_le_bytes()[..7]);
            from += UNIT - u64::from(holes.count_ones());
            ones[1] += low.count_ones();
            ones[2] += high.count_ones();
            ones[3] += (low & high).count_ones();
        }
        ones[0] += DIGITS as u32;
    }
    counts(ones).map(u64::from)
}
