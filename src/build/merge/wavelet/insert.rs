//! Inserts rows into the tree, in place and in parallel.
//!
//! Old digits only move up, so a job rewrites its blocks from the last to the first. The lines that
//! a job needs from below its own blocks are copied before any job starts.

use rayon::prelude::*;

use super::node::{BLOCK, BLOCK_LINES, Node, ones};
use crate::build::merge::column::{SYMBOLS, pack, row_of, symbol_of};
use crate::format::CacheLine;
use crate::sections::bits::quad::DIGITS;
use crate::sections::bits::{Cpu, Kernel, dispatch, gather_bits, word_at};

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

    /// The low and the high bits of the digits of up to 64 cells.
    #[inline(always)]
    fn planes(self, cells: &[u64]) -> [u64; 2] {
        let mut bytes = [0; 64];
        bytes.iter_mut().zip(cells).for_each(|(byte, &cell)| *byte = self.digit(cell) as u8);
        let eights = bytes.as_chunks::<8>().0;
        [0, 1].map(|plane| {
            u64::from_le_bytes(std::array::from_fn(|i| gather_bits(&eights[i], plane)))
        })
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
        // For each 64 cells and each digit, the cells that have it.
        let mut masks = vec![[0u64; 4]; new.cells.len().div_ceil(64)];
        let count = |(cells, masks): (&[u64], &mut [[u64; 4]])| {
            let mut counts = [0; 4];
            dispatch!(cpu, |_k| for (cells, masks) in cells.chunks(64).zip(masks) {
                let ([low, high], all) = (new.planes(cells), u64::MAX >> (64 - cells.len()));
                *masks = [all & !low & !high, low & !high, !low & high, low & high];
                (0..4).for_each(|digit| counts[digit] += masks[digit].count_ones() as usize);
            });
            counts
        };
        let chunks = new.cells.par_chunks(CHUNK).zip(masks.par_chunks_mut(CHUNK / 64));
        let counts: Vec<[usize; 4]> = chunks.map(count).collect();
        let mut targets: Vec<[&mut [u64]; 4]> = counts.iter().map(|_| Default::default()).collect();
        for &digit in &digits {
            for (targets, counts) in targets.iter_mut().zip(&counts) {
                targets[digit] = out.split_off_mut(..counts[digit]).expect("room for every cell");
                lens[digit] += counts[digit];
            }
        }
        let chunks = new.cells.par_chunks(CHUNK).zip(masks.par_chunks(CHUNK / 64));
        chunks.zip(targets).for_each(|((cells, masks), mut targets)| {
            dispatch!(cpu, avx512 if true, |k| for &digit in &digits {
                let mut slots = targets[digit].iter_mut();
                for (cells, masks) in cells.chunks(64).zip(masks) {
                    for (bit, slot) in ones(masks[digit]).zip(&mut slots) {
                        *slot = pack(self.rank(k, digit, row_of(cells[bit])), symbol_of(cells[bit]));
                    }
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
    if new.cells.len() as u64 == BLOCK {
        // Every row is new, as when a BWT is copied in.
        for (unit, cells) in units.iter_mut().zip(new.cells.chunks(UNIT as usize)) {
            let [low, high] = new.planes(cells);
            *unit = [MASK, low, high];
        }
    } else {
        // The unit stays in registers, so that setting a bit does not wait for the previous store.
        let (mut index, mut unit) = (0, [0u64; 3]);
        for &cell in new.cells {
            let at = (row_of(cell) - position) as u32;
            let (digit, bit) = (new.digit(cell) as u64, at % UNIT as u32);
            let is_same = std::mem::replace(&mut index, at / UNIT as u32) == at / UNIT as u32;
            let added = [1, digit & 1, digit >> 1];
            unit = [0, 1, 2].map(|i| unit[i] & u64::from(is_same).wrapping_neg() | added[i] << bit);
            units[index as usize % (4 * BLOCK_LINES)] = unit;
        }
    }

    // The number of digits so far, and of those with the low bit, the high bit and both set.
    let mut set = [0u32; 4];
    let counts =
        |[all, low, high, both]: [u32; 4]| [all + both - low - high, low - both, high - both, both];
    for (line, units) in lines.iter_mut().zip(units.as_chunks::<4>().0) {
        for (digit, count) in counts(set).into_iter().enumerate() {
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
            set[1] += low.count_ones();
            set[2] += high.count_ones();
            set[3] += (low & high).count_ones();
        }
        set[0] += DIGITS as u32;
    }
    counts(set).map(u64::from)
}
