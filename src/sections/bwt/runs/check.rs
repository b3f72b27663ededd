//! Reads the runs in order, and checks them (spec: rules J2 to J4).

use alloc::vec::Vec;

use super::Runs;
use crate::error::Fallible;
use crate::format::Pages;
use crate::sections::bwt::{Alphabet, TERMINATOR};

impl Runs {
    /// Gives `visit` each run's number, symbol and length, once they have passed J2 and J3.
    pub fn for_each(
        &self,
        pages: Pages,
        mut visit: impl FnMut(u64, u16, u64) -> Fallible<()>,
    ) -> Fallible<()> {
        let mut last_start = 0;
        let mut end_before = |next: u64, start: u64| {
            let len = start - core::mem::replace(&mut last_start, start);
            let at = self.starts.offset(next);
            let Some(run) = next.checked_sub(1) else {
                return pages.require(len == 0, "J2", at, "the first run starts after row 0");
            };
            pages.require(len - 1 <= self.starts.most_distance(), "J2", at, "a run is too long")?;
            let symbol = self.heads.get(pages, run)?;
            let valid = symbol < self.symbols && (symbol != u64::from(TERMINATOR) || len == 1);
            let detail = "a run's symbol is unknown, or it has several terminators";
            pages.require(valid, "J3", self.heads.offset(run), detail)?;
            visit(run, symbol as u16, len)
        };
        self.starts.for_each(pages, &mut end_before)?;
        end_before(self.count(), self.rows)
    }

    pub(in crate::sections::bwt) fn check(
        &self,
        pages: Pages,
        alphabet: &Alphabet,
    ) -> Fallible<()> {
        // The starts come first, since all else is wrong if they are.
        self.starts.for_each(pages, &mut |_, _| Ok(()))?;
        let check_bases = |block: u64, rows: &[u64]| {
            (0..).zip(rows).try_for_each(|(symbol, &row)| {
                let right = self.base(pages, block, symbol)? == row;
                let at = self.bases.offset(block * self.symbols);
                pages.require(right, "J4", at, "a block's base is wrong")
            })
        };
        let mut next: Vec<u64> = alphabet.first_rows().into();
        self.for_each(pages, |run, symbol, len| {
            let block = run >> self.block_shift;
            if run == block << self.block_shift {
                check_bases(block, &next)?;
            }
            let row = &mut next[usize::from(symbol)];
            let right = self.base(pages, block, symbol)? + self.offsets.get(pages, run)? == *row;
            *row += len;
            pages.require(right, "J4", self.offsets.offset(run), "a run's offset is wrong")
        })?;
        check_bases(self.count().div_ceil(1 << self.block_shift), &next)?;
        let right = next == alphabet.end_rows();
        pages.require(right, "J4", self.bases.start, "the runs do not add up to the C array")
    }
}
