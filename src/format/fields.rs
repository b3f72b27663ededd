//! Walks the layout of one section: its numbers, and where its arrays lie. It runs once for each
//! open file, so its code is kept small rather than fast.

use core::ops::RangeInclusive;

use super::{LINE, Pages, SectionEntry};
use crate::error::Fallible;

pub(crate) struct Fields<'a> {
    pub pages: Pages<'a>,
    /// The offset of the next field.
    pub at: u64,
    start: u64,
    end: u64,
    /// The spec's rule for this section's layout.
    rule: &'static str,
}

impl<'a> Fields<'a> {
    /// Runs `read` over a section, and fails unless it consumes exactly the section's bytes.
    pub fn read<T>(
        pages: Pages<'a>,
        entry: &SectionEntry,
        rule: &'static str,
        read: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        let mut fields =
            Self { pages, at: entry.offset, start: entry.offset, end: entry.end(), rule };
        let value = read(&mut fields)?;
        fields.require_end()?;
        Ok(value)
    }

    fn require_end(&self) -> Fallible<()> {
        self.require(self.at == self.end, "the section is longer than its fields say")
    }

    /// Fails with the section's layout rule unless `holds`.
    pub fn require(&self, holds: bool, detail: &'static str) -> Fallible<()> {
        self.pages.require(holds, self.rule, self.start, detail)
    }

    /// The next word, which has to lie in `range`; `detail` is the message if it does not.
    #[inline(never)]
    pub fn number(&mut self, range: RangeInclusive<u64>, detail: &'static str) -> Fallible<u64> {
        let at = self.bytes(8)?;
        let value = self.pages.word(at / 8)?;
        self.pages.require(range.contains(&value), self.rule, at, detail)?;
        Ok(value)
    }

    /// Passes over `len` bytes and their padding to a whole word. Returns their offset.
    #[inline(never)]
    pub fn bytes(&mut self, len: u64) -> Fallible<u64> {
        let start = self.at;
        let words = len.div_ceil(8);
        let fits = words <= self.end.saturating_sub(start) / 8;
        self.require(fits, "the section is shorter than its fields say")?;
        self.at += 8 * words;
        Ok(start)
    }

    /// Passes over `count` words. Returns the file offset of the first, in 64-bit words.
    pub fn words(&mut self, count: u64) -> Fallible<u64> {
        Ok(self.bytes(count.saturating_mul(8))? / 8)
    }

    /// Passes over the padding to a line, and then `count` lines. Returns the file offset of the
    /// first, in 64-byte lines.
    pub fn lines(&mut self, count: u64) -> Fallible<u64> {
        self.bytes(self.at.next_multiple_of(LINE) - self.at)?;
        Ok(self.bytes(count.saturating_mul(LINE))? / LINE)
    }
}
