//! Where lines start (spec: "LINE", "OLIN").
//!
//! ```text
//! starts   an Elias-Fano sequence, with a value for each line feed in the text
//! ```

use alloc::vec::Vec;

use crate::error::Fallible;
use crate::format::{Fields, Kind, Pages};
use crate::sections::bits::{Cpu, EliasFano, dispatch};
use crate::sections::bwt::Alphabet;

/// The position after each line feed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineStarts {
    starts: EliasFano,
    rows: u64,
    /// The rule that wrong values break.
    rule: &'static str,
}

impl LineStarts {
    pub fn read(fields: &mut Fields, alphabet: &Alphabet) -> Fallible<Self> {
        Self::read_sequence(fields, alphabet.count_of_byte(b'\n'), alphabet.rows(), "R2")
    }

    /// Reads the starts in a folded file's original text of `rows`, whose line feeds the alphabet
    /// does not count.
    pub fn read_original(fields: &mut Fields, rows: u64) -> Fallible<Self> {
        let count = fields.number(0..=rows, "a number is out of range")?;
        Self::read_sequence(fields, count, rows, "OL2")
    }

    fn read_sequence(
        fields: &mut Fields,
        count: u64,
        rows: u64,
        rule: &'static str,
    ) -> Fallible<Self> {
        let sampled = fields.pages.table().find(Kind::Inverse).is_some();
        fields.require(sampled, "an index without samples has line starts")?;
        Ok(Self { starts: EliasFano::read(fields, count)?, rows, rule })
    }

    pub fn count(self) -> u64 {
        self.starts.len
    }

    /// The position after line feed number `index`, counted from 0, or `None` if there are too few.
    #[cfg(feature = "regex")]
    pub fn get(self, cpu: Cpu, pages: Pages, index: u64) -> Fallible<Option<u64>> {
        if index >= self.starts.len {
            return Ok(None);
        }
        dispatch!(cpu, |k| self.starts.get(k, pages, index)).map(Some)
    }

    /// Replaces the contents of `starts` with a batch of consecutive line starts, from number
    /// `index` on. The batch is empty if `index` is past the last.
    pub fn read_from(self, pages: Pages, index: u64, starts: &mut Vec<u64>) -> Fallible<()> {
        self.starts.read_from(pages, index, starts)
    }

    /// Number of line feeds before `position`.
    pub fn rank(self, cpu: Cpu, pages: Pages, position: u64) -> Fallible<u64> {
        dispatch!(cpu, |k| self.starts.rank(k, pages, position, self.rows))
    }

    pub fn check(self, pages: Pages) -> Fallible<()> {
        self.starts.check_rising(pages, self.rows, self.rule)
    }

    /// Checks the starts of consecutive lines, from the positions of the line feeds before them.
    pub fn check_run(self, cpu: Cpu, pages: Pages, mut feeds: &[u64]) -> Fallible<()> {
        let Some(&first) = feeds.first() else { return Ok(()) };
        let mut index = self.rank(cpu, pages, first)?;
        let mut starts = Vec::new();
        while !feeds.is_empty() {
            self.read_from(pages, index, &mut starts)?;
            let batch;
            (batch, feeds) = feeds.split_at(feeds.len().min(starts.len()));
            let right =
                !batch.is_empty() && batch.iter().zip(&starts).all(|(feed, &at)| feed + 1 == at);
            pages.require(
                right,
                self.rule,
                self.starts.offset(index),
                "a line's start is wrong",
            )?;
            index += batch.len() as u64;
        }
        Ok(())
    }

    #[cfg(feature = "build")]
    pub fn write(text: &crate::sys::spool::Spool) -> std::io::Result<crate::format::Out> {
        use crate::sys::spool::TAIL;

        let mut starts = crate::sections::bits::EliasFanoEncoder::new(0);
        for first in (0..text.len()).step_by(TAIL) {
            let piece = text.read(first..first + TAIL as u64)?;
            memchr::memchr_iter(b'\n', &piece).for_each(|at| starts.push(first + at as u64 + 1));
        }
        let mut out = crate::format::Out::beside(text, Kind::Lines);
        starts.write(&mut out);
        Ok(out)
    }
}
