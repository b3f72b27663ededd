//! The text of a match, and where it differs from the pattern.

use alloc::{vec, vec::Vec};

use super::strand::Strands;
use super::{MAX_ERRORS, Match, Query};
use crate::query::characters::{self, MOST_BYTES};
use crate::query::nucleotides::reverse_complement;
use crate::sections::fold::Folded;
use crate::{Error, Index, Result};

/// The text of a [`Match`], aligned with its pattern. [`Index::align`] has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alignment {
    /// The match's bytes, with its PAM, in the pattern's direction: the bytes of a reverse match
    /// are reversed and complemented.
    pub text: Vec<u8>,
    /// The match's errors, in order.
    pub differences: Vec<Difference>,
}

/// One error of an [`Alignment`].
///
/// For a query that counts [characters](Query::characters), `offset` counts characters too.
/// `expected` and `found` are then the first bytes of characters, which
/// [`expected_bytes`](Self::expected_bytes) and [`found_bytes`](Self::found_bytes) give whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// Number of the pattern's bytes before the error, not counting a PAM.
    pub offset: u64,
    /// The pattern's byte at `offset`; `None` if the text has an extra byte.
    pub expected: Option<u8>,
    /// The text's byte; `None` if the pattern's byte is missing from the text.
    pub found: Option<u8>,
    whole_expected: Unit,
    whole_found: Unit,
}

impl Difference {
    /// `expected` and `found` each have one byte, one character, or nothing.
    fn new(offset: usize, expected: &[u8], found: &[u8]) -> Self {
        Self {
            offset: offset as u64,
            expected: expected.first().copied(),
            found: found.first().copied(),
            whole_expected: Unit::new(expected),
            whole_found: Unit::new(found),
        }
    }

    /// The pattern's byte or character at `offset`; empty if the text has an extra one.
    pub fn expected_bytes(&self) -> &[u8] {
        self.whole_expected.bytes()
    }

    /// The text's byte or character; empty if the pattern's is missing from the text.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("greeting", "привет")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let query = bwix::Query::new("превет").mismatches(1).characters(true);
    /// let difference = index.align(&query, &index.find(&query)?)?[0].differences[0];
    /// assert_eq!((difference.offset, difference.found_bytes()), (2, "и".as_bytes()));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn found_bytes(&self) -> &[u8] {
        self.whole_found.bytes()
    }
}

/// A byte, a character or nothing, stored in place so that `Difference` is `Copy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Unit {
    padded: [u8; MOST_BYTES as usize],
    len: u8,
}

impl Unit {
    fn new(bytes: &[u8]) -> Self {
        let mut padded = [0; MOST_BYTES as usize];
        padded[..bytes.len()].copy_from_slice(bytes);
        Self { padded, len: bytes.len() as u8 }
    }

    fn bytes(&self) -> &[u8] {
        &self.padded[..self.len.into()]
    }
}

/// # Alignments
impl Index<'_> {
    /// The text of each of `query`'s `matches`, and where it differs. Where edits could be placed
    /// in several ways, as in a run of one letter, gaps come as early as they can.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let query = bwix::Query::new("band").mismatches(1);
    /// let alignment = &index.align(&query, &index.find(&query)?)?[0];
    /// assert_eq!((&alignment.text[..], alignment.differences[0].offset), (&b"bana"[..], 3));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn align(&self, query: &Query, matches: &[Match]) -> Result<Vec<Alignment>> {
        let ranges: Vec<_> = matches.iter().map(|hit| (hit.doc, hit.start..hit.end)).collect();
        let texts = self.extract_many(&ranges)?;
        let pattern = self.fold_pattern(query.pattern)?;
        let query = &query.with_pattern(&pattern);
        let mut alignments = Vec::with_capacity(matches.len());
        let mut found = matches.iter().zip(texts).peekable();
        while let Some((first, _)) = found.peek() {
            // `Strands` depends on the alphabet, which each shard has for itself.
            let shard = self.shard_of(first.doc)?.0;
            let strands = Strands::new(shard.view.alphabet(), &[*query])?;
            while let Some((hit, text)) = found.next_if(|next| shard.docs().contains(&next.0.doc)) {
                let wrong_query =
                    || Error::BadArgument("a match is not one of this query's".into());
                let alignment = match shard.name_in_error(shard.view.fold_query(&text))? {
                    Some(folded) => align_folded(&strands, self.folds_case(), hit, text, &folded),
                    None => align(&strands, self.folds_case(), hit, text),
                };
                alignments.push(alignment.ok_or_else(wrong_query)?);
            }
        }
        Ok(alignments)
    }
}

/// `align` for a match in a folded index, whose `original` text folds to `folded`. The match may
/// have only a part of what its first and last characters became, so each such part is tried.
fn align_folded(
    strands: &Strands,
    folds: bool,
    found: &Match,
    original: Vec<u8>,
    folded: &Folded,
) -> Option<Alignment> {
    let len = folded.text.len() as u64;
    let edits = || folded.edits.iter().map(|edit| &edit.indexed).filter(|it| !it.is_empty());
    let starts = 0..edits().next().filter(|it| it.start == 0).map_or(1, |it| it.end);
    let ends = edits().next_back().filter(|it| it.end == len).map_or(len, |it| it.start + 1)..=len;
    let parts =
        starts.flat_map(|start| ends.clone().rev().map(move |end| start as usize..end as usize));
    let alignments =
        parts.filter_map(|part| align(strands, folds, found, folded.text.get(part)?.to_vec()));
    let best = alignments.min_by_key(|it| it.differences.len().abs_diff(found.errors as usize))?;
    Some(Alignment {
        text: if found.reverse { reverse_complement(original) } else { original },
        ..best
    })
}

/// Aligns a match, whose text is `stored`, with its pattern. `None` if its strand or its length is
/// impossible for the query.
fn align(strands: &Strands, folds: bool, found: &Match, stored: Vec<u8>) -> Option<Alignment> {
    let options = strands.options;
    let strand = Some(usize::from(found.reverse)).filter(|&strand| strand < strands.len())?;
    if options.characters {
        return align_characters(options, folds, stored);
    }
    let codes = strands.get(strand);
    let body_len = stored.len().checked_sub(options.pam.len())?;
    let body = &stored[strands.pam(strand).before().len()..][..body_len];
    // Offsets run in the pattern's direction, but bytes are compared on the stored strand.
    let stored_offset = |at: usize, len: usize| if found.reverse { len - 1 - at } else { at };
    let matches = |pattern_at: usize, text_at: usize| {
        let byte = body[stored_offset(text_at, body_len)];
        let byte = if folds { byte.to_ascii_uppercase() } else { byte };
        strands.matches(codes[stored_offset(pattern_at, codes.len())], byte)
    };
    let steps = cheapest_edits(codes.len(), body_len, band(options), matches)?;

    let text = if found.reverse { reverse_complement(stored) } else { stored };
    let skipped = strands.pam(0).before().len();
    let difference = |Edit { pattern_at, text_at, takes }| {
        let expected = &options.pattern[pattern_at..][..takes[0].into()];
        Difference::new(pattern_at, expected, &text[skipped + text_at..][..takes[1].into()])
    };
    let differences = steps.into_iter().map(difference).collect();
    Some(Alignment { text, differences })
}

/// Aligns `text` with the pattern of `query`, character by character. `None` if its length is
/// impossible for the query.
fn align_characters(query: Query, folds: bool, text: Vec<u8>) -> Option<Alignment> {
    let expected: Vec<&[u8]> = characters::split(query.pattern).collect();
    let found: Vec<&[u8]> = characters::split(&text).collect();
    let matches = |pattern_at: usize, text_at: usize| {
        let (expected, found) = (expected[pattern_at], found[text_at]);
        expected == found || (folds && expected.eq_ignore_ascii_case(found))
    };
    let steps = cheapest_edits(expected.len(), found.len(), band(query), matches)?;
    let difference = |Edit { pattern_at, text_at, takes }| {
        let expected = if takes[0] { expected[pattern_at] } else { &[] };
        Difference::new(pattern_at, expected, if takes[1] { found[text_at] } else { &[] })
    };
    let differences = steps.into_iter().map(difference).collect();
    Some(Alignment { text, differences })
}

/// How far from the main diagonal of the edit matrix an alignment of `query` can stray.
fn band(query: Query) -> usize {
    if query.edits { query.errors.min(MAX_ERRORS) as usize } else { 0 }
}

/// A move in the edit matrix, from the cell at `pattern_at` and `text_at`.
struct Edit {
    pattern_at: usize,
    text_at: usize,
    /// Whether the move consumes a byte or character of the pattern, and one of the text.
    takes: [bool; 2],
}

/// The fewest edits that turn a pattern into a text within `band` diagonals of the main diagonal,
/// given their lengths. `matches` compares a byte or character of each, by their offsets. `None`
/// if the lengths differ by more than `band`.
fn cheapest_edits(
    pattern_len: usize,
    text_len: usize,
    band: usize,
    matches: impl Fn(usize, usize) -> bool,
) -> Option<Vec<Edit>> {
    const MOVES: [[bool; 2]; 3] = [[true, true], [true, false], [false, true]];
    let cell = |pattern_at: usize, text_at: usize| {
        (pattern_at.abs_diff(text_at) <= band)
            .then(|| pattern_at * (2 * band + 1) + band + text_at - pattern_at)
    };
    cell(pattern_len, text_len)?;
    // The move that reaches a cell by consuming `takes`, and whether it is an error.
    let back = |pattern_at: usize, text_at: usize, takes: [bool; 2]| {
        let pattern_at = pattern_at.checked_sub(takes[0].into())?;
        let text_at = text_at.checked_sub(takes[1].into())?;
        Some((
            Edit { pattern_at, text_at, takes },
            takes != [true; 2] || !matches(pattern_at, text_at),
        ))
    };
    let mut costs = vec![0u8; (pattern_len + 1) * (2 * band + 1)];
    let best = |costs: &[u8], pattern_at, text_at| {
        let moves = MOVES.into_iter().filter_map(|takes| {
            let (edit, is_error) = back(pattern_at, text_at, takes)?;
            Some((
                costs[cell(edit.pattern_at, edit.text_at)?].saturating_add(is_error.into()),
                edit,
                is_error,
            ))
        });
        moves.min_by_key(|found| found.0)
    };
    for pattern_at in 0..=pattern_len {
        for text_at in pattern_at.saturating_sub(band)..=text_len.min(pattern_at + band) {
            costs[cell(pattern_at, text_at)?] =
                best(&costs, pattern_at, text_at).map_or(0, |found| found.0);
        }
    }
    let mut edits = Vec::new();
    let mut at = (pattern_len, text_len);
    while let Some((_, edit, is_error)) = best(&costs, at.0, at.1) {
        at = (edit.pattern_at, edit.text_at);
        edits.extend(is_error.then_some(edit));
    }
    edits.reverse();
    Some(edits)
}
