//! Checks the runs in which a page says which values are null or start a list. The `parquet` crate
//! reads what there is of a run that leaves them, and the values then land in the wrong rows.

use parquet::basic::Encoding;
use parquet::column::page::Page;

/// `most` has the column's highest repetition and definition levels.
pub(super) fn are_whole(page: &Page, most: [i16; 2]) -> bool {
    check(page, most).is_some()
}

fn check(page: &Page, most: [i16; 2]) -> Option<()> {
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
        check_runs(rest.split_off(..len as usize)?, width, page.num_values().into())?;
    }
    Some(())
}

fn check_runs(mut bytes: &[u8], width: u64, mut left: u64) -> Option<()> {
    while left > 0 {
        let head_len = bytes.iter().take(5).position(|&byte| byte < 0x80)? + 1;
        let digits = bytes.split_off(..head_len)?.iter().rev();
        let head = digits.fold(0, |head, &byte| head << 7 | u64::from(byte & 0x7f));
        let (count, len) = match head & 1 {
            0 => (head / 2, width.div_ceil(8)),
            // Some writers leave out the padding of the last group of eight.
            _ if head / 2 == left.div_ceil(8) => (left, (left * width).div_ceil(8)),
            _ => (head / 2 * 8, head / 2 * width),
        };
        bytes.split_off(..len.try_into().ok()?)?;
        left = left.saturating_sub(count);
    }
    Some(())
}
