//! What one lane of a remote batch does. A lane stops at any read of a missing page and is run
//! again later, so each function leaves it in a state from which it can resume. A lane that lacks a
//! page also guesses which pages it needs next.

use crate::engine::View;
use crate::engine::extract::Segment;
use crate::error::Fallible;
use crate::sections::bits::{Hybrid, Portable};
use crate::sections::bwt::{Rows, Scratch, Step, Walk};
use crate::sections::csa::Samples;

/// The most steps whose pages are guessed. Guesses past a pattern's last matching byte are wasted.
const STEPS_AHEAD: usize = 32;

/// A search's rows, and the prefix of its pattern that is not matched yet.
pub(super) type Search<'p> = (Rows, &'p [u8]);

impl View<'_> {
    /// Looks the end of a pattern up in the tables. All tables' pages are requested at once, which
    /// saves a round trip whenever the first table has no entry.
    pub(super) fn start_lane(self, search: &mut Search) -> Fallible<()> {
        let pattern = search.1;
        let keys = self.keys(pattern);
        for grams in self.sections.grams.iter().filter(|grams| grams.k <= pattern.len()) {
            self.pages.want(grams.offset_of(keys.tail));
        }
        let (rows, rest) = self.start(pattern, keys)?;
        *search = (self.checked_range(rows)?, rest);
        Ok(())
    }

    /// Takes a search through the rest of its pattern.
    pub(super) fn extend_lane(self, (rows, rest): &mut Search) -> Fallible<()> {
        while let Some((&byte, before)) = rest.split_last() {
            let Some(symbol) = self.alphabet().symbol(byte).filter(|_| rows[0] < rows[1]) else {
                *rows = [0, 0];
                break;
            };
            let mut step = Step { rows: *rows, symbol, lane: 0 };
            self.step_lane(&mut step, before)?;
            *rows = self.checked_range(step.rows)?;
            *rest = before;
        }
        Ok(())
    }

    /// Takes one step of a search. `rest` is the prefix left to match after it, for guessing pages.
    pub(super) fn step_lane(self, step: &mut Step, rest: &[u8]) -> Fallible<()> {
        let mut moved = [*step];
        let result = self.step_many(&mut moved, &mut Scratch::default());
        self.pages.look_ahead(result, || self.want_path(*step, rest))?;
        *step = moved[0];
        Ok(())
    }

    /// Requests the pages that a search is going to read, as far as its rows can be guessed.
    fn want_path(self, Step { mut rows, symbol, .. }: Step, rest: &[u8]) -> Fallible<()> {
        let later = rest.iter().rev().map_while(|&byte| self.alphabet().symbol(byte));
        for symbol in [symbol].into_iter().chain(later).take(STEPS_AHEAD) {
            let want = |row: u64| self.sections.bwt.want(self.pages, Some(symbol), row);
            let [start, end] = rows.map(|row| want(row.min(self.rows())));
            let Some(next) = start?.zip(end?) else { break };
            rows = next.into();
        }
        Ok(())
    }

    /// Moves one walk with `by`, which is `lf_many` or `read_symbols`.
    pub(in crate::engine) fn move_lane(
        self,
        walk: &mut Walk,
        by: fn(Self, &mut [Walk], &mut Scratch) -> Fallible<()>,
    ) -> Fallible<()> {
        let mut moved = [*walk];
        let result = by(self, &mut moved, &mut Scratch::default());
        self.pages.look_ahead(result, || self.sections.bwt.want(self.pages, None, walk.row))?;
        *walk = moved[0];
        Ok(())
    }

    /// Replaces the row in `value` with its position; `steps` counts the LF steps taken so far.
    /// Most rows have no mark, so while the page of a mark is missing the next steps' pages are
    /// requested too.
    pub(super) fn lookup_lane(
        self,
        marks: Hybrid,
        samples: Samples,
        value: &mut u64,
        steps: &mut u64,
    ) -> Fallible<()> {
        while *steps < samples.rate.min(self.rows()) {
            let mut walk = Walk::new(*value, 0);
            let mark = marks.access(Portable, self.pages, *value);
            let walk_on = || {
                for _ in (*steps + 1..samples.rate).take(2) {
                    self.move_lane(&mut walk, Self::lf_many)?;
                    self.pages.want(marks.offset(walk.row));
                }
                Ok(())
            };
            if let (true, rank) = self.pages.look_ahead(mark, walk_on)? {
                let position = samples.values.get(self.pages, rank)? * samples.rate + *steps;
                return self.checked_row(position).map(|position| *value = position);
            }
            self.move_lane(&mut walk, Self::lf_many)?;
            *value = walk.row;
            *steps += 1;
        }
        Err(self.pages.inconsistent(marks.offset(0), "a walk reaches no sample"))
    }

    /// Walks to the start of a segment, and fills the segment on the way.
    pub(super) fn fill_lane(self, walk: &mut Walk, segment: &mut Segment) -> Fallible<()> {
        while segment.len > 0 {
            self.move_lane(walk, Self::lf_many)?;
            let byte = self.byte_of(self.alphabet().bytes(), *walk)?;
            segment.len -= 1;
            if let Some(slot) = segment.bytes.get_mut(segment.len) {
                *slot = byte;
            }
        }
        Ok(())
    }
}
