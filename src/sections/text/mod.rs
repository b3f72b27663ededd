//! The text itself, compressed for random access (spec: "TEXT", "TXTP"). It is stored as the BWT has
//! it, with any byte for a terminator, except that pages have the letters in their own case.

mod bases;
#[cfg(feature = "build")]
mod encode;
mod paged;
mod tokens;

#[cfg(feature = "build")]
pub(crate) use encode::{PageSources, TextLayout, encode, encode_pages, memory};

use crate::error::{Fallible, Fault};
use crate::format::{Fields, Kind, Pages};
use bases::Bases;
pub(crate) use paged::{Paged, TextPage};
pub(crate) use tokens::{MAX_STRING_LEN, Tokens};

#[derive(Debug)]
pub(crate) enum StoredText {
    Tokens(Tokens),
    Bases(Bases),
    Paged(Paged),
}

impl StoredText {
    pub fn open(pages: Pages, rows: u64) -> Fallible<Option<Self>> {
        match [Kind::TextPages, Kind::Text].map(|kind| pages.table().find(kind)) {
            [Some(entry), _] => {
                Fields::read(pages, entry, "TP1", |f| Paged::read(f, rows)).map(Self::Paged)
            }
            [_, Some(entry)] => Fields::read(pages, entry, "Z1", |f| Self::read(f, rows)),
            _ => return Ok(None),
        }
        .map(Some)
    }

    fn read(fields: &mut Fields, rows: u64) -> Fallible<Self> {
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
            Self::Paged(paged) => paged.fill(pages, start, out),
        }
    }

    /// Prefetches what a read from `position` needs first.
    #[inline]
    pub fn prefetch(&self, pages: Pages, position: u64) {
        match self {
            Self::Tokens(tokens) => tokens.prefetch_start(pages, position),
            Self::Bases(bases) => bases.prefetch(pages, position),
            Self::Paged(_) => {}
        }
    }

    /// Prefetches the rest of what a short read needs. Call it some time after `prefetch`.
    #[inline]
    pub fn prefetch_rest(&self, pages: Pages, position: u64) -> Fallible<()> {
        match self {
            Self::Tokens(tokens) => tokens.prefetch_tokens(pages, position),
            Self::Bases(_) | Self::Paged(_) => Ok(()),
        }
    }

    /// Checks that the section decodes to one byte for each position.
    pub fn check(&self, pages: Pages) -> Fallible<()> {
        match self {
            Self::Tokens(tokens) => tokens.check(pages),
            Self::Bases(bases) => bases.check(pages),
            Self::Paged(paged) => paged.check(pages),
        }
    }

    /// The error for a byte at `position` that differs from the BWT's.
    pub fn wrong_byte(&self, pages: Pages, position: u64) -> Fault {
        let (rule, offset) = match self {
            Self::Tokens(tokens) => ("Z3", tokens.start_offset(position)),
            Self::Bases(bases) => ("Z3", bases.digit_offset(position)),
            Self::Paged(paged) => ("TP3", paged.offset()),
        };
        pages.broken(rule, offset, "the stored text differs from the BWT's")
    }
}
