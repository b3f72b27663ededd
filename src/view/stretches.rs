//! The row and the symbol of every position, for many stretches of the text at once. Stretch `s`
//! runs from sample `s` of the inverse up to the next.

use alloc::vec::Vec;

use super::View;
use crate::bwt::{Scratch, Walk};
use crate::error::{Fallible, reserved};

pub(crate) struct Stretches<'a> {
    view: View<'a>,
    /// The positions in a stretch, and the stretches in the text.
    pub len: u64,
    pub count: u64,
    /// For the stretches that were walked last, one after the other.
    pub rows: Vec<u64>,
    pub symbols: Vec<u16>,
    scratch: Scratch,
}

impl<'a> Stretches<'a> {
    /// How many are best walked together.
    pub const LANES: u64 = 128;

    pub fn new(view: View<'a>) -> Fallible<Self> {
        let (inverse, (rows, symbols, scratch)) = (view.csa()?.inverse, Default::default());
        Ok(Self { view, len: inverse.rate, count: inverse.rows.len, rows, symbols, scratch })
    }

    /// Walks the stretches with these numbers, which rise.
    pub fn walk(&mut self, numbers: impl Iterator<Item = u64>) -> Fallible<()> {
        let (view, inverse) = (self.view, self.view.csa()?.inverse);
        let (mut walks, mut last_len) = (Vec::new(), 0);
        for number in numbers {
            // The last stretch comes from position 0, whose predecessor is the text's end.
            walks.push(Walk::new(inverse.rows.get(view.pages, (number + 1) % self.count)?, 0));
            last_len = self.len.min(view.rows() - number * self.len);
        }
        let total = (walks.len() as u64).saturating_sub(1) * self.len + last_len;
        if total > self.rows.capacity() as u64 {
            (self.rows, self.symbols) = (reserved(total)?, reserved(total)?);
        }
        self.rows.resize(total as usize, 0);
        self.symbols.resize(total as usize, 0);
        for offset in (0..self.len.min(total)).rev() {
            let live = walks.len() - usize::from(offset >= last_len);
            view.lf_many(&mut walks[..live], &mut self.scratch)?;
            for (walk, at) in
                walks[..live].iter().zip((offset as usize..).step_by(self.len as usize))
            {
                (self.rows[at], self.symbols[at]) = (view.inside(walk.row)?, walk.symbol);
            }
        }
        Ok(())
    }

    /// Walks the `group`-th lot of consecutive stretches, and gives its first position.
    pub fn walk_group(&mut self, group: u64) -> Fallible<u64> {
        let first = group * Self::LANES;
        self.walk(first..self.count.min(first + Self::LANES))?;
        Ok(first * self.len)
    }
}

impl View<'_> {
    /// Gives `visit` each row in order, with its symbol in the BWT and where LF leads from it. For
    /// a terminator that is not a row, but its number in the BWT.
    pub fn scan_bwt(self, mut visit: impl FnMut(u64, Walk) -> Fallible<()>) -> Fallible<()> {
        const ROWS: u64 = 256;
        self.pages.expect(self.rows());
        let (mut walks, mut scratch) = (Vec::new(), Scratch::default());
        for first in (0..self.rows()).step_by(ROWS as usize) {
            walks.clear();
            walks.extend((first..self.rows().min(first + ROWS)).map(|row| Walk::new(row, 0)));
            self.parts.bwt.lf_many(self.cpu, self.pages, &mut walks, &mut scratch)?;
            (first..).zip(&walks).try_for_each(|(row, &walk)| visit(row, walk))?;
        }
        Ok(())
    }
}
