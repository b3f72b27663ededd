//! Reads a file in memory, where the cost is cache misses. Batches take many lanes through each
//! step together, and prefetch for the next.

mod to_samples;

use alloc::vec::Vec;

use super::extract::{Segment, Target};
use super::walker::Walker;
use super::{Access, ItemRead, Sections, View};
use crate::error::Fallible;
use crate::sections::bwt::{Rows, Scratch, Step, TERMINATOR, Walk};
use crate::sections::csa::{Locator, lookup_by_levels};
use crate::sections::text::StoredText;
use crate::sys::small_code::SMALL_CODE;

pub(super) struct Local;

impl Access for Local {
    fn search(&self, view: View, pattern: &[u8]) -> Fallible<Rows> {
        let keys = view.keys(pattern);
        view.prefetch_entries(keys);
        let (rows, rest) = view.start(pattern, keys)?;
        self.extend(view, view.checked_range(rows)?, rest)
    }

    fn search_many(&self, view: View, patterns: &[&[u8]], found: &mut [Rows]) -> Fallible<()> {
        // A lone search prefetches ahead, which a batch does not.
        if !SMALL_CODE && let ([pattern], [rows]) = (patterns, &mut *found) {
            return self.search(view, pattern).map(|searched| *rows = searched);
        }
        view.run_batch(patterns, found, true)
    }

    fn extend(&self, view: View, rows: Rows, prefix: &[u8]) -> Fallible<Rows> {
        let Sections { bwt, alphabet, .. } = view.sections;
        view.checked_range(bwt.search(view.cpu, view.pages, alphabet, rows, prefix)?)
    }

    fn step_many(&self, view: View, steps: &mut [Step], scratch: &mut Scratch) -> Fallible<()> {
        view.sections.bwt.step_many(view.cpu, view.pages, steps, scratch)
    }

    fn lf_many(&self, view: View, walks: &mut [Walk], scratch: &mut Scratch) -> Fallible<()> {
        self.read_symbols(view, walks, scratch)?;
        for walk in walks.iter_mut().filter(|walk| walk.symbol == TERMINATOR) {
            walk.row = view.sections.documents.enders.get(view.pages, walk.row)?;
        }
        Ok(())
    }

    fn read_symbols(&self, view: View, walks: &mut [Walk], scratch: &mut Scratch) -> Fallible<()> {
        view.sections.bwt.lf_many(view.cpu, view.pages, walks, scratch)
    }

    fn lookup_many(&self, view: View, locator: &Locator, values: &mut [u64]) -> Fallible<()> {
        match locator {
            Locator::Levels { levels, samples, .. } => {
                lookup_by_levels(view.cpu, view.pages, levels, *samples, values)
            }
            Locator::Marks { marks, samples } => view.locate_rows(*marks, *samples, values),
            Locator::Phi(phi) => view.locate_by_phi(phi, values),
        }
    }

    /// Does nothing, since all pages are in memory.
    fn warm(&self, _: View, _: usize, _: ItemRead) -> Fallible<usize> {
        Ok(0)
    }

    fn fill_stored(&self, view: View, text: &StoredText, targets: &mut [Target]) -> Fallible<()> {
        for i in 0..targets.len() {
            if let Some(later) = targets.get(i + 4) {
                text.prefetch(view.pages, later.start);
            }
            if let Some(later) = targets.get(i + 2) {
                text.prefetch_rest(view.pages, later.start)?;
            }
            text.fill(view.pages, targets[i].start, targets[i].bytes)?;
        }
        Ok(())
    }

    fn fill_walked(&self, view: View, walker: &mut Walker, to: &mut Vec<Segment>) -> Fallible<()> {
        let bytes = view.alphabet().bytes();
        let segments = &mut to[..];
        walker.run(
            view,
            #[inline(always)]
            move |steps, walk| {
                let byte = view.byte_of(bytes, walk)?;
                let segment = &mut segments[walk.lane as usize];
                if let Some(slot) = segment.bytes.get_mut(segment.len - steps as usize) {
                    *slot = byte;
                }
                Ok(())
            },
        )?;
        to.clear();
        Ok(())
    }
}
