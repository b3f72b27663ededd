//! Select within a block. A range of rows known to hold the answer, the *bracket*, is taken down
//! the symbol's path; then the one row that is sought is traced back up within it.

use super::{Digits, Geometry};
use crate::error::Fallible;
use crate::format::Pages;
use crate::sections::bits::{Kernel, MASK_48, part_way};

/// How the bracket passes through one node.
#[derive(Clone, Copy, Default)]
struct PathNode {
    digit: usize,
    /// What the digit's edge adds to a rank.
    base: u64,
    /// The bracket's first and last position in this node.
    here: [u64; 2],
    /// The bracket's first and last position in the child, or its rows at a leaf.
    below: [u64; 2],
}

#[derive(Default)]
pub(super) struct Path {
    nodes: [PathNode; 15],
    len: usize,
}

impl Path {
    /// Takes two rows of one block down to the leaf of `symbol`. The answer is expected at the
    /// fraction `share` of the way between them.
    #[inline(always)]
    pub fn descend<D: Digits, K: Kernel>(
        &mut self,
        geometry: Geometry<D>,
        k: K,
        pages: Pages,
        symbol: u16,
        mut here: [u64; 2],
        share: f32,
    ) -> Fallible<()> {
        let block = geometry.block(here[0]);
        let mut node = geometry.root(pages, block)?;
        let mut code = geometry.code(pages, symbol, block)?;
        for visited in &mut self.nodes[..D::MAX_DEPTH as usize] {
            prefetch_around(geometry, pages, part_way(&(here[0]..here[1] + 1), share));
            let chunks = geometry.digits.seek_both(k, pages, here)?;
            let (edge, below) = geometry.follow(k, pages, node, code, here, chunks)?;
            let digit = usize::from(code) % D::ARITY as usize;
            *visited = PathNode { digit, base: edge.follow(0), here, below };
            self.len += 1;
            if edge.is_leaf() {
                return Ok(());
            }
            node += D::ARITY * u64::from(edge.target());
            code >>= D::BITS;
            here = below;
        }
        Err(geometry.too_deep(pages))
    }

    /// The row from which LF leads to `target`.
    #[inline(always)]
    pub fn ascend<D: Digits, K: Kernel>(
        &self,
        geometry: Geometry<D>,
        k: K,
        pages: Pages,
        mut target: u64,
    ) -> Fallible<u64> {
        for &PathNode { digit, base, here, below } in self.nodes[..self.len].iter().rev() {
            let rank = |place: u64| place.wrapping_sub(base) & MASK_48;
            let ranges = [here[0]..here[1] + 1, rank(below[0])..rank(below[1]) + 1];
            target = geometry.digits.select(k, pages, digit, ranges, rank(target))?;
        }
        Ok(target)
    }
}

/// Prefetches the lines around `guess`, a position that `ascend` is likely to pass.
#[inline(always)]
fn prefetch_around<D: Digits>(geometry: Geometry<D>, pages: Pages, guess: u64) {
    geometry.digits.prefetch(pages, guess.wrapping_sub(D::UNIT / 2) & MASK_48);
    geometry.digits.prefetch(pages, guess.wrapping_add(D::UNIT / 2) & MASK_48);
}
