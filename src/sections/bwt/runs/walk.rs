//! Walks stretches of documents side by side, and reports where each row lies in its run.

use alloc::vec::Vec;
use core::ops::Range;

use super::Runs;
use super::batch::GROUP;
use crate::error::Fallible;
use crate::format::Reader;
use crate::sections::bits::Kernel;
use crate::sys::work;

/// A non-empty range of positions in one document, and the row of the last of them.
#[derive(Clone)]
pub(crate) struct DocumentStretch {
    pub doc: u64,
    pub positions: Range<u64>,
    pub row: u64,
}

/// A position, and what the BWT has in its row.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "build"), allow(dead_code, reason = "the writer reads more of it"))]
pub(crate) struct Visit {
    pub doc: u64,
    pub position: u64,
    pub row: u64,
    pub run: u64,
    pub starts_run: bool,
    pub ends_run: bool,
    /// The symbol before the position.
    pub symbol: u16,
    /// The row that LF leads to or, if `symbol` is a terminator, its rank in the BWT.
    pub target: u64,
}

impl Runs {
    /// How many stretches are best walked together.
    pub const LANES: usize = GROUP;

    /// Visits every position of up to `LANES` stretches, each stretch's from the last to the first.
    #[inline(always)]
    pub fn walk<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        mut stretches: Vec<DocumentStretch>,
        mut visit: impl FnMut(Visit) -> Fallible<()>,
    ) -> Fallible<()> {
        let mut found = Default::default();
        while let Some(rounds) =
            stretches.iter().map(|stretch| stretch.positions.end - stretch.positions.start).min()
        {
            for _ in 0..rounds {
                work::count(stretches.len());
                self.place_group(
                    k,
                    pages,
                    stretches.iter().map(|stretch| stretch.row),
                    &mut found,
                )?;
                for (stretch, &place) in stretches.iter_mut().zip(&found.1) {
                    let row = stretch.row;
                    let (symbol, target) = self.lf(pages, place)?;
                    self.starts.prefetch_bucket(pages, target);
                    stretch.row = target;
                    stretch.positions.end -= 1;
                    visit(Visit {
                        doc: stretch.doc,
                        position: stretch.positions.end,
                        row,
                        run: place.run,
                        starts_run: place.rows_before == 0,
                        ends_run: place.rows_after == 0,
                        symbol,
                        target,
                    })?;
                }
            }
            stretches.retain(|stretch| !stretch.positions.is_empty());
        }
        Ok(())
    }
}
