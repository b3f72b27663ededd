//! The shape of the LCP array, which answers range minima and next and previous smaller values
//! without reading any value (spec: "TREE").
//!
//! A row's *height* is the number of distinct LCP values that are open there: the values of that
//! row and of earlier rows that no smaller value has followed yet. Its *key* is twice its height,
//! less one if the row opens a new value. Searches compare keys in place of values.
//!
//! A row is found without a select: its directory line follows from its number. Equal values
//! share one height, so a node with millions of children costs no more than one with two.
//!
//! ```text
//! directory line, for 384 rows
//!   bytes  0..48   whether each row opens a new height     bytes 48..53   the height before it
//!   bytes 53..58   where its closings start                bytes 58..64   a floor for each 64 rows
//! keys       the keys of the wide lines, as plain numbers
//! minima     the least key of each line, in tiers
//! closings   for each row, in unary, the heights that end there
//! ```
//!
//! A *floor* is the least key of a group of 64 rows, relative to the height before the line. A line
//! is *wide* if it stores its keys as plain numbers, because its closings would be too long.

mod check;
#[cfg(feature = "build")]
mod encode;
mod group;
mod heights;
mod minima;
mod navigate;

#[cfg(feature = "build")]
pub(crate) use encode::ShapeEncoder;
pub(crate) use navigate::{Bound, Navigator};

use crate::error::Fallible;
use crate::format::{CacheLine, Fields, Pages, Spare, spare};
use crate::sections::bits::word_at;
use minima::Minima;

/// Number of rows in a group.
const GROUP: u64 = 64;
/// Number of groups in a directory line.
const GROUPS: u64 = 6;
/// Number of rows in a directory line.
const ROWS: u64 = GROUP * GROUPS;
/// The most bytes in a line's string of closings.
const MAX_CLOSING_BYTES: u64 = 128;
/// Added to a directory line's `place` if the line is wide, with its keys stored as plain numbers.
const WIDE: u64 = 1 << 39;

#[derive(Debug)]
pub(crate) struct Shape {
    rows: u64,
    /// Where the directory starts, counted in 64-byte lines of the file.
    directory: u64,
    /// Number of wide lines.
    wide: u64,
    /// The file offset of the wide lines' keys.
    keys: u64,
    minima: Minima,
    /// The file offset of the closings.
    closings: u64,
    /// The length of the closings in bytes.
    length: u64,
}

impl Shape {
    pub(super) fn read(fields: &mut Fields, rows: u64) -> Fallible<Self> {
        let lines = rows / ROWS + 1;
        let size = fields.number(2..=8, "an entry's size is not 2, 4 or 8")?;
        fields.require(size.is_power_of_two(), "an entry's size is not 2, 4 or 8")?;
        let length = fields.number(0..=WIDE - 1, "the closings are too long")?;
        let wide = fields.number(0..=lines, "there are more wide lines than lines")?;
        Ok(Self {
            rows,
            directory: fields.lines(lines)?,
            wide,
            keys: fields.bytes(ROWS * wide * size)?,
            minima: Minima::read(fields, lines, size)?,
            closings: fields.bytes(length)?,
            length,
        })
    }

    fn offset(&self, line: u64) -> u64 {
        64 * (self.directory + line)
    }

    #[inline(always)]
    fn line<'a>(
        &self,
        pages: Pages<'a>,
        number: u64,
        spare: &'a mut Spare<64>,
    ) -> Fallible<DirectoryLine<'a>> {
        Ok(DirectoryLine(pages.line(self.directory + number, spare)?))
    }

    /// Prefetches the directory line of a row.
    #[inline(always)]
    pub fn prefetch(&self, pages: Pages, row: u64) {
        pages.prefetch(self.offset(row / ROWS));
    }

    /// Reads the directory line of a row, and prefetches the row's closings.
    #[inline(always)]
    pub fn prefetch_closings(&self, pages: Pages, row: u64) -> Fallible<()> {
        let start = self.closings + self.line(pages, row / ROWS, &mut spare())?.place();
        for at in [start, start + row % ROWS / 4] {
            pages.prefetch(at);
        }
        Ok(())
    }
}

/// A directory line.
#[derive(Clone, Copy)]
struct DirectoryLine<'a>(&'a CacheLine);

impl DirectoryLine<'_> {
    /// A bit for each row of a group, set if the row's LCP value is new: no earlier row has it, or
    /// a smaller value has come between.
    #[inline(always)]
    fn opens(self, group: u64) -> u64 {
        word_at(self.0, 8 * (group as usize % 8))
    }

    #[inline(always)]
    fn height_before(self) -> u64 {
        word_at(self.0, 48) & ((1 << 40) - 1)
    }

    /// The offset of the line's string within the closings, or `WIDE` plus the line's index among
    /// the wide lines.
    #[inline(always)]
    fn place(self) -> u64 {
        word_at(self.0, 53) & ((1 << 40) - 1)
    }

    #[inline(always)]
    fn floor(self, group: u64) -> u8 {
        self.0[(58 + group as usize) % 64]
    }

    /// A lower bound on the keys in a group. It is the least key unless the group's floor is 0 or
    /// 255.
    #[inline(always)]
    fn least_possible(self, group: u64) -> u64 {
        match self.floor(group) {
            0 => 0,
            floor => (2 * self.height_before() + u64::from(floor)).saturating_sub(128),
        }
    }
}

/// The floor of a group whose least key is `least`, in a line that starts from `height_before`.
fn floor(least: u64, height_before: u64) -> u8 {
    (least + 128).saturating_sub(2 * height_before).min(255) as u8
}

/// Bit `i` is `flags[i]`, which is 0 or 1.
#[inline(always)]
fn mask_of(flags: &[u8]) -> u64 {
    let eights = flags.as_chunks::<8>().0.iter().enumerate();
    eights.fold(0, |mask, (i, eight)| {
        mask | u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * i)
    })
}

/// The nearest set bit of `mask` at or above bit `from` if `UP`, and otherwise at or below it.
#[inline(always)]
fn nearest<const UP: bool>(mask: u64, from: u64) -> Option<u64> {
    let mask = mask & if UP { !0 << from } else { !0 >> (63 - from) };
    (mask != 0).then(|| if UP { mask.trailing_zeros() } else { mask.ilog2() }.into())
}
