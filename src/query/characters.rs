//! Where the characters of UTF-8 begin and end. Bytes that are not UTF-8 lose three at most.

use core::ops::Range;

/// The most bytes of a character after its first.
pub(super) const MOST_TAIL: u64 = 3;

pub(super) fn is_tail(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The bytes at the start of `text` that belong to an earlier character.
pub(super) fn cut_at_start(text: &[u8]) -> usize {
    text.iter().take(MOST_TAIL as usize).take_while(|&&byte| is_tail(byte)).count()
}

/// The bytes at the end of `text` of a character that goes on.
pub(super) fn cut_at_end(text: &[u8]) -> usize {
    let mut last = text.iter().rev().take(MOST_TAIL as usize).zip(1..);
    let first = last.find(|(byte, _)| !is_tail(**byte));
    let is_cut =
        |(byte, len): &(&u8, usize)| (len + 1..=4).contains(&(byte.leading_ones() as usize));
    first.filter(is_cut).map_or(0, |(_, len)| len)
}

/// A range without the characters that it cuts, given its first and its last few bytes.
pub(super) fn whole(range: Range<u64>, head: &[u8], tail: &[u8]) -> Range<u64> {
    let start = range.start + cut_at_start(head) as u64;
    start..(range.end - cut_at_end(tail) as u64).max(start)
}
