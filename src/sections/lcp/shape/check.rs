//! Checks the shape of the LCP array (spec: "TREE", rules X2 to X5).

use super::heights::Heights;
use super::{GROUP, GROUPS, Navigator, ROWS, Shape, floor};
use crate::error::{Fallible, reserved};
use crate::format::{Pages, spare};
use crate::sections::bits::Cpu;

impl Shape {
    /// Checks that every row's key can be decoded, but not that it is right.
    pub fn check(&self, pages: Pages, cpu: Cpu) -> Fallible<()> {
        let mut navigator = Navigator::new(self, pages, cpu);
        (0..=self.rows / ROWS)
            .try_for_each(|line| navigator.group((line + 1) * GROUPS - 1).map(drop))
    }

    /// Checks the keys, the floors and the minima against `lcp`, which gives the LCP value of a
    /// row.
    pub fn check_keys(&self, pages: Pages, cpu: Cpu, lcp: impl Fn(u64) -> u64) -> Fallible<()> {
        let mut navigator = Navigator::new(self, pages, cpu);
        let mut heights = Heights::default();
        let mut minima = reserved(self.rows / ROWS + 1)?;
        for number in 0..=self.rows / ROWS {
            let room = &mut spare();
            let line = self.line(pages, number, room)?;
            let at = self.offset(number);
            pages.require(
                line.height_before() == heights.height,
                "X3",
                at,
                "a line's height is wrong",
            )?;
            let mut least = [u64::MAX; GROUPS as usize];
            for (number, least) in (number * GROUPS..).zip(&mut least) {
                let group = navigator.group(number)?;
                for row in number * GROUP..(number + 1) * GROUP {
                    let key = if row < self.rows { heights.push(lcp(row)) } else { 0 };
                    let right = group.key(self, pages, row % GROUP)? == key;
                    pages.require(right, "X3", at, "a row's key is wrong")?;
                    *least = key.min(*least);
                }
                // `Group::key` clamps a negative key to 0, so negative keys need their own check.
                pages.require(group.below(self, pages, 0)? == 0, "X3", at, "a key is negative")?;
            }
            let right =
                (0..).zip(least).all(|(i, key)| line.floor(i) == floor(key, line.height_before()));
            pages.require(right, "X4", at + 58, "a floor is wrong")?;
            minima.push(least.into_iter().fold(u64::MAX, u64::min));
        }
        self.minima.check(pages, minima)
    }
}
