//! LF, Ψ, the suffix array and its inverse (spec: "LF and Ψ", "Lookup").

use super::View;
use crate::bwt::{Bracket, Scratch, TERMINATOR, Walk};
use crate::csa::{Route, lookup_by_levels};
use crate::error::Fallible;

impl View<'_> {
    /// Moves each walk by LF, from the start of a document to the end of the one before too.
    #[inline]
    pub fn lf_many(self, walks: &mut [Walk], scratch: &mut Scratch) -> Fallible<()> {
        self.parts.bwt.lf_many(self.cpu, self.pages, walks, scratch)?;
        for walk in walks.iter_mut().filter(|walk| walk.symbol == TERMINATOR) {
            walk.row = self.parts.documents.enders.get(self.pages, walk.row)?;
        }
        Ok(())
    }

    /// LF, `times` times over.
    pub fn lf(self, row: u64, times: u64) -> Fallible<u64> {
        let (mut walk, mut scratch) = ([Walk::new(row, 0)], Scratch::default());
        for _ in 0..times {
            self.lf_many(&mut walk, &mut scratch)?;
        }
        self.inside(walk[0].row)
    }

    pub fn psi(self, row: u64) -> Fallible<u64> {
        self.psi_after(row, None)
    }

    /// Ψ, perhaps given an earlier row that starts with the same byte, and its Ψ.
    pub fn psi_after(self, mut row: u64, earlier: Option<(u64, u64)>) -> Fallible<u64> {
        let symbol = self.parts.alphabet.first_symbol(row);
        let [first, end] = self.parts.alphabet.rows_of(symbol);
        let mut bracket = Bracket { rows: 0..self.rows(), targets: first..end };
        if symbol == TERMINATOR {
            row = self.parts.documents.ender_ranks.get(self.pages, row)?;
        } else if let Some(samples) = self.parts.psi {
            let (number, rate) = (row / samples.rate, samples.rate);
            let sample = |number| self.inside(samples.rows.get(self.pages, number)?);
            if number * rate >= first {
                (bracket.rows.start, bracket.targets.start) = (sample(number)?, number * rate);
            }
            if (number + 1) * rate < end {
                (bracket.rows.end, bracket.targets.end) =
                    (sample(number + 1)?, (number + 1) * rate);
            }
        }
        if let Some((other, psi)) = earlier.filter(|_| symbol != TERMINATOR)
            && (bracket.targets.start..row).contains(&other)
            && bracket.rows.contains(&(psi + row - other))
        {
            // Where a text repeats itself, neighbours stay neighbours, and one LF shows it.
            let guess = psi + row - other;
            let mut walk = [Walk::new(guess, 0)];
            self.lf_many(&mut walk, &mut Scratch::default())?;
            if walk[0].row == row {
                return Ok(guess);
            }
            (bracket.rows.start, bracket.targets.start) = (psi, other);
        }
        self.inside(self.parts.bwt.select(self.cpu, self.pages, symbol, row, bracket)?)
    }

    /// The nearest position from `position` on whose row is known, and that row. `end` is the
    /// position of the terminator of document `doc`, which holds `position`.
    #[inline]
    pub(super) fn anchor(self, position: u64, doc: u64, end: u64) -> Fallible<(u64, u64)> {
        if let Some(csa) = &self.parts.csa {
            let sample = position.div_ceil(csa.inverse.rate);
            if sample * csa.inverse.rate < end {
                return Ok((sample * csa.inverse.rate, csa.inverse.rows.get(self.pages, sample)?));
            }
        }
        Ok((end, doc))
    }

    pub fn inverse_lookup(self, position: u64) -> Fallible<u64> {
        self.csa()?;
        let doc = self.parts.documents.find(self.pages, position)?.0;
        let end = self.parts.documents.range(self.pages, doc)?.end;
        let (anchor, row) = self.anchor(position, doc, end)?;
        self.lf(row, self.inside(anchor.wrapping_sub(position))?)
    }

    pub fn lookup(self, row: u64) -> Fallible<u64> {
        let mut value = [row];
        self.lookup_many(&mut value)?;
        Ok(value[0])
    }

    /// Replaces each row with its position in the text.
    pub fn lookup_many(self, values: &mut [u64]) -> Fallible<()> {
        let csa = self.csa()?;
        self.pages.expect(values.len() as u64 * csa.samples.rate.min(8));
        match &csa.route {
            Route::Levels(levels) => {
                lookup_by_levels(self.cpu, self.pages, levels, csa.samples, values)
            }
            Route::Marks(marks) => self.walk_to_samples(*marks, csa.samples, values),
        }
    }
}
