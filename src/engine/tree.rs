//! LCP values, and the steps in the suffix tree that need them or Ψ (spec: "The suffix tree").

use super::View;
use crate::error::{Error, Fallible};
use crate::sections::bits::dispatch;
use crate::sections::bwt::TERMINATOR;
use crate::sections::lcp::{Bound, Lcp, Navigator};

impl<'a> View<'a> {
    #[inline]
    fn lcp(self) -> Fallible<&'a Lcp> {
        Ok(self.sections.lcp.as_ref().ok_or_else(Error::no_lcp)?)
    }

    pub fn require_lcp(self) -> Fallible<()> {
        self.lcp().map(drop)
    }

    #[inline]
    pub fn navigator(self) -> Fallible<Navigator<'a>> {
        Ok(Navigator::new(&self.lcp()?.shape, self.pages, self.cpu))
    }

    /// Replaces each row with its LCP value.
    pub fn lcp_many(self, values: &mut [u64]) -> Fallible<()> {
        let plcp = self.lcp()?.plcp;
        let pages = self.pages;
        self.lookup_many(values)?;
        for group in values.chunks_mut(64) {
            group.iter().for_each(|&position| plcp.prefetch(pages, position));
            dispatch!(self.cpu, |k| {
                for value in &mut *group {
                    *value = plcp.get(k, pages, *value)?;
                }
                Fallible::Ok(())
            })?;
        }
        Ok(())
    }

    /// Gives `visit` each position in order, with the LCP value of its suffix.
    pub fn scan_plcp(self, visit: impl FnMut(u64, u64) -> Fallible<()>) -> Fallible<()> {
        let plcp = self.lcp()?.plcp;
        self.advise_reads(self.rows());
        plcp.scan(self.pages, 0..plcp.blocks(), visit)
    }

    /// Prefetches what a move in the suffix tree from each of `rows` reads.
    #[inline]
    pub fn prefetch_nodes(self, mut rows: impl Iterator<Item = u64> + Clone) -> Fallible<()> {
        let shape = &self.lcp()?.shape;
        rows.clone().for_each(|row| shape.prefetch(self.pages, row));
        rows.try_for_each(|row| shape.prefetch_closings(self.pages, row))
    }

    /// The length of the longest common prefix of the suffixes in rows `first..=last`.
    pub fn shared(self, first: u64, last: u64) -> Fallible<u64> {
        if first == last {
            return self.bytes_left(self.lookup(first)?);
        }
        let mut value = [self.navigator()?.least_row(first, last)?];
        self.lcp_many(&mut value)?;
        Ok(value[0])
    }

    /// The suffix link of the node with rows `first..=last`: the node of its string less the first
    /// byte.
    pub fn suffix_link(self, first: u64, last: u64) -> Fallible<[Bound; 2]> {
        let mut navigator = self.navigator()?;
        if first < self.sections.documents.count {
            return Ok(navigator.root());
        }
        if let Some(samples) = self.sections.psi {
            samples.prefetch(self.pages, last);
        }
        let low = self.psi(first)?;
        self.lcp()?.shape.prefetch(self.pages, low);
        let high = if first == last { low } else { self.psi_after(last, Some((first, low)))? };
        navigator.enclosing(low.min(high), low.max(high))
    }

    /// The child of the internal node `node` whose edge starts with `symbol`.
    pub fn child(self, node: [Bound; 2], symbol: u16) -> Fallible<Option<[Bound; 2]>> {
        let mut navigator = self.navigator()?;
        let mut rows = node[0].row..node[1].row;
        if rows == (0..self.rows()) {
            return navigator.child(node, self.sections.alphabet.rows_of(symbol)[0]).map(Some);
        }
        let depth = self.shared(rows.start, rows.end - 1)?;
        while !rows.is_empty() {
            let row = rows.start + (rows.end - rows.start) / 2;
            let child = navigator.child(node, row)?;
            match self.symbol_at(row, depth)?.cmp(&symbol) {
                core::cmp::Ordering::Less => rows.start = child[1].row,
                core::cmp::Ordering::Equal => return Ok(Some(child)),
                core::cmp::Ordering::Greater => rows.end = child[0].row,
            }
        }
        Ok(None)
    }

    /// The symbol at offset `depth` in the suffix of `row`, which has at least `depth` bytes.
    fn symbol_at(self, mut row: u64, depth: u64) -> Fallible<u16> {
        // A step of Ψ costs about as much as three of LF.
        if 3 * depth <= self.locator()?.rate().min(256) {
            (0..depth).try_for_each(|_| self.psi(row).map(|next| row = next))?;
        } else {
            let position = self.lookup(row)?;
            if self.bytes_left(position)? <= depth {
                return Ok(TERMINATOR);
            }
            row = self.inverse_lookup(position + depth)?;
        }
        Ok(self.sections.alphabet.first_symbol(row))
    }
}
