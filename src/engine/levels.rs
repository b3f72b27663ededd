//! The Ψ/B_k levels, one at a time.

use super::View;
use crate::error::Fallible;
use crate::sections::bits::dispatch;
use crate::sections::csa::{Level, Locator, lookup_by_levels};

/// One level that has a B and a Ψ, which all but the last do.
#[derive(Clone, Copy)]
pub(crate) struct LevelView<'a> {
    view: View<'a>,
    level: Level,
}

impl<'a> View<'a> {
    fn levels(self) -> &'a [Level] {
        match &self.sections.locator {
            Some(Locator::Levels { levels, .. }) => levels,
            _ => &[],
        }
    }

    pub fn level_count(self) -> u32 {
        self.levels().len() as u32
    }

    pub fn level(self, k: u32) -> Option<LevelView<'a>> {
        Some(LevelView { view: self, level: *self.levels().get(k as usize)? })
    }

    /// SA_k at `row`; `k` is at most the number of levels.
    pub fn lookup_in_level(self, k: u32, row: u64) -> Fallible<u64> {
        let Locator::Levels { levels, samples, .. } = self.locator()? else {
            return self.lookup(row);
        };
        let mut value = [row];
        lookup_by_levels(self.cpu, self.pages, &levels[k as usize..], *samples, &mut value)?;
        Ok(value[0])
    }
}

impl LevelView<'_> {
    /// The bit of B_k at `row`, and the number of ones before `row`.
    pub fn even(self, row: u64) -> Fallible<(bool, u64)> {
        self.level.even.access(self.view.pages, row)
    }

    pub fn psi(self, row: u64) -> Fallible<u64> {
        dispatch!(self.view.cpu, |k| self.level.psi(k, self.view.pages, row))
    }
}
