//! Distinguishes the later copies of a repeat from its first.
//!
//! The rows that start with the same `len` bytes are neighbours, *linked* by LCP values of at least
//! `len`. Going through the text in order, the first position that meets such a group marks all of
//! it, and each later one finds its row marked. That takes two bits a row.

use super::bit_set::BitSet;
use crate::error::Fallible;

/// The rows whose group has been met at an earlier position.
pub(super) struct MetRows<'a> {
    /// The rows that are linked to the row before them.
    linked: &'a BitSet,
    met: BitSet,
}

impl<'a> MetRows<'a> {
    pub fn new(linked: &'a BitSet, rows: u64) -> Fallible<Self> {
        Ok(Self { linked, met: BitSet::new(rows)? })
    }

    /// Marks the group of `row`, and returns whether it was marked before.
    #[inline]
    pub fn meet(&mut self, row: u64) -> bool {
        let Self { linked, met } = self;
        if met.has(row) {
            return true;
        }
        let first = (0..=row).rev().find(|&row| !linked.has(row)).unwrap_or(0);
        (first + 1..).take_while(|&row| linked.has(row)).for_each(|row| met.add(row));
        met.add(first);
        false
    }
}
