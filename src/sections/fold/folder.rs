//! Folds a text by a table.
//!
//! A character that is dropped, or that composes with the one before it, joins that character's
//! *unit*. A unit that the folding changes is an *edit*.

use alloc::vec::Vec;
use core::ops::Range;

use super::table::{Shape, Table};

/// A unit that has changed, as its places in the two texts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Edit {
    pub indexed: Range<u64>,
    pub original: Range<u64>,
}

/// The character at the start of `text`, or `None` for a byte that is not UTF-8.
#[inline]
fn first_character(text: &[u8]) -> Option<&str> {
    let len = (text[0].leading_ones() as usize).max(1);
    str::from_utf8(text.get(..len)?).ok()
}

impl Table<'_> {
    /// Appends the folded `text` to `out`, and gives `edit` each edit, with offsets in `text` and
    /// `out`. Unless `is_last`, the last unit is left out, since later text may join it. Returns
    /// the length of the text that was folded.
    pub fn fold(
        &self,
        text: &[u8],
        is_last: bool,
        out: &mut Vec<u8>,
        mut edit: Option<&mut dyn FnMut(Edit)>,
    ) -> usize {
        // The last three bytes may be part of a character that is cut off.
        let end = if is_last { text.len() } else { text.len().saturating_sub(3) };
        // Where the open unit starts in `text` and in `out`.
        let mut unit = [0, out.len()];
        let mut close = |unit: [usize; 2], at: usize, out: &[u8]| {
            // Most units are a byte or two, which a call of `memcmp` would take longer over.
            if let Some(edit) = &mut edit
                && text[unit[0]..at].iter().ne(&out[unit[1]..])
            {
                let indexed = unit[1] as u64..out.len() as u64;
                edit(Edit { indexed, original: unit[0] as u64..at as u64 });
            }
        };
        let mut last = None;
        let mut at = 0;
        while at < end {
            let plain = &text[at..][..self.shape.plain_len(&text[at..end], last == Some(' '))];
            if let Some(&byte) = plain.last() {
                close(unit, at, out);
                out.extend_from_slice(plain);
                at += plain.len();
                (unit, last) = ([at - 1, out.len() - 1], Some(byte.into()));
                continue;
            }
            // A run of blanks needs no lookups.
            if text[at] == b' ' && last == Some(' ') && self.shape.drops_blanks() {
                at += text[at..end].iter().take_while(|&&byte| byte == b' ').count();
                continue;
            }
            let Some(own) = first_character(&text[at..]) else {
                close(unit, at, out);
                (unit, last) = ([at, out.len()], None);
                out.push(text[at]);
                at += 1;
                continue;
            };
            let whole = own.chars().next().and_then(|it| self.mapping(it)).unwrap_or(own);
            let rest = self.join(whole, &mut last, out);
            if rest.len() == whole.len() && !whole.is_empty() {
                close(unit, at, out);
                unit = [at, out.len()];
            }
            out.extend_from_slice(rest.as_bytes());
            last = rest.chars().next_back().or(last);
            at += own.len();
        }
        if is_last {
            close(unit, at, out);
            return at;
        }
        out.truncate(unit[1]);
        unit[0]
    }

    /// Lets the start of `string` collapse or compose into `last`, the last character of `out`.
    /// Returns what is left of the string.
    #[inline]
    fn join<'s>(&self, mut string: &'s str, last: &mut Option<char>, out: &mut Vec<u8>) -> &'s str {
        let Some(last) = last else { return string };
        if self.shape.flags & Shape::COLLAPSES != 0 && *last == ' ' {
            string = string.strip_prefix(' ').unwrap_or(string);
        }
        let mut characters = string.chars();
        while let Some(composed) = characters.next().and_then(|next| self.compose(*last, next)) {
            out.truncate(out.len() - last.len_utf8());
            out.extend_from_slice(composed.encode_utf8(&mut [0; 4]).as_bytes());
            (*last, string) = (composed, characters.as_str());
        }
        string
    }
}

/// A whole text that has been folded, such as a query, and the way back to its offsets.
#[derive(Default, PartialEq)]
pub(crate) struct Folded {
    pub text: Vec<u8>,
    pub edits: Vec<Edit>,
}

impl Folded {
    pub fn new(table: Table, original: &[u8]) -> Self {
        let Self { mut text, mut edits } = Self::default();
        table.fold(original, true, &mut text, Some(&mut |edit| edits.push(edit)));
        Self { text, edits }
    }

    /// The offsets in the original of the units that `range` overlaps.
    pub fn original(&self, range: Range<u64>) -> Range<u64> {
        let unit = |offset: u64| {
            let before = &self.edits[..self.edits.partition_point(|it| it.indexed.start <= offset)];
            before.last().unwrap_or(&Edit::default()).original_unit(offset)
        };
        let start = unit(range.start).start;
        start..if range.is_empty() { start } else { unit(range.end - 1).end }
    }
}

impl Edit {
    /// The original bytes of the indexed byte at `position`, which no later edit precedes.
    #[inline]
    pub(super) fn original_unit(&self, position: u64) -> Range<u64> {
        match position.checked_sub(self.indexed.end) {
            Some(past) => self.original.end + past..self.original.end + past + 1,
            None => self.original.clone(),
        }
    }
}

/// Folds a document that arrives in parts.
#[derive(Default)]
pub(crate) struct FoldStream {
    /// The text that has not been folded yet.
    held: Vec<u8>,
    /// The length of `held` after the last folding.
    unfinished: usize,
}

impl FoldStream {
    /// Appends to `out` what can be folded with `part`, and with `is_last` all that is left. `edit`
    /// gets each edit's offsets in `out`, and its original bytes.
    pub fn push(
        &mut self,
        table: Table,
        (part, is_last): (&[u8], bool),
        out: &mut Vec<u8>,
        edit: &mut dyn FnMut(Range<u64>, &[u8]),
    ) {
        self.held.extend_from_slice(part);
        // Waiting until a long unit has doubled keeps the work linear.
        if is_last || self.held.len() >= 2 * self.unfinished {
            let held = &self.held;
            let done = table.fold(
                held,
                is_last,
                out,
                Some(&mut |Edit { indexed, original }| {
                    edit(indexed, &held[original.start as usize..original.end as usize]);
                }),
            );
            self.held.drain(..done);
            self.unfinished = self.held.len();
        }
    }

    #[cfg(feature = "build")]
    pub fn held_bytes(&self) -> u64 {
        self.held.len() as u64
    }
}
