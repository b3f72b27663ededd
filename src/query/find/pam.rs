//! Extends a backward search through a PAM, whose bases have to match without an error.

use alloc::{vec, vec::Vec};
use core::ops::ControlFlow;

use super::strand::{Class, Strands};
use crate::engine::View;
use crate::error::Fallible;
use crate::query::explore::explore;
use crate::sections::bwt::Rows;

/// The most strings that a PAM after a strand may stand for, if a search is to begin in it. A PAM
/// with more is compared with the text instead.
const MOST_STRINGS: f64 = 256.0;

/// Extends each range of rows to the left by every string that matches `classes`. Each resulting
/// range keeps the tag of the range that it came from.
pub(super) fn extend<T: Copy>(
    view: View,
    classes: &[Class],
    ranges: Vec<(Rows, T)>,
) -> Fallible<Vec<(Rows, T)>> {
    if classes.is_empty() {
        return Ok(ranges);
    }
    let nodes = ranges.into_iter().map(|(rows, tag)| (rows, (classes.len(), tag))).collect();
    let mut found = Vec::new();
    let _ = explore(view, nodes, |rows, (left, tag): (usize, T), branches| {
        match left.checked_sub(1) {
            Some(at) => classes[at].symbols().for_each(|symbol| branches.take(symbol, (at, tag))),
            None => found.push((rows, tag)),
        }
        ControlFlow::Continue(())
    })?;
    Ok(found)
}

/// Number of strings of bases that match `classes`.
pub(super) fn strings(classes: &[Class]) -> f64 {
    classes.iter().map(|class| f64::from(class.bases)).product()
}

/// The fraction of the positions of a random genome at which `classes` match.
pub(super) fn share(classes: &[Class]) -> f64 {
    classes.iter().map(|class| f64::from(class.bases) / 4.0).product()
}

/// Whether searches that begin at a strand's end can begin in the PAM that follows it.
pub(super) fn is_searched(after: &[Class]) -> bool {
    !after.is_empty() && strings(after) <= MOST_STRINGS
}

/// The rows that start with the PAM, as spelled for the strands that it follows. Empty if it
/// follows no strand, or if searches do not begin in it.
pub(super) fn first_rows(view: View, strands: &Strands) -> Fallible<Vec<Rows>> {
    let mut afters = (0..strands.options.strand_count()).map(|strand| strands.pam(strand).after());
    let Some(after) = afters.find(|after| is_searched(after)) else { return Ok(Vec::new()) };
    let found = extend(view, after, vec![([0, view.rows()], ())])?;
    Ok(found.into_iter().map(|(rows, ())| rows).collect())
}
