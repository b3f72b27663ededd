//! Finds the rows where an approximate match may start, by a suffix filter (Kärkkäinen and Na)
//! turned around for backward search.
//!
//! Cut a pattern with at most K errors into pieces 0 to K, and take the first `i` for which pieces
//! 0 to `i` have at most `i` errors. They have exactly `i`, and going left from the end of piece
//! `i`, which has none, each piece allows one more. So there is one search for each `i`, and each
//! begins with an exact piece.

use alloc::{collections::BTreeSet, vec::Vec};
use core::ops::ControlFlow;

use super::{Class, Query};
use crate::bwt::Rows;
use crate::error::Fallible;
use crate::query::explore::{explore, merge};
use crate::view::View;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    /// The piece that this search began with.
    piece: usize,
    /// The bytes of the pattern that are still to match.
    left: usize,
    errors: usize,
}

pub(super) fn candidates(view: View, classes: &[Class], query: Query) -> Fallible<Vec<Rows>> {
    let (len, last) = (classes.len(), query.errors as usize);
    // Piece 0 is twice as long as the others, as its search has nothing else to go by.
    let ends: Vec<usize> = (0..=last).map(|piece| (piece + 2) * len / (last + 2)).collect();
    let start = |piece| {
        let anchored = piece == last && query.at_end();
        let rows = [0, if anchored { view.parts.documents.count } else { view.rows() }];
        (rows, State { piece, left: ends[piece], errors: 0 })
    };
    let (mut found, mut seen) = (Vec::new(), BTreeSet::new());
    let _ = explore(view, (0..=last).map(start).collect(), |rows, mut state, branches| {
        // Different edits can lead to one state.
        while !(query.edits && state.errors > 0) || seen.insert((rows, state)) {
            let Some(at) = state.left.checked_sub(1) else {
                found.extend((state.errors == state.piece).then_some(rows));
                break;
            };
            classes[at]
                .symbols()
                .for_each(|symbol| branches.take(symbol, State { left: at, ..state }));
            if state.errors + ends.partition_point(|&end| end <= at) >= state.piece {
                break;
            }
            state.errors += 1;
            for symbol in branches.symbols.clone() {
                if !classes[at].contains(symbol) {
                    branches.take(symbol, State { left: at, ..state });
                }
                if query.edits {
                    branches.take(symbol, state);
                }
            }
            if !query.edits {
                break;
            }
            // Leave this byte of the pattern out.
            state.left = at;
        }
        ControlFlow::Continue(())
    })?;
    Ok(merge(found))
}
