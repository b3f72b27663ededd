//! Takes a large batch through the DNA encoding, with no branch that depends on a lane's rows.

use core::hint::select_unpredictable as select;

use super::{Dna, FLAGGED};
use crate::error::Fallible;
use crate::format::Pages;
use crate::sections::bits::Kernel;
use crate::sections::bits::quad::{self, DIGITS};
use crate::sections::bwt::lanes::{Scratch, Step, Walk, groups};

impl Dna {
    /// Takes one step of each search. Most ranges lie within one line, so the first pass reads one
    /// line for each step. Ranges that end in a later line get a second pass.
    #[inline(always)]
    pub(super) fn stream_steps<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        steps: &mut [Step],
        scratch: &mut Scratch,
    ) -> Fallible<()> {
        let main = self.main;
        let (_, mut wide) = scratch.stream(0);
        for (later, group) in groups(steps.len()) {
            steps[later].iter().for_each(|step| main.lines.prefetch(pages, step.rows[0]));
            for (i, Step { rows, symbol, .. }) in group.clone().zip(&mut steps[group]) {
                let digit = self.digit(*symbol);
                let (index, at) = quad::split(rows[0]);
                let line = main.lines.in_place(pages, index)?;
                let counter = quad::counter(line, digit);
                if digit >= 4 || counter >= FLAGGED {
                    *rows = self.step_slowly(pages.reborrow(), *symbol, rows[0], rows[1])?;
                    continue;
                }
                let end = rows[1].wrapping_sub(rows[0]).wrapping_add(at.into());
                let first = main.row_in_place(pages, index, digit, counter)?;
                let counts = k.count_digit_twice([line, line], digit, [at, end as u8 as u32]);
                rows[0] = first + u64::from(counts[0]);
                rows[1] = select(end < DIGITS, first + u64::from(counts[1]), rows[1]);
                wide.push_if(i, end >= DIGITS);
            }
        }

        let wide = wide.lanes();
        for (later, group) in groups(wide.len()) {
            for &lane in &wide[later] {
                main.lines.prefetch(pages, steps[usize::from(lane)].rows[1]);
            }
            for &lane in &wide[group] {
                let Step { rows: [_, row], symbol, .. } = &mut steps[usize::from(lane)];
                let digit = self.digit(*symbol);
                let (index, at) = quad::split(*row);
                let line = main.lines.in_place(pages, index)?;
                *row = match quad::counter(line, digit) {
                    FLAGGED.. => self.rank_main(pages.reborrow(), digit, *row)?,
                    counter => main.row_in_place(
                        pages,
                        index,
                        digit,
                        counter + k.count_digit(line, digit, at),
                    )?,
                };
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn stream_walks<K: Kernel>(
        &self,
        k: K,
        pages: Pages,
        walks: &mut [Walk],
    ) -> Fallible<()> {
        let main = self.main;
        for (later, group) in groups(walks.len()) {
            walks[later].iter().for_each(|walk| main.lines.prefetch(pages, walk.row));
            for walk in &mut walks[group] {
                self.lf_in::<K, true>(main, k, pages, walk)?;
            }
        }
        Ok(())
    }
}
