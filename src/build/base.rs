//! An existing index file whose BWT a merge starts from, so that its text is not sorted again.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::merge::{Tracked, TrackedRow, pack, row_of, symbol_of, symbol_of_byte};
use crate::engine::View;
use crate::sections::bwt::{Move, TERMINATOR};
use crate::sys::atomic::AtomicU64;
use crate::sys::map::buffer;
use crate::{Index, Result};

/// A bit for each row of a file, set if the row's document is left out. It is empty if none is.
#[derive(Default)]
pub(super) struct RemovedRows(Vec<AtomicU64>);

impl RemovedRows {
    pub fn new(rows: u64) -> Result<Self> {
        let mut words = crate::error::reserved(rows.div_ceil(64))?;
        words.resize_with(rows.div_ceil(64) as usize, AtomicU64::default);
        Ok(Self(words))
    }

    pub fn add(&self, row: u64) {
        self.0[(row / 64) as usize].fetch_or(1 << (row % 64), Relaxed);
    }

    fn word(&self, index: u64) -> u64 {
        self.0.get(index as usize).map_or(0, |word| word.load(Relaxed))
    }

    /// Takes the removed rows before each of `list` off its row.
    fn close_gaps(&self, list: &mut [TrackedRow]) {
        let (mut index, mut before) = (0, 0);
        for tracked in list {
            let row = tracked.row();
            while index < row / 64 {
                before += u64::from(self.word(index).count_ones());
                index += 1;
            }
            let in_word = (self.word(index) & !(u64::MAX << (row % 64))).count_ones();
            *tracked = TrackedRow::new(row - before - u64::from(in_word), tracked.position());
        }
    }
}

/// The file has passed `verify_structures`.
pub(super) struct Base {
    pub index: Index<'static>,
    pub removed: RemovedRows,
    /// Where the documents that are kept lie in the new text.
    pub positions: Range<u64>,
    /// The number of documents that are kept.
    pub documents: u64,
    /// The kept documents' tracked positions in the new text, with their rows in the file, in any
    /// order. `None` if the file was not walked: its positions then stay, and its samples are
    /// copied.
    pub tracked: Option<Tracked>,
}

impl Base {
    /// The bytes that the base takes, besides its tracked rows.
    pub fn bytes(&self) -> u64 {
        self.index.size() + size_of_val(&*self.removed.0) as u64
    }

    /// Gives `append` the cells of the rows that are kept, at most `window` at a time, with as many
    /// spare cells. Returns the tracked rows among them.
    pub fn copy(
        self,
        window: u64,
        mut append: impl FnMut(&mut [u64], &mut [u64]) -> Result<()>,
    ) -> Result<Tracked> {
        const CHUNK: usize = 1 << 14;
        let Self { index, removed, tracked, .. } = self;
        let view = index.view()?;
        let mut symbols = [TERMINATOR; 512];
        for (symbol, &byte) in symbols[1..].iter_mut().zip(view.alphabet().bytes()) {
            *symbol = symbol_of_byte(byte);
        }
        // Longer windows would leave the cache, and gain nothing.
        let window = window.min(32 * (CHUNK * rayon::current_num_threads()) as u64);
        let mut map = buffer(16 * window)?;
        let (cells, spare) = bytemuck::cast_slice_mut(&mut map).split_at_mut(window as usize);
        let mut copied = 0;
        let mut terminators = Vec::new();
        for first in (0..view.rows()).step_by(window as usize) {
            let mut cells = &mut cells[..window.min(view.rows() - first) as usize];
            let buffers = || [0, 1].map(|_| vec![Move::default(); CHUNK.min(window as usize)]);
            let read = |[moves, spare]: &mut [Vec<Move>; 2],
                        (number, cells): (usize, &mut [u64])| {
                let start = first + (number * CHUNK) as u64;
                view.read_bwt(start, &mut moves[..cells.len()], spare)?;
                for ((row, cell), found) in (start..).zip(cells).zip(moves) {
                    *cell = pack(row, symbols[usize::from(found.symbol()) % 512]);
                }
                Result::<()>::Ok(())
            };
            cells
                .par_chunks_mut(CHUNK)
                .enumerate()
                .with_min_len(4)
                .try_for_each_init(buffers, read)?;
            if tracked.is_none() {
                let is_terminator = |&&cell: &&u64| symbol_of(cell) == TERMINATOR;
                let chunks = cells.par_chunks(CHUNK);
                terminators.par_extend(chunks.flat_map_iter(|cells| {
                    cells.iter().filter(is_terminator).map(|&cell| row_of(cell))
                }));
            }
            if !removed.0.is_empty() {
                let mut kept = 0;
                for (i, row) in (0..cells.len()).zip(first..) {
                    cells[kept] = pack(copied + kept as u64, symbol_of(cells[i]));
                    kept += usize::from(removed.word(row / 64) >> (row % 64) & 1 == 0);
                }
                cells = &mut cells[..kept];
            }
            let len = cells.len();
            append(cells, &mut spare[..len])?;
            copied += len as u64;
        }
        let Some(mut tracked) = tracked else { return stored_samples(view, &terminators) };
        for list in tracked.lists() {
            list.par_sort_unstable_by_key(|tracked| tracked.row());
            if !removed.0.is_empty() {
                removed.close_gaps(list);
            }
        }
        Ok(tracked)
    }
}

/// The rows that a file has marked, and those of its documents' starts, which are the rows of the
/// `terminators` in its BWT.
fn stored_samples(view: View, terminators: &[u64]) -> Result<Tracked> {
    let mut tracked = Tracked::new(view.sample_rate().unwrap_or(0));
    tracked.reserve(view.rows(), view.document_count())?;
    for (rank, &row) in (0..).zip(terminators) {
        let start = view.document_range(view.document_after(rank)?)?.start;
        tracked.starts.push(TrackedRow::new(row, start));
    }
    view.scan_samples(|row, position| tracked.multiples.push(TrackedRow::new(row, position)))?;
    Ok(tracked)
}
