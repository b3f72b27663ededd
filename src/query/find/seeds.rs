//! Exact seeds for a long strand with edits, in a file with stored text.
//!
//! Cut a strand with at most K edits into pieces 0 to K. Some piece `i` has no edit, and at most `i`
//! before it (see `plan.rs`). If the pieces are rare, locating them and comparing the text around
//! them takes far fewer steps than the suffix filter, whose searches all run to the strand's start.

use alloc::{vec, vec::Vec};
use core::ops::RangeInclusive;

use super::strand::Strands;
use crate::engine::View;
use crate::error::Fallible;
use crate::index::search_all;
use crate::sections::bwt::Rows;

/// The most rows of a strand's pieces, for each piece. A strand with more lies in a repeat, where
/// the suffix filter rules most of them out.
const MOST_ROWS: u64 = 12;

/// The occurrences of one piece of a strand.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub rows: Rows,
    /// The piece's offset in the strand.
    offset: u64,
    /// The most edits before the piece.
    edits: u64,
}

impl Seed {
    /// The positions at which a match may start, if it has the piece at `position`.
    pub fn starts(self, position: u64) -> RangeInclusive<u64> {
        let last = position.saturating_sub(self.offset.saturating_sub(self.edits));
        position.saturating_sub(self.offset + self.edits)..=last
    }
}

/// The seeds of each strand whose pieces have at least `least_len` bytes, and are rare.
pub(super) fn seeds(
    view: View,
    strands: &Strands,
    least_len: usize,
) -> Fallible<Vec<Option<Vec<Seed>>>> {
    let options = strands.options;
    let mut seeds = vec![None; strands.len()];
    let is_plain =
        options.edits && options.pam.is_empty() && !options.at_start() && !options.at_end();
    if !is_plain || options.errors == 0 || !view.has_text() {
        return Ok(seeds);
    }
    let count = options.errors as usize + 1;
    let suits = |&number: &usize| {
        let strand = strands.get(number);
        strand.len() / count >= least_len && strand.iter().all(|&it| strands.class(it).is_literal)
    };
    let numbers = Vec::from_iter((0..strands.len()).filter(suits));
    let pieces = |&number: &usize| {
        let strand = strands.get(number);
        strand.chunks(strand.len() / count).take(count)
    };
    let found = search_all(view, &Vec::from_iter(numbers.iter().flat_map(pieces)))?;
    for (number, found) in numbers.into_iter().zip(found.chunks(count)) {
        let len = (strands.get(number).len() / count) as u64;
        let seed = |(edits, &rows): (u64, &Rows)| Seed { rows, offset: edits * len, edits };
        let is_rare =
            found.iter().map(|[start, end]| end - start).sum::<u64>() <= MOST_ROWS * count as u64;
        let occurring = (0..).zip(found).filter(|(_, [start, end])| start < end);
        seeds[number] = is_rare.then(|| occurring.map(seed).collect());
    }
    Ok(seeds)
}
