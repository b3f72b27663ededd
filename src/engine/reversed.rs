//! The BWT of the reversed text, in which a backward search grows a string at its end (spec: "The
//! reversed text").

use alloc::{vec, vec::Vec};

use super::View;
use crate::error::Fallible;
use crate::sections::bwt::{Move, Rows, Scratch, Step};

impl View<'_> {
    /// The file as an index of its reversed documents, if it has their BWT. That index can search
    /// and take steps within a document, and has no samples.
    #[inline]
    pub fn reversed(self) -> Option<Self> {
        Some(Self { sections: self.sections.reversed.as_deref()?, lf_table: None, ..self })
    }

    /// How often each symbol, the terminator included, stands in the BWT at `rows`.
    pub fn symbol_counts(self, rows: Rows) -> Fallible<Vec<u64>> {
        let mut counts = vec![0; self.alphabet().len()];
        let len = rows[1] - rows[0];
        // Decoding a row takes far less than a step by a symbol does.
        if len <= 4 * counts.len() as u64 {
            let mut moves = vec![Move::default(); 2 * len as usize];
            let (moves, spare) = moves.split_at_mut(len as usize);
            self.read_bwt(rows[0], moves, spare)?;
            for found in moves {
                let unknown = || self.inconsistent("the BWT has a symbol that does not exist");
                *counts.get_mut(usize::from(found.symbol())).ok_or_else(unknown)? += 1;
            }
            return Ok(counts);
        }
        let step = |symbol| Step { rows, symbol, lane: 0 };
        let mut steps = Vec::from_iter((0..counts.len() as u16).map(step));
        self.step_many(&mut steps, &mut Scratch::default())?;
        for (count, step) in counts.iter_mut().zip(steps) {
            let [start, end] = self.checked_range(step.rows)?;
            *count = end - start;
        }
        Ok(counts)
    }
}
