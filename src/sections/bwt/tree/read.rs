//! Reads consecutive rows of the trees, from the leaves up.

use super::{Digits, Edge, Geometry, Tree};
use crate::error::Fallible;
use crate::format::Pages;
use crate::sections::bits::{Cpu, Portable, dispatch};
use crate::sections::bwt::in_order::{Cell, scatter};

impl<D: Digits> Tree<D> {
    /// Fills `out` with the symbol and LF of each row from `first` on. `spare` is at least as long.
    pub(in crate::sections::bwt) fn read_rows<C: Cell>(
        &self,
        cpu: Cpu,
        pages: Pages,
        mut first: u64,
        mut out: &mut [C],
        spare: &mut [C],
    ) -> Fallible<()> {
        let geometry = self.geometry;
        let decoder = RowDecoder { geometry, cpu, pages };
        while !out.is_empty() {
            let block = geometry.block(first);
            let len = (geometry.block_start(block + 1) - first).min(out.len() as u64) as usize;
            let part;
            (part, out) = out.split_at_mut(len);
            decoder.node(geometry.root(pages, block)?, 0, first, part, &mut spare[..len])?;
            first += len as u64;
        }
        Ok(())
    }
}

struct RowDecoder<'a, D> {
    geometry: Geometry<D>,
    cpu: Cpu,
    pages: Pages<'a>,
}

impl<D: Digits> RowDecoder<'_, D> {
    /// Fills `out` for a node's positions from `start` on. Its children work in `spare`.
    fn node<C: Cell>(
        &self,
        node: u64,
        depth: u32,
        start: u64,
        out: &mut [C],
        spare: &mut [C],
    ) -> Fallible<()> {
        let Self { geometry, cpu, pages } = *self;
        if depth == D::MAX_DEPTH {
            return Err(geometry.too_deep(pages));
        }
        let masks = geometry.digits.masks(pages, start..start + out.len() as u64)?;
        let chunks = geometry.digits.seek_both(Portable, pages, [start; 2])?;
        let mut parts = [const { 0..0 }; 4];
        let mut done = 0;
        for (digit, mask) in masks.iter().enumerate() {
            let part = done..done + dispatch!(cpu, |_k| mask.count_ones()) as usize;
            done = part.end;
            parts[digit] = part.clone();
            if part.is_empty() {
                continue;
            }
            let edge = Edge(pages.word(node + digit as u64)?);
            let rank = geometry.digits.rank_both(Portable, pages, digit, [start; 2], chunks)?[0];
            let values = &mut spare[part.clone()];
            if edge.is_leaf() {
                dispatch!(cpu, |_k| C::count_up(edge.target(), edge.follow(rank), values));
            } else {
                let child = node + D::ARITY * u64::from(edge.target());
                self.node(child, depth + 1, edge.follow(rank), values, &mut out[part])?;
            }
        }
        for (mask, part) in masks.iter().zip(parts).filter(|(_, part)| !part.is_empty()) {
            dispatch!(cpu, |k| scatter(k, mask, &spare[part.start..], out));
        }
        Ok(())
    }
}
