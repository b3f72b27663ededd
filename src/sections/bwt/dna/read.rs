//! Reads consecutive rows of the DNA encoding.

use super::Dna;
use crate::error::Fallible;
use crate::format::{self, Pages};
use crate::sections::bits::quad::{self, DIGITS};
use crate::sections::bits::{BitBuffer, Cpu, dispatch};
use crate::sections::bwt::in_order::{Cell, scatter};

impl Dna {
    /// Fills `out` with the symbol and LF of each row from `first` on. `spare` is at least as long.
    pub(in crate::sections::bwt) fn read_rows<C: Cell>(
        &self,
        cpu: Cpu,
        pages: Pages,
        first: u64,
        out: &mut [C],
        spare: &mut [C],
    ) -> Fallible<()> {
        let rows = first..first + out.len() as u64;
        let mut masks = self.main.lines.masks(pages, rows.clone())?;
        let mut exceptions = BitBuffer::default();
        for index in rows.start / DIGITS..rows.end.div_ceil(DIGITS) {
            let counter =
                quad::counter(self.main.lines.get(pages, index, &mut format::spare())?, 0);
            let marks =
                *self.record(pages, index, counter, &mut format::spare())?.unwrap_or(&[0; 32]);
            exceptions.push_bytes(&marks, quad::part_of(index, &rows));
        }
        for (zeros, marks) in masks[0].words.iter_mut().zip(&exceptions.words) {
            *zeros &= !marks;
        }

        let count = exceptions.count_ones() as usize;
        if count > 0 {
            let rank = self.rank_exceptions(pages, first)?;
            self.exceptions.read_rows(cpu, pages, rank, &mut spare[..count], out)?;
            dispatch!(cpu, |k| scatter(k, &exceptions, spare, out));
        }
        for (digit, mask) in masks.iter().enumerate() {
            let row = self.rank_main(pages, digit, first)?;
            dispatch!(cpu, |k| {
                C::count_up(self.symbols[digit], row, &mut spare[..mask.count_ones() as usize]);
                scatter(k, mask, spare, out);
            });
        }
        Ok(())
    }
}
