//! Compares a strand with the text, eight bytes at a time.
//!
//! The functions that count errors take bytes or characters alike. Their `common_len` gives the
//! number of leading items of a pattern that match a text.

use core::ops::ControlFlow;

use super::MAX_ERRORS;
use super::strand::Strands;

/// A match's number of errors, and its length in the text.
pub(super) type Fit = (u32, usize);

/// Number of leading bytes of `pattern` that match `text`.
#[inline]
fn common_len(strands: &Strands, pattern: &[u8], text: &[u8]) -> usize {
    let mut len = 0;
    loop {
        while let (Some(pattern_word), Some(text_word)) =
            (pattern[len..].first_chunk(), text[len..].first_chunk())
        {
            let difference = u64::from_le_bytes(*pattern_word) ^ u64::from_le_bytes(*text_word);
            if difference != 0 {
                len += difference.trailing_zeros() as usize / 8;
                break;
            }
            len += 8;
        }
        match (pattern.get(len), text.get(len)) {
            (Some(&byte), Some(&text_byte)) if strands.matches(byte, text_byte) => len += 1,
            _ => return len,
        }
    }
}

/// Calls `take` for each match of a strand, with its PAM, that starts at offset `start` of `text`.
pub(super) fn matches_at(
    strands: &Strands,
    strand: usize,
    text: &[u8],
    start: usize,
    mut take: impl FnMut(Fit),
) {
    let options = strands.options;
    let pattern = strands.get(strand);
    let pam = strands.pam(strand);
    if !strands.starts_with(&text[start..], pam.before()) {
        return;
    }
    let rest = &text[start + pam.before().len()..];
    let mut take = |(errors, len): Fit| {
        if strands.starts_with(&rest[len..], pam.after()) {
            take((errors, len + options.pam.len()));
        }
    };
    let common_len = |pattern: &[u8], text: &[u8]| common_len(strands, pattern, text);
    let best = match (options.edits, pam.before(), pam.after()) {
        (false, ..) => with_mismatches(common_len, pattern, rest, options.errors),
        (true, [], []) => with_edits(common_len, pattern, text, start, options.errors),
        (true, _, []) => best_prefix(common_len, pattern, rest, options.errors),
        // A PAM follows the strand, and each end that it follows is a separate match.
        (true, ..) => each_prefix(common_len, pattern, rest, options.errors, |fit| {
            take(fit);
            ControlFlow::Continue(())
        }),
    };
    if let Some(fit) = best {
        take(fit);
    }
}

/// The match at the start of `text`, if it has at most `most` mismatches.
pub(super) fn with_mismatches<T>(
    common_len: impl Fn(&[T], &[T]) -> usize,
    pattern: &[T],
    text: &[T],
    most: u32,
) -> Option<Fit> {
    let text = text.get(..pattern.len())?;
    let mut at = 0;
    for errors in 0..=most {
        at += common_len(&pattern[at..], &text[at..]);
        if at == pattern.len() {
            return Some((errors, at));
        }
        at += 1;
    }
    None
}

/// The match at `start`, if it has at most `most` edits and neither neighbouring start has fewer.
pub(super) fn with_edits<T>(
    common_len: impl Fn(&[T], &[T]) -> usize + Copy,
    pattern: &[T],
    text: &[T],
    start: usize,
    most: u32,
) -> Option<Fit> {
    let at = |start: usize, most| best_prefix(common_len, pattern, text.get(start..)?, most);
    let fit = at(start, most)?;
    let is_beaten = |fewer| at(start.wrapping_sub(1), fewer).or_else(|| at(start + 1, fewer));
    fit.0.checked_sub(1).and_then(is_beaten).is_none().then_some(fit)
}

/// The prefix of `text` that is closest to the pattern, in the order of `each_prefix`, if any is
/// within `most` edits.
fn best_prefix<T>(
    common_len: impl Fn(&[T], &[T]) -> usize,
    pattern: &[T],
    text: &[T],
    most: u32,
) -> Option<Fit> {
    each_prefix(common_len, pattern, text, most, ControlFlow::Break)
}

/// Visits the prefixes of `text` that up to `most` edits turn the pattern into: by their fewest
/// edits, then the length nearest the pattern's, then the shorter. It follows each diagonal of the
/// edit matrix as far as it can, after Landau and Vishkin.
#[inline]
fn each_prefix<T>(
    common_len: impl Fn(&[T], &[T]) -> usize,
    pattern: &[T],
    text: &[T],
    most: u32,
    mut visit: impl FnMut(Fit) -> ControlFlow<Fit>,
) -> Option<Fit> {
    const MIDDLE: usize = MAX_ERRORS as usize + 1;
    let len = pattern.len() as isize;
    // Entry `d` is the longest prefix of the pattern that the edits so far turn into a prefix of
    // the text that is `d - MIDDLE` items longer.
    let mut reach = [isize::MIN; 2 * MIDDLE + 1];
    reach[MIDDLE] = -1;
    for errors in 0..=most as usize {
        let before = reach;
        for d in MIDDLE - errors..=MIDDLE + errors {
            let shift = d as isize - MIDDLE as isize;
            let edited = (before[d] + 1).max(before[d - 1]).max(before[d + 1] + 1);
            let at = edited.min(text.len() as isize - shift).min(len);
            if let (Some(pattern), Some(text)) =
                (pattern.get(at as usize..), text.get(at.wrapping_add(shift) as usize..))
            {
                reach[d] = at + common_len(pattern, text) as isize;
            }
        }
        let nearest_first = (1..=errors).flat_map(|away| [MIDDLE - away, MIDDLE + away]);
        for d in [MIDDLE].into_iter().chain(nearest_first) {
            if reach[d] == len
                && before[d] != len
                && let ControlFlow::Break(fit) = visit((errors as u32, pattern.len() + d - MIDDLE))
            {
                return Some(fit);
            }
        }
    }
    None
}
