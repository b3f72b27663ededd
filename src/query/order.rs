//! Where a string sorts among the suffixes, by the binary search of Manber and Myers.

use alloc::vec::Vec;
use core::cmp::Ordering;

use crate::engine::{Comparison, Direction, View};
use crate::error::Fallible;
use crate::sections::bwt::{Rows, Scratch, Step};
use crate::{Index, Result};

/// Length of the prefix whose rows are found by backward search, which for so few bytes is faster
/// than binary search.
const BACKWARD_PREFIX_LEN: usize = 24;

/// # The order of suffixes
impl Index<'_> {
    /// The number of suffixes that sort below `string`, which need not occur. So the suffixes from
    /// `a` up to, and not including, `b` have the rows `lower_bound(a)..lower_bound(b)`.
    ///
    /// A backward search finds the rows of the string's first bytes, and a binary search continues
    /// among those rows. Each comparison skips the bytes that the string shares with both ends of
    /// the remaining range or, with [`lcp`](crate::Builder::lcp), with either end.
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
        let string: Vec<u8> = view.folded(&view.fold_pattern(string.as_ref())?);
        // Without samples the binary search cannot read suffixes, so the backward search takes the
        // whole string.
        let known = if view.sample_rate().is_some() {
            string.len().min(BACKWARD_PREFIX_LEN)
        } else {
            string.len()
        };
        let rows = backward_search(view, &string[..known])?;
        Ok(if known == string.len() { rows[0] } else { bisect(view, &string, rows, known as u64)? })
    }
}

/// The rows that start with `string`, or the empty range where they would be.
fn backward_search(view: View, string: &[u8]) -> Fallible<Rows> {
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

/// The first of the rows `low..high` whose suffix does not sort below `string`, or `high` if all
/// do. All of these suffixes start with the first `known` bytes of `string`.
fn bisect(view: View, string: &[u8], [mut low, mut high]: Rows, known: u64) -> Fallible<u64> {
    // Lengths of the string's common prefixes with the suffixes of rows `low - 1` and `high`. Each
    // is `known` until its bound has moved.
    let mut left = known;
    let mut right = known;
    while low < high {
        let middle = low + (high - low) / 2;
        let most = left.max(right);
        let (is_below, shared) = if left == right || !view.has_lcp() {
            compare(view, middle, string, left.min(right))?
        } else {
            // Take the end of the range that shares more bytes with the string. The text has to be
            // compared only if that end shares just as many with the middle row. Otherwise the two
            // lengths tell on which side of the string the middle row lies.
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

/// Whether the suffix of `row` sorts below `string`, and the length of their common prefix. The
/// first `known` bytes are taken to be equal.
fn compare(view: View, row: u64, string: &[u8], known: u64) -> Fallible<(bool, u64)> {
    let (doc, offset) = view.document_at(view.lookup(row)?)?;
    let query = &string[known as usize..];
    let comparison = Comparison { doc, offset: offset + known, query };
    let common = view.common_length(Direction::Right, comparison, 64)?;
    // A suffix that has ended goes on with a terminator, which sorts below every byte.
    let is_below = query.get(common.len).is_some_and(|&byte| common.mismatch < Some(byte));
    Ok((is_below, known + common.len as u64))
}
