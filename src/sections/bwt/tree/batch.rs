//! Takes a batch down the trees one level at a time. Each pass prefetches for the next. Lanes that
//! have reached a leaf are dropped without a branch, since depths cannot be predicted.
//!
//! It serves the small profile, and batches of quad lines that are too short to stream.

use core::hint::select_unpredictable as select;

use super::{ABSENT, Digits, Edge, Geometry, Tree};
use crate::error::Fallible;
use crate::format::Pages;
use crate::sections::bits::Kernel;
use crate::sections::bwt::lanes::{Descent, FEW, Scratch, Step, Walk};

/// The most lanes at a time: enough to keep the memory busy at the lower levels, which few lanes
/// reach, and few enough for the first-level cache.
pub(super) const LANES: usize = 256;

#[inline(always)]
fn prefetch_node(pages: Pages, node: u64) {
    pages.prefetch(8 * node);
}

/// The node that `edge` leads to. For a leaf it is `node` again, which spares a useless prefetch.
#[inline(always)]
fn child<D: Digits>(node: u64, edge: Edge) -> u64 {
    select(edge.is_leaf(), node, node + D::ARITY * u64::from(edge.target()))
}

#[inline(always)]
pub(super) fn step_many<D: Digits, K: Kernel>(
    tree: &Tree<D>,
    k: K,
    pages: Pages,
    steps: &mut [Step],
    scratch: &mut Scratch,
) -> Fallible<()> {
    let geometry = tree.geometry;
    let (descents, chunks) = scratch.take(2 * steps.len());
    for step in &*steps {
        let code = geometry.code_index(step.symbol, geometry.block(step.rows[0]));
        pages.prefetch(2 * code);
    }
    let mut live = 0;
    for (owner, step) in (0..).zip(steps.iter_mut()) {
        let block = geometry.block(step.rows[0]);
        let code = geometry.code(pages, step.symbol, block)?;
        let node = geometry.root(pages, block)?;
        if block == geometry.block(step.rows[1]) && code & ABSENT == 0 {
            descents[live] = Descent { positions: step.rows, node, owner, code, ends: [0, 1] };
            live += 1;
            continue;
        }
        // The range's two ends descend separately, each in the next block that has the symbol.
        for (end, row) in (0..).zip(&mut step.rows) {
            let Some((start, code)) = tree.find_code(pages, step.symbol, *row)? else {
                *row = tree.ends[usize::from(step.symbol)];
                continue;
            };
            let node = geometry.root(pages, geometry.block(start))?;
            descents[live] = Descent { positions: [start; 2], node, owner, code, ends: [end; 2] };
            live += 1;
        }
    }

    for _ in 0..D::MAX_DEPTH {
        let level = &mut descents[..live];
        let chunks = &mut chunks[..live];
        for descent in &*level {
            geometry.digits.prefetch(pages, descent.positions[0]);
            geometry.digits.prefetch(pages, descent.positions[1]);
            prefetch_node(pages, descent.node);
        }
        if D::INDIRECT {
            for (descent, chunks) in level.iter().zip(&mut *chunks) {
                *chunks = geometry.digits.seek_both(k, pages, descent.positions)?;
            }
            chunks.as_flattened().iter().for_each(|chunk| chunk.prefetch(pages));
        }
        live = 0;
        for i in 0..level.len() {
            let Descent { positions, node, owner, code, ends } = level[i];
            let (edge, positions) = geometry.follow(k, pages, node, code, positions, chunks[i])?;
            let node = child::<D>(node, edge);
            let rows = &mut steps[owner as usize].rows;
            rows[usize::from(ends[0] & 1)] = positions[0];
            rows[usize::from(ends[1] & 1)] = positions[1];
            level[live] = Descent { positions, node, owner, code: code >> D::BITS, ends };
            live += usize::from(!edge.is_leaf());
        }
        if live == 0 {
            return Ok(());
        }
    }
    Err(geometry.too_deep(pages))
}

#[inline(always)]
pub(super) fn lf_many<D: Digits, K: Kernel>(
    geometry: Geometry<D>,
    k: K,
    pages: Pages,
    walks: &mut [Walk],
    scratch: &mut Scratch,
) -> Fallible<()> {
    let (descents, chunks) = scratch.take(walks.len());
    for ((owner, walk), descent) in (0..).zip(&*walks).zip(&mut *descents) {
        let node = geometry.root(pages, geometry.block(walk.row))?;
        prefetch_node(pages, node);
        descent.positions[0] = walk.row;
        descent.node = node;
        descent.owner = owner;
    }

    let mut live = walks.len();
    let few = walks.len() < FEW;
    for _ in 0..D::MAX_DEPTH {
        let level = &mut descents[..live];
        let chunks = &mut chunks[..live];
        for descent in level.iter().filter(|_| !few) {
            geometry.digits.prefetch(pages, descent.positions[0]);
            prefetch_node(pages, descent.node);
        }
        if D::INDIRECT {
            for (descent, chunks) in level.iter().zip(&mut *chunks) {
                chunks[0] = geometry.digits.seek(k, pages, descent.positions[0])?;
            }
            chunks.iter().for_each(|chunks| chunks[0].prefetch(pages));
        }
        live = 0;
        for i in 0..level.len() {
            let Descent { positions: [at, _], node, owner, .. } = level[i];
            let (digit, rank) = geometry.digits.access(k, pages, at, chunks[i][0])?;
            let edge = Edge(pages.word(node + digit as u64)?);
            let at = edge.follow(rank);
            let node = child::<D>(node, edge);
            if few {
                geometry.digits.prefetch(pages, at);
                prefetch_node(pages, node);
            }
            let walk = &mut walks[owner as usize];
            walk.row = at;
            walk.symbol = edge.target();
            let next = &mut level[live];
            next.positions[0] = at;
            next.node = node;
            next.owner = owner;
            live += usize::from(!edge.is_leaf());
        }
        if live == 0 {
            return Ok(());
        }
    }
    Err(geometry.too_deep(pages))
}
