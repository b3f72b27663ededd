//! Reads the BWT and the samples in the order of the rows.

use alloc::vec;

use super::View;
use crate::error::Fallible;
use crate::sections::bwt::Move;

impl View<'_> {
    /// Gives `visit` each row in order, with its symbol in the BWT and where LF leads from it. For
    /// a terminator the `Move` has its rank in the BWT in place of a row.
    pub fn scan_bwt(self, mut visit: impl FnMut(u64, Move) -> Fallible<()>) -> Fallible<()> {
        const ROWS: u64 = 1 << 14;
        self.advise_reads(self.rows());
        let mut moves = vec![Move::default(); ROWS.min(self.rows()) as usize];
        let mut spare = moves.clone();
        for first in (0..self.rows()).step_by(ROWS as usize) {
            let moves = &mut moves[..ROWS.min(self.rows() - first) as usize];
            self.sections.bwt.read(self.cpu, self.pages, first, moves, &mut spare)?;
            (first..).zip(&*moves).try_for_each(|(row, &found)| visit(row, found))?;
        }
        Ok(())
    }

    /// Fills `moves` with the symbol and LF of each row from `first` on. `spare` is at least as long.
    pub fn read_bwt(self, first: u64, moves: &mut [Move], spare: &mut [Move]) -> Fallible<()> {
        self.sections.bwt.read(self.cpu, self.pages, first, moves, spare)
    }

    /// Gives `visit` each marked row in order, with its position. A file without marks has none.
    #[cfg(feature = "build")]
    pub fn scan_samples(self, mut visit: impl FnMut(u64, u64)) -> Fallible<()> {
        use crate::sections::csa::Locator;

        const ROWS: u64 = 1 << 16;
        let Some(Locator::Marks { marks, samples }) = &self.sections.locator else { return Ok(()) };
        let mut rank = 0;
        for first in (0..self.rows()).step_by(ROWS as usize) {
            let bits = marks.bits(self.pages, first..self.rows().min(first + ROWS))?;
            for (first, mut word) in (first..).step_by(64).zip(bits.words) {
                while word != 0 {
                    let position = samples.values.get(self.pages, rank)? * samples.rate;
                    visit(first + u64::from(word.trailing_zeros()), self.checked_row(position)?);
                    rank += 1;
                    word &= word - 1;
                }
            }
        }
        Ok(())
    }

    /// Counts the runs of equal symbols in the BWT, where all terminators are equal.
    pub fn count_runs(self) -> Fallible<u64> {
        let mut count = 0;
        let mut last = None;
        let mut count_symbol = |symbol: u16| {
            count += u64::from(last.replace(symbol) != Some(symbol));
            Ok(())
        };
        match self.stored_runs() {
            Some(_) => self.for_each_run(|_, symbol, _| count_symbol(symbol))?,
            None => self.scan_bwt(|_, found| count_symbol(found.symbol()))?,
        }
        Ok(count)
    }

    /// The number of runs that a run-length index stores; `None` for any other index.
    pub fn stored_runs(self) -> Option<u64> {
        Some(self.sections.bwt.as_runs()?.count())
    }

    /// Gives `visit` the number, the symbol and the length of each run that a run-length index
    /// stores.
    pub fn for_each_run(self, visit: impl FnMut(u64, u16, u64) -> Fallible<()>) -> Fallible<()> {
        self.sections.bwt.as_runs().map_or(Ok(()), |runs| runs.for_each(self.pages, visit))
    }
}
