//! Turns ranges of rows into positions, in the order that the caller needs. Every query that
//! locates whole ranges goes through `View::locate`.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::View;
use super::radix::Sorter;
use crate::error::{Fallible, grow, reserved};
use crate::sections::bwt::Rows;
use crate::sections::csa::Locator;
use crate::sys::sort::sort_words;

/// The number of rows that are located at a time from marks or levels.
const BATCH: u64 = 8192;
/// The number of rows that φ locates at a time. It needs long chains, and many of them.
const PHI_BATCH: u64 = 1 << 16;
/// The most rows that a thread locates at a time.
const JOB: u64 = 1 << 14;

/// The order of the positions, and the parts in which [`Positions::next`] gives them.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    /// In the order of the rows, a batch at a time.
    Rows,
    /// One part for each range, even an empty one, sorted by position.
    EachRange,
    /// By position, a batch at a time. The ranges must not overlap. All rows are located at the
    /// start, on all threads, and take at most a bit for each byte of the text.
    Text,
}

/// The positions of some ranges of rows, which are handed out in parts.
pub(crate) struct Positions<'a> {
    view: View<'a>,
    state: State,
    /// The part that `next` returned last.
    part: Vec<u64>,
}

enum State {
    Rows(RowQueue),
    EachRange(EachRange),
    /// Sorted positions, and how many of them have been given.
    List(Vec<u64>, usize),
    /// A bit for each position of the text, set for a hit, and how many words have been given.
    Bits(Vec<u64>, usize),
}

/// The rows that are not located yet.
struct RowQueue {
    current: Range<u64>,
    later: vec::IntoIter<Rows>,
}

/// The state for `Order::EachRange`.
struct EachRange {
    queue: RowQueue,
    /// The ranges whose positions have not been given.
    ranges: vec::IntoIter<Rows>,
    /// The last batch of positions, which may span several ranges, and how many have been used.
    batch: Vec<u64>,
    used: usize,
    sorter: Sorter,
}

impl<'a> View<'a> {
    /// The positions of the rows of `ranges`.
    pub fn locate(self, ranges: &[Rows], order: Order) -> Fallible<Positions<'a>> {
        self.require_samples()?;
        let owned = || Vec::from(ranges).into_iter();
        let queue = RowQueue { current: 0..0, later: owned() };
        let state = match order {
            Order::Rows => State::Rows(queue),
            Order::EachRange => {
                let sorter = Sorter::default();
                State::EachRange(EachRange {
                    queue,
                    ranges: owned(),
                    batch: vec![],
                    used: 0,
                    sorter,
                })
            }
            Order::Text => self.locate_in_text_order(queue)?,
        };
        Ok(Positions { view: self, state, part: Vec::new() })
    }

    /// How many consecutive rows to locate at once when the caller needs `wanted` now and may need
    /// more later. With φ, further rows cost little once the first has been found.
    pub fn rows_worth_locating(self, wanted: u64) -> u64 {
        match self.sections.locator {
            Some(Locator::Phi(_)) => wanted.max(PHI_BATCH.min(16 * wanted)),
            _ => wanted,
        }
    }

    /// Replaces `batch` with the positions of the queue's next rows. It is empty if there are none.
    fn locate_batch(self, queue: &mut RowQueue, batch: &mut Vec<u64>) -> Fallible<()> {
        let is_phi = matches!(self.sections.locator, Some(Locator::Phi(_)));
        queue.take(if is_phi { PHI_BATCH } else { BATCH }, batch);
        if batch.is_empty() {
            return Ok(());
        }
        self.lookup_many(batch)?;
        self.warm_hits(batch)
    }

    /// Locates all rows of the queue, and stores the positions as a sorted list or as a bit vector,
    /// whichever is smaller.
    fn locate_in_text_order(self, mut queue: RowQueue) -> Fallible<State> {
        let count: u64 = queue.later.as_slice().iter().map(|[start, end]| end - start).sum();
        let steps = count.saturating_mul(self.locator()?.rate());
        self.advise_reads(steps);
        let words = self.rows().div_ceil(64);
        let is_list = count <= words;
        let mut store = reserved(words.min(count))?;
        store.resize(if is_list { 0 } else { words as usize }, 0);

        let job_rows = count.div_ceil(self.threads.limit() as u64).clamp(1, JOB);
        let jobs = (0..count.div_ceil(job_rows)).map(|_| {
            let mut rows = Vec::new();
            queue.take(job_rows, &mut rows);
            rows
        });
        let locate = |mut values: Vec<u64>| self.lookup_many(&mut values).map(|()| values);
        self.threads.run(steps, jobs, locate, |positions| {
            for position in positions {
                let position = self.checked_row(position)?;
                if is_list {
                    store.push(position);
                } else {
                    store[(position / 64) as usize] |= 1 << (position % 64);
                }
            }
            Ok(())
        })?;
        if !is_list {
            return Ok(State::Bits(store, 0));
        }
        sort_words(&mut store);
        Ok(State::List(store, 0))
    }
}

impl Positions<'_> {
    /// The next part of the positions. A remote file also fetches the names and bounds of their
    /// documents.
    pub fn next(&mut self) -> Fallible<Option<&[u64]>> {
        let has_part = self.advance()?;
        if matches!(self.state, State::List(..) | State::Bits(..)) {
            self.view.warm_hits(&self.part)?;
        }
        Ok(has_part.then_some(&self.part))
    }

    /// Appends all positions that are left to `all`.
    pub fn append_to(mut self, all: &mut Vec<u64>) -> Fallible<()> {
        while self.advance()? {
            grow(all, self.part.len() as u64)?;
            all.extend_from_slice(&self.part);
        }
        Ok(())
    }

    /// Replaces `self.part` with the next part. Returns `false` at the end.
    fn advance(&mut self) -> Fallible<bool> {
        let Self { view, state, part } = self;
        part.clear();
        match state {
            State::Rows(queue) => view.locate_batch(queue, part)?,
            State::EachRange(ranges) => return ranges.next(*view, part),
            State::List(positions, given) => {
                let rest = &positions[*given..];
                part.extend_from_slice(&rest[..rest.len().min(BATCH as usize)]);
                *given += part.len();
            }
            State::Bits(words, given) => {
                while let Some(&(mut word)) =
                    words.get(*given).filter(|_| part.len() < BATCH as usize)
                {
                    while word != 0 {
                        part.push(64 * *given as u64 + u64::from(word.trailing_zeros()));
                        word &= word - 1;
                    }
                    *given += 1;
                }
            }
        }
        Ok(!part.is_empty())
    }
}

impl RowQueue {
    /// Replaces `rows` with the next `count` rows, or all that are left.
    fn take(&mut self, count: u64, rows: &mut Vec<u64>) {
        rows.clear();
        while (rows.len() as u64) < count {
            if self.current.is_empty() {
                let Some([start, end]) = self.later.next() else { return };
                self.current = start..end;
            }
            let end = self.current.end.min(self.current.start + count - rows.len() as u64);
            rows.extend(self.current.start..end);
            self.current.start = end;
        }
    }
}

impl EachRange {
    /// Fills the empty list `positions` for the next range. Returns false if no range is left.
    fn next(&mut self, view: View, positions: &mut Vec<u64>) -> Fallible<bool> {
        let Some([start, end]) = self.ranges.next() else { return Ok(false) };
        grow(positions, end - start)?;
        let len = (end - start) as usize;
        while positions.len() < len {
            if self.used == self.batch.len() {
                view.locate_batch(&mut self.queue, &mut self.batch)?;
                self.used = 0;
            }
            let unused = &self.batch[self.used..];
            let taken = &unused[..unused.len().min(len - positions.len())];
            positions.extend_from_slice(taken);
            self.used += taken.len();
        }
        if len > 1 {
            self.sorter.sort(positions, view.rows());
        }
        Ok(true)
    }
}
