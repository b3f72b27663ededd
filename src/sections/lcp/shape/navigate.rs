//! Searches over the rows' keys, which stand in for their LCP values (the parent module defines
//! them), and the steps in the suffix tree that they give (spec: "The suffix tree").

use super::group::Group;
use super::{GROUP, GROUPS, Shape, nearest};
use crate::error::{Fallible, Fault};
use crate::format::{Pages, spare};
use crate::sections::bits::{Cpu, dispatch};

/// A row with its key. A suffix tree node is a pair of bounds: its first row, and the row after its
/// last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bound {
    pub row: u64,
    key: u64,
}

impl Bound {
    const FIRST: Self = Self { row: 0, key: 1 };

    /// Twice the row's height: the number of distinct LCP values up to this row that no smaller
    /// value has followed yet. The next row with a smaller LCP value has a key below this.
    fn level(self) -> u64 {
        self.key.next_multiple_of(2)
    }
}

/// Searches a `Shape`, and caches the group that was decoded last. Even in a forged file, every row
/// that a search returns lies in the direction that was asked for, and between 0 and the number of
/// rows.
pub(crate) struct Navigator<'a> {
    shape: &'a Shape,
    pages: Pages<'a>,
    cpu: Cpu,
    number: u64,
    group: Group,
}

impl<'a> Navigator<'a> {
    #[inline]
    pub fn new(shape: &'a Shape, pages: Pages<'a>, cpu: Cpu) -> Self {
        Self { shape, pages, cpu, number: u64::MAX, group: Group::EMPTY }
    }

    #[inline]
    pub(super) fn group(&mut self, number: u64) -> Fallible<&Group> {
        if self.number != number {
            self.decode(number)?;
        }
        Ok(&self.group)
    }

    fn decode(&mut self, number: u64) -> Fallible<()> {
        self.number = u64::MAX;
        dispatch!(self.cpu, |k| self.group.decode(k, self.shape, self.pages.reborrow(), number))?;
        self.number = number;
        Ok(())
    }

    fn misshapen(&self) -> Fault {
        self.pages.inconsistent(self.shape.offset(0), "the suffix tree's keys do not nest")
    }

    /// The bound at `row`, which may be any row or the one after the last.
    pub fn bound(&mut self, row: u64) -> Fallible<Bound> {
        let shape = self.shape;
        let pages = self.pages;
        Ok(Bound { row, key: self.group(row / GROUP)?.key(shape, pages, row % GROUP)? })
    }

    /// The nearest row whose key is below `limit`, within the directory line of `row`: at or after
    /// `row` if `UP`, and otherwise at or before it.
    fn search_line<const UP: bool>(&mut self, row: u64, limit: u64) -> Fallible<Option<Bound>> {
        let shape = self.shape;
        let pages = self.pages;
        let first = row / GROUP / GROUPS * GROUPS;
        let room = &mut spare();
        let line = shape.line(pages, first / GROUPS, room)?;
        let possible = |mask, i| mask | u64::from(line.least_possible(i) < limit) << i;
        let mut groups = (0..GROUPS).fold(0, possible);
        let start_group = row / GROUP - first;
        while let Some(i) = nearest::<UP>(groups, start_group) {
            let group = self.group(first + i)?;
            let from = if i == start_group { row % GROUP } else { u64::from(!UP) * (GROUP - 1) };
            if let Some(at) = nearest::<UP>(group.below(shape, pages, limit)?, from) {
                let key = group.key(shape, pages, at)?;
                return Ok(Some(Bound { row: (first + i) * GROUP + at, key }));
            }
            groups ^= 1 << i;
        }
        Ok(None)
    }

    /// Like `search_line`, but continues through the other directory lines.
    #[inline]
    fn search<const UP: bool>(&mut self, row: u64, limit: u64) -> Fallible<Option<Bound>> {
        const ROWS: u64 = GROUP * GROUPS;
        if let Some(found) = self.search_line::<UP>(row, limit)? {
            return Ok(Some(found));
        }
        let next = if UP { row / ROWS + 1 } else { (row / ROWS).wrapping_sub(1) };
        match self.shape.minima.search::<UP>(self.pages, next, limit)? {
            Some(line) if line > self.shape.rows / ROWS => Err(self.misshapen()),
            Some(line) => self.search_line::<UP>(line * ROWS + u64::from(!UP) * (ROWS - 1), limit),
            None => Ok(None),
        }
    }

    /// The first row after `row` whose key is below `limit`. The end of the rows has key 0.
    fn after(&mut self, row: u64, limit: u64) -> Fallible<Bound> {
        let rows = self.shape.rows;
        let found = if row < rows { self.search::<true>(row + 1, limit)? } else { None };
        found.filter(|found| found.row <= rows).ok_or_else(|| self.misshapen())
    }

    /// The last row before `row` whose key is below `limit`, or else row 0.
    fn before(&mut self, row: u64, limit: u64) -> Fallible<Bound> {
        let found = if row > 0 && limit > 1 { self.search::<false>(row - 1, limit)? } else { None };
        Ok(found.unwrap_or(Bound::FIRST))
    }

    /// The least of `least` and the keys of the rows `first` to `last`, which share a line.
    fn least_in_line(&mut self, first: u64, last: u64, mut least: u64) -> Fallible<u64> {
        let shape = self.shape;
        let pages = self.pages;
        let room = &mut spare();
        let line = shape.line(pages, first / GROUP / GROUPS, room)?;
        for number in first / GROUP..=last / GROUP {
            let start = number * GROUP;
            let possible = line.least_possible(number % GROUPS);
            let from = first.saturating_sub(start);
            let to = (last - start).min(GROUP - 1);
            if to - from == GROUP - 1 && !matches!(line.floor(number % GROUPS), 0 | 255) {
                least = least.min(possible);
            } else if possible < least {
                least = least.min(self.group(number)?.least(shape, pages, from, to)?);
            }
        }
        Ok(least)
    }

    /// The least key of the rows `first` to `last`, rounded up to an even number as in
    /// `Bound::level`.
    fn least_level(&mut self, first: u64, last: u64) -> Fallible<u64> {
        const ROWS: u64 = GROUP * GROUPS;
        let low = first / ROWS;
        let high = last / ROWS;
        self.shape.prefetch(self.pages, last);
        let mut least = self.shape.minima.least(self.pages, low + 1..high)?;
        if low < high {
            least = self.least_in_line(high * ROWS, last, least)?;
        }
        least = self.least_in_line(first, last.min(low * ROWS + ROWS - 1), least)?;
        Ok(least.next_multiple_of(2))
    }

    /// A row from `first + 1` to `last` that has the least LCP value there; `first < last`.
    pub fn least_row(&mut self, first: u64, last: u64) -> Fallible<u64> {
        let level = self.least_level(first + 1, last)?;
        let row = self.before(last + 1, level + 1)?.row;
        if row > first { Ok(row) } else { Err(self.misshapen()) }
    }

    pub fn root(&self) -> [Bound; 2] {
        [Bound::FIRST, Bound { row: self.shape.rows, key: 0 }]
    }

    /// The lowest node that has the rows `first` and `last`, which are in order.
    pub fn enclosing(&mut self, first: u64, last: u64) -> Fallible<[Bound; 2]> {
        if first == last {
            return Ok([self.bound(first)?, self.bound(first + 1)?]);
        }
        let level = self.least_level(first + 1, last)?;
        Ok([self.before(first + 1, level.saturating_sub(1))?, self.after(last, level)?])
    }

    /// The parent of a node that is not the root, and a row whose LCP value is its depth.
    pub fn parent(&mut self, node: [Bound; 2]) -> Fallible<([Bound; 2], u64)> {
        // The parent's depth is the greater of the LCP values at the node's two bounds. The bound
        // with that value moves outwards, and both move if the values are equal.
        let [first, end] = node;
        let level = node[0].level();
        if end.key > level {
            return Ok(([first, self.after(end.row, end.level())?], end.row));
        }
        let start = self.before(first.row, level.saturating_sub(1))?;
        let parent = [start, if end.key == level { self.after(end.row, level)? } else { end }];
        let has_grown = parent[0].row < first.row || parent[1].row > end.row;
        if has_grown { Ok((parent, first.row)) } else { Err(self.misshapen()) }
    }

    /// The child of `node` that contains `row`. The node must have more than one row.
    pub fn child(&mut self, node: [Bound; 2], row: u64) -> Fallible<[Bound; 2]> {
        let is_root = node[0].row == 0 && node[1].row == self.shape.rows;
        let level = if is_root { 2 } else { node[0].level() + 2 };
        // The rows that start the third and later children have the key `level`, but so can rows
        // within the first child. So first find `opener`, the node's last row with a smaller key.
        // Except in the root, it starts the second child: it is the first row within the node whose
        // LCP value is the node's depth.
        let opener = self.before(node[1].row, level)?;
        let child = if row < opener.row {
            [node[0], opener]
        } else {
            [self.before(row + 1, level + 1)?, self.after(row, level + 1)?]
        };
        let is_inside = node[0].row <= child[0].row && child[1].row <= node[1].row;
        let is_smaller = child[1].row - child[0].row < node[1].row - node[0].row;
        if is_inside && is_smaller { Ok(child) } else { Err(self.misshapen()) }
    }
}
