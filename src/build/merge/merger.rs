//! Takes each batch through its sort, its ranks and its insertion.

use std::ops::Range;

use rayon::prelude::*;

use super::column::{Column, pack, row_of, symbol_of};
use super::ranks::{Ranker, fill_cells};
use super::sort::{self, Sorter};
use super::text::Text;
use super::tracked::Tracked;
use crate::Result;
use crate::sections::bwt::TERMINATOR;
use crate::sys::map::buffer;
use crate::sys::prefetch::prefetch;

/// How a text is cut up.
#[derive(Clone, Copy, Debug)]
pub(in crate::build) struct Batching {
    /// The most positions in a batch.
    pub rows: u64,
    /// The number of batches that are sorted side by side.
    pub at_once: usize,
}

impl Batching {
    /// Bytes for each row of a batch: the sorts, the two arrays of cells, the lines that each
    /// thread saves in an insertion, and the batch's tracked rows at a sample rate of `rate`.
    pub fn bytes_per_row(at_once: usize, rate: u64) -> u64 {
        (sort::BYTES_PER_ROW + 1) * at_once as u64 + 16 + 20u64.checked_div(rate).unwrap_or(0)
    }

    /// The fastest batches for a text of `rows` that fit in `bytes`.
    pub fn within(bytes: u64, rows: u64, at_once: usize, rate: u64) -> Self {
        // A longer batch misses the cache more in its sort, and a shorter one needs more merges.
        // The limit keeps a batch's positions within 32 bits.
        let fastest = (1024 * rows.isqrt()).min(1 << 30);
        Self { rows: (bytes / Self::bytes_per_row(at_once, rate)).min(fastest).max(1), at_once }
    }
}

pub(in crate::build) struct Merger<'a> {
    pub text: Text<'a>,
    pub batching: Batching,
    pub column: &'a mut (dyn Column + Send),
    pub tracked: Option<&'a mut Tracked>,
    /// Called with the length of each batch that has been merged. An error ends the merge.
    pub on_batch: &'a (dyn Fn(u64) -> Result<()> + Sync),
}

impl Merger<'_> {
    /// Merges in the suffixes of `positions`, which are whole documents. In the order of the
    /// documents, they follow the first `earlier_documents` of those in the column.
    pub fn insert(&mut self, positions: Range<u64>, earlier_documents: u64) -> Result<()> {
        let Batching { rows, at_once } = self.batching;
        let total = positions.end - positions.start;
        if total == 0 {
            return Ok(());
        }
        // Batches of one length, and as many as keep every thread busy in every round.
        let len = total.div_ceil(total.div_ceil(rows).next_multiple_of(at_once as u64));
        let firsts = positions.clone().step_by(len as usize);
        let batches = Vec::from_iter(firsts.map(|first| first..positions.end.min(first + len)));

        let mut sorters = (0..at_once).map(|_| Sorter::new(len)).collect::<Result<Vec<_>>>()?;
        let mut cells = buffer(16 * len)?;
        let (by_position, by_row) = bytemuck::cast_slice_mut(&mut cells).split_at_mut(len as usize);
        let mut frontier = pack(0, TERMINATOR);
        for round in batches.rchunks(at_once) {
            let text = self.text;
            let sort = |(batch, sorter): (&Range<u64>, &mut Sorter)| {
                sorter.sort(text, batch.clone(), None)
            };
            let sorts = round.par_iter().zip(&mut sorters).with_max_len(1);
            let is_sorted = sorts.map(sort).collect::<Result<Vec<bool>>>()?;

            for ((batch, sorter), is_sorted) in round.iter().zip(&mut sorters).zip(is_sorted).rev()
            {
                let len = (batch.end - batch.start) as usize;
                let (by_position, by_row) = (&mut by_position[..len], &mut by_row[..len]);
                fill_cells(text, batch.clone(), by_position)?;
                Ranker::new(self.column, earlier_documents, frontier).rank(by_position)?;
                if !is_sorted {
                    // The tail is merged, so the ranks tell what the comparisons could not.
                    let is_above = |offset: usize| row_of(by_position[offset]) > row_of(frontier);
                    sorter.sort(text, batch.clone(), Some(&is_above))?;
                }
                frontier =
                    self.insert_batch(batch.start, sorter.order(len), by_position, by_row)?;
                (self.on_batch)(len as u64)?;
            }
        }
        Ok(())
    }

    /// Inserts the batch that starts at position `first`, and returns the cell of that position.
    fn insert_batch(
        &mut self,
        first: u64,
        sa: &[u32],
        by_position: &mut [u64],
        by_row: &mut [u64],
    ) -> Result<u64> {
        const CHUNK: usize = 1 << 14;
        const AHEAD: usize = 64;
        let rate = self.tracked.as_ref().map_or(0, |tracked| tracked.rate);
        let gather = |(number, (cells, sa)): (usize, (&mut [u64], &[u32]))| {
            sa.iter().take(AHEAD).for_each(|&offset| prefetch(by_position, offset as usize));
            for (i, (cell, &offset)) in cells.iter_mut().zip(sa).enumerate() {
                if let Some(&later) = sa.get(i + AHEAD) {
                    prefetch(by_position, later as usize);
                }
                // A row comes after the merged suffixes that its rank counts, and the batch's own.
                *cell = by_position[offset as usize] + pack((number * CHUNK + i) as u64, 0);
            }
            let mut tracked = Tracked::new(rate);
            let mut note = tracked.noter();
            let mut first_cell = None;
            for (&cell, &offset) in cells.iter().zip(sa) {
                first_cell = if offset == 0 { Some(cell) } else { first_cell };
                note(row_of(cell), first + u64::from(offset), symbol_of(cell) == TERMINATOR);
            }
            drop(note);
            (tracked, first_cell)
        };
        let chunks = by_row.par_chunks_mut(CHUNK).zip(sa.par_chunks(CHUNK)).enumerate();
        let (parts, firsts): (Vec<Tracked>, Vec<Option<u64>>) = chunks.map(gather).unzip();

        if let Some(tracked) = &mut self.tracked {
            tracked.make_room(by_row);
        }
        let (inserted, _) = rayon::join(
            || self.column.insert(by_row, by_position),
            || self.tracked.as_mut().map(|tracked| tracked.insert(&parts)),
        );
        inserted?;
        Ok(firsts.into_iter().flatten().next().expect("a batch has a first position"))
    }
}
