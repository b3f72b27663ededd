//! Finds the *rank* of each suffix of a batch: how many merged suffixes sort before it.
//!
//! A suffix's rank follows from the next suffix's by one backward step, so the batch is cut into
//! pieces whose steps overlap their cache misses. Only the last piece knows the rank to start from.
//! The others start from a guess. Two walks over the same bytes reach the same rank as soon as those
//! bytes occur nowhere in the merged text, so a second walk, from the true start, has to repair only
//! the few ranks up to where it meets the first.

use std::mem;
use std::ops::Range;

use rayon::prelude::*;

use super::column::{Column, LANES, SYMBOLS, pack, row_of, symbol_of, symbol_of_byte};
use super::text::Text;
use crate::Result;
use crate::sections::bwt::TERMINATOR;
use crate::sys::prefetch::prefetch;

/// The rank in a cell that no walk has reached.
const UNRANKED: u64 = 1 << 47;
/// The groups of lanes for each thread, so that threads that finish early find more work.
const GROUPS_PER_THREAD: usize = 4;
/// The rounds of parallel repairs. What they leave is repaired by one walk, which keeps the work
/// linear.
const REPAIR_ROUNDS: usize = 4;

/// Gives each of `cells` the symbol before its position of `batch`, and no rank yet.
pub(super) fn fill_cells(text: Text, batch: Range<u64>, cells: &mut [u64]) -> Result<()> {
    const CHUNK: usize = 1 << 16;
    cells.par_chunks_mut(CHUNK).enumerate().try_for_each(|(number, cells)| {
        let first = batch.start + (number * CHUNK) as u64;
        let end = first + cells.len() as u64;
        let before = text.bytes.read(first.saturating_sub(1)..end - 1)?;
        for (cell, &byte) in cells[usize::from(first == 0)..].iter_mut().zip(&*before) {
            *cell = pack(UNRANKED, symbol_of_byte(byte));
        }
        for start in text.starts_in(first..end) {
            cells[(start - first) as usize] = pack(UNRANKED, TERMINATOR);
        }
        Ok(())
    })
}

pub(super) struct Ranker<'a> {
    column: &'a dyn Column,
    /// For each symbol, the number of merged suffixes that start with a smaller one.
    firsts: [u64; SYMBOLS],
    /// The rank of a new terminator.
    earlier_documents: u64,
    /// The row of the suffix just after the batch, and its symbol in the BWT. That symbol is the
    /// batch's last, so it starts no merged suffix yet, and steps must not count it.
    frontier: u64,
    /// Where a piece starts without knowing its rank.
    guess: u64,
}

/// A walk down through `cells`, from the cell `from`, which follows them.
struct Lane<'a> {
    from: u64,
    cells: &'a mut [u64],
}

impl<'a> Ranker<'a> {
    pub fn new(column: &'a dyn Column, earlier_documents: u64, frontier: u64) -> Self {
        let mut counts = column.counts();
        // The suffix that the frontier's symbol will start is missing, and a terminator's suffix
        // has no terminator in the BWT to match it yet.
        if symbol_of(frontier) != TERMINATOR {
            counts[usize::from(symbol_of(frontier))] -= 1;
            counts[usize::from(TERMINATOR)] += 1;
        }
        let mut rows = 0;
        let firsts = counts.map(|count| {
            rows += count;
            rows - count
        });
        // The guesses in a copy of a merged document never meet the truth unless they are right. A
        // copy sorts after those of earlier documents, and before those of later ones.
        let guess = if earlier_documents > 0 { rows } else { 0 };
        Self { column, firsts, earlier_documents, frontier, guess }
    }

    /// Fills in the ranks of a batch's cells, which come from `fill_cells`.
    pub fn rank(&self, cells: &mut [u64]) -> Result<()> {
        let pieces = rayon::current_num_threads() * GROUPS_PER_THREAD * LANES;
        // An odd number of cache lines, so that the lanes do not crowd into few sets of the cache.
        let piece_len = cells.len().div_ceil(pieces).next_multiple_of(16) + 8;
        let ends: Vec<usize> = (piece_len..cells.len()).step_by(piece_len).collect();

        let guesses = ends.iter().map(|&end| (end, pack(self.guess, symbol_of(cells[end]))));
        let starts = Vec::from_iter(guesses.chain([(cells.len(), self.frontier)]));
        self.walk_from(&starts, cells)?;

        for round in 0..REPAIR_ROUNDS {
            let is_wrong = self.find_wrong(&ends, cells)?;
            // After the first round, wrong pieces in a row lie in one long repeat. A walk from the
            // last of them goes on through the others.
            let is_start =
                |&i: &usize| is_wrong[i] && (round == 0 || is_wrong.get(i + 1) != Some(&true));
            let starts = (0..ends.len()).filter(is_start).map(|i| (ends[i], cells[ends[i]]));
            let starts = Vec::from_iter(starts);
            if starts.is_empty() {
                return Ok(());
            }
            self.walk_from(&starts, cells)?;
        }
        ends.iter().rev().try_for_each(|&end| {
            self.walk(&mut [Lane { from: cells[end], cells: &mut cells[..end] }])
        })
    }

    /// For each end of a piece, whether the piece's last rank fails to follow from the next cell.
    fn find_wrong(&self, ends: &[usize], cells: &[u64]) -> Result<Vec<bool>> {
        let mut is_wrong = Vec::with_capacity(ends.len());
        for ends in ends.chunks(LANES) {
            let mut counts = Vec::from_iter(ends.iter().map(|&end| cells[end]));
            self.column.rank_many(&mut counts)?;
            let differs = |(&end, count)| self.step(cells[end], count) != row_of(cells[end - 1]);
            is_wrong.extend(ends.iter().zip(counts).map(differs));
        }
        Ok(is_wrong)
    }

    /// Walks from each start, an index and its cell, at most down to the start before it.
    fn walk_from(&self, starts: &[(usize, u64)], mut cells: &mut [u64]) -> Result<()> {
        let mut lanes = Vec::with_capacity(starts.len());
        let mut taken = 0;
        for &(end, from) in starts {
            let own;
            (own, cells) = cells.split_at_mut(end - mem::replace(&mut taken, end));
            lanes.push(Lane { from, cells: own });
        }
        let group = lanes.len().div_ceil(rayon::current_num_threads()).min(LANES);
        lanes.par_chunks_mut(group).with_max_len(1).try_for_each(|lanes| self.walk(lanes))
    }

    /// Steps each lane until it has no cell left, or finds one that has its rank already.
    fn walk(&self, mut lanes: &mut [Lane]) -> Result<()> {
        let mut counts = [0; LANES];
        while !lanes.is_empty() {
            let counts = &mut counts[..lanes.len()];
            counts.iter_mut().zip(&*lanes).for_each(|(count, lane)| *count = lane.from);
            self.column.rank_many(counts)?;
            let mut active = lanes.len();
            for i in (0..active).rev() {
                let lane = &mut lanes[i];
                let cell = lane.cells.split_off_last_mut().expect("an active lane has a cell");
                lane.from = pack(self.step(lane.from, counts[i]), symbol_of(*cell));
                prefetch(lane.cells, lane.cells.len().wrapping_sub(16));
                if mem::replace(cell, lane.from) == lane.from || lane.cells.is_empty() {
                    active -= 1;
                    lanes.swap(i, active);
                }
            }
            lanes = &mut lanes[..active];
        }
        Ok(())
    }

    /// The rank of the suffix before that of `cell`. `count` is the column's answer for `cell`.
    #[inline(always)]
    fn step(&self, cell: u64, count: u64) -> u64 {
        let symbol = symbol_of(cell);
        let counts_frontier = (symbol == symbol_of(self.frontier)) & (cell > self.frontier);
        let rank = (self.firsts[usize::from(symbol)] + count).wrapping_sub(counts_frontier.into());
        std::hint::select_unpredictable(symbol == TERMINATOR, self.earlier_documents, rank)
    }
}
