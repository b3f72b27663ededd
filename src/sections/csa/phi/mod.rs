//! The suffix array of a run-length index (spec: "PHIS"). It stores the positions of some marked
//! rows, and φ, which maps the position in a row to the position in the previous row. After Gagie,
//! Navarro and Prezza's r-index, and Cobas, Gagie and Navarro's subsampling of it.
//!
//! ```text
//! marks     the marked rows, in a bucketed list
//! samples   their positions, divided by the rate
//! starts    the first position of each piece of the text, in a bucketed list
//! jumps     what φ adds to a position in each piece, or 0 if that is not stored
//! ```

mod boundaries;
#[cfg(feature = "build")]
mod encode;

pub(crate) use boundaries::{Boundaries, stretches};
#[cfg(feature = "build")]
pub(crate) use encode::Subsampled;

use super::samples::{MAX_ROW_RATE, MAX_SAMPLE_RATE};
use crate::error::Fallible;
use crate::format::{Fields, Pages, Reader};
use crate::sections::bits::{Bucket, Bucketed, Kernel, Packed, width};
use crate::sys::small_code::OtherProfile;
use crate::sys::work;

/// Number of positions that `step_many` handles together: it reads all their buckets and prefetches
/// their jumps before it applies φ to any.
const GROUP: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Phi {
    _mark: OtherProfile,
    rows: u64,
    pub rate: u64,
    /// Every position that is a multiple of this is marked, so an LF walk finds a mark in fewer
    /// steps than this.
    pub stride: u64,
    marks: Bucketed,
    samples: Packed,
    starts: Bucketed,
    jumps: Packed,
}

/// A marked row, as `next_mark` finds it.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    /// The index of the row among all marked rows.
    number: u64,
    /// Number of rows from the start of the search to the marked row.
    pub distance: u64,
}

fn sample_bits(rows: u64, rate: u64) -> u32 {
    width(rows.div_ceil(rate).saturating_sub(1))
}

impl Phi {
    /// What `step_many` gives for a position whose jump is stored as 0, so that its φ is not known.
    pub const UNKNOWN: u64 = u64::MAX;

    pub(super) fn read(fields: &mut Fields, rows: u64) -> Fallible<Self> {
        let rate = fields.number(1..=MAX_SAMPLE_RATE.into(), "the sample rate is out of range")?;
        let stride = fields.number(rate..=MAX_ROW_RATE, "the stride is out of range")?;
        fields.require(stride % rate == 0, "the stride is no multiple of the rate")?;
        let counts = rows.div_ceil(stride)..=rows.div_ceil(rate);
        let marks = fields.number(counts, "the number of marks is out of range")?;
        let pieces = fields.number(rows.min(1)..=rows, "the number of pieces is out of range")?;
        Ok(Self {
            _mark: OtherProfile::mark(),
            rows,
            rate,
            stride,
            marks: Bucketed::read(fields, marks, rows)?,
            samples: Packed::read(fields, marks, sample_bits(rows, rate))?,
            starts: Bucketed::read(fields, pieces, rows)?,
            jumps: Packed::read(fields, pieces, width(rows))?,
        })
    }

    pub fn mark_count(&self) -> u64 {
        self.marks.len
    }

    /// The file offset of the marks.
    pub fn offset(&self) -> u64 {
        self.marks.offset(0)
    }

    /// The first marked row at or after `row`, or `None` if no mark is near.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn next_mark<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        row: u64,
    ) -> Fallible<Option<Mark>> {
        let next = self.marks.next(k, pages, self.marks.bucket(pages, row)?, row)?;
        Ok(next.map(|(number, distance)| Mark { number, distance }))
    }

    #[inline(always)]
    pub fn prefetch_mark(&self, pages: Pages, row: u64) {
        self.marks.prefetch_bucket(pages, row);
    }

    /// The position in a marked row. In a forged file it may lie outside the text.
    #[inline(always)]
    pub fn position<'a>(&self, pages: impl Reader<'a>, mark: Mark) -> Fallible<u64> {
        Ok(self.samples.get(pages, mark.number)? * self.rate)
    }

    /// Replaces each position with its φ, which lies in the text, or with `UNKNOWN`.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn step_many<'a, K: Kernel>(
        &self,
        k: K,
        pages: impl Reader<'a>,
        positions: &mut [u64],
    ) -> Fallible<()> {
        work::count(positions.len());
        let mut buckets = [Bucket::default(); GROUP];
        for group in positions.chunks_mut(GROUP) {
            for (&position, bucket) in group.iter().zip(&mut buckets) {
                *bucket = self.starts.bucket(pages, position)?;
                self.jumps.prefetch(pages, bucket.first);
            }
            for (position, &bucket) in group.iter_mut().zip(&buckets) {
                let piece =
                    self.starts.around(k, pages, bucket, *position)?.through.wrapping_sub(1);
                let jump = self.jumps.get(pages, piece)?;
                let sum = *position + jump;
                let next = sum.min(sum.wrapping_sub(self.rows));
                if next >= self.rows {
                    return Err(pages.inconsistent(self.jumps.offset(piece), "φ leaves the text"));
                }
                self.starts.prefetch_bucket(pages, next);
                *position = if jump == 0 { Self::UNKNOWN } else { next };
            }
        }
        Ok(())
    }

    /// Checks what can be checked without walking the text.
    pub(super) fn check(&self, pages: Pages) -> Fallible<()> {
        self.marks.for_each(pages, &mut |_, _| Ok(()))?;
        self.starts.for_each(pages, &mut |_, _| Ok(()))?;
        self.starts.for_each(pages, &mut |piece, start| {
            let valid = (piece > 0 || start == 0) && self.jumps.get(pages, piece)? < self.rows;
            let detail = "the first piece starts after position 0, or a jump is too long";
            pages.require(valid, "O3", self.jumps.offset(piece), detail)
        })
    }

    /// Checks the stored jumps against `pieces`, the true pieces of φ in order.
    pub fn check_jumps(&self, pages: Pages, pieces: &[Piece]) -> Fallible<()> {
        let mut rest = pieces;
        // Checks the stored piece before piece `next`, which ends at `end`. Drops from `rest` the
        // true pieces that start before `end`, except one that also covers `end`.
        let mut end_before = |next: u64, end: u64| {
            let Some(piece) = next.checked_sub(1) else { return Ok(()) };
            let jump = self.jumps.get(pages, piece)?;
            let count = rest.partition_point(|other| other.start < end);
            let right = jump == 0 || rest[..count].iter().all(|other| other.jump == jump);
            let is_shared = rest.get(count).is_none_or(|other| other.start > end);
            rest = &rest[count.saturating_sub(is_shared.into())..];
            pages.require(right, "O3", self.jumps.offset(piece), "a jump is wrong")
        };
        self.starts.for_each(pages, &mut end_before)?;
        end_before(self.starts.len, self.rows)
    }
}

/// A range of positions, from `start` to the next piece's start, in which φ adds `jump` modulo the
/// number of rows.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    start: u64,
    jump: u64,
}
