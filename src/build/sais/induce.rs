//! The two scans that derive the order of all suffixes from that of the LMS suffixes.
//!
//! Going up the array, each suffix puts the one before it in the text into its bucket if that one
//! is L; going down, if it is S. With `MARKS`, an entry's top bit says that the suffix before it
//! is S, so only one of the scans has to read the text for it. Without, both do.
//!
//! A scan works in blocks. It first lists the entries that have work to do, without branching, and
//! then works through the list, which has exactly the places to prefetch. A write into the block
//! makes the rest of the list stale, so it ends the block there. The next block is at most twice as
//! wide as the part that was done, which keeps the wasted listing linear.

use super::buckets::Buckets;
use super::types::Types;
use super::{AHEAD, Ends, Entry, Symbol};
use crate::sys::prefetch::prefetch;

const BLOCK: usize = 4096;
/// How many slots ahead of its cursor a bucket is prefetched. The hardware prefetcher tracks too
/// few streams to follow every bucket.
const WRITE_AHEAD: usize = 32;

/// What the scans are to leave in the array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The LMS suffixes in the order of their substrings, with zeros between them.
    Substrings,
    /// Every suffix, in order.
    Suffixes,
}

/// Puts the LMS suffixes at the start of `sa`, in the order of their substrings.
pub fn sort_substrings<S: Symbol, E: Entry, B: Buckets<E>, const MARKS: bool>(
    text: &[S],
    ends: Ends,
    types: &Types,
    buckets: &mut B,
    sa: &mut [E],
) {
    sa.fill(E::new(0));
    buckets.begin_lms(text, types, sa);
    types.for_each_lms(|_, position| {
        if let Some(later) = text.get(position + AHEAD) {
            prefetch(buckets.cursors(sa), later.index());
        }
        let slot = buckets.next_back(sa, text[position].index());
        sa[slot] = E::new(position);
    });
    // The terminators' bucket was filled in reverse order. That does no harm: substrings that
    // differ only in which terminator they end with get one name, and the next name tells them
    // apart.
    induce::<S, E, B, MARKS>(text, ends, types, buckets, sa, Goal::Substrings);

    // The scans leave the terminators' bucket empty, so the LMS terminators are listed here.
    let mut count = 0;
    if ends == Ends::Zeros {
        for position in types.lms().filter(|&p| text[p].index() == 0) {
            sa[count] = E::new(position);
            count += 1;
        }
    }
    let terminators = count;
    for slot in terminators..sa.len() {
        let entry = sa[slot];
        sa[count] = entry;
        count += usize::from(entry.index() != 0);
    }
    debug_assert_eq!(count, types.lms_count());
}

/// Runs both scans over an array that holds the LMS suffixes in their buckets and zeros elsewhere.
/// Terminators are never induced.
#[inline(always)]
pub fn induce<S: Symbol, E: Entry, B: Buckets<E>, const MARKS: bool>(
    text: &[S],
    ends: Ends,
    types: &Types,
    buckets: &mut B,
    sa: &mut [E],
    goal: Goal,
) {
    buckets.begin_l(text, types, sa);
    if ends == Ends::Implied {
        let last = text.len() - 1;
        let slot = buckets.next_front(sa, text[last].index());
        sa[slot] = l_entry::<S, E, MARKS>(text, last);
    }
    scan_up::<S, E, B, MARKS>(text, buckets, sa, goal);
    buckets.begin_s(text, types, sa);
    scan_down::<S, E, B, MARKS>(text, ends, types, buckets, sa, goal);
}

/// The entries of a block that have work to do, in the order of the scan.
struct WorkList<E> {
    /// The offset in the block of each listed entry.
    offsets: [u16; BLOCK],
    /// For each listed entry, the suffix that starts one position earlier. Padded so that
    /// prefetching can run past the end.
    suffixes: [E; BLOCK + AHEAD],
    len: usize,
}

impl<E: Entry> WorkList<E> {
    fn new() -> Self {
        Self { offsets: [0; BLOCK], suffixes: [E::new(0); BLOCK + AHEAD], len: 0 }
    }

    /// Lists the entries that are `base` plus a position in the text other than 0.
    #[inline(always)]
    fn list<'a, S>(&mut self, text: &[S], block: impl Iterator<Item = &'a E>, base: usize) {
        let mut len = 0;
        for (offset, entry) in block.enumerate() {
            let before = entry.index().wrapping_sub(base + 1);
            self.offsets[len % BLOCK] = offset as u16;
            self.suffixes[len % BLOCK] = E::new(before);
            len += usize::from(before < text.len() - 1);
        }
        self.len = len.min(BLOCK);
        for suffix in &self.suffixes[..len.min(AHEAD)] {
            prefetch(text, suffix.index());
        }
    }

    /// Prefetches, in stages, what the items after item `i` will touch.
    #[inline(always)]
    fn look_ahead<S: Symbol, B: Buckets<E>>(&self, i: usize, text: &[S], buckets: &B, sa: &[E]) {
        let suffix = self.suffixes[i + AHEAD].index();
        prefetch(text, suffix);
        // The symbol before the suffix, which decides the mark, may be in another cache line.
        prefetch(text, suffix.wrapping_sub(1));
        if size_of::<S>() > 1 && buckets.is_large() {
            let cursors = buckets.cursors(sa);
            if let Some(symbol) = text.get(self.suffixes[i + AHEAD / 2].index()) {
                prefetch(cursors, symbol.index());
            }
            if let Some(symbol) = text.get(self.suffixes[i + AHEAD / 4].index())
                && let Some(cursor) = cursors.get(symbol.index())
            {
                prefetch(sa, cursor.index());
            }
        }
    }
}

#[inline(always)]
fn l_entry<S: Symbol, E: Entry, const MARKS: bool>(text: &[S], suffix: usize) -> E {
    let marked = MARKS && suffix > 0 && text[suffix - 1] < text[suffix];
    E::new(suffix | (usize::from(marked) * E::MARK))
}

#[inline(always)]
fn s_entry<S: Symbol, E: Entry, const MARKS: bool>(text: &[S], suffix: usize) -> E {
    let marked = MARKS && suffix > 0 && text[suffix - 1] <= text[suffix];
    E::new(suffix | (usize::from(marked) * E::MARK))
}

/// Places the L suffixes.
#[inline(never)]
fn scan_up<S: Symbol, E: Entry, B: Buckets<E>, const MARKS: bool>(
    text: &[S],
    buckets: &mut B,
    sa: &mut [E],
    goal: Goal,
) {
    let mut work = WorkList::new();
    let mut start = 0;
    let mut width = BLOCK;
    while start < sa.len() {
        let mut end = sa.len().min(start + width);
        work.list(text, sa[start..end].iter(), 0);
        for i in 0..work.len {
            work.look_ahead(i, text, buckets, sa);
            let slot = start + usize::from(work.offsets[i]);
            if slot >= end {
                break;
            }
            let suffix = work.suffixes[i].index();
            let symbol = text[suffix];
            if !MARKS && symbol < text[suffix + 1] {
                continue;
            }
            if goal == Goal::Substrings {
                sa[slot] = E::new(0);
            }
            let entry = l_entry::<S, E, MARKS>(text, suffix);
            let target = buckets.next_front(sa, symbol.index());
            sa[target] = entry;
            if !buckets.is_large() {
                prefetch(sa, target + WRITE_AHEAD);
            }
            if target < end {
                std::hint::cold_path();
                end = target;
            }
        }
        width = BLOCK.min(2 * (end - start));
        start = end;
    }
}

/// Places the S suffixes and clears the marks.
#[inline(never)]
fn scan_down<S: Symbol, E: Entry, B: Buckets<E>, const MARKS: bool>(
    text: &[S],
    ends: Ends,
    types: &Types,
    buckets: &mut B,
    sa: &mut [E],
    goal: Goal,
) {
    let lowest = usize::from(ends == Ends::Zeros);
    let base = if MARKS { E::MARK } else { 0 };
    let kept = if goal == Goal::Suffixes { !0 } else { 0 };
    let mut work = WorkList::new();
    let mut end = sa.len();
    let mut width = BLOCK;
    while end > 0 {
        let mut start = end.saturating_sub(width);
        work.list(text, sa[start..end].iter().rev(), base);
        for i in 0..work.len {
            work.look_ahead(i, text, buckets, sa);
            let slot = end - 1 - usize::from(work.offsets[i]);
            if slot < start {
                break;
            }
            let suffix = work.suffixes[i].index();
            let symbol = text[suffix];
            if !MARKS {
                let next = text[suffix + 1];
                if symbol > next || (symbol == next && !types.is_s(suffix)) {
                    continue;
                }
            }
            sa[slot] = E::new((suffix + 1) & kept);
            if symbol.index() < lowest {
                continue;
            }
            let entry = s_entry::<S, E, MARKS>(text, suffix);
            let target = buckets.next_back(sa, symbol.index());
            sa[target] = entry;
            if !buckets.is_large() {
                prefetch(sa, target.wrapping_sub(WRITE_AHEAD));
            }
            if target >= start {
                std::hint::cold_path();
                start = target + 1;
            }
        }
        width = BLOCK.min(2 * (end - start));
        end = start;
    }
}
