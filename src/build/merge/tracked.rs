//! The rows of chosen positions, which follow their suffixes through the merges. They become the
//! samples, so that no walk through the finished BWT is needed.

use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::column::{pack, row_of};
use crate::error::reserved;
use crate::sections::bits::{Cpu, Multiples, dispatch};
use crate::sys::atomic::AtomicU64;
use crate::{Error, Result};

/// A row and its position, in 40 bits each.
#[derive(Clone, Copy, Default)]
#[repr(C, packed)]
pub(in crate::build) struct TrackedRow {
    /// The row, and below it the position's upper 24 bits.
    high: u64,
    low: u16,
}

impl TrackedRow {
    #[inline]
    pub fn new(row: u64, position: u64) -> Self {
        Self { high: row << 24 | position >> 16, low: position as u16 }
    }

    #[inline]
    pub fn row(self) -> u64 {
        self.high >> 24
    }

    #[inline]
    pub fn position(self) -> u64 {
        (self.high & 0xff_ffff) << 16 | u64::from(self.low)
    }
}

/// Each list is in the order of the rows.
#[derive(Default)]
pub(in crate::build) struct Tracked {
    /// The distance between the positions of `multiples`, or 0 for none.
    pub rate: u64,
    pub multiples: Vec<TrackedRow>,
    /// The first positions of the documents.
    pub starts: Vec<TrackedRow>,
}

impl Tracked {
    pub fn new(rate: u64) -> Self {
        Self { rate, ..Self::default() }
    }

    /// Bytes of the lists for a whole text.
    pub fn bytes(rows: u64, documents: u64, rate: u64) -> u64 {
        (rows.checked_div(rate).unwrap_or(0) + 1 + documents) * size_of::<TrackedRow>() as u64
    }

    pub fn held_bytes(&self) -> u64 {
        (size_of_val(&*self.multiples) + size_of_val(&*self.starts)) as u64
    }

    /// Makes room for the rows of a whole text, so that the lists need not grow.
    pub fn reserve(&mut self, rows: u64, documents: u64) -> Result<()> {
        let lens = [rows.checked_div(self.rate).map_or(0, |len| len + 1), documents];
        for (list, len) in self.lists().into_iter().zip(lens) {
            let more = usize::try_from(len).unwrap_or(usize::MAX).saturating_sub(list.len());
            let needed = len * size_of::<TrackedRow>() as u64;
            list.try_reserve_exact(more)
                .map_err(|_| Error::OutOfMemory { needed, available: None })?;
        }
        Ok(())
    }

    /// Notes the tracked ones among `rows`, the rows of the positions from `first` on.
    pub fn note_run(&mut self, first: u64, rows: &[u64], starts_document: bool) {
        if starts_document {
            self.starts.push(TrackedRow::new(rows[0], first));
        }
        if let Some(start) = first.checked_next_multiple_of(self.rate) {
            let positions = (start..first + rows.len() as u64).step_by(self.rate as usize);
            let tracked =
                |position: u64| TrackedRow::new(rows[(position - first) as usize], position);
            self.multiples.extend(positions.map(tracked));
        }
    }

    /// A function that notes a row, if its position is tracked, given whether it starts a document.
    /// The lists stay in order if the rows come in order.
    pub(super) fn noter(&mut self) -> impl FnMut(u64, u64, bool) {
        let sampled = Multiples::of(self.rate.max(1));
        move |row, position, is_start| {
            if self.rate > 0 && sampled.contains(position) {
                self.multiples.push(TrackedRow::new(row, position));
            }
            if is_start {
                self.starts.push(TrackedRow::new(row, position));
            }
        }
    }

    pub fn lists(&mut self) -> [&mut Vec<TrackedRow>; 2] {
        [&mut self.multiples, &mut self.starts]
    }

    /// Appends the rows of `more`.
    pub fn extend(&mut self, mut more: Self) {
        self.lists().into_iter().zip(more.lists()).for_each(|(list, more)| list.append(more));
    }

    /// Moves the rows down to make room for `cells`, as `Column::insert` does.
    pub(super) fn make_room(&mut self, cells: &[u64]) {
        self.lists().into_iter().for_each(|list| make_room(list, cells));
    }

    /// Adds the tracked rows among those that room was made for. `parts` are in order.
    pub(super) fn insert(&mut self, parts: &[Self]) {
        insert(&mut self.multiples, parts.iter().flat_map(|part| &part.multiples));
        insert(&mut self.starts, parts.iter().flat_map(|part| &part.starts));
    }

    /// The row of each multiple of `step`, in a text of `rows`. `step` is a multiple of the rate.
    pub fn inverse(&self, rows: u64, step: u64) -> Result<Vec<u64>> {
        let mut inverse = reserved(rows.div_ceil(step))?;
        inverse.extend((0..rows.div_ceil(step)).map(|_| AtomicU64::new(0)));
        let sampled = Multiples::of(step);
        self.multiples.par_iter().filter(|it| sampled.contains(it.position())).for_each(|it| {
            inverse[(it.position() / step) as usize].store(it.row(), Relaxed);
        });
        Ok(inverse.into_iter().map(AtomicU64::into_inner).collect())
    }
}

fn make_room(list: &mut [TrackedRow], cells: &[u64]) {
    const WINDOW: usize = 16;
    let cpu = Cpu::best();
    // Whether new row number `i` goes before an old row.
    let precedes = |i: usize, cell: u64, row: u64| row_of(cell) - i as u64 <= row;
    list.par_chunks_mut(1 << 14).for_each(|list| {
        let (mut before, mut end) = (0, cells.len());
        while before < end {
            let middle = before.midpoint(end);
            if precedes(middle, cells[middle], list[0].row()) {
                before = middle + 1;
            } else {
                end = middle;
            }
        }
        dispatch!(cpu, |_k| for tracked in list {
            let row = tracked.row();
            // Counting a window at a time, in vectors, spares most mispredicted branches.
            while let Some(window) = cells[before..].first_chunk::<WINDOW>() {
                let last = pack(row + before as u64, u16::MAX) as i64;
                let is_before =
                    |i: usize| u64::from(window[i] as i64 - pack(i as u64, 0) as i64 <= last);
                let count = (0..WINDOW).map(is_before).sum::<u64>() as usize;
                before += count;
                if count < WINDOW {
                    break;
                }
            }
            while cells.len() - before < WINDOW
                && cells.get(before).is_some_and(|&cell| precedes(before, cell, row))
            {
                before += 1;
            }
            tracked.high += (before as u64) << 24;
        });
    });
}

/// Merges two lists in place, from their ends.
fn insert<'a>(
    list: &mut Vec<TrackedRow>,
    new: impl DoubleEndedIterator<Item = &'a TrackedRow> + Clone,
) {
    let mut old = list.len();
    list.resize(old + new.clone().count(), TrackedRow::default());
    let mut free = list.len();
    for &tracked in new.rev() {
        while old > 0 && list[old - 1].row() > tracked.row() {
            (old, free) = (old - 1, free - 1);
            list[free] = list[old];
        }
        free -= 1;
        list[free] = tracked;
    }
}
