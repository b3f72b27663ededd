//! Finds repeats in a file without an LCP array, in about 1.8 bytes for each position.
//!
//! The text is held in memory. The suffix array is not: each walk through the text fills one
//! *window* of its rows. Two neighbouring suffixes are compared only if the symbols before them
//! differ, since otherwise they are the tail of another pair of neighbours. Such *irreducible* LCP
//! values add up to O(n log n) (Kärkkäinen, Manzini and Puglisi, "Permuted Longest-Common-Prefix
//! Array").

use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use super::bit_set::BitSet;
use super::later_copies::MetRows;
use crate::engine::{TextWalk, View};
use crate::error::{Fallible, reserved};
use crate::sections::bwt::TERMINATOR;
use crate::sys::jobs::{self, Acquired};
use crate::sys::prefetch::prefetch;

/// The rows that a thread compares at a time.
const JOB_ROWS: usize = 1 << 16;
/// How many rows ahead of a comparison the text is prefetched.
const AHEAD: usize = 24;
/// The bytes of two suffixes that are compared before their documents' ends are looked up.
const GLANCE: u64 = 32;

/// The positions covered by repeats of at least `min_len` bytes.
pub(super) fn all_copies(view: View, min_len: u64) -> Fallible<BitSet> {
    Walks::new(view)?.mark_neighbours(min_len, &|covered, [above, below], len| {
        covered.add_range([above, above + len]);
        covered.add_range([below, below + len]);
    })
}

/// The positions covered by a string of `len` bytes that also occurs earlier.
pub(super) fn later_copies(view: View, len: u64) -> Fallible<BitSet> {
    let walks = Walks::new(view)?;
    let sharing = walks.mark_neighbours(len, &|sharing, [_, below], shared| {
        sharing.add_range([below, below + shared - len + 1]);
    })?;
    if sharing.ranges().next().is_none() {
        return Ok(sharing);
    }
    let mut linked = BitSet::new(view.rows())?;
    walks.visit_rows(|position, _| sharing.has(position), |_, row| linked.add(row))?;
    drop(sharing);

    let later = BitSet::new(view.rows())?;
    let mut met = MetRows::new(&linked, view.rows())?;
    let mut reach = 0;
    let is_repeated = |_, row| linked.has(row) | linked.has(row + 1);
    walks.visit_rows(is_repeated, |position, row| {
        let end = view.rows().min(position + len);
        if met.meet(row) && end > reach {
            later.add_range([position.max(reach), end]);
            reach = end;
        }
    })?;
    Ok(later)
}

/// The text as it is indexed, with a zero for each terminator.
pub(super) fn whole_text(view: View) -> Fallible<Vec<u8>> {
    // The search for repeats usually comes just before, and the allocator keeps what it freed.
    #[cfg(feature = "build")]
    crate::sys::heap::trim();
    require_memory(view.rows())?;
    let Walks { walk, threads, .. } = Walks::start(view)?;
    let mut text = reserved(view.rows())?;
    let byte = |&symbol: &u16| view.alphabet().byte(symbol).unwrap_or(0);
    let bytes = |_, _: &[u64], symbols: &[u16]| Ok(Vec::from_iter(symbols.iter().map(byte)));
    walk.run(threads.count(), bytes, |bytes| {
        text.extend(bytes);
        Ok(())
    })?;
    Ok(text)
}

#[cfg_attr(not(feature = "mmap"), allow(unused_variables, reason = "there is no one to ask"))]
fn require_memory(bytes: u64) -> Fallible<()> {
    #[cfg(feature = "mmap")]
    crate::sys::memory::require(bytes)?;
    Ok(())
}

/// Adds to a set of positions, given the positions of two suffixes in neighbouring rows, and the
/// number of bytes that they share.
type Mark<'a> = &'a (dyn Fn(&BitSet, [u64; 2], u64) + Sync);

/// The walk through a file's text, and the threads for it.
struct Walks<'a> {
    view: View<'a>,
    walk: TextWalk<'a>,
    threads: Acquired<'a>,
}

impl<'a> Walks<'a> {
    /// Fails at once if `mark_neighbours` would run out of memory.
    fn new(view: View<'a>) -> Fallible<Self> {
        let rows = view.rows();
        require_memory(rows + rows / 8 + Window::bytes(rows))?;
        Self::start(view)
    }

    fn start(view: View<'a>) -> Fallible<Self> {
        let threads = view.threads.for_jobs(usize::MAX, view.rows(), false);
        Ok(Self { view, walk: TextWalk::new(view, threads.count())?, threads })
    }

    /// Calls `mark` for each irreducible pair of neighbours that share at least `min_len` bytes.
    fn mark_neighbours(&self, min_len: u64, mark: Mark) -> Fallible<BitSet> {
        let Self { view, ref walk, .. } = *self;
        let (rows, threads) = (view.rows(), self.threads.count());
        let marked = BitSet::new(rows)?;
        if min_len >= rows {
            return Ok(marked);
        }
        let window = Window::new(rows)?;
        let mut symbols: Vec<u8> = reserved(rows)?;
        // Each window starts with the last row of the one before.
        for first_row in (0..rows - 1).step_by(window.low.len() - 1) {
            let fill = |first, rows: &[u64], symbols: &[u16]| {
                window.fill(first_row, first, rows);
                let wanted = if first_row == 0 { symbols } else { &[] };
                Ok(Vec::from_iter(wanted.iter().map(|&symbol| symbol as u8)))
            };
            walk.run(threads, fill, |more| {
                symbols.extend(more);
                Ok(())
            })?;
            let text = Text { view, symbols: &symbols };
            let len = (rows - first_row).min(window.low.len() as u64) as usize;
            let compare = |start: usize| {
                let slots = start..len.min(start + JOB_ROWS);
                text.compare(&window, slots, min_len, |pair, len| mark(&marked, pair, len))
            };
            jobs::in_order(threads, (1..len).step_by(JOB_ROWS), compare, Ok)?;
        }
        Ok(marked)
    }

    /// Calls `visit` with each position and its row that `is_wanted`, in the order of the text.
    fn visit_rows(
        &self,
        is_wanted: impl Fn(u64, u64) -> bool + Sync,
        mut visit: impl FnMut(u64, u64) + Send,
    ) -> Fallible<()> {
        let choose = |first, rows: &[u64], _: &[u16]| {
            let all = (first..).zip(rows.iter().copied());
            Ok(Vec::from_iter(all.filter(|&(position, row)| is_wanted(position, row))))
        };
        self.walk.run(self.threads.count(), choose, |chosen| {
            chosen.into_iter().for_each(|(position, row)| visit(position, row));
            Ok(())
        })
    }
}

/// The suffix array's entries for some consecutive rows, in two thirds of a byte for each row of
/// the file.
struct Window {
    low: Vec<AtomicU32>,
    /// Bits 32 to 39 of each entry. It is empty if no position has them.
    high: Vec<AtomicU8>,
}

impl Window {
    fn bytes(rows: u64) -> u64 {
        2 * rows / 3 + 10
    }

    fn new(rows: u64) -> Fallible<Self> {
        let is_wide = rows > 1 << 32;
        Self::with_len(Self::bytes(rows) / (4 + u64::from(is_wide)), is_wide)
    }

    fn with_len(len: u64, is_wide: bool) -> Fallible<Self> {
        let high_len = if is_wide { len } else { 0 };
        let mut window = Self { low: reserved(len)?, high: reserved(high_len)? };
        window.low.resize_with(len as usize, Default::default);
        window.high.resize_with(high_len as usize, Default::default);
        Ok(window)
    }

    /// Stores the positions from `first` on, whose rows are `rows`, if they belong to the window
    /// that starts at `first_row`.
    fn fill(&self, first_row: u64, first: u64, rows: &[u64]) {
        const BATCH: usize = 256;
        let mut inside = [0u8; BATCH];
        for (first, rows) in (first..).step_by(BATCH).zip(rows.chunks(BATCH)) {
            // Whether a row is inside cannot be predicted, so the rows are gathered without a
            // branch.
            let mut count = 0;
            for (at, row) in rows.iter().enumerate() {
                inside[count % BATCH] = at as u8;
                count += usize::from(row.wrapping_sub(first_row) < self.low.len() as u64);
            }
            for &at in &inside[..count] {
                let slot = (rows[usize::from(at)] - first_row) as usize;
                let position = first + u64::from(at);
                self.low[slot].store(position as u32, Relaxed);
                if let Some(high) = self.high.get(slot) {
                    high.store((position >> 32) as u8, Relaxed);
                }
            }
        }
    }

    #[inline]
    fn position(&self, slot: usize) -> u64 {
        let high = self.high.get(slot).map_or(0, |high| high.load(Relaxed));
        u64::from(high) << 32 | u64::from(self.low[slot].load(Relaxed))
    }
}

struct Text<'a> {
    view: View<'a>,
    /// The low byte of each position's symbol. If all 256 bytes occur, the last of them looks like
    /// a terminator here, so only the table of documents says where a document ends.
    symbols: &'a [u8],
}

impl Text<'_> {
    /// Compares the suffix in each of `slots` with that in the slot before.
    fn compare(
        &self,
        window: &Window,
        slots: Range<usize>,
        min_len: u64,
        found: impl Fn([u64; 2], u64),
    ) -> Fallible<()> {
        let glance = min_len.min(GLANCE);
        let mut below = window.position(slots.start - 1);
        for slot in slots.clone() {
            let ahead = window.position((slot + AHEAD).min(slots.end - 1)) as usize;
            prefetch(self.symbols, ahead.saturating_sub(1));
            prefetch(self.symbols, ahead + glance as usize - 1);
            let pair = [below, window.position(slot)];
            below = pair[1];
            if self.shared(pair, glance) == glance && self.is_irreducible(pair)? {
                let most = self.view.bytes_left(pair[0])?.min(self.view.bytes_left(pair[1])?);
                let len = self.shared(pair, most);
                if len >= min_len {
                    found(pair, len);
                }
            }
        }
        Ok(())
    }

    /// Whether two suffixes follow different symbols. All terminators differ.
    #[inline]
    fn is_irreducible(&self, pair: [u64; 2]) -> Fallible<bool> {
        let terminator = TERMINATOR as u8;
        let before = |position: u64| position.checked_sub(1).map(|at| self.symbols[at as usize]);
        let [one, other] = pair.map(|position| before(position).unwrap_or(terminator));
        if one != other || one != terminator {
            return Ok(one != other);
        }
        Ok(self.view.document_at(pair[0])?.1 == 0 || self.view.document_at(pair[1])?.1 == 0)
    }

    /// The length of the common prefix of two suffixes, up to `most`, as if no document ended.
    #[inline]
    fn shared(&self, pair: [u64; 2], most: u64) -> u64 {
        let [one, other] = pair.map(|position| &self.symbols[position as usize..]);
        let mut len = 0;
        for (one, other) in one.as_chunks().0.iter().zip(other.as_chunks().0) {
            let difference = u64::from_le_bytes(*one) ^ u64::from_le_bytes(*other);
            len += u64::from(difference.trailing_zeros() / 8);
            if difference != 0 || len >= most {
                return len.min(most);
            }
        }
        let rest = one[len as usize..].iter().zip(&other[len as usize..]);
        most.min(len + rest.take_while(|(one, other)| one == other).count() as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_holds_rows_and_positions_past_32_bits() {
        let (first_row, first) = (5 << 32, (200 << 32) - 300);
        let window = Window::with_len(600, true).ok().unwrap();
        // Rows fall as positions rise, and the first and last 100 lie outside the window.
        window.fill(first_row, first, &Vec::from_iter((first_row - 100..first_row + 700).rev()));
        // The next two rows differ from rows of the window only in their high bits.
        window.fill(first_row, 0, &[3, (6 << 32) + 3]);
        assert!((0..600).all(|slot| window.position(slot) == first + 699 - slot as u64));
    }
}
