//! Writes documents out again, without the ranges that are cut.

mod cuts;
mod jsonl;

use std::fmt;
use std::io::Write;
use std::ops::Range;
use std::path::Path;

use super::restore::write_files;
use crate::index::names::shown;
use crate::{Error, Index, Piece, Result};
use cuts::Cuts;
pub use jsonl::Exported;

/// Streams an index's documents as JSON Lines, files or pieces of text, and may leave ranges out.
/// An export takes the memory of [`Index::extract_pieces`], and 24 bytes for each range that is cut.
///
/// ```
/// let mut builder = bwix::Builder::new();
/// builder.add_with_fields("a", &b"one fish"[..], &[("sea", b"red")])?;
/// builder.add("b", b"two fish")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
///
/// let mut out = Vec::new();
/// bwix::Export::new(&index).cut(index.later_repeats(5)?)?.write_jsonl(&mut out)?;
/// let expected = r#"{"name":"a","sea":"red","text":"one fish"}
/// {"name":"b","sea":"","text":"two"}
/// "#;
/// assert_eq!(out, expected.as_bytes());
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone)]
pub struct Export<'a> {
    index: &'a Index<'a>,
    docs: Range<u64>,
    /// The offsets that are taken of each document. An end of `u64::MAX` is the document's end.
    range: Range<u64>,
    cuts: Cuts,
    /// `None` for all fields.
    fields: Option<Vec<Vec<u8>>>,
    is_lossy: bool,
}

impl<'a> Export<'a> {
    /// An export of all documents, whole.
    pub fn new(index: &'a Index<'a>) -> Self {
        let docs = 0..index.document_count();
        Self {
            index,
            docs,
            range: 0..u64::MAX,
            cuts: Cuts::default(),
            fields: None,
            is_lossy: false,
        }
    }

    /// Takes only one document, and only this range of it. A range that ends at `u64::MAX` goes to
    /// the document's end.
    pub fn document(self, doc: u64, range: Range<u64>) -> Result<Self> {
        let len = self.index.document_len(doc)?;
        let range = range.start..if range.end == u64::MAX { len } else { range.end };
        self.index.check_range(doc, &range)?;
        Ok(Self { docs: doc..doc + 1, range, ..self })
    }

    /// Leaves out these ranges of documents, as from [`Index::later_repeats`] or
    /// [`read_cuts`](crate::input::read_cuts). They may overlap, and come in any order and in
    /// several calls. Offsets count in the documents as they are indexed. A document that is cut to
    /// nothing stays, without text.
    pub fn cut(self, ranges: impl IntoIterator<Item = (u64, Range<u64>)>) -> Result<Self> {
        Ok(Self { cuts: self.cuts.and(self.index, Vec::from_iter(ranges))?, ..self })
    }

    /// Writes only these fields to JSON Lines, and not all. The index must have each of them.
    pub fn fields(self, names: &[impl AsRef<[u8]>]) -> Result<Self> {
        let known = self.index.field_names()?;
        let mut fields: Vec<Vec<u8>> = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            if !known.contains(&name) {
                return Err(Error::BadArgument(format!(
                    "the index has no field `{}`",
                    shown(name)
                )));
            }
            if !fields.iter().any(|field| field == name) {
                fields.push(name.into());
            }
        }
        Ok(Self { fields: Some(fields), ..self })
    }

    /// Lets JSON Lines have U+FFFD in place of bytes that are not UTF-8.
    #[must_use]
    pub fn lossy(self, is_lossy: bool) -> Self {
        Self { is_lossy, ..self }
    }

    /// Writes one JSON object a line for each document: its `name`, each field under the field's
    /// own name, and its `text`. All values are strings. If a field is itself called `name` or
    /// `text`, the document's key gets underscores in front; the result tells the keys.
    ///
    /// JSON holds only UTF-8. Other bytes, and what a cut leaves of a character, are an
    /// [`Error::BadArgument`] unless the export is [`lossy`](Self::lossy). After an error the
    /// output has the earlier documents, and may end within the line of a long one.
    pub fn write_jsonl(&self, mut out: impl Write) -> Result<Exported> {
        jsonl::write(self, &mut out)
    }

    /// Writes each document to a new file, as [`Index::extract_files`] does, with the same result.
    pub fn write_files(&self, directory: impl AsRef<Path>) -> Result<u64> {
        let mut pieces = self.uncut_pieces().map(|piece| {
            let mut piece = piece?;
            let is_last = self.is_last(&piece)?;
            self.cuts.remove_from(&mut piece);
            Ok((piece, is_last))
        });
        write_files(self.index, self.docs.clone(), directory.as_ref(), &mut pieces)
    }

    /// The text that is kept, in one piece or several for each document. A piece may be empty, and
    /// its offset is where it starts before anything is cut.
    pub fn pieces(&self) -> impl Iterator<Item = Result<Piece>> {
        self.uncut_pieces().map(|piece| {
            let mut piece = piece?;
            self.cuts.remove_from(&mut piece);
            Ok(piece)
        })
    }

    /// What is cut is extracted too, since each kept range would cost a walk from the next sample,
    /// or without samples from its document's end.
    fn uncut_pieces(&self) -> impl Iterator<Item = Result<Piece>> {
        self.index.extract_pieces(self.docs.clone().map(|doc| (doc, self.range.clone())))
    }

    /// Whether an uncut piece is the last of its document.
    fn is_last(&self, piece: &Piece) -> Result<bool> {
        let end = self.range.end.min(self.index.document_len(piece.doc)?);
        Ok(piece.offset + piece.text.len() as u64 == end)
    }
}

impl fmt::Debug for Export<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Export").field("docs", &self.docs).finish_non_exhaustive()
    }
}
