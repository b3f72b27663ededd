//! Two bits a position, for a text that four bytes nearly fill (spec: "TEXT", form 1).
//!
//! ```text
//! letters   the byte of each digit
//! firsts    for each block, the number of its first run
//! runs      32 bits each: its start in the block, its length less one, and its byte
//! digits    four in a byte; those under a run mean nothing
//! ```

use alloc::borrow::Cow;
use alloc::boxed::Box;
use core::ops::Range;

use crate::error::Fallible;
use crate::format::{Fields, Pages};

/// The positions in a block.
pub(super) const BLOCK: u64 = 4096;

/// A run of one byte that is not among the four letters, within one block.
pub(super) struct Run {
    pub places: Range<u64>,
    pub byte: u8,
}

impl Run {
    fn unpack(bytes: [u8; 4]) -> Self {
        let bits = u64::from(u32::from_le_bytes(bytes));
        let start = bits % BLOCK;
        Self { places: start..start + bits / BLOCK % BLOCK + 1, byte: bytes[3] }
    }

    #[cfg(feature = "build")]
    pub fn pack(self) -> [u8; 4] {
        let Range { start, end } = self.places;
        (u32::from(self.byte) << 24 | ((end - start - 1) * BLOCK + start) as u32).to_le_bytes()
    }
}

#[derive(Debug)]
pub(crate) struct Bases {
    rows: u64,
    /// For each byte of four digits, the four letters that it stands for.
    letters: Box<[[u8; 4]; 256]>,
    run_count: u64,
    /// Where the array `firsts` starts, as an index among the file's words.
    firsts: u64,
    /// The byte offsets of the arrays `runs` and `digits`.
    runs: u64,
    digits: u64,
}

impl Bases {
    pub(super) fn read(fields: &mut Fields, rows: u64) -> Fallible<Self> {
        let letters: [u8; 4] = fields.pages.copy(fields.bytes(4)?)?;
        let four = |digits: usize| [0, 2, 4, 6].map(|shift| letters[digits >> shift & 3]);
        let run_count = fields.number(0..=rows, "there are more runs than positions")?;
        Ok(Self {
            rows,
            letters: Box::new(core::array::from_fn(four)),
            run_count,
            firsts: fields.words(rows.div_ceil(BLOCK) + 1)?,
            runs: fields.bytes(4 * run_count)?,
            digits: fields.bytes(rows.div_ceil(4))?,
        })
    }

    pub(super) fn digit_offset(&self, position: u64) -> u64 {
        self.digits.wrapping_add(position / 4)
    }

    #[inline]
    pub(super) fn prefetch(&self, pages: Pages, position: u64) {
        pages.prefetch(8 * (self.firsts + position / BLOCK));
        let first = self.digit_offset(position);
        (0..3).for_each(|line| pages.prefetch(first.wrapping_add(64 * line)));
    }

    #[inline]
    fn runs<'a>(&self, pages: Pages<'a>, block: u64) -> Fallible<Cow<'a, [u8]>> {
        let first = pages.word(self.firsts + block)?;
        let end = pages.word(self.firsts + block + 1)?;
        let valid = first <= end && end <= self.run_count && end - first <= BLOCK;
        pages.require(valid, "Z2", 8 * (self.firsts + block), "a block's runs are out of range")?;
        if first == end {
            return Ok(Cow::Borrowed(&[]));
        }
        pages.bytes(self.runs + 4 * first..self.runs + 4 * end)
    }

    pub(super) fn fill(&self, pages: Pages, start: u64, out: &mut [u8]) -> Fallible<()> {
        if out.is_empty() {
            return Ok(());
        }
        let end = start + out.len() as u64;
        pages.want(8 * (self.firsts + start / BLOCK));
        let digits = pages.bytes(self.digit_offset(start)..self.digit_offset(end + 3))?;
        self.spell(&digits, (start % 4) as usize, out);
        let mut done = start;
        for block in start / BLOCK..end.div_ceil(BLOCK) {
            for &run in self.runs(pages, block)?.as_chunks().0 {
                let Run { places, byte } = Run::unpack(run);
                let from = (block * BLOCK + places.start).max(done);
                let to = (block * BLOCK + places.end).min(end);
                if from < to {
                    out[(from - start) as usize..(to - start) as usize].fill(byte);
                    done = to;
                }
            }
        }
        Ok(())
    }

    /// Fills `out` with the letters of `digits`, less the first `skip`.
    #[inline]
    fn spell(&self, digits: &[u8], skip: usize, out: &mut [u8]) {
        let letters = |byte: u8| self.letters[usize::from(byte)];
        let (head, rest) = out.split_at_mut(out.len().min(4 - skip));
        let (body, tail) = rest.as_chunks_mut::<4>();
        head.iter_mut().zip(&letters(digits[0])[skip..]).for_each(|(to, &from)| *to = from);
        body.iter_mut().zip(&digits[1..]).for_each(|(to, &byte)| *to = letters(byte));
        tail.iter_mut().zip(letters(digits[digits.len() - 1])).for_each(|(to, from)| *to = from);
    }

    pub(super) fn check(&self, pages: Pages) -> Fallible<()> {
        let blocks = self.rows.div_ceil(BLOCK);
        let ends = [pages.word(self.firsts)?, pages.word(self.firsts + blocks)?];
        let whole = ends == [0, self.run_count];
        pages.require(whole, "Z2", 8 * self.firsts, "the blocks do not hold all runs")?;
        for block in 0..blocks {
            let len = BLOCK.min(self.rows - block * BLOCK);
            let mut done = 0;
            for &run in self.runs(pages, block)?.as_chunks().0 {
                let places = Run::unpack(run).places;
                let placed = done <= places.start && places.end <= len;
                let at = 8 * (self.firsts + block);
                pages.require(placed, "Z2", at, "a run is out of order or leaves its block")?;
                done = places.end;
            }
        }
        Ok(())
    }
}
