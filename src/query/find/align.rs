//! Compares a strand with the text, eight bytes at a time.

use super::MAX_ERRORS;
use super::strand::Strands;

/// The errors and the length of a match.
pub(super) type Alignment = (u32, usize);

/// How many bytes match from the start of both.
#[inline]
fn common_len(strands: &Strands, pattern: &[u8], text: &[u8]) -> usize {
    let mut len = 0;
    loop {
        while let (Some(own), Some(other)) =
            (pattern[len..].first_chunk(), text[len..].first_chunk())
        {
            let difference = u64::from_le_bytes(*own) ^ u64::from_le_bytes(*other);
            if difference != 0 {
                len += difference.trailing_zeros() as usize / 8;
                break;
            }
            len += 8;
        }
        match (pattern.get(len), text.get(len)) {
            (Some(&own), Some(&other)) if strands.matches(own, other) => len += 1,
            _ => return len,
        }
    }
}

/// The match at the start of `text`, if it has few enough mismatches.
pub(super) fn with_mismatches(strands: &Strands, pattern: &[u8], text: &[u8]) -> Option<Alignment> {
    let text = text.get(..pattern.len())?;
    let mut at = 0;
    for errors in 0..=strands.options.errors {
        at += common_len(strands, &pattern[at..], &text[at..]);
        if at == pattern.len() {
            return Some((errors, at));
        }
        at += 1;
    }
    None
}

/// The match at `start`, if it has few enough edits and neither neighbouring start has fewer.
pub(super) fn with_edits(
    strands: &Strands,
    pattern: &[u8],
    text: &[u8],
    start: usize,
) -> Option<Alignment> {
    let at = |start: usize, most| best_prefix(strands, pattern, text.get(start..)?, most);
    let own = at(start, strands.options.errors)?;
    let is_beaten = |fewer| at(start.wrapping_sub(1), fewer).or_else(|| at(start + 1, fewer));
    own.0.checked_sub(1).and_then(is_beaten).is_none().then_some(own)
}

/// The fewest edits, up to `most`, that turn the pattern into a prefix of `text`, and that prefix's
/// length. It follows each diagonal of the edit matrix as far as it can, after Landau and Vishkin.
fn best_prefix(strands: &Strands, pattern: &[u8], text: &[u8], most: u32) -> Option<Alignment> {
    const MIDDLE: usize = MAX_ERRORS as usize + 1;
    // Entry `d` is the longest prefix of the pattern that the edits so far turn into a prefix of
    // the text that is `d - MIDDLE` bytes longer.
    let mut reach = [isize::MIN; 2 * MIDDLE + 1];
    reach[MIDDLE] = -1;
    for errors in 0..=most as usize {
        let before = reach;
        let diagonals = MIDDLE - errors..MIDDLE + errors + 1;
        for d in diagonals.clone() {
            let shift = d as isize - MIDDLE as isize;
            let edited = (before[d] + 1).max(before[d - 1]).max(before[d + 1] + 1);
            let at = edited.min(text.len() as isize - shift);
            if let (Some(pattern), Some(text)) =
                (pattern.get(at as usize..), text.get(at.wrapping_add(shift) as usize..))
            {
                reach[d] = at + common_len(strands, pattern, text) as isize;
            }
        }
        let whole = diagonals.filter(|&d| reach[d] == pattern.len() as isize);
        if let Some(d) = whole.min_by_key(|d| d.abs_diff(MIDDLE)) {
            return Some((errors as u32, pattern.len() + d - MIDDLE));
        }
    }
    None
}
