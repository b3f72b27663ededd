//! Reads a list of patterns in parts, which other threads can then split.

use std::io::{self, Read};

use super::lines::{Block, Blocks};
use super::notes::Doubt;
use super::sequences::Sequences;
use super::text::Text;
use super::{Encoding, Format, Origin, archive};

pub enum Part {
    Lines(Block),
    Records(Records),
}

/// Named sequences, none of them empty.
#[derive(Default)]
pub struct Records {
    bytes: Vec<u8>,
    /// Where each one's name starts, where its sequence starts, and where that ends.
    bounds: Vec<[usize; 3]>,
}

impl Records {
    /// Each name and sequence.
    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        let record = |&[name, text, end]: &[usize; 3]| self.bytes[name..end].split_at(text - name);
        self.bounds.iter().map(record)
    }
}

enum Reader<'a> {
    Lines(Blocks<'a>),
    Records(Sequences<'a>),
    Ended,
}

pub struct List<'a> {
    reader: Reader<'a>,
    size: usize,
    /// Whether the format, and the encoding, may still be doubted.
    doubts_format: bool,
    doubts_encoding: bool,
    notes: Vec<String>,
}

impl<'a> List<'a> {
    /// Parts have about `size` bytes. Without a `format` the extension decides, and never the
    /// content: a plain pattern may start with `>` or `@`.
    pub fn open(
        origin: &Origin,
        format: Option<Format>,
        encoding: Option<Encoding>,
        size: usize,
    ) -> io::Result<Self> {
        let text = Text::new(archive::open(origin.open()?, origin.archive(), u64::MAX)?, encoding)?;
        let chosen = format.unwrap_or_else(|| match origin {
            Origin::File(path) => Format::by_extension(path),
            Origin::Stdin => Format::Lines,
        });
        let (doubts_format, doubts_encoding) = (format.is_none(), encoding.is_none());
        Ok(Self { doubts_format, doubts_encoding, ..Self::new(text, chosen, size) })
    }

    pub(super) fn new(text: Text<'a>, format: Format, size: usize) -> Self {
        let reader = match format.holds_sequences() {
            true => Reader::Records(Sequences::new(text, format)),
            false => Reader::Lines(Blocks::new(text, size, u64::MAX)),
        };
        Self { reader, size, doubts_format: false, doubts_encoding: false, notes: Vec::new() }
    }

    pub fn has_records(&self) -> bool {
        matches!(self.reader, Reader::Records(_))
    }

    /// What the user should know about the parts since the last call.
    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }

    fn look_at(&mut self, block: &Block) {
        if self.doubts_format
            && block.is_first()
            && let Some(format) = Format::by_look(block.bytes())
        {
            self.doubts_format = false;
            self.notes.push(format!(
                "it looks like {format}, but each line is taken as a pattern; --file-format {} \
                 reads its records",
                format.to_string().to_lowercase()
            ));
        }
        if self.doubts_format
            && let Some(line) = block.padded_line()
        {
            self.doubts_format = false;
            self.notes.push(format!(
                "line {line}: it ends in a blank, which is searched for too; if that is meant, \
                 --file-format lines silences this"
            ));
        }
        if self.doubts_encoding
            && let Some(line) = block.foreign_line()
        {
            self.doubts_encoding = false;
            self.notes.push(Doubt::Foreign(line).explain());
        }
    }
}

impl Iterator for List<'_> {
    type Item = io::Result<Part>;

    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.reader {
            Reader::Lines(blocks) => {
                Some(blocks.next()?.inspect(|block| self.look_at(block)).map(Part::Lines))
            }
            Reader::Records(sequences) => {
                let mut records = Records::default();
                let has_more = fill(&mut records, sequences, self.size);
                if !matches!(has_more, Ok(true)) {
                    self.reader = Reader::Ended;
                }
                Some(has_more.map(|_| Part::Records(records)))
            }
            Reader::Ended => None,
        }
    }
}

/// Tells whether more may follow.
fn fill(records: &mut Records, sequences: &mut Sequences, size: usize) -> io::Result<bool> {
    let Records { bytes, bounds } = records;
    while bytes.len() < size {
        let Some(name) = sequences.next_name()? else { return Ok(false) };
        let start = bytes.len();
        bytes.extend_from_slice(&name);
        match sequences.read_to_end(bytes)? {
            // Like an empty line, it would match everywhere.
            0 => bytes.truncate(start),
            _ => bounds.push([start, start + name.len(), bytes.len()]),
        }
    }
    Ok(true)
}
