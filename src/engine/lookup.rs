//! LF, Ψ, the suffix array and its inverse (spec: "LF and Ψ", "Lookup").

use super::View;
use crate::error::Fallible;
use crate::sections::bwt::{Bracket, Scratch, TERMINATOR, Walk};

impl View<'_> {
    /// Moves each walk by LF. From the start of a document it moves to the previous one's
    /// terminator.
    #[inline]
    pub fn lf_many(self, walks: &mut [Walk], scratch: &mut Scratch) -> Fallible<()> {
        self.access().lf_many(self, walks, scratch)
    }

    /// Sets each walk's symbol to the BWT's at its row, and moves it by LF. At a terminator the
    /// walk's row becomes that terminator's rank in the BWT instead.
    pub fn read_symbols(self, walks: &mut [Walk], scratch: &mut Scratch) -> Fallible<()> {
        self.access().read_symbols(self, walks, scratch)
    }

    /// Applies LF `times` times.
    pub fn lf(self, row: u64, times: u64) -> Fallible<u64> {
        let mut walk = [Walk::new(row, 0)];
        let mut scratch = Scratch::default();
        for _ in 0..times {
            self.lf_many(&mut walk, &mut scratch)?;
        }
        self.checked_row(walk[0].row)
    }

    pub fn psi(self, row: u64) -> Fallible<u64> {
        self.psi_after(row, None)
    }

    /// Ψ of `row`. `earlier` may give an earlier row that starts with the same byte, and its Ψ,
    /// which narrows the search.
    pub fn psi_after(self, mut row: u64, earlier: Option<(u64, u64)>) -> Fallible<u64> {
        let symbol = self.sections.alphabet.first_symbol(row);
        let [first, end] = self.sections.alphabet.rows_of(symbol);
        let mut bracket = Bracket { rows: 0..self.rows(), targets: first..end };
        if symbol == TERMINATOR {
            row = self.sections.documents.ender_ranks.get(self.pages, row)?;
        } else if let Some(samples) = self.sections.psi {
            let number = row / samples.rate;
            let rate = samples.rate;
            let sample = |number| self.checked_row(samples.rows.get(self.pages, number)?);
            if number * rate >= first {
                bracket.rows.start = sample(number)?;
                bracket.targets.start = number * rate;
            }
            if (number + 1) * rate < end {
                bracket.rows.end = sample(number + 1)?;
                bracket.targets.end = (number + 1) * rate;
            }
        }
        if let Some((other, psi)) = earlier.filter(|_| symbol != TERMINATOR)
            && (bracket.targets.start..row).contains(&other)
            && bracket.rows.contains(&(psi + row - other))
        {
            // In repetitive text Ψ often keeps the distance between rows. One LF step tests that
            // guess.
            let guess = psi + row - other;
            let mut walk = [Walk::new(guess, 0)];
            self.lf_many(&mut walk, &mut Scratch::default())?;
            if walk[0].row == row {
                return Ok(guess);
            }
            bracket.rows.start = psi;
            bracket.targets.start = other;
        }
        self.checked_row(self.sections.bwt.select(self.cpu, self.pages, symbol, row, bracket)?)
    }

    /// The nearest position from `position` on whose row is known, and that row. `end` is the
    /// position of the terminator of document `doc`, which holds `position`.
    #[inline]
    pub(super) fn anchor(self, position: u64, doc: u64, end: u64) -> Fallible<(u64, u64)> {
        if let Some(inverse) = self.sections.inverse {
            let sample = position.div_ceil(inverse.rate);
            if sample * inverse.rate < end {
                return Ok((sample * inverse.rate, inverse.rows.get(self.pages, sample)?));
            }
        }
        Ok((end, doc))
    }

    pub fn inverse_lookup(self, position: u64) -> Fallible<u64> {
        self.inverse()?;
        let doc = self.sections.documents.find(self.pages, position)?.0;
        let end = self.sections.documents.range(self.pages, doc)?.end;
        let (anchor, row) = self.anchor(position, doc, end)?;
        self.lf(row, self.checked_row(anchor.wrapping_sub(position))?)
    }

    pub fn lookup(self, row: u64) -> Fallible<u64> {
        let mut value = [row];
        self.lookup_many(&mut value)?;
        Ok(value[0])
    }

    /// Replaces each row with its position in the text.
    pub fn lookup_many(self, values: &mut [u64]) -> Fallible<()> {
        let locator = self.locator()?;
        self.advise_reads(values.len() as u64 * locator.rate().min(8));
        self.access().lookup_many(self, locator, values)
    }
}
