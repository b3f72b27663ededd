//! Reads a file whose pages come from a `Source`, where the cost is round trips. Each lane of a
//! batch goes at its own pace, as far as the cached pages take it, and then the pages that all
//! lanes lack are fetched at once. Lanes in lockstep would pay, at every step, the round trips of
//! the slowest.

mod lanes;
mod separated;

use alloc::{vec, vec::Vec};

use super::extract::{Segment, Target};
use super::local::Local;
use super::walker::Walker;
use super::{Access, ItemRead, View};
use crate::error::Fallible;
use crate::sections::bwt::{Rows, Scratch, Step, Walk};
use crate::sections::csa::Locator;
use crate::sections::text::StoredText;
use lanes::Search;

/// The most patterns of a batch that are searched by separators. A larger batch shares its round
/// trips and its pages well enough, and the BWT's own section takes far less time to decode.
const MAX_SEPARATED: usize = 256;

pub(super) struct Remote;

/// Takes each search through the rest of its pattern.
fn extend_all(view: View, searches: &mut [Search]) -> Fallible<()> {
    let longest = searches.iter().map(|search| search.1.len() as u64).max();
    view.advise_steps(longest.unwrap_or(0));
    view.together(searches.len(), &mut |view, lane| view.extend_lane(&mut searches[lane]))
}

impl Access for Remote {
    fn search(&self, view: View, pattern: &[u8]) -> Fallible<Rows> {
        let mut found = [[0, 0]];
        self.search_many(view, &[pattern], &mut found)?;
        Ok(found[0])
    }

    fn search_many(&self, view: View, patterns: &[&[u8]], found: &mut [Rows]) -> Fallible<()> {
        let mut searches: Vec<Search> =
            patterns.iter().map(|&all| ([0, view.rows()], all)).collect();
        match view.sections.separators.as_ref().filter(|_| patterns.len() <= MAX_SEPARATED) {
            Some(separators) => view.together(searches.len(), &mut |view, lane| {
                view.separated_lane(separators, patterns[lane], &mut searches[lane])
            })?,
            None => {
                let mut start = |view: View, lane: usize| view.start_lane(&mut searches[lane]);
                view.together(patterns.len(), &mut start)?;
                extend_all(view, &mut searches)?;
            }
        }
        for (found, search) in found.iter_mut().zip(&searches) {
            *found = search.0;
        }
        Ok(())
    }

    fn extend(&self, view: View, rows: Rows, prefix: &[u8]) -> Fallible<Rows> {
        let mut search = [(rows, prefix)];
        extend_all(view, &mut search)?;
        Ok(search[0].0)
    }

    fn step_many(&self, view: View, steps: &mut [Step], _: &mut Scratch) -> Fallible<()> {
        view.together(steps.len(), &mut |view, lane| view.step_lane(&mut steps[lane], &[]))
    }

    fn lf_many(&self, view: View, walks: &mut [Walk], _: &mut Scratch) -> Fallible<()> {
        view.together(walks.len(), &mut |view, lane| {
            view.move_lane(&mut walks[lane], View::lf_many)
        })
    }

    fn read_symbols(&self, view: View, walks: &mut [Walk], _: &mut Scratch) -> Fallible<()> {
        view.together(walks.len(), &mut |view, lane| {
            view.move_lane(&mut walks[lane], View::read_symbols)
        })
    }

    fn lookup_many(&self, view: View, locator: &Locator, values: &mut [u64]) -> Fallible<()> {
        match locator {
            Locator::Marks { marks, samples } => {
                let mut steps = vec![0; values.len()];
                view.together(values.len(), &mut |view, lane| {
                    view.lookup_lane(*marks, *samples, &mut values[lane], &mut steps[lane])
                })
            }
            Locator::Levels { .. } => view.together(values.len(), &mut |view, lane| {
                values[lane] = view.lookup(values[lane])?;
                Ok(())
            }),
            Locator::Phi(phi) => {
                // A toehold takes about `steps` steps of LF, and four times as many of φ.
                let steps = (view.rows() / phi.mark_count().max(1)).isqrt();
                view.advise_steps(5 * steps + values.len() as u64);
                view.locate_by_phi(phi, values)
            }
        }
    }

    fn warm(&self, view: View, count: usize, read: ItemRead) -> Fallible<usize> {
        let warmed = count.min(view.pages.lanes());
        view.together(warmed, &mut |view, item| match read(view, item) {
            Err(fault) if fault.is_damage() => Ok(()),
            result => result,
        })?;
        Ok(count - warmed)
    }

    fn fill_stored(&self, view: View, text: &StoredText, targets: &mut [Target]) -> Fallible<()> {
        view.together(targets.len(), &mut |view, lane| {
            let target = &mut targets[lane];
            let filled = text.fill(view.pages, target.start, target.bytes);
            view.pages.look_ahead(filled, || view.restore_case(target))
        })
    }

    fn fill_walked(&self, view: View, walker: &mut Walker, to: &mut Vec<Segment>) -> Fallible<()> {
        // A walk through unpacked LF reads no page.
        if view.lf_table.is_some() {
            return Local.fill_walked(view, walker, to);
        }
        let mut walks = walker.take();
        let mut segments = core::mem::take(to);
        view.together(walks.len(), &mut |view, lane| {
            view.fill_lane(&mut walks[lane], &mut segments[lane])
        })
    }
}
