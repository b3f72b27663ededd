//! Where a string sorts among the suffixes, by the binary search of Manber and Myers.

use alloc::vec::Vec;
use core::cmp::Ordering;

use crate::engine::{Comparison, Direction, View};
use crate::error::Fallible;
use crate::sections::bwt::{Rows, Scratch, Step};
use crate::{Index, Result};

/// The first bytes, whose rows a backward search finds faster than a binary one.
const BUCKET: usize = 24;

/// # The order of suffixes
impl Index<'_> {
    /// The number of suffixes that sort below `string`, which need not occur. So the suffixes from
    /// `a` up to, and not including, `b` have the rows `lower_bound(a)..lower_bound(b)`.
    ///
    /// A backward search finds the rows of the string's first bytes. A binary search among those
    /// skips what both its ends share with the string or, with [`lcp`](crate::Builder::lcp), what
    /// either does.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// // ana, anana and banana
    /// assert_eq!(index.lower_bound("am")?..index.lower_bound("c")?, 2..5);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn lower_bound(&self, string: impl AsRef<[u8]>) -> Result<u64> {
        let view = self.view()?;
        let string: Vec<u8> =
            string.as_ref().iter().map(|&byte| view.alphabet().fold(byte)).collect();
        // Without samples no suffix can be read.
        let known =
            if view.sample_rate().is_some() { string.len().min(BUCKET) } else { string.len() };
        let rows = bucket(view, &string[..known])?;
        Ok(if known == string.len() { rows[0] } else { bisect(view, &string, rows, known as u64)? })
    }
}

/// The rows that start with `string`, or the empty range where they would be.
fn bucket(view: View, string: &[u8]) -> Fallible<Rows> {
    let alphabet = view.alphabet();
    let mut scratch = Scratch::default();
    let mut step = [Step { rows: [0, view.rows()], symbol: 0, lane: 0 }];
    for &byte in string.iter().rev() {
        if let Some(symbol) = alphabet.symbol(byte) {
            step[0].symbol = symbol;
            view.step_many(&mut step, &mut scratch)?;
            if step[0].rows.iter().any(|&row| row > view.rows()) {
                return Err(view.inconsistent("a search leaves the index"));
            }
        } else {
            step[0].rows = [alphabet.rows_below(byte); 2];
        }
    }
    Ok(step[0].rows)
}

/// The first of `rows`, which share `known` bytes with `string`, that does not sort below it.
fn bisect(view: View, string: &[u8], [mut low, mut high]: Rows, known: u64) -> Fallible<u64> {
    // What the string shares with the row before `low`, and with `high`, once these have moved.
    let mut left = known;
    let mut right = known;
    while low < high {
        let middle = low + (high - low) / 2;
        let most = left.max(right);
        let (is_below, shared) = if left == right || !view.has_lcp() {
            compare(view, middle, string, left.min(right))?
        } else {
            // The end that is closer to the string either parts from the middle where it parts from
            // the string, or tells the answer.
            let ends = if left > right { [low - 1, middle] } else { [middle, high] };
            let shared = view.shared(ends[0], ends[1])?;
            match shared.cmp(&most) {
                Ordering::Less => (left < right, shared.max(known)),
                Ordering::Equal => compare(view, middle, string, most)?,
                Ordering::Greater => (left > right, most),
            }
        };
        if is_below { (low, left) = (middle + 1, shared) } else { (high, right) = (middle, shared) }
    }
    Ok(low)
}

/// Whether the suffix of `row` sorts below `string`, and the bytes that they share: `known` or more.
fn compare(view: View, row: u64, string: &[u8], known: u64) -> Fallible<(bool, u64)> {
    let (doc, offset) = view.document_at(view.lookup(row)?)?;
    let query = &string[known as usize..];
    let comparison = Comparison { doc, offset: offset + known, query };
    let common = view.common_length(Direction::Right, comparison, 64)?;
    // A suffix that has ended goes on with a terminator, which sorts below every byte.
    let is_below = query.get(common.len).is_some_and(|&byte| common.mismatch < Some(byte));
    Ok((is_below, known + common.len as u64))
}
