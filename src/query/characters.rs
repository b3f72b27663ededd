//! Finds the boundaries of UTF-8 characters. Text that is not UTF-8 is trimmed by at most three
//! bytes at each end.

use core::ops::Range;

/// The most continuation bytes in a UTF-8 character.
pub(super) const MOST_TAIL: u64 = 3;
/// The most bytes in a UTF-8 character.
pub(super) const MOST_BYTES: u64 = MOST_TAIL + 1;

/// Whether `byte` is a UTF-8 continuation byte.
pub(super) fn is_tail(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The characters of `text`. Each byte that is not part of a well-formed character counts as one.
pub(super) fn split(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.utf8_chunks().flat_map(|chunk| {
        let well_formed = chunk.valid().as_bytes().chunk_by(|_, &next| is_tail(next));
        well_formed.chain(chunk.invalid().chunks(1))
    })
}

/// Number of bytes at the start of `text` that continue a character from before it.
pub(super) fn cut_at_start(text: &[u8]) -> usize {
    text.iter().take(MOST_TAIL as usize).take_while(|&&byte| is_tail(byte)).count()
}

/// Number of bytes at the end of `text` that belong to an incomplete character.
pub(super) fn cut_at_end(text: &[u8]) -> usize {
    let mut last = text.iter().rev().take(MOST_TAIL as usize).zip(1..);
    let first = last.find(|(byte, _)| !is_tail(**byte));
    let is_cut =
        |(byte, len): &(&u8, usize)| (len + 1..=4).contains(&(byte.leading_ones() as usize));
    first.filter(is_cut).map_or(0, |(_, len)| len)
}

/// Shrinks `range` to whole characters. `head` and `tail` have at least its first and last
/// `MOST_TAIL` bytes, or all of a shorter range.
pub(super) fn trim_to_characters(range: Range<u64>, head: &[u8], tail: &[u8]) -> Range<u64> {
    let start = range.start + cut_at_start(head) as u64;
    start..(range.end - cut_at_end(tail) as u64).max(start)
}
