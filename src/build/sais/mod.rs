//! Suffix sorting by induction (SA-IS, after Nong, Zhang and Chan), in linear time.
//!
//! A suffix is *S* if it is smaller than the next one and *L* otherwise. An *LMS* suffix is an
//! S suffix that follows an L suffix, and its *substring* runs to the first symbol of the next.
//! Each level of the recursion
//!
//! 1. names the LMS substrings by rank: with a hash table if few are distinct ([`dictionary`]),
//!    and otherwise by inducing their order ([`naming`]);
//! 2. sorts the suffixes of the text of names, which is at most half as long;
//! 3. induces the order of all suffixes from that of the LMS suffixes ([`induce`]).
//!
//! The shorter texts, their suffix arrays, their [`buckets`] and the hash table all live in the
//! caller's array. The heap holds little more than one bit per symbol of each level ([`types`]).

mod buckets;
mod dictionary;
mod induce;
mod naming;
#[cfg(test)]
mod oracles;
#[cfg(test)]
mod tests;
mod types;

use crate::sys::prefetch::prefetch;
use buckets::{Buckets, CursorTable, Embedded};
use induce::Goal;
use types::Types;

/// The longest text that can be sorted with `u32` entries.
pub const MAX_NARROW_LEN: u64 = u32::MAX as u64 - 1;

/// How many items ahead of a random access its prefetch is issued.
const AHEAD: usize = 64;

/// A little spare memory lets periodic texts, which can fill the array but have few names, keep
/// their buckets in a table.
const SYMBOLS_PER_SPARE: usize = 1024;

/// An unsigned integer that a text is made of.
pub trait Symbol: bytemuck::Pod + Ord + Send + Sync {
    /// The value, for use as an index.
    fn index(self) -> usize;
    /// The symbol for a value that fits.
    fn new(value: usize) -> Self;
}

macro_rules! impl_symbol {
    ($($integer:ty),*) => {$(
        impl Symbol for $integer {
            #[inline(always)]
            fn index(self) -> usize {
                self as usize
            }

            #[inline(always)]
            fn new(value: usize) -> Self {
                value as Self
            }
        }
    )*};
}

impl_symbol!(u8, u16, u32, u64);

/// An unsigned integer that a suffix array is made of.
pub trait Entry: Symbol {
    /// The highest bit. It carries a hint while sorting, unless positions need it.
    const MARK: usize;
}

impl Entry for u32 {
    const MARK: usize = 1 << 31;
}

impl Entry for u64 {
    const MARK: usize = 1 << (usize::BITS - 1);
}

/// How a text ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    /// The text is followed by an implied sentinel below every symbol, which gets no entry.
    /// The text may be empty.
    Implied,
    /// The text ends in symbol 0, and every 0 is a distinct terminator: below every other symbol,
    /// an earlier one below a later one. Documents may be empty.
    Zeros,
}

/// Upper bound of the heap that [`sort`] takes besides the text and the suffix array, for an
/// alphabet of up to 2^16 symbols. A larger one takes two more entries per symbol of the alphabet.
pub fn scratch_bytes(len: u64, entry_bytes: u64) -> u64 {
    // One bit per symbol, over levels that at least halve, each rounded up to a word.
    let types = len / 4 + 64 * 8;
    let entries = CursorTable::<u64>::room(1 << 16) as u64 + len / SYMBOLS_PER_SPARE as u64;
    types + entries * entry_bytes
}

/// Fills `sa` (same length as `text`, any initial content) with the suffix array.
///
/// # Panics
///
/// If the lengths differ, the text is too long for `E`, a symbol is not below `alphabet`, or the
/// text does not end as `ends` says.
pub fn sort<S: Symbol, E: Entry>(text: &[S], alphabet: usize, ends: Ends, sa: &mut [E]) {
    assert_eq!(text.len(), sa.len(), "one entry per symbol");
    assert!(text.len() / 2 < E::MARK, "text too long for its entries");
    let Some(last) = text.last() else { return };
    assert!(ends == Ends::Implied || last.index() == 0, "text lacks its last terminator");
    let types = Types::of(text, ends);
    let mut room = vec![E::new(0); CursorTable::<E>::room(alphabet)];
    let table = CursorTable::new(text, &mut room);
    let mut spare = vec![E::new(0); text.len() / SYMBOLS_PER_SPARE];
    if text.len() <= E::MARK {
        sort_level::<S, E, _, true>(text, ends, &types, table, sa, &mut spare);
    } else {
        sort_level::<S, E, _, false>(text, ends, &types, table, sa, &mut spare);
    }
}

/// Sorts one level. `spare` is memory that the levels above do not need meanwhile.
fn sort_level<S: Symbol, E: Entry, B: Buckets<E>, const MARKS: bool>(
    text: &[S],
    ends: Ends,
    types: &Types,
    mut buckets: B,
    sa: &mut [E],
    spare: &mut [E],
) {
    let count = types.lms_count();
    if count > 0 {
        let names = dictionary::name(text, ends, types, sa).unwrap_or_else(|| {
            induce::sort_substrings::<S, E, B, MARKS>(text, ends, types, &mut buckets, sa);
            naming::name(text, ends, types, sa)
        });
        let (order, rest) = sa.split_at_mut(count);
        let (gap, reduced) = rest.split_at_mut(rest.len() - count);
        let spare = if gap.len() > spare.len() { gap } else { spare };
        sort_reduced(reduced, names, order, spare);

        types.for_each_lms(|number, position| reduced[number] = E::new(position));
        look_up(order, reduced);
    }
    buckets.place_sorted(text, types, sa);
    induce::induce::<S, E, B, MARKS>(text, ends, types, &mut buckets, sa, Goal::Suffixes);
    if ends == Ends::Zeros {
        place_terminators(text, sa);
    }
}

/// Sorts a text in which every name below `names` occurs, and may overwrite it. The text is at
/// most half as long as the first, so entries always have a bit for the mark.
fn sort_reduced<E: Entry>(text: &mut [E], names: usize, sa: &mut [E], spare: &mut [E]) {
    if names == text.len() {
        for (position, name) in text.iter().enumerate() {
            sa[name.index()] = E::new(position);
        }
        return;
    }
    let types = Types::of(text, Ends::Implied);
    if let Some((room, spare)) = spare.split_at_mut_checked(CursorTable::<E>::room(names)) {
        let table = CursorTable::new(text, room);
        if size_of::<E>() > 2 && names <= 1 << 16 {
            sort_level::<u16, E, _, true>(narrow(text), Ends::Implied, &types, table, sa, spare);
        } else {
            sort_level::<E, E, _, true>(text, Ends::Implied, &types, table, sa, spare);
        }
    } else {
        let embedded = Embedded::new(text, &types, &mut sa[..names]);
        sort_level::<E, E, _, true>(text, Ends::Implied, &types, embedded, sa, spare);
    }
}

/// Packs small names in place, so that more of them stay in the cache and the dictionary applies.
fn narrow<E: Entry>(text: &mut [E]) -> &[u16] {
    let len = text.len();
    for position in 0..len {
        let name = u16::new(text[position].index());
        bytemuck::cast_slice_mut(text)[position] = name;
    }
    &bytemuck::cast_slice(text)[..len]
}

/// Replaces each index by the value that it selects.
fn look_up<E: Entry>(indexes: &mut [E], values: &[E]) {
    for i in 0..indexes.len() {
        if let Some(later) = indexes.get(i + AHEAD) {
            prefetch(values, later.index());
        }
        indexes[i] = values[indexes[i].index()];
    }
}

/// Fills the first bucket: terminators sort by position, so induction leaves them out.
fn place_terminators<S: Symbol, E: Entry>(text: &[S], sa: &mut [E]) {
    const CHUNK: usize = 64;
    let mut slot = 0;
    for (number, chunk) in text.chunks(CHUNK).enumerate() {
        // Without an early exit this test is vectorized.
        if chunk.iter().fold(false, |any, &c| any | (c == S::new(0))) {
            for (offset, _) in chunk.iter().enumerate().filter(|(_, c)| c.index() == 0) {
                sa[slot] = E::new(number * CHUNK + offset);
                slot += 1;
            }
        }
    }
}
