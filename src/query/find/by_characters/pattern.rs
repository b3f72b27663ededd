//! A pattern as characters, its pieces, and how far its matches can reach in bytes.

use alloc::vec::Vec;
use core::ops::Range;

use crate::engine::View;
use crate::error::Fallible;
use crate::query::characters::{self, MOST_BYTES};
use crate::query::find::Query;

/// A text as characters.
#[derive(Default)]
pub(super) struct Decoded {
    /// Each character's bytes as one number, so that equal numbers are equal characters.
    pub characters: Vec<u32>,
    /// The offset of each character, and then the text's length.
    pub offsets: Vec<usize>,
}

impl Decoded {
    /// Replaces the characters with those of `text`.
    pub fn fill(&mut self, text: &[u8]) {
        self.characters.clear();
        self.offsets.clear();
        let mut offset = 0;
        characters::split(text).for_each(|bytes| {
            self.characters.push(bytes.iter().fold(0, |all, &byte| all << 8 | u32::from(byte)));
            self.offsets.push(offset);
            offset += bytes.len();
        });
        self.offsets.push(offset);
    }
}

/// A valid query that counts characters.
pub(super) struct Pattern<'a> {
    pub query: Query<'a>,
    /// The pattern's characters, with ASCII in upper case if the index folds case.
    pub decoded: Decoded,
}

impl<'a> Pattern<'a> {
    pub fn new(view: View, query: Query<'a>) -> Fallible<Self> {
        query.validate()?;
        let mut decoded = Decoded::default();
        decoded.fill(&view.folded(query.pattern));
        Ok(Self { query, decoded })
    }

    /// The offset of a piece's first byte. Pieces have about equally many characters.
    fn piece_start(&self, piece: usize) -> usize {
        let characters = self.decoded.characters.len() as u64;
        self.decoded.offsets
            [(piece as u64 * characters / u64::from(self.query.errors + 1)) as usize]
    }

    /// One piece more than there may be errors, so that each match has one of them unchanged.
    pub fn pieces(&self) -> impl Iterator<Item = &'a [u8]> {
        let bytes = |piece| self.piece_start(piece)..self.piece_start(piece + 1);
        (0..=self.query.errors as usize).map(move |piece| &self.query.pattern[bytes(piece)])
    }

    /// The most bytes by which errors can lengthen or shorten any part of the pattern.
    pub fn slack(&self) -> u64 {
        MOST_BYTES * u64::from(self.query.errors)
    }

    /// The most bytes in a match.
    pub fn longest_match(&self) -> u64 {
        self.query.pattern.len() as u64 + self.slack()
    }

    /// The offsets at which a match may start that has `piece` unchanged at `offset`.
    pub fn starts_around(&self, piece: usize, offset: u64) -> Range<u64> {
        let before = self.piece_start(piece) as u64;
        let end = (offset + self.slack()).saturating_sub(before).min(offset) + 1;
        offset.saturating_sub(before + self.slack())..end
    }

    /// The offsets in a document of `len` bytes that the anchors and the pattern's length leave for
    /// a match's start.
    pub fn starts_in(&self, len: u64) -> Range<u64> {
        let start = if self.query.at_end() { len.saturating_sub(self.longest_match()) } else { 0 };
        let shortest_match = (self.query.pattern.len() as u64).saturating_sub(self.slack());
        let end = (len + 1).saturating_sub(shortest_match);
        start..if self.query.at_start() { end.min(1) } else { end }
    }

    /// The bytes of a document of `len` bytes that decide which of `starts` begin a match.
    ///
    /// With edits the character before a start is compared too. Decoding that begins within an
    /// earlier character is right again from the next boundary on. At the other end, three more
    /// bytes tell whether the last byte of the longest match ends a character.
    pub fn window(&self, starts: &Range<u64>, len: u64) -> Range<u64> {
        let end = starts.end + self.longest_match() + characters::MOST_TAIL;
        starts.start.saturating_sub(MOST_BYTES)..end.min(len)
    }
}
