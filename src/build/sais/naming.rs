//! Names for LMS substrings that have been sorted.

use super::types::Types;
use super::{AHEAD, Ends, Entry, Symbol};
use crate::sys::prefetch::prefetch;

/// Turns the sorted LMS suffixes at the start of `sa` into the text of their names at its end.
/// Returns the number of distinct names.
pub fn name<S: Symbol, E: Entry>(text: &[S], ends: Ends, types: &Types, sa: &mut [E]) -> usize {
    let count = types.lms_count();
    // LMS positions are never adjacent, so `position / 2` gives each a distinct cell. The cell
    // holds the substring's length, and later its name. Length 0 marks a substring that equals no
    // other.
    let (sorted, cells) = sa.split_at_mut(count);
    let mut positions = types.lms();
    let Some(mut start) = positions.next() else {
        return 0;
    };
    for next in positions {
        let is_terminator = ends == Ends::Zeros && text[start].index() == 0;
        cells[start / 2] = E::new(if is_terminator { 0 } else { next + 1 - start });
        start = next;
    }
    cells[start / 2] = E::new(0);

    let mut names = 0;
    let mut previous: &[S] = &[];
    for (i, start) in sorted.iter().enumerate() {
        if let Some(later) = sorted.get(i + AHEAD / 2) {
            prefetch(text, later.index());
            // A typical substring's end, which may be in another cache line.
            prefetch(text, later.index() + 3);
            prefetch(cells, later.index() / 2);
        }
        let cell = &mut cells[start.index() / 2];
        let substring = &text[start.index()..][..cell.index()];
        names += usize::from(!same(substring, previous));
        *cell = E::new(names - 1);
        previous = substring;
    }

    types.for_each_lms(|number, position| cells[number] = cells[position / 2]);
    cells.copy_within(..count, cells.len() - count);
    names
}

/// Whether two substrings are equal and not empty. Most are too short to repay a call to `memcmp`.
#[inline(always)]
fn same<S: Symbol>(a: &[S], b: &[S]) -> bool {
    !a.is_empty() && a.len() == b.len() && a.iter().zip(b).all(|(x, y)| x == y)
}
