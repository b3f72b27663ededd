//! LCP values, and the steps in the suffix tree that need them or Ψ (spec: "The suffix tree").

use super::View;
use crate::bits::dispatch;
use crate::bwt::TERMINATOR;
use crate::error::{Error, Fallible};
use crate::lcp::{Bound, Lcp, Navigator};

impl<'a> View<'a> {
    #[inline]
    pub fn lcp(self) -> Fallible<&'a Lcp> {
        let missing = || Error::MissingSection { section: "lcp", option: "--lcp" };
        Ok(self.parts.lcp.as_ref().ok_or_else(missing)?)
    }

    #[inline]
    pub fn navigator(self) -> Fallible<Navigator<'a>> {
        Ok(Navigator::new(&self.lcp()?.shape, self.pages, self.cpu))
    }

    /// Replaces each row with its LCP value.
    pub fn lcp_many(self, values: &mut [u64]) -> Fallible<()> {
        let (reaches, pages) = (self.lcp()?.reaches, self.pages);
        self.lookup_many(values)?;
        for group in values.chunks_mut(64) {
            group.iter().for_each(|&position| reaches.prefetch(pages, position));
            dispatch!(self.cpu, |k| {
                for value in &mut *group {
                    *value = reaches.get(k, pages, *value)?;
                }
                Fallible::Ok(())
            })?;
        }
        Ok(())
    }

    /// The bytes from a position to the end of its document.
    pub fn bytes_left(self, position: u64) -> Fallible<u64> {
        let doc = self.parts.documents.find(self.pages, position)?.0;
        self.inside(self.parts.documents.range(self.pages, doc)?.end.wrapping_sub(position))
    }

    /// The bytes that the suffixes of the rows `first` to `last` all start with.
    pub fn shared(self, first: u64, last: u64) -> Fallible<u64> {
        if first == last {
            return self.bytes_left(self.lookup(first)?);
        }
        let mut value = [self.navigator()?.least_row(first, last)?];
        self.lcp_many(&mut value)?;
        Ok(value[0])
    }

    /// The node whose string is that of the rows `first` to `last` without its first byte.
    pub fn suffix_link(self, first: u64, last: u64) -> Fallible<[Bound; 2]> {
        let mut navigator = self.navigator()?;
        if first < self.parts.documents.count {
            return Ok(navigator.root());
        }
        self.parts.psi.inspect(|samples| samples.prefetch(self.pages, last));
        let low = self.psi(first)?;
        self.lcp()?.shape.prefetch(self.pages, low);
        let high = if first == last { low } else { self.psi_after(last, Some((first, low)))? };
        navigator.enclosing(low.min(high), low.max(high))
    }

    /// The child of a node of several rows whose string goes on with `symbol`.
    pub fn child(self, node: [Bound; 2], symbol: u16) -> Fallible<Option<[Bound; 2]>> {
        let (mut navigator, mut rows) = (self.navigator()?, node[0].row..node[1].row);
        if rows == (0..self.rows()) {
            return navigator.child(node, self.parts.alphabet.rows_of(symbol)[0]).map(Some);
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

    /// The symbol `depth` places into the suffix of `row`, which has that many bytes.
    fn symbol_at(self, mut row: u64, depth: u64) -> Fallible<u16> {
        // A step of Ψ costs about as much as three of LF.
        if 3 * depth <= self.csa()?.samples.rate.min(256) {
            (0..depth).try_for_each(|_| self.psi(row).map(|next| row = next))?;
        } else {
            let position = self.lookup(row)?;
            if self.bytes_left(position)? <= depth {
                return Ok(TERMINATOR);
            }
            row = self.inverse_lookup(position + depth)?;
        }
        Ok(self.parts.alphabet.first_symbol(row))
    }
}
