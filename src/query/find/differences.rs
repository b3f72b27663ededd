//! What stands at a match, and where it differs from the pattern.

use alloc::{vec, vec::Vec};

use super::strand::Strands;
use super::{MAX_ERRORS, Match, Query};
use crate::query::nucleotides::reverse_complement;
use crate::{Error, Index, Result};

/// The text of a [`Match`], held against its pattern. [`Index::align`] has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alignment {
    /// The match's bytes, with its PAM. They read as the pattern does: those of a reverse match
    /// are reversed and complemented.
    pub text: Vec<u8>,
    /// One for each of its errors, in order.
    pub differences: Vec<Difference>,
}

/// One error of an [`Alignment`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The pattern's bytes before it, not counting a PAM.
    pub offset: u64,
    /// The pattern's byte there; `None` if the text has a byte more.
    pub expected: Option<u8>,
    /// The text's byte; `None` if it lacks the pattern's.
    pub found: Option<u8>,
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
        let ranges: Vec<_> = matches.iter().map(|one| (one.doc, one.start..one.end)).collect();
        let texts = self.extract_many(&ranges)?;
        let mut alignments = Vec::with_capacity(matches.len());
        let mut found = matches.iter().zip(texts).peekable();
        while let Some((first, _)) = found.peek() {
            // What a code matches is known only for the bytes of one shard.
            let shard = self.shard_of(first.doc)?.0;
            let strands = Strands::new(shard.view.alphabet(), &[*query])?;
            while let Some((one, text)) = found.next_if(|next| shard.docs().contains(&next.0.doc)) {
                let other = || Error::BadArgument("a match is not one of this query's".into());
                alignments.push(align(&strands, self.folds_case(), one, text).ok_or_else(other)?);
            }
        }
        Ok(alignments)
    }
}

fn align(strands: &Strands, folds: bool, found: &Match, stored: Vec<u8>) -> Option<Alignment> {
    let options = strands.options;
    let strand = Some(usize::from(found.reverse)).filter(|&strand| strand < strands.len())?;
    let codes = strands.get(strand);
    let body_len = stored.len().checked_sub(options.pam.len())?;
    let body = &stored[strands.pam(strand).before().len()..][..body_len];
    // Places count as the pattern reads, and bytes are compared as they are stored.
    let place = |at: usize, len: usize| if found.reverse { len - 1 - at } else { at };
    let matches = |own: usize, other: usize| {
        let byte = body[place(other, body_len)];
        let byte = if folds { byte.to_ascii_uppercase() } else { byte };
        strands.matches(codes[place(own, codes.len())], byte)
    };
    let band = if options.edits { options.errors.min(MAX_ERRORS) as usize } else { 0 };
    let steps = cheapest_edits(codes.len(), body_len, band, matches)?;

    let text = if found.reverse { reverse_complement(stored) } else { stored };
    let skipped = strands.pam(0).before().len();
    let difference = |Edit { own, other, takes }| Difference {
        offset: own as u64,
        expected: takes[0].then(|| options.pattern[own]),
        found: takes[1].then(|| text[skipped + other]),
    };
    let differences = steps.into_iter().map(difference).collect();
    Some(Alignment { text, differences })
}

/// An error after so many bytes of the pattern and of the text, and which of the two it takes from.
struct Edit {
    own: usize,
    other: usize,
    takes: [bool; 2],
}

/// The fewest edits between two strings of these lengths that stay within `band` diagonals.
fn cheapest_edits(
    own_len: usize,
    other_len: usize,
    band: usize,
    matches: impl Fn(usize, usize) -> bool,
) -> Option<Vec<Edit>> {
    const MOVES: [[bool; 2]; 3] = [[true, true], [true, false], [false, true]];
    let cell = |own: usize, other: usize| {
        (own.abs_diff(other) <= band).then(|| own * (2 * band + 1) + band + other - own)
    };
    cell(own_len, other_len)?;
    // Where a move to a cell comes from, and whether it is an error.
    let back = |own: usize, other: usize, takes: [bool; 2]| {
        let own = own.checked_sub(takes[0].into())?;
        let other = other.checked_sub(takes[1].into())?;
        Some((Edit { own, other, takes }, takes != [true; 2] || !matches(own, other)))
    };
    let mut costs = vec![0u8; (own_len + 1) * (2 * band + 1)];
    let best = |costs: &[u8], own, other| {
        let moves = MOVES.into_iter().filter_map(|takes| {
            let (edit, is_error) = back(own, other, takes)?;
            Some((
                costs[cell(edit.own, edit.other)?].saturating_add(is_error.into()),
                edit,
                is_error,
            ))
        });
        moves.min_by_key(|found| found.0)
    };
    for own in 0..=own_len {
        for other in own.saturating_sub(band)..=other_len.min(own + band) {
            costs[cell(own, other)?] = best(&costs, own, other).map_or(0, |found| found.0);
        }
    }
    let mut edits = Vec::new();
    let mut at = (own_len, other_len);
    while let Some((_, edit, is_error)) = best(&costs, at.0, at.1) {
        at = (edit.own, edit.other);
        edits.extend(is_error.then_some(edit));
    }
    edits.reverse();
    Some(edits)
}
