//! The text itself, compressed for random access (spec: "TEXT"). It is stored as the BWT has it,
//! case-folded or not, with any byte for a terminator.

mod bases;
#[cfg(feature = "build")]
mod encode;
mod tokens;

#[cfg(feature = "build")]
pub(crate) use encode::{TextLayout, encode, memory};

use crate::error::Fallible;
use crate::format::{Fields, Kind, Pages};
use bases::Bases;
pub(crate) use tokens::{MAX_STRING_LEN, Tokens};

#[derive(Debug)]
pub(crate) enum StoredText {
    Tokens(Tokens),
    Bases(Bases),
}

impl StoredText {
    pub fn read(fields: &mut Fields, rows: u64) -> Fallible<Self> {
        let sampled = fields.pages.table().find(Kind::Inverse).is_some();
        fields.require(sampled, "an index without samples has stored text")?;
        match fields.number(0..=1, "the stored text has an unknown form")? {
            0 => Tokens::read(fields, rows).map(Self::Tokens),
            _ => Bases::read(fields, rows).map(Self::Bases),
        }
    }

    /// Fills `out` with the text from position `start` on. The range must lie within the text.
    #[inline]
    pub fn fill(&self, pages: Pages, start: u64, out: &mut [u8]) -> Fallible<()> {
        match self {
            Self::Tokens(tokens) => tokens.fill(pages, start, out),
            Self::Bases(bases) => bases.fill(pages, start, out),
        }
    }

    /// Prefetches what a read from `position` needs first.
    #[inline]
    pub fn prefetch(&self, pages: Pages, position: u64) {
        match self {
            Self::Tokens(tokens) => tokens.prefetch_start(pages, position),
            Self::Bases(bases) => bases.prefetch(pages, position),
        }
    }

    /// Prefetches the rest of what a short read needs. Call it some time after `prefetch`.
    #[inline]
    pub fn prefetch_rest(&self, pages: Pages, position: u64) -> Fallible<()> {
        match self {
            Self::Tokens(tokens) => tokens.prefetch_tokens(pages, position),
            Self::Bases(_) => Ok(()),
        }
    }

    /// Checks that the section decodes to one byte for each position.
    pub fn check(&self, pages: Pages) -> Fallible<()> {
        match self {
            Self::Tokens(tokens) => tokens.check(pages),
            Self::Bases(bases) => bases.check(pages),
        }
    }

    /// The file offset where a read of the text at `position` starts, for messages.
    pub fn offset(&self, position: u64) -> u64 {
        match self {
            Self::Tokens(tokens) => tokens.start_offset(position),
            Self::Bases(bases) => bases.digit_offset(position),
        }
    }
}
