//! Backward search by the separators and their blocks (spec: "SEPS and RANK"). The pattern alone
//! tells which block each step reads, so a lane that lacks one block requests all of them.

use alloc::vec::Vec;

use super::lanes::Search;
use crate::engine::View;
use crate::error::Fallible;
use crate::sections::bwt::{Rows, Step};
use crate::sections::hosting::{Bound, Separators};

/// The most steps whose blocks are requested at once. Those past a pattern's last matching byte are
/// fetched in vain.
const STEPS_AHEAD: usize = 64;

impl View<'_> {
    /// `pattern` as the separators spell it, or `None` if the text lacks one of its bytes.
    fn spelled(self, pattern: &[u8]) -> Option<Vec<u8>> {
        let mut spelled = pattern.to_vec();
        for byte in &mut spelled {
            *byte = (self.alphabet().symbol(*byte)? - 1) as u8;
        }
        Some(spelled)
    }

    /// Takes a search through the rest of its `pattern`.
    pub(super) fn separated_lane(
        self,
        separators: &Separators,
        pattern: &[u8],
        (rows, rest): &mut Search,
    ) -> Fallible<()> {
        let Some(whole) = self.spelled(pattern) else {
            *rows = [0, 0];
            return Ok(());
        };
        while let Some((_, before)) = rest.split_last().filter(|_| rows[0] < rows[1]) {
            let moved = self.separated_step(separators, &whole[before.len()..], *rows);
            let want_blocks = || {
                for start in (0..rest.len()).rev().take(STEPS_AHEAD) {
                    // A missing leaf has been requested too, and its blocks come in the next round.
                    let Ok(bounds) = self.step_bounds(separators, &whole[start..]) else {
                        continue;
                    };
                    for [from, _] in bounds.into_iter().filter(|[_, to]| to.row.is_none()) {
                        self.pages.want_range(separators.blocks.bytes_of(from.block));
                    }
                }
                Ok(())
            };
            *rows = self.checked_range(self.pages.look_ahead(moved, want_blocks)?)?;
            *rest = before;
        }
        Ok(())
    }

    /// For each end of the rows, its bound before and after the step that completes `string`.
    fn step_bounds(self, separators: &Separators, string: &[u8]) -> Fallible<[[Bound; 2]; 2]> {
        if let [symbol] = *string {
            let rows = self.alphabet().rows_of(u16::from(symbol) + 1);
            return Ok(rows.map(|row| [Bound { block: 0, row: Some(row) }; 2]));
        }
        let bounds = |string| separators.bounds(self.pages, self.alphabet(), string);
        let (from, to) = (bounds(&string[1..]), bounds(string)?);
        from.map(|from| [[from[0], to[0]], [from[1], to[1]]])
    }

    /// The rows of `string`, given the `rows` of all of it but its first symbol.
    fn separated_step(self, separators: &Separators, string: &[u8], rows: Rows) -> Fallible<Rows> {
        let symbol = u16::from(string[0]) + 1;
        let mut moved = rows;
        for (row, [from, to]) in moved.iter_mut().zip(self.step_bounds(separators, string)?) {
            let found = match to.row {
                None => separators.blocks.step(
                    self.pages,
                    self.alphabet(),
                    from.block,
                    (symbol, *row),
                )?,
                known => known,
            };
            let Some(found) = found else {
                // No separator parts the rows of a long repeat, so the BWT's own section is needed.
                let mut step = Step { rows, symbol, lane: 0 };
                return self.step_lane(&mut step, &[]).map(|()| step.rows);
            };
            *row = found;
        }
        Ok(moved)
    }
}
