//! Writes an export as JSON Lines, a piece of text at a time.

use std::io::{self, Write};
use std::mem;

use super::Export;
use crate::index::names::shown;
use crate::query::characters::{cut_at_end, is_tail};
use crate::{Error, Piece, Result};

/// Output is gathered until it has this many bytes, so that short documents do not cost a write
/// each.
const WRITTEN_BYTES: usize = 64 << 10;

/// What [`Export::write_jsonl`] has written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exported {
    /// The key of the documents' names: `name`, unless a field has that key.
    pub name_key: String,
    /// The key of the documents' text: `text`, unless a field has that key.
    pub text_key: String,
    /// The number of documents whose text was all cut.
    pub emptied: u64,
    /// The number of times that U+FFFD stands for bytes that are not UTF-8.
    pub replaced: u64,
}

pub(super) fn write(export: &Export, out: &mut dyn Write) -> Result<Exported> {
    let fields = match &export.fields {
        Some(chosen) => Vec::from_iter(chosen.iter().map(Vec::as_slice)),
        None => export.index.field_names()?,
    };
    let free_key = |key: &str| {
        let mut key = key.to_owned();
        while fields.contains(&key.as_bytes()) {
            key.insert(0, '_');
        }
        key
    };
    let exported = Exported {
        name_key: free_key("name"),
        text_key: free_key("text"),
        emptied: 0,
        replaced: 0,
    };
    let mut lines = Lines {
        export,
        fields,
        exported,
        buffer: Vec::new(),
        unfinished: Vec::new(),
        has_text: false,
    };
    let written = export.uncut_pieces().try_for_each(|piece| {
        lines.push_piece(&piece?)?;
        if lines.buffer.len() >= WRITTEN_BYTES {
            // An unfinished line is held back while it is short, in case an error follows.
            let whole = lines.whole_lines();
            let len = if whole == 0 { lines.buffer.len() } else { whole };
            let written = out.write_all(&lines.buffer[..len]);
            lines.buffer.drain(..len);
            written?;
        }
        Ok(())
    });
    let rest = out.write_all(&lines.buffer[..lines.whole_lines()]).and_then(|()| out.flush());
    written.and(rest.map_err(Error::from)).map(|()| lines.exported)
}

struct Lines<'a> {
    export: &'a Export<'a>,
    fields: Vec<&'a [u8]>,
    exported: Exported,
    /// Output that has not been written yet.
    buffer: Vec<u8>,
    /// The first bytes of a character that goes on in the next piece.
    unfinished: Vec<u8>,
    /// Whether some text of the current document has been kept.
    has_text: bool,
}

impl Lines<'_> {
    /// The length of the finished lines in the buffer.
    fn whole_lines(&self) -> usize {
        memchr::memrchr(b'\n', &self.buffer).map_or(0, |at| at + 1)
    }

    fn push_piece(&mut self, piece: &Piece) -> Result<()> {
        let range = &self.export.range;
        if piece.offset == range.start {
            self.push_head(piece.doc)?;
            self.has_text = false;
        }
        let is_last = self.export.is_last(piece)?;
        let parts = self.export.cuts.kept(piece);
        // Each part is checked by itself, or the halves of two characters could make a third.
        for (number, part) in parts.iter().enumerate() {
            let mut joined = mem::take(&mut self.unfinished);
            let offset = piece.offset + part.start as u64 - joined.len() as u64;
            let mut text = &piece.text[part.clone()];
            if !joined.is_empty() {
                joined.extend_from_slice(text);
                text = &joined;
            }
            self.has_text |= !text.is_empty();
            if !is_last && number + 1 == parts.len() {
                let unfinished;
                (text, unfinished) = text.split_at(text.len() - cut_at_end(text));
                self.unfinished = unfinished.into();
            }
            if let Some(at) = self.push_escaped(text)? {
                return Err(self.invalid_text(piece.doc, offset, text, at)?);
            }
        }
        if is_last {
            self.buffer.extend_from_slice(b"\"}\n");
            self.exported.emptied += u64::from(!self.has_text && !piece.text.is_empty());
        }
        Ok(())
    }

    /// Starts a document's line, up to the quote that opens its text.
    fn push_head(&mut self, doc: u64) -> Result<()> {
        let index = self.export.index;
        write!(self.buffer, "{{\"{}\":\"", self.exported.name_key)?;
        if self.push_escaped(index.document_name(doc)?)?.is_some() {
            return Err(self.refusal(doc, "its name is not UTF-8")?);
        }
        for number in 0..self.fields.len() {
            let field = self.fields[number];
            for (before, bytes) in
                [(b"\",\"", field), (b"\":\"", index.document_field(doc, field)?)]
            {
                self.buffer.extend_from_slice(before);
                if self.push_escaped(bytes)?.is_some() {
                    return Err(
                        self.refusal(doc, &format!("its field `{}` is not UTF-8", shown(field)))?
                    );
                }
            }
        }
        Ok(write!(self.buffer, "\",\"{}\":\"", self.exported.text_key)?)
    }

    /// Appends bytes within a JSON string. Unless the export is lossy, it stops at the first byte
    /// that is not UTF-8, and returns its index.
    fn push_escaped(&mut self, bytes: &[u8]) -> io::Result<Option<usize>> {
        for chunk in bytes.utf8_chunks() {
            let start = self.buffer.len();
            serde_json::to_writer(&mut self.buffer, chunk.valid())?;
            // The string may go on, so its quotes are dropped.
            self.buffer.pop();
            self.buffer.remove(start);
            if !chunk.invalid().is_empty() {
                if !self.export.is_lossy {
                    return Ok(Some(chunk.valid().len()));
                }
                self.buffer.extend_from_slice("\u{fffd}".as_bytes());
                self.exported.replaced += 1;
            }
        }
        Ok(None)
    }

    /// The error for `text`, which starts at `offset` and is not UTF-8 from the index `at` on.
    fn invalid_text(&self, doc: u64, offset: u64, text: &[u8], at: usize) -> Result<Error> {
        let edges = [
            (at == 0 && is_tail(text[0]), offset),
            (at + cut_at_end(text) == text.len(), offset + text.len() as u64),
        ];
        let is_split = |&(is_torn, edge): &_| is_torn && self.export.cuts.has_edge_at(doc, edge);
        let cause = match edges.into_iter().find(is_split) {
            Some((_, edge)) => format!(
                "the cut at offset {edge} splits a character, which `repeats` avoids with its \
                 option `utf8`"
            ),
            None => format!("its text is not UTF-8 at offset {}", offset + at as u64),
        };
        self.refusal(doc, &cause)
    }

    fn refusal(&self, doc: u64, cause: &str) -> Result<Error> {
        let name = shown(self.export.index.document_name(doc)?);
        Ok(Error::BadArgument(format!(
            "document {doc}, `{name}`, cannot be written as JSON: {cause}; the option `lossy` \
             writes U+FFFD for such bytes"
        )))
    }
}
