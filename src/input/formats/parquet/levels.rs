//! Walks the runs of levels in a page. Definition levels say which values are null, and repetition
//! levels say which values start a row.
//!
//! The `parquet` crate reads what there is of a run that is cut short, and the values then land in
//! the wrong rows. It also decodes a whole row at once, so a memory budget has to know the length
//! of each list beforehand.

use parquet::basic::Encoding;
use parquet::column::page::Page;

/// A run of `count` levels: either one level that is repeated, or levels packed into `width` bits
/// each.
pub(super) struct LevelRun<'a> {
    bytes: &'a [u8],
    count: u64,
    width: u64,
    is_packed: bool,
}

impl LevelRun<'_> {
    /// Splits a run of repetition levels into stretches. Each is a pair: a flag that is true if the
    /// stretch starts a row, and the number of values that it adds to that row. A repeated 0 means
    /// many rows of one value each, of which only one is given.
    pub fn stretches(&self) -> impl Iterator<Item = (bool, u64)> {
        let is_clear = |bit: u64| self.bytes[(bit / 8) as usize] >> (bit % 8) & 1 == 0;
        (0..if self.is_packed { self.count } else { self.count.min(1) }).map(move |at| {
            let starts_row = (at * self.width..(at + 1) * self.width).all(is_clear);
            (starts_row, if starts_row || self.is_packed { 1 } else { self.count })
        })
    }
}

/// Gives `visit` each run of repetition levels. `None` if those or the definition levels are cut
/// short. `most` has the column's highest level of each kind.
pub(super) fn visit_runs<'a>(
    page: &'a Page,
    most: [i16; 2],
    visit: &mut dyn FnMut(LevelRun<'a>),
) -> Option<()> {
    let mut rest = &page.buffer()[..];
    for (kind, most) in most.into_iter().enumerate().filter(|&(_, most)| most > 0) {
        let len = match *page {
            Page::DataPageV2 { rep_levels_byte_len, def_levels_byte_len, .. } => {
                [rep_levels_byte_len, def_levels_byte_len][kind]
            }
            Page::DataPage { rep_level_encoding, def_level_encoding, .. }
                if [rep_level_encoding, def_level_encoding][kind] == Encoding::RLE =>
            {
                u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?)
            }
            _ => break,
        };
        let width = u64::from(most.ilog2()) + 1;
        let mut bytes = rest.split_off(..len as usize)?;
        let mut left = u64::from(page.num_values());
        while left > 0 {
            let run = take_run(&mut bytes, width, left)?;
            left -= run.count;
            if kind == 0 {
                visit(run);
            }
        }
    }
    Some(())
}

/// The next run, of no more than the `left` levels that the page still has.
fn take_run<'a>(bytes: &mut &'a [u8], width: u64, left: u64) -> Option<LevelRun<'a>> {
    let head = take_varint(bytes)?;
    let is_packed = head & 1 == 1;
    let (count, len) = match head / 2 {
        count if !is_packed => (count, width.div_ceil(8)),
        // Some writers leave out the padding of the last group of eight.
        groups if groups == left.div_ceil(8) => (left, (left * width).div_ceil(8)),
        groups => (groups * 8, groups * width),
    };
    Some(LevelRun {
        bytes: bytes.split_off(..len.try_into().ok()?)?,
        count: count.min(left),
        width,
        is_packed,
    })
}

/// An unsigned LEB128 number of up to five bytes.
pub(super) fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let len = bytes.iter().take(5).position(|&byte| byte < 0x80)? + 1;
    Some(
        bytes
            .split_off(..len)?
            .iter()
            .rev()
            .fold(0, |high, &byte| high << 7 | u64::from(byte & 0x7f)),
    )
}
