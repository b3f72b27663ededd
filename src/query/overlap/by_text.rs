//! Shortcuts that extend a long match with few occurrences by comparing it with the stored text,
//! instead of by one search step a byte.

use alloc::vec::Vec;

use crate::engine::{Comparison, Direction, View};
use crate::error::Fallible;
use crate::sections::bwt::Rows;

/// Number of bytes that are compared at first. The number doubles while all bytes agree.
const FIRST_READ: u64 = 256;
/// The most occurrences at which a match is compared with the text.
const MOST_OCCURRENCES: u64 = 4;

/// The most steps that a shortcut costs; `None` without stored text or samples. A search takes a
/// shortcut only after about as many plain steps, so a shortcut that gains nothing does not make it
/// much slower.
pub(super) fn shortcut_cost(view: View) -> Option<u64> {
    Some(view.sample_rate()? + view.seek_distance()?).filter(|_| view.has_text())
}

/// Grows a match that has one row leftwards through `before`, the bytes of the query that come
/// before it, for as far as the text agrees. Gives the bytes gained and the new row.
pub(super) fn grow_left(view: View, row: u64, before: &[u8]) -> Fallible<(usize, u64)> {
    let end = view.lookup(row)?;
    let (doc, offset) = view.document_at(end)?;
    let comparison = Comparison { doc, offset, query: before };
    let gained = view.common_length(Direction::Left, comparison, FIRST_READ)?.len;
    Ok((gained, if gained == 0 { row } else { view.inverse_lookup(end - gained as u64)? }))
}

/// The length and the rows of the longest prefix of `query` that occurs, given the `rows` of its
/// first `known` bytes. `None` if there are more than `MOST_OCCURRENCES` such rows.
pub(super) fn grow_right(
    view: View,
    rows: Rows,
    known: usize,
    query: &[u8],
) -> Fallible<Option<(usize, Rows)>> {
    if rows[1] - rows[0] > MOST_OCCURRENCES {
        return Ok(None);
    }
    let mut positions: Vec<u64> = (rows[0]..rows[1]).collect();
    view.lookup_many(&mut positions)?;
    let mut comparisons = Vec::new();
    for position in positions {
        let (doc, offset) = view.document_at(position)?;
        comparisons.push(Comparison { doc, offset: offset + known as u64, query: &query[known..] });
    }
    let agreements = view.common_lengths(Direction::Right, &comparisons, FIRST_READ)?;
    let mut best = (known, [rows[0]; 2]);
    for (row, agreement) in (rows[0]..).zip(agreements) {
        let len = known + agreement.len;
        // The rows that agree longest are neighbours.
        match len.cmp(&best.0) {
            core::cmp::Ordering::Greater => best = (len, [row, row + 1]),
            core::cmp::Ordering::Equal => best.1[1] = row + 1,
            core::cmp::Ordering::Less => {}
        }
    }
    Ok(Some(best))
}
