//! LF unpacked into four bytes a row, for work that walks much of the text. A step is then one
//! read, where the trees take a read and a rank for each level.

use alloc::{boxed::Box, vec};

use super::View;
use crate::error::Fallible;
use crate::sections::bits::width;
use crate::sections::bwt::{Alphabet, TERMINATOR};
use crate::sys::budget::Words;
use crate::sys::small_code::SMALL_CODE;

/// The number of rows that are unpacked at a time: one block of the fast profile's trees.
const ROWS: usize = 224 << 8;
/// The number of rows that a thread unpacks in one job.
const JOB_ROWS: usize = 16 * ROWS;

const BUCKET_BITS: u32 = 13;
const BUCKETS: usize = 1 << BUCKET_BITS;

pub(super) struct LfTable {
    /// Where LF leads from each row; for a terminator, its rank in the BWT.
    pub moves: Words,
    pub symbols: FirstSymbols,
}

/// A table of the symbol that each row starts with, which is the symbol that LF passes to reach it.
pub(super) struct FirstSymbols {
    shift: u32,
    /// For each bucket of `2^shift` rows, the symbol that all start with, or else `TERMINATOR`.
    buckets: Box<[u16; BUCKETS]>,
}

impl FirstSymbols {
    fn new(alphabet: &Alphabet) -> Self {
        let shift = width(alphabet.rows()).saturating_sub(BUCKET_BITS);
        let mut buckets = Box::new([TERMINATOR; BUCKETS]);
        for symbol in 1..alphabet.len() as u16 {
            let [start, end] = alphabet.rows_of(symbol);
            let whole = start.div_ceil(1 << shift) as usize..(end >> shift) as usize;
            buckets.get_mut(whole).unwrap_or_default().fill(symbol);
        }
        Self { shift, buckets }
    }

    /// A function from a row to its first symbol, which a loop can keep in registers. It gives
    /// `None` for a terminator, and in a bucket that holds rows of several symbols.
    #[inline(always)]
    pub fn reader(&self) -> impl Fn(u32) -> Option<u16> {
        let buckets = &*self.buckets;
        let shift = self.shift;
        move |row| Some(buckets[(row >> shift) as usize % BUCKETS]).filter(|&s| s != TERMINATOR)
    }
}

impl View<'_> {
    /// Whether LF is worth unpacking for a walk of `steps` steps, and its values fit in 32 bits.
    fn is_worth_unpacking(self, steps: u64) -> bool {
        let rows = self.rows();
        // Without samples each document is one walk, which waits for memory either way.
        (1..=u32::MAX.into()).contains(&rows)
            && self.sections.inverse.is_some()
            && steps >= rows / self.sections.bwt.unpacking_share()
    }

    /// `would_unpack` without asking the system for its free memory, which takes longer than a
    /// small query.
    pub(super) fn may_unpack(self) -> bool {
        !SMALL_CODE && self.is_worth_unpacking(self.rows())
    }

    /// Whether a walk through all of the text would have LF unpacked.
    #[cfg(feature = "regex")]
    pub fn would_unpack(self) -> bool {
        self.may_unpack() && self.memory.has_room(self.rows())
    }

    /// Builds the LF table. Gives `None` if memory is short, or if the file is damaged: a walk in
    /// the BWT then still gives the text up to the damage.
    fn unpack_lf(self) -> Fallible<Option<LfTable>> {
        let Some(mut moves) = self.memory.words(self.rows()) else { return Ok(None) };
        self.advise_reads(self.rows());
        let unpack = |(job, moves): (usize, &mut [u32])| -> Fallible<()> {
            let mut spare = vec![0; ROWS.min(moves.len())];
            for (first, moves) in (job * JOB_ROWS..).step_by(ROWS).zip(moves.chunks_mut(ROWS)) {
                self.sections.bwt.read(self.cpu, self.pages, first as u64, moves, &mut spare)?;
            }
            Ok(())
        };
        match self.threads.run(u64::MAX, moves.chunks_mut(JOB_ROWS).enumerate(), unpack, Ok) {
            Ok(()) => Ok(Some(LfTable { moves, symbols: FirstSymbols::new(self.alphabet()) })),
            Err(fault) if fault.is_damage() => Ok(None),
            Err(fault) => Err(fault),
        }
    }
}

/// A `View` for a long extraction, which unpacks LF into a table once that pays.
pub(crate) struct Decoder<'a> {
    view: View<'a>,
    table: Option<LfTable>,
    has_tried_unpacking: bool,
    /// The steps announced so far through `expect_steps`.
    steps: u64,
}

impl<'a> Decoder<'a> {
    pub fn new(view: View<'a>) -> Self {
        Self { view, table: None, has_tried_unpacking: false, steps: 0 }
    }

    /// A decoder for a walk by LF through all of the text, even if the file also stores the text.
    pub fn for_whole_walk(view: View<'a>) -> Fallible<Self> {
        let mut decoder = Self::new(view);
        decoder.expect_steps(view.rows(), 0)?;
        Ok(decoder)
    }

    /// Prepares for extracting `now` bytes, which about `later` more may follow, by unpacking the
    /// LF table if that pays.
    pub fn expect_bytes(&mut self, now: u64, later: u64) -> Fallible<()> {
        if self.view.has_text() { Ok(()) } else { self.expect_steps(now, later) }
    }

    fn expect_steps(&mut self, now: u64, later: u64) -> Fallible<()> {
        self.steps = self.steps.saturating_add(now);
        // Unpack only once the steps reach a 256th of the rows, as the caller may stop after the
        // start of a large text.
        let is_under_way = self.steps >= self.view.rows() / 256;
        if !self.has_tried_unpacking
            && is_under_way
            && self.view.is_worth_unpacking(now.saturating_add(later))
        {
            self.has_tried_unpacking = true;
            self.table = self.view.unpack_lf()?;
        }
        Ok(())
    }

    pub fn view(&self) -> View<'_> {
        View { lf_table: self.table.as_ref().or(self.view.lf_table), ..self.view }
    }
}
