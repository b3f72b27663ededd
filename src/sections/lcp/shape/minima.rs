//! The least key of each directory line, and above them tiers of minima: each entry of a tier is
//! the least of one cache line of the tier below. A search reads one cache line in each tier.

use alloc::vec::Vec;
use core::ops::Range;

use super::{mask_of, nearest};
use crate::error::Fallible;
use crate::format::{CacheLine, Fields, Pages, spare};
use crate::sections::bits::MASK_48;

#[derive(Debug)]
pub(super) struct Minima {
    /// The size of an entry in bytes: 2, 4 or 8.
    pub size: u64,
    /// For each tier, where it starts, counted in 64-byte lines of the file, and its number of
    /// entries.
    tiers: Vec<(u64, u64)>,
}

/// Runs `$body` with `$entries` bound to a line's entries, so that it compiles to vector code.
macro_rules! with_entries {
    ($size:expr, $line:expr, |$entries:ident: $entry:ident| $body:expr) => {
        match $size {
            2 => with_entries!(@ u16, $line, $entries, $entry, $body),
            4 => with_entries!(@ u32, $line, $entries, $entry, $body),
            _ => with_entries!(@ u64, $line, $entries, $entry, $body),
        }
    };
    (@ $integer:ty, $line:expr, $entries:ident, $entry:ident, $body:expr) => {{
        type $entry = $integer;
        let $entries = $line.as_chunks().0.iter().map(|&bytes| $entry::from_le_bytes(bytes));
        $body
    }};
}

#[allow(clippy::useless_conversion, reason = "it is useless for one size of entry only")]
impl Minima {
    pub fn read(fields: &mut Fields, mut len: u64, size: u64) -> Fallible<Self> {
        let mut tiers = Vec::new();
        loop {
            let lines = len.div_ceil(64 / size);
            tiers.push((fields.lines(lines)?, len));
            if lines == 1 {
                return Ok(Self { size, tiers });
            }
            len = lines;
        }
    }

    /// The cache line of a tier that holds entry `index`, and the entry's index within that line.
    #[inline(always)]
    fn split(&self, index: u64) -> (u64, u64) {
        (index * self.size / 64, index & (self.per_line() - 1))
    }

    #[inline(always)]
    fn per_line(&self) -> u64 {
        64 >> self.size.trailing_zeros()
    }

    /// Entry `index` of the array at file offset `start`. The value is capped at `MASK_48`, which
    /// is above any valid key.
    #[inline(always)]
    pub fn entry(&self, pages: Pages, start: u64, index: u64) -> Fallible<u64> {
        let word = u64::from_le_bytes(pages.copy(start + index * self.size)?);
        Ok((word & !0 >> (64 - 8 * self.size)).min(MASK_48))
    }

    /// A bit for each entry of `line`, set if the entry is below `bound`.
    #[inline(always)]
    fn below(&self, line: &CacheLine, bound: u64) -> u64 {
        let Some(most) = bound.checked_sub(1) else { return 0 };
        with_entries!(self.size, line, |entries: Entry| {
            let most = Entry::try_from(most).unwrap_or(Entry::MAX);
            let mut flags = [0; 64 / size_of::<Entry>()];
            flags.iter_mut().zip(entries).for_each(|(flag, key)| *flag = u8::from(key <= most));
            mask_of(&flags)
        })
    }

    /// The nearest directory line that has a key below `bound`: at or after `index` if `UP`, and
    /// otherwise at or before it.
    #[inline(always)]
    pub fn search<const UP: bool>(
        &self,
        pages: Pages,
        mut index: u64,
        bound: u64,
    ) -> Fallible<Option<u64>> {
        for (tier, &(first, len)) in self.tiers.iter().enumerate() {
            // A search downwards ends here too, with an index that has wrapped.
            if index >= len {
                break;
            }
            let (line, at) = self.split(index);
            let Some(at) =
                nearest::<UP>(self.below(pages.line(first + line, &mut spare())?, bound), at)
            else {
                index = if UP { line + 1 } else { line.wrapping_sub(1) };
                continue;
            };
            index = line * self.per_line() + at;
            for &(first, _) in self.tiers[..tier].iter().rev() {
                let mask = self.below(pages.line(first + index, &mut spare())?, bound);
                let wrong = || pages.broken("X5", 64 * first, "a minimum is in none of its lines");
                let at = nearest::<UP>(mask, if UP { 0 } else { 63 }).ok_or_else(wrong)?;
                index = index * self.per_line() + at;
            }
            return Ok(Some(index));
        }
        Ok(None)
    }

    /// The least of the entries `first` to `last` of a line.
    #[inline(always)]
    fn least_in(&self, line: &CacheLine, first: u64, last: u64) -> u64 {
        with_entries!(self.size, line, |entries: Entry| {
            let places = first as Entry..=last as Entry;
            let within = |(i, key)| if places.contains(&i) { key } else { Entry::MAX };
            u64::from((0..).zip(entries).map(within).fold(Entry::MAX, Entry::min)).min(MASK_48)
        })
    }

    /// The least key in a range of directory lines.
    pub fn least(&self, pages: Pages, mut range: Range<u64>) -> Fallible<u64> {
        let mut least = u64::MAX;
        for &(start, _) in &self.tiers {
            if range.is_empty() {
                break;
            }
            let first = self.split(range.start);
            let last = self.split(range.end - 1);
            let same = first.0 == last.0;
            let end = if same { last.1 } else { self.per_line() - 1 };
            least =
                least.min(self.least_in(pages.line(start + first.0, &mut spare())?, first.1, end));
            if !same {
                least =
                    least.min(self.least_in(pages.line(start + last.0, &mut spare())?, 0, last.1));
            }
            range = first.0 + 1..last.0;
        }
        Ok(least)
    }

    /// Checks the tiers, given the least key of each directory line.
    pub fn check(&self, pages: Pages, mut minima: Vec<u64>) -> Fallible<()> {
        for &(first, _) in &self.tiers {
            for (index, &least) in (0..).zip(&minima) {
                let right = self.entry(pages, 64 * first, index)? == least;
                pages.require(right, "X5", 64 * first + index * self.size, "a minimum is wrong")?;
            }
            minima = next_tier(&minima, self.size);
        }
        Ok(())
    }
}

pub(super) fn next_tier(minima: &[u64], size: u64) -> Vec<u64> {
    minima.chunks(64 / size as usize).map(|line| line.iter().fold(!0, |a, &b| b.min(a))).collect()
}
