//! Where in the suffix array the next suffix with a given first symbol goes.
//!
//! The suffixes that start with one symbol form its bucket. The L suffixes fill it from the
//! front, and the S suffixes from the back.

use super::types::Types;
use super::{AHEAD, Entry, Symbol};
use crate::sys::prefetch::prefetch;

/// A cursor for each bucket.
pub trait Buckets<E: Entry> {
    /// Prepares for one `next_back` per LMS suffix, in an array of zeros.
    fn begin_lms<S: Symbol>(&mut self, text: &[S], types: &Types, sa: &mut [E]);
    /// Prepares for one `next_front` per L suffix, whose slots hold zeros.
    fn begin_l<S: Symbol>(&mut self, text: &[S], types: &Types, sa: &mut [E]);
    /// Prepares for one `next_back` per S suffix, whose slots hold anything.
    fn begin_s<S: Symbol>(&mut self, text: &[S], types: &Types, sa: &mut [E]);
    /// Takes the first free slot of `symbol`'s bucket, which the caller must fill.
    fn next_front(&mut self, sa: &mut [E], symbol: usize) -> usize;
    /// Takes the last free slot of `symbol`'s bucket, which the caller must fill.
    fn next_back(&mut self, sa: &mut [E], symbol: usize) -> usize;
    /// Moves the sorted LMS suffixes from the start of `sa` to S slots of their buckets, and
    /// zeroes the rest.
    fn place_sorted<S: Symbol>(&mut self, text: &[S], types: &Types, sa: &mut [E]);
    /// Whether there are so many buckets that the cursors are worth prefetching.
    fn is_large(&self) -> bool;
    /// The array that holds the cursors, indexed by symbol.
    fn cursors<'a>(&'a self, sa: &'a [E]) -> &'a [E];
}

/// Cursors in a table outside the suffix array. This is faster than `Embedded`, but needs room.
pub struct CursorTable<'a, E> {
    /// Where each bucket starts, and where the last one ends.
    bounds: &'a [E],
    cursors: &'a mut [E],
}

impl<'a, E: Entry> CursorTable<'a, E> {
    /// Number of entries that `new` needs in `room` for an alphabet of this size.
    pub fn room(alphabet: usize) -> usize {
        2 * alphabet + 1
    }

    pub fn new<S: Symbol>(text: &[S], room: &'a mut [E]) -> Self {
        let (cursors, bounds) = room.split_at_mut(room.len() / 2);
        let alphabet = cursors.len();
        count_symbols(text, &mut bounds[..alphabet]);
        bounds[alphabet] = E::new(0);
        counts_to_starts(bounds);
        Self { bounds, cursors }
    }
}

impl<E: Entry> Buckets<E> for CursorTable<'_, E> {
    fn begin_lms<S: Symbol>(&mut self, text: &[S], types: &Types, sa: &mut [E]) {
        self.begin_s(text, types, sa);
    }

    fn begin_l<S: Symbol>(&mut self, _: &[S], _: &Types, _: &mut [E]) {
        let alphabet = self.cursors.len();
        self.cursors.copy_from_slice(&self.bounds[..alphabet]);
    }

    fn begin_s<S: Symbol>(&mut self, _: &[S], _: &Types, _: &mut [E]) {
        self.cursors.copy_from_slice(&self.bounds[1..]);
    }

    #[inline(always)]
    fn next_front(&mut self, _: &mut [E], symbol: usize) -> usize {
        increment(&mut self.cursors[symbol]) - 1
    }

    #[inline(always)]
    fn next_back(&mut self, _: &mut [E], symbol: usize) -> usize {
        decrement(&mut self.cursors[symbol])
    }

    fn place_sorted<S: Symbol>(&mut self, text: &[S], types: &Types, sa: &mut [E]) {
        // Counting in text order spares a random read of the text per suffix.
        let counts = &mut *self.cursors;
        counts.fill(E::new(0));
        types.for_each_lms(|_, position| {
            increment(&mut counts[text[position].index()]);
        });
        let mut mover = Mover::new(types, sa);
        for (count, end) in counts.iter().zip(&self.bounds[1..]).rev() {
            mover.move_last(count.index(), end.index() - count.index());
        }
    }

    #[inline(always)]
    fn is_large(&self) -> bool {
        self.cursors.len() > 1 << 12
    }

    #[inline(always)]
    fn cursors<'a>(&'a self, _: &'a [E]) -> &'a [E] {
        self.cursors
    }
}

/// Cursors inside the suffix array, for a text of names that leaves no room for a table.
///
/// The L and S parts of a bucket each have a slot that is filled last: the two where they meet.
/// Until then that slot counts the part's free slots, and the text is renamed to point at it.
pub struct Embedded;

impl Embedded {
    /// Renames each symbol of `text` to the slot of its counter, keeping the order and types of the
    /// suffixes. `scratch` has an entry per name.
    pub fn new<E: Entry>(text: &mut [E], types: &Types, scratch: &mut [E]) -> Self {
        count_symbols(text, scratch);
        counts_to_starts(scratch);
        update_counters(text, scratch, |position, count| {
            count + usize::from(!types.is_s(position))
        });
        super::look_up(text, scratch);
        for (position, name) in text.iter_mut().enumerate() {
            *name = E::new(name.index() - usize::from(!types.is_s(position)));
        }
        Self
    }
}

impl<E: Entry> Buckets<E> for Embedded {
    fn begin_lms<S: Symbol>(&mut self, text: &[S], types: &Types, sa: &mut [E]) {
        types.for_each_lms(|_, position| {
            increment(&mut sa[text[position].index()]);
        });
    }

    fn begin_l<S: Symbol>(&mut self, text: &[S], types: &Types, sa: &mut [E]) {
        update_counters(text, sa, |position, count| count + usize::from(!types.is_s(position)));
    }

    fn begin_s<S: Symbol>(&mut self, text: &[S], types: &Types, sa: &mut [E]) {
        // Only LMS suffixes can be left where the counters go.
        types.for_each_lms(|_, position| sa[text[position].index()] = E::new(0));
        update_counters(text, sa, |position, count| count + usize::from(types.is_s(position)));
    }

    #[inline(always)]
    fn next_front(&mut self, sa: &mut [E], symbol: usize) -> usize {
        symbol - decrement(&mut sa[symbol])
    }

    #[inline(always)]
    fn next_back(&mut self, sa: &mut [E], symbol: usize) -> usize {
        symbol + decrement(&mut sa[symbol])
    }

    fn place_sorted<S: Symbol>(&mut self, text: &[S], types: &Types, sa: &mut [E]) {
        let mut mover = Mover::new(types, sa);
        while let Some(last) = mover.waiting().last() {
            let symbol = text[last.index()];
            let waiting = mover.waiting().iter().rev();
            if let Some(later) = waiting.clone().nth(AHEAD) {
                prefetch(text, later.index());
            }
            let count = waiting.take_while(|p| text[p.index()] == symbol).count();
            mover.move_last(count, symbol.index());
        }
    }

    #[inline(always)]
    fn is_large(&self) -> bool {
        true
    }

    #[inline(always)]
    fn cursors<'a>(&'a self, sa: &'a [E]) -> &'a [E] {
        sa
    }
}

/// Spreads the LMS suffixes at the start of an array to the right, leaving zeros between them.
struct Mover<'a, E> {
    sa: &'a mut [E],
    waiting: usize,
}

impl<'a, E: Entry> Mover<'a, E> {
    fn new(types: &Types, sa: &'a mut [E]) -> Self {
        let waiting = types.lms_count();
        sa[waiting..].fill(E::new(0));
        Self { sa, waiting }
    }

    fn waiting(&self) -> &[E] {
        &self.sa[..self.waiting]
    }

    /// Moves the last `count` waiting suffixes to the slots from `target` on.
    #[inline(always)]
    fn move_last(&mut self, count: usize, target: usize) {
        self.waiting -= count;
        for i in (0..count).rev() {
            self.sa[target + i] = std::mem::replace(&mut self.sa[self.waiting + i], E::new(0));
        }
    }
}

fn count_symbols<S: Symbol, E: Entry>(text: &[S], counts: &mut [E]) {
    counts.fill(E::new(0));
    update_counters(text, counts, |_, count| count + 1);
}

fn counts_to_starts<E: Entry>(counts: &mut [E]) {
    let mut total = 0;
    for count in counts {
        total += std::mem::replace(count, E::new(total)).index();
    }
}

/// Passes each position, with the counter of its symbol, through `update`.
#[inline(always)]
fn update_counters<S: Symbol, E: Entry>(
    text: &[S],
    counters: &mut [E],
    update: impl Fn(usize, usize) -> usize,
) {
    for (position, symbol) in text.iter().enumerate() {
        if size_of::<S>() > 2
            && let Some(later) = text.get(position + AHEAD)
        {
            prefetch(counters, later.index());
        }
        let counter = &mut counters[symbol.index()];
        *counter = E::new(update(position, counter.index()));
    }
}

/// Adds one to `counter` and returns the new value.
#[inline(always)]
fn increment<E: Entry>(counter: &mut E) -> usize {
    let value = counter.index() + 1;
    *counter = E::new(value);
    value
}

/// Subtracts one from `counter` and returns the new value.
#[inline(always)]
fn decrement<E: Entry>(counter: &mut E) -> usize {
    let value = counter.index() - 1;
    *counter = E::new(value);
    value
}
