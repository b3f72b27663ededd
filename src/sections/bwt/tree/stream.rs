//! Takes a large batch down trees of quad lines, one level at a time, with no branch that depends
//! on a lane's depth.
//!
//! A *visit* is the read of one line of a node's digits, for one lane. Most ranges lie within one
//! line; the two ends of a wider range descend separately.

use core::hint::select_unpredictable as select;

use super::{ABSENT, Digits, Edge, Geometry, Tree};
use crate::error::Fallible;
use crate::format::Pages;
use crate::sections::bits::Kernel;
use crate::sections::bits::quad::{self, DIGITS, QuadLines};
use crate::sections::bwt::lanes::{LaneList, LineVisit, Scratch, Step, Walk, groups};

#[inline(always)]
fn prefetch(lines: QuadLines, pages: Pages, visit: &LineVisit) {
    pages.prefetch(lines.offset(visit.line));
    pages.prefetch(8 * visit.node);
}

/// The node that `edge` leads to. For a leaf the result means nothing, and is not used.
#[inline(always)]
fn child(node: u64, edge: Edge) -> u64 {
    node + QuadLines::ARITY * (edge.0 >> 48)
}

/// Takes one step of each search. `lines` are the tree's digits.
#[inline(always)]
pub(super) fn step_many<D: Digits, K: Kernel>(
    tree: &Tree<D>,
    lines: QuadLines,
    k: K,
    pages: Pages,
    steps: &mut [Step],
    scratch: &mut Scratch,
) -> Fallible<()> {
    // A step reads at most two lines a level, one for each end of its rows. The extra entry is for
    // `descend`, which writes an entry even at a leaf, to avoid a branch.
    let room = 2 * steps.len() + 1;
    let (visits, wide) = scratch.stream(2 * room);
    let (mut level, mut below) = visits.split_at_mut(room);
    let mut live = enter_roots(tree, pages, steps, level, wide)?;
    for _ in 0..D::MAX_DEPTH {
        live = descend(lines, k, pages, &level[..live], below, steps)?;
        if live == 0 {
            return Ok(());
        }
        core::mem::swap(&mut level, &mut below);
    }
    Err(tree.geometry.too_deep(pages))
}

/// Fills `visits` with the lines of the roots that the steps have to read, at most two for each
/// step, and returns their number.
#[inline(always)]
fn enter_roots<D: Digits>(
    tree: &Tree<D>,
    pages: Pages,
    steps: &mut [Step],
    visits: &mut [LineVisit],
    mut wide: LaneList,
) -> Fallible<usize> {
    let geometry = tree.geometry;
    let mut live = 0;
    for (later, group) in groups(steps.len()) {
        for step in &steps[later] {
            pages.prefetch(2 * geometry.code_index(step.symbol, geometry.block(step.rows[0])));
        }
        for (i, step) in group.clone().zip(&mut steps[group]) {
            let Step { rows, symbol, .. } = *step;
            let (line, at) = quad::split(rows[0]);
            let code = geometry.code(pages, symbol, geometry.block(rows[0]))?;
            let node = geometry.root(pages, geometry.block(rows[0]))?;
            let end = rows[1].wrapping_sub(rows[0]).wrapping_add(at.into());
            let mut is_wide = end >= DIGITS;
            if code & ABSENT == 0 {
                let places = [at as u8, select(is_wide, at as u8, end as u8)];
                let ends = [0, u8::from(!is_wide)];
                visits[live] = LineVisit { line, node, owner: i as u16, code, places, ends };
                live += 1;
            } else {
                live += enter_alone(tree, pages.reborrow(), step, i as u16, 0, &mut visits[live])?;
                is_wide = true;
            }
            wide.push_if(i, is_wide);
        }
    }
    for &owner in wide.lanes() {
        let step = &mut steps[usize::from(owner)];
        live += enter_alone(tree, pages, step, owner, 1, &mut visits[live])?;
    }
    Ok(live)
}

/// Starts the descent for `step.rows[end]`, one end of a search's range of rows. Sets `visit` to
/// the line to read first, in the root of the first block from that row on that has the step's
/// symbol, and returns 1. If there is no such block, stores the final row in `step` and returns 0.
#[inline(always)]
fn enter_alone<D: Digits>(
    tree: &Tree<D>,
    pages: Pages,
    step: &mut Step,
    owner: u16,
    end: u8,
    visit: &mut LineVisit,
) -> Fallible<usize> {
    let row = &mut step.rows[usize::from(end)];
    let Some((start, code)) = tree.find_code(pages, step.symbol, *row)? else {
        *row = tree.ends[usize::from(step.symbol)];
        return Ok(0);
    };
    let node = tree.geometry.root(pages, tree.geometry.block(start))?;
    let (line, at) = quad::split(start);
    *visit = LineVisit { line, node, owner, code, places: [at as u8; 2], ends: [end; 2] };
    Ok(1)
}

/// Takes the ranks in the lines that `level` lists, fills `below` with the lines to read one level
/// further down the trees, and returns their number.
#[inline(always)]
fn descend<K: Kernel>(
    lines: QuadLines,
    k: K,
    pages: Pages,
    level: &[LineVisit],
    below: &mut [LineVisit],
    steps: &mut [Step],
) -> Fallible<usize> {
    let mut live = 0;
    for (later, group) in groups(level.len()) {
        level[later].iter().for_each(|visit| prefetch(lines, pages, visit));
        for visit in &level[group] {
            let digit = usize::from(visit.code % 4);
            let line = lines.in_place(pages, visit.line)?;
            let edge = Edge(pages.word_in_place(visit.node + digit as u64)?);
            let counts = k.count_digit_twice([line, line], digit, visit.places.map(u32::from));
            let first = edge.follow((quad::counter(line, digit) + counts[0]).into());
            let len = counts[1].wrapping_sub(counts[0]) as u8;
            // These rows are final if the edge is a leaf, and are overwritten if not.
            let rows = &mut steps[usize::from(visit.owner)].rows;
            rows[usize::from(visit.ends[0] & 1)] = first;
            rows[usize::from(visit.ends[1] & 1)] = first + u64::from(len);

            let (line, at) = quad::split(first);
            let end = at + select(edge.is_leaf(), 0, len.into());
            let node = child(visit.node, edge);
            let places = [at as u8, end as u8];
            let next = LineVisit { line, node, code: visit.code >> 2, places, ..*visit };
            if let Some(beyond) = end.checked_sub(DIGITS as u32) {
                split_visit(next, beyond as u8, &mut below[live..]);
                live += 2;
            } else {
                below[live] = next;
                live += usize::from(!edge.is_leaf());
            }
        }
    }
    Ok(live)
}

/// Splits the read of a range that ends at `place` of the next line into two reads in `parts`, one
/// for each end of the range.
#[inline(always)]
fn split_visit(visit: LineVisit, place: u8, parts: &mut [LineVisit]) {
    parts[0] = LineVisit { places: [visit.places[0]; 2], ends: [0; 2], ..visit };
    parts[1] = LineVisit { line: visit.line + 1, places: [place; 2], ends: [1; 2], ..visit };
}

#[inline(always)]
pub(super) fn lf_many<D: Digits, K: Kernel>(
    geometry: Geometry<D>,
    lines: QuadLines,
    k: K,
    pages: Pages,
    walks: &mut [Walk],
    scratch: &mut Scratch,
) -> Fallible<()> {
    let mut level = scratch.stream(walks.len()).0;
    for (owner, (walk, visit)) in walks.iter().zip(level.iter_mut()).enumerate() {
        let (line, at) = quad::split(walk.row);
        visit.line = line;
        visit.node = geometry.root(pages, geometry.block(walk.row))?;
        visit.owner = owner as u16;
        visit.places[0] = at as u8;
    }
    for _ in 0..D::MAX_DEPTH {
        let mut live = 0;
        for (later, group) in groups(level.len()) {
            level[later].iter().for_each(|visit| prefetch(lines, pages, visit));
            for i in group {
                let LineVisit { line, node, owner, places: [at, _], .. } = level[i];
                let line = lines.in_place(pages, line)?;
                let digit = quad::digit(line, at.into());
                let edge = Edge(pages.word_in_place(node + digit as u64)?);
                let rank = quad::counter(line, digit) + k.count_digit(line, digit, at.into());
                let position = edge.follow(rank.into());
                let walk = &mut walks[usize::from(owner)];
                walk.row = position;
                walk.symbol = edge.target();

                let (line, at) = quad::split(position);
                let next = &mut level[live];
                next.line = line;
                next.node = child(node, edge);
                next.owner = owner;
                next.places[0] = at as u8;
                live += usize::from(!edge.is_leaf());
            }
        }
        if live == 0 {
            return Ok(());
        }
        level = &mut level[..live];
    }
    Err(geometry.too_deep(pages))
}
