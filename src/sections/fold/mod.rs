//! Folded files, which index a changed copy of their documents (spec: "Folding").
//!
//! The [`table`] says what each character becomes, and [`folder`] applies it to a document or a
//! pattern. Where that changes the text there is an *edit*, and the list of edits ([`original`])
//! leads back from the *indexed* text to the original's offsets and bytes.
//!
//! ```text
//! flags, checksum   what has to be equal for two files to fold alike
//! sizes             four words
//! name              the foldings, for people
//! table             see `table`
//! ```

#[cfg(feature = "build")]
mod encode;
mod excerpt;
mod folder;
mod original;
mod table;

use alloc::{borrow::Cow, string::String};

#[cfg(feature = "build")]
pub(crate) use encode::{Folding, MAX_KNOWN_VARIANTS, OriginalEncoder};
pub(crate) use excerpt::Excerpt;
pub(crate) use folder::{Edit, FoldStream, Folded};
pub(crate) use original::Original;
pub(crate) use table::{Shape, Table};

use crate::error::Fallible;
use crate::format::{Fields, Kind, Pages};
use crate::sys::small_code::NO_FOLDING;

pub(crate) const MAX_NAME_LEN: u64 = 1024;
const KINDS: [Kind; 3] = [Kind::Fold, Kind::Original, Kind::OriginalLines];

#[derive(Debug)]
pub(crate) struct Fold {
    pub name: String,
    pub shape: Shape,
    checksum: u64,
    table_start: u64,
    pub original: Original,
}

impl Fold {
    /// Opens `FOLD` and `ORIG`, or gives `None` if the file is not folded.
    pub fn open(pages: Pages, rows: u64, documents: u64) -> Fallible<Option<Self>> {
        if NO_FOLDING {
            return Ok(None);
        }
        let find = |kind| pages.table().find(kind);
        let has_indexed_lines = find(Kind::Lines).or(find(Kind::LineSamples)).is_some();
        let (fold, original) = match KINDS.map(find) {
            [None, None, None] => return Ok(None),
            [Some(fold), Some(original), _] if !has_indexed_lines => (fold, original),
            _ => return Err(pages.broken("C14", 32, "the sections of folding do not go together")),
        };
        let original =
            Fields::read(pages, original, "OR1", |f| Original::read(f, rows, documents))?;
        Fields::read(pages, fold, "FD1", |fields| Self::read(fields, original)).map(Some)
    }

    fn read(fields: &mut Fields, original: Original) -> Fallible<Self> {
        let pages = fields.pages;
        let mut number = |range| fields.number(range, "a number is out of range");
        let flags = number(0..=7)? as u8;
        let checksum = number(0..=u32::MAX.into())?;
        let name_len = number(1..=MAX_NAME_LEN)?;
        let [mappings, pairs] = [number(0..=0x11_0000)? as usize, number(0..=0x11_0000)? as usize];
        let string_bytes = number(0..=1 << 24)? as usize;
        let mut shape = Shape { flags, mappings, pairs, string_bytes, mapped_ascii: 0 };
        let name = fields.bytes(name_len)?;
        let table_start = fields.bytes(shape.bytes() as u64)?;
        let name = String::from_utf8(pages.bytes(name..name + name_len)?.into_owned());
        fields.require(name.is_ok(), "the name is not UTF-8")?;
        shape.note_ascii(&pages.bytes(table_start..table_start + 8 * mappings.min(128) as u64)?);
        Ok(Self { name: name.unwrap_or_default(), shape, checksum, table_start, original })
    }

    /// What has to be equal for two files to fold alike.
    pub fn identity(&self) -> [u64; 2] {
        [self.shape.flags.into(), self.checksum]
    }

    /// A remote file's table is fetched whole, in one round trip, and then kept.
    pub fn table<'a>(&self, pages: Pages<'a>) -> Fallible<Table<'a>> {
        let bytes = pages.lend(self.table_start..self.table_start + self.shape.bytes() as u64)?;
        Ok(Table::new(self.shape, bytes))
    }

    /// Whether folding `text` needs the table, which most ASCII does not.
    #[inline]
    pub fn may_change(&self, text: &[u8]) -> bool {
        self.shape.plain_len(text, false) < text.len()
    }

    /// `text` as it is indexed, apart from the case of ASCII letters.
    #[inline]
    pub fn apply<'t>(&self, pages: Pages, text: &'t [u8]) -> Fallible<Cow<'t, [u8]>> {
        if !self.may_change(text) {
            return Ok(text.into());
        }
        let mut folded = alloc::vec::Vec::with_capacity(text.len());
        self.table(pages)?.fold(text, true, &mut folded, None);
        Ok(folded.into())
    }

    pub fn check(&self, pages: Pages) -> Fallible<()> {
        self.check_table(pages)?;
        self.original.check(pages)
    }

    fn check_table(&self, pages: Pages) -> Fallible<()> {
        let table = self.table(pages)?;
        let is_right = table.is_well_formed() && u64::from(table.checksum()) == self.checksum;
        pages.require(is_right, "FD2", self.table_start, "the table of folding is malformed")
    }
}
