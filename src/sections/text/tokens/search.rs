//! Finds a short string in the tokens without decoding them, by Shift-And over a dictionary (Kida
//! and others, "Shift-And approach to pattern matching in LZW compressed text", 1999).
//!
//! Bit `i` of a *state* says that the text so far ends with the string's first `i + 1` bytes. Bits
//! past the string's length move on unchanged, so bit `len - 1 + k` is a hit that ended `k` bytes
//! ago. A whole token then changes the state in one step:
//!
//! ```text
//! state = (state & token.continued) << token.len | token.started
//! ```
//!
//! Each step waits for the one before. But few tokens continue anything, so a first pass tests each
//! token against its predecessor alone, in a smaller table, and only the tokens that pass take the
//! step.

use alloc::{boxed::Box, vec, vec::Vec};
use core::ops::Range;

use super::{MAX_ENTRIES, Segment, Tokens, bad_tokens, len_of};
use crate::error::Fallible;
use crate::format::Pages;
use crate::sections::bits::gather_bits;

/// The longest string for which a token's step fits in a word.
pub(crate) const MAX_STRING_LEN: usize = 27;
/// The tokens that are tested together: one for each bit of a word.
const GROUP: usize = 64;
/// The bits of a token's length, in both tables.
const LEN_BITS: u32 = 6;
/// The bits of each of the two masks in the first pass's table.
const TEST_BITS: u32 = 13;

/// A table with a slot for every 16-bit token, so that a lookup needs no bounds check. A token that
/// the dictionary lacks has the length 0.
type Table<T> = Box<[T; MAX_ENTRIES as usize]>;

/// A search for one string in the blocks of one segment.
pub(crate) struct SegmentSearch<'a> {
    tokens: &'a Tokens,
    segment: Segment,
    automaton: ShiftAnd,
    /// For each token, from the lowest bit: its length, `continued` in 26 bits, and `started`.
    steps: Table<u64>,
    /// For each token, from the lowest bit: its length, and `continued` and `started` folded into
    /// `TEST_BITS` each. Their top bits always meet in a token that holds a whole hit.
    tests: Table<u32>,
}

struct ShiftAnd {
    len: u32,
    /// For each byte, the bits that it keeps.
    masks: [u64; 256],
}

impl ShiftAnd {
    fn new(string: &[u8]) -> Self {
        let mut masks = [u64::MAX << string.len(); 256];
        string.iter().enumerate().for_each(|(at, &byte)| masks[usize::from(byte)] |= 1 << at);
        Self { len: string.len() as u32, masks }
    }

    /// The bits of a state that are no whole hit yet.
    fn partial(&self) -> u64 {
        (1 << (self.len - 1)) - 1
    }

    /// The state after `text`, from the empty state.
    fn started(&self, text: &[u8]) -> u64 {
        text.iter().fold(0, |state, &byte| (state << 1 | 1) & self.masks[usize::from(byte)])
    }

    /// The bits of a state that outlast `text`.
    fn continued(&self, text: &[u8]) -> u64 {
        let step = |state: u64, &byte: &u8| state << 1 & self.masks[usize::from(byte)];
        text.iter().fold(self.partial(), step) >> text.len()
    }
}

impl Tokens {
    /// Prepares to search a segment for `string`, which has 1 to `MAX_STRING_LEN` bytes.
    pub fn search(&self, pages: Pages, segment: u64, string: &[u8]) -> Fallible<SegmentSearch<'_>> {
        fn table<T: Clone + Default>() -> Table<T> {
            vec![T::default(); MAX_ENTRIES as usize].try_into().ok().expect("the length fits")
        }
        let segment = self.segment_of(pages, segment * self.segment_blocks)?;
        let automaton = ShiftAnd::new(string);
        let (mut steps, mut tests) = (table(), table());
        let entries = pages.bytes(segment.entries.clone())?;
        let strings = pages.bytes(segment.strings.clone())?;
        let top = 1 << (TEST_BITS - 1);
        let fold = |bits: u64| ((bits | bits >> 12 | bits >> 24) % top) as u32;
        for (token, &entry) in entries.as_chunks().0.iter().enumerate() {
            let entry = u32::from_le_bytes(entry);
            let text = strings.get((entry >> 8) as usize..).and_then(|it| it.get(..len_of(entry)));
            let text = text.ok_or_else(|| bad_tokens(pages, segment.entries.start))?;
            let (continued, started) = (automaton.continued(text), automaton.started(text));
            steps[token] = text.len() as u64 | continued << LEN_BITS | started << 32;
            let has_hit = started > automaton.partial();
            let continued = fold(continued) | (u32::from(has_hit) * top as u32);
            let started = fold(started & automaton.partial()) | top as u32;
            tests[token] = text.len() as u32 | (continued | started << TEST_BITS) << LEN_BITS;
        }
        Ok(SegmentSearch { tokens: self, segment, automaton, steps, tests })
    }
}

impl SegmentSearch<'_> {
    /// The segment's blocks, in ranges of about `bytes` bytes.
    pub fn parts(&self, bytes: u64) -> impl Iterator<Item = Range<u64>> + Send + use<> {
        let (blocks, len) = (self.segment.blocks.clone(), (bytes >> self.tokens.shift).max(1));
        blocks.clone().step_by(len as usize).map(move |first| first..blocks.end.min(first + len))
    }

    /// The position after each hit whose last byte lies in `blocks`, in order. A hit may span a
    /// terminator.
    pub fn hit_ends(&self, pages: Pages, blocks: Range<u64>) -> Fallible<Vec<u64>> {
        let Tokens { shift, rows, .. } = *self.tokens;
        let mut position = blocks.start << shift;
        let before = &mut [0; MAX_STRING_LEN][..position.min(self.automaton.len.into()) as usize];
        self.tokens.fill(pages, position - before.len() as u64, before)?;
        let mut state = self.automaton.started(before);

        let mut ends = Vec::new();
        let tokens = self.tokens.tokens(pages, &self.segment, blocks.clone())?;
        for group in tokens.as_chunks().0.chunks(GROUP) {
            position = self.search_group(group, position, &mut state, &mut ends);
        }
        if position != rows.min(blocks.end << shift) {
            return Err(bad_tokens(pages, self.tokens.starts + 4 * blocks.start));
        }
        Ok(ends)
    }

    /// Moves `state` through tokens that start at `position`, and appends the ends of their hits.
    /// Returns the position after them.
    #[inline]
    fn search_group(
        &self,
        group: &[[u8; 2]],
        position: u64,
        state: &mut u64,
        ends: &mut Vec<u64>,
    ) -> u64 {
        let mut token_ends = [0; GROUP];
        let mut passes = [0; GROUP];
        let (mut len, mut previous) = (0, 0);
        for ((&token, end), passes) in group.iter().zip(&mut token_ends).zip(&mut passes) {
            let test = self.tests[usize::from(u16::from_le_bytes(token))];
            len += test % (1 << LEN_BITS);
            *end = len;
            *passes = u8::from((previous >> TEST_BITS & test) >> LEN_BITS != 0);
            previous = test;
        }
        // The first token has no predecessor here, so it always takes the step.
        let eights = passes.as_chunks::<8>().0.iter().rev();
        let mut pending =
            eights.fold(0, |bits, eight| bits << 8 | u64::from(gather_bits(eight, 0))) | 1;

        let step_of = |number: usize| self.steps[usize::from(u16::from_le_bytes(group[number]))];
        let partial = self.automaton.partial();
        // `state` is that before token `next`. After a skipped token it is that token's `started`.
        let mut next = 0;
        while let number = pending.trailing_zeros() as usize
            && number < group.len()
        {
            pending &= pending - 1;
            let before = if number == next { *state } else { step_of(number - 1) >> 32 };
            let step = step_of(number);
            let carried = (before & step >> LEN_BITS & partial) << (step % (1 << LEN_BITS));
            *state = carried | step >> 32;
            next = number + 1;
            // The first pass cannot see a hit that goes through this token and on into the next.
            pending |= u64::from(carried & partial != 0) << number << 1;
            let mut hits = *state >> (self.automaton.len - 1);
            while let Some(ago) = hits.checked_ilog2() {
                hits ^= 1 << ago;
                ends.push(position + u64::from(token_ends[number] - ago));
            }
        }
        if next < group.len() {
            *state = step_of(group.len() - 1) >> 32;
        }
        position + u64::from(len)
    }
}
