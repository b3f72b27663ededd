//! Takes a batch down the trees one level at a time. Each pass prefetches for the next, and drops
//! what has reached a leaf without a branch, since depths cannot be predicted.

use core::hint::select_unpredictable as select;

use super::{ABSENT, Digits, Edge, Shape, Tree};
use crate::bits::{Kernel, prefetch};
use crate::bwt::lanes::{Descent, FEW, Scratch, Step, Walk};
use crate::error::Fallible;
use crate::format::Pages;

#[inline(always)]
fn prefetch_node(pages: Pages, node: u64) {
    prefetch(pages.addresses(), (8 * node) as usize);
}

/// The child's node, or the same one again at a leaf, which spares a useless prefetch.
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
    let shape = tree.shape;
    let (descents, spots) = scratch.take(2 * steps.len());
    for step in &*steps {
        let code = shape.code_index(step.symbol, shape.block(step.rows[0]));
        prefetch(pages.addresses(), (2 * code) as usize);
    }
    let mut live = 0;
    for (owner, step) in (0..).zip(steps.iter_mut()) {
        let block = shape.block(step.rows[0]);
        let (code, node) = (shape.code(pages, step.symbol, block)?, shape.root(pages, block)?);
        if block == shape.block(step.rows[1]) && code & ABSENT == 0 {
            descents[live] = Descent { positions: step.rows, node, owner, code, ends: [0, 1] };
            live += 1;
            continue;
        }
        // The two ends go down apart, each in the next tree that has the symbol.
        for (end, row) in (0..).zip(&mut step.rows) {
            let Some((start, code)) = tree.find_code(pages, step.symbol, *row)? else {
                *row = tree.ends[usize::from(step.symbol)];
                continue;
            };
            let node = shape.root(pages, shape.block(start))?;
            descents[live] = Descent { positions: [start; 2], node, owner, code, ends: [end; 2] };
            live += 1;
        }
    }

    for _ in 0..D::MAX_DEPTH {
        let (level, spots) = (&mut descents[..live], &mut spots[..live]);
        for descent in &*level {
            shape.digits.prefetch(pages, descent.positions[0]);
            shape.digits.prefetch(pages, descent.positions[1]);
            prefetch_node(pages, descent.node);
        }
        if D::INDIRECT {
            for (descent, spots) in level.iter().zip(&mut *spots) {
                *spots = shape.digits.seek_both(k, pages, descent.positions)?;
            }
            spots.as_flattened().iter().for_each(|spot| spot.prefetch(pages));
        }
        live = 0;
        for i in 0..level.len() {
            let Descent { positions, node, owner, code, ends } = level[i];
            let (edge, positions) = shape.follow(k, pages, node, code, positions, spots[i])?;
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
    Err(shape.too_deep(pages))
}

#[inline(always)]
pub(super) fn lf_many<D: Digits, K: Kernel>(
    shape: Shape<D>,
    k: K,
    pages: Pages,
    walks: &mut [Walk],
    scratch: &mut Scratch,
) -> Fallible<()> {
    let (descents, spots) = scratch.take(walks.len());
    for ((owner, walk), descent) in (0..).zip(&*walks).zip(&mut *descents) {
        let node = shape.root(pages, shape.block(walk.row))?;
        prefetch_node(pages, node);
        (descent.positions[0], descent.node, descent.owner) = (walk.row, node, owner);
    }

    let (mut live, few) = (walks.len(), walks.len() < FEW);
    for _ in 0..D::MAX_DEPTH {
        let (level, spots) = (&mut descents[..live], &mut spots[..live]);
        for descent in level.iter().filter(|_| !few) {
            shape.digits.prefetch(pages, descent.positions[0]);
            prefetch_node(pages, descent.node);
        }
        if D::INDIRECT {
            for (descent, spots) in level.iter().zip(&mut *spots) {
                spots[0] = shape.digits.seek(k, pages, descent.positions[0])?;
            }
            spots.iter().for_each(|spots| spots[0].prefetch(pages));
        }
        live = 0;
        for i in 0..level.len() {
            let Descent { positions: [at, _], node, owner, .. } = level[i];
            let (digit, rank) = shape.digits.access(k, pages, at, spots[i][0])?;
            let edge = Edge(pages.word(node + digit as u64)?);
            let (at, node) = (edge.follow(rank), child::<D>(node, edge));
            if few {
                shape.digits.prefetch(pages, at);
                prefetch_node(pages, node);
            }
            let walk = &mut walks[owner as usize];
            (walk.row, walk.symbol) = (at, edge.target());
            let next = &mut level[live];
            (next.positions[0], next.node, next.owner) = (at, node, owner);
            live += usize::from(!edge.is_leaf());
        }
        if live == 0 {
            return Ok(());
        }
    }
    Err(shape.too_deep(pages))
}
