//! Names the pages that a step in a remote file is going to read, before it gets to them.
//!
//! Once the table of roots is cached, a block's edges are fetched together with its root's line.
//! Below the root the nodes are short, so a guess at a rank mostly finds the right page: for all
//! further levels, and for the next step's root. A step then takes about one round trip, however
//! deep its symbol lies.

use super::{Digits, Edge, Tree, guess_rank};
use crate::error::Fallible;
use crate::format::Pages;
use crate::sections::bits::Portable;

/// See `Encoding::want`.
pub(super) fn want<D: Digits>(
    tree: &Tree<D>,
    pages: Pages,
    symbol: Option<u16>,
    row: u64,
) -> Fallible<Option<u64>> {
    let geometry = tree.geometry;
    let block = geometry.block(row);
    pages.want(geometry.digits.offset_of(row));
    if let Some(symbol) = symbol {
        pages.want(2 * geometry.code_index(symbol, block));
    }
    let roots = 8 * geometry.roots..8 * (geometry.roots + geometry.blocks);
    pages.want(8 * geometry.root(pages, block).inspect_err(|_| pages.want_table(roots))?);

    let Some(symbol) = symbol else { return Ok(None) };
    let Some((mut at, mut code)) = tree.find_code(pages, symbol, row)? else {
        return Ok(Some(tree.ends[usize::from(symbol)]));
    };
    let mut node = geometry.root(pages, geometry.block(at))?;
    let mut start = 0;
    for depth in 0..D::MAX_DEPTH {
        let digit = u64::from(code) % D::ARITY;
        let rank = geometry.digits.seek(Portable, pages, at).and_then(|chunk| {
            geometry.digits.rank_both(Portable, pages, digit as usize, [at; 2], [chunk; 2])
        });
        let edge = Edge(pages.word(node + digit)?);
        at = edge.follow(match rank {
            Err(_) if depth > 0 && !D::INDIRECT => guess_rank(digit, at.wrapping_sub(start)),
            exact => exact?[0],
        });
        if edge.is_leaf() {
            return Ok(Some(at));
        }
        start = edge.follow(0);
        node += D::ARITY * u64::from(edge.target());
        code >>= D::BITS;
    }
    Ok(None)
}
