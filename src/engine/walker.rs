//! Walks stretches of the text by LF, side by side, each from its end to its start.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::View;
use super::lf_table::LfTable;
use crate::error::Fallible;
use crate::sections::bwt::{Bwt, Scratch, TERMINATOR, Walk};
use crate::sys::prefetch::prefetch;
use crate::sys::sort::sort_by_key;
use crate::sys::work;

#[derive(Default)]
pub(super) struct Walker {
    /// A walk's lane is the number of walks that were added before it.
    walks: Vec<Walk>,
    /// The length of each walk, indexed by its lane.
    lens: Vec<u64>,
    scratch: Scratch,
}

impl Walker {
    /// How many stretches are best walked together. An LF table has no lower tree levels to keep
    /// busy, so with one the walks are few enough for the first-level cache. The small encoding
    /// reads several lines a step, which more walks would push out of the cache before they are
    /// used.
    pub fn lanes(view: View) -> usize {
        match (view.lf_table, &view.sections.bwt) {
            (Some(_), _) => 96,
            (None, Bwt::Small(..) | Bwt::Runs(_)) => 128,
            (None, _) => 512,
        }
    }

    pub fn len(&self) -> usize {
        self.walks.len()
    }

    /// Adds a walk from `row` through the `len` positions before that row's position.
    #[inline]
    pub fn add(&mut self, view: View, row: u64, len: u64) {
        match view.lf_table {
            Some(table) => prefetch(&table.moves, row as usize),
            None => view.sections.bwt.prefetch(view.pages, row),
        }
        self.walks.push(Walk::new(row, self.lens.len()));
        self.lens.push(len);
    }

    /// Removes the walks and returns them, in the order in which they were added.
    pub fn take(&mut self) -> Vec<Walk> {
        self.lens.clear();
        core::mem::take(&mut self.walks)
    }

    /// Walks all stretches, and forgets them. After each step of a walk, `visit` gets the number of
    /// its steps so far, and the walk with the row and the symbol of its new position.
    #[inline]
    pub fn run(
        &mut self,
        view: View,
        mut visit: impl FnMut(u64, Walk) -> Fallible<()>,
    ) -> Fallible<()> {
        let len = |walk: &Walk| self.lens[walk.lane as usize];
        // With the longest first, the walks that end can be popped from the back.
        sort_by_key(&mut self.walks, |walk| Reverse(len(walk)));
        for steps in 1.. {
            while self.walks.pop_if(|walk| len(walk) < steps).is_some() {}
            if self.walks.is_empty() {
                break;
            }
            if let Some(table) = view.lf_table {
                step_by_table(view, table, &mut self.walks, |walk| visit(steps, walk))?;
            } else {
                view.lf_many(&mut self.walks, &mut self.scratch)?;
                self.walks.iter().try_for_each(|&walk| visit(steps, walk))?;
            }
        }
        self.lens.clear();
        Ok(())
    }
}

/// Moves each walk by one step through the LF table. `visit` is called within the loop, so that its
/// work overlaps the prefetches.
#[inline(always)]
fn step_by_table(
    view: View,
    table: &LfTable,
    walks: &mut [Walk],
    mut visit: impl FnMut(Walk) -> Fallible<()>,
) -> Fallible<()> {
    work::count(walks.len());
    let moves: &[u32] = &table.moves;
    let symbol_of = table.symbols.reader();
    for walk in walks {
        let Some(&row) = usize::try_from(walk.row).ok().and_then(|row| moves.get(row)) else {
            return Err(view.inconsistent("a walk leaves the index"));
        };
        prefetch(moves, row as usize);
        let (symbol, row) = match symbol_of(row) {
            Some(symbol) => (symbol, row.into()),
            None => arrive_slowly(&view, row.into())?,
        };
        walk.row = row;
        visit(Walk { row, symbol, lane: walk.lane })?;
    }
    Ok(())
}

/// The symbol passed and the row reached for an entry of the LF table, also where `FirstSymbols`
/// cannot tell.
#[cold]
#[inline(never)]
fn arrive_slowly(view: &View, entry: u64) -> Fallible<(u16, u64)> {
    match view.alphabet().first_symbol(entry) {
        TERMINATOR => Ok((TERMINATOR, view.sections.documents.enders.get(view.pages, entry)?)),
        symbol => Ok((symbol, entry)),
    }
}
