//! Reads a list of patterns in batches, which other threads can then split.

use std::io::{self, Read};

use super::mistakes;
use crate::input::Format;
use crate::input::decode::lines::{LineBlock, LineBlocks};
use crate::input::decode::text::{Text, trim, warn_of_invalid_utf8};
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::formats::fields::RecordText;
use crate::input::formats::guess;
use crate::input::formats::records::Records;
use crate::input::formats::settings::Settings;
use crate::input::memory::{LONGEST, check_available};
use crate::input::origin::Origin;
use crate::input::warning::{Warning, WarningKind, Warnings};

/// From this many bytes on, the memory for a pattern's copies is checked in advance.
const LARGE_PATTERN: u64 = 1 << 20;

pub enum Batch {
    /// Plain lines stay in one piece, so that splitting them is work for the thread that searches.
    Lines(LineBlock),
    Named(NamedPatterns),
}

#[derive(Default)]
pub struct NamedPatterns {
    /// Each name followed by its pattern.
    bytes: Vec<u8>,
    /// For each pattern, the offsets in `bytes` of its name, its text and its end.
    bounds: Vec<[usize; 3]>,
}

impl NamedPatterns {
    /// All of a file's bytes as one pattern, even if the file is empty.
    pub fn of_whole_file(origin: &Origin) -> Result<Self> {
        if let Origin::File(path) = origin
            && path.metadata()?.len() > LONGEST
        {
            return Err(long_pattern(LONGEST));
        }
        let mut bytes = origin.name().into_owned();
        let start = bytes.len();
        read_pattern(origin.open()?, &mut bytes, LONGEST, None)?;
        Ok(Self { bounds: vec![[0, start, bytes.len()]], bytes })
    }

    /// Each name and pattern.
    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        let split = |&[name, text, end]: &[usize; 3]| self.bytes[name..end].split_at(text - name);
        self.bounds.iter().map(split)
    }

    fn push(&mut self, name: &[u8], text: impl Read, line: u64, keeps_empty: bool) -> Result<()> {
        let start = self.bytes.len();
        self.bytes.try_reserve(name.len()).map_err(io::Error::from)?;
        self.bytes.extend_from_slice(name);
        // An empty pattern would match everywhere.
        if read_pattern(text, &mut self.bytes, LONGEST, Some(line))? > 0 || keeps_empty {
            self.bounds.push([start, start + name.len(), self.bytes.len()]);
        } else {
            self.bytes.truncate(start);
        }
        Ok(())
    }
}

/// Appends all of `text` to `bytes`, and returns its length, which may be at most `longest`.
fn read_pattern(
    text: impl Read,
    bytes: &mut Vec<u8>,
    longest: u64,
    line: Option<u64>,
) -> Result<u64> {
    let error = match text.take(longest + 1).read_to_end(bytes).map(|len| len as u64) {
        Ok(len) if len > longest => long_pattern(longest),
        // A search may copy the pattern, for instance to search the other strand.
        Ok(len) if len < LARGE_PATTERN || check_available(2 * len).is_ok() => return Ok(len),
        // A decompressor that lacks memory has a more exact message.
        Err(error) if error.kind() != io::ErrorKind::OutOfMemory || error.get_ref().is_some() => {
            return Err(error.into());
        }
        _ => Error::no_memory_for_text(),
    };
    Err(if let Some(line) = line { error.at_line(line) } else { error })
}

fn long_pattern(longest: u64) -> Error {
    Error::too_large(format!("the pattern has more than {longest} bytes"))
}

enum Reader<'a> {
    Lines(LineBlocks<'a>),
    Records(Box<Records<'a>>),
    Ended,
}

/// Iterates over the batches of one list. It ends after an error.
pub struct Batches<'a> {
    /// Whether to drop the blanks around each pattern.
    pub trims: bool,
    /// Whether to keep a record whose pattern is empty.
    pub keeps_empty: bool,
    reader: Reader<'a>,
    batch_bytes: usize,
    origin: Origin,
    /// Whether to look for signs that the lines are not the patterns that the user meant.
    checks_lines: bool,
    /// Whether to look for a line that is not UTF-8.
    checks_encoding: bool,
    has_patterns: bool,
    warnings: Warnings,
}

impl<'a> Batches<'a> {
    pub fn open(origin: &Origin, settings: &Settings, batch_bytes: usize) -> Result<Self> {
        let format = settings.format.unwrap_or_else(|| default_format(origin, settings));
        if settings.header.is_some() && !matches!(format, Format::Csv | Format::Tsv) {
            return Err(Error::bad_argument(message!(
                "only a table has a header; add {} or tsv",
                "format" = "csv"
            )));
        }
        if format == Format::Lines {
            let text = origin.decode(origin.open()?, settings.encoding, u64::MAX)?;
            return Self::of_lines(text, origin, settings, batch_bytes);
        }
        let records = Records::open(origin, origin.open()?, format, settings, batch_bytes)?;
        Ok(Self::of_records(records, origin, batch_bytes))
    }

    pub fn of_lines(
        text: Text<'a>,
        origin: &Origin,
        settings: &Settings,
        batch_bytes: usize,
    ) -> Result<Self> {
        let checks_lines = settings.format.is_none();
        text.check_container(Format::Lines, checks_lines)?;
        let warnings = text.warnings();
        let reader = Reader::Lines(LineBlocks::new(text, batch_bytes, u64::MAX));
        let batches = Self::new(reader, warnings, origin, batch_bytes);
        Ok(Self { checks_lines, checks_encoding: settings.encoding.is_none(), ..batches })
    }

    pub fn of_records(records: Records<'a>, origin: &Origin, batch_bytes: usize) -> Self {
        let warnings = records.warnings();
        Self::new(Reader::Records(Box::new(records)), warnings, origin, batch_bytes)
    }

    fn new(reader: Reader<'a>, warnings: Warnings, origin: &Origin, batch_bytes: usize) -> Self {
        Self {
            trims: false,
            keeps_empty: false,
            reader,
            batch_bytes,
            origin: origin.clone(),
            checks_lines: false,
            checks_encoding: false,
            has_patterns: false,
            warnings,
        }
    }

    /// The warnings that have come up since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        let warnings = self.warnings.take(matches!(self.reader, Reader::Ended)).into_iter();
        warnings.map(|warning| Warning(warning.0.in_file(self.origin.path()))).collect()
    }

    fn batch_of_lines(&mut self, mut block: LineBlock) -> Result<Batch> {
        if self.trims {
            block.trim_lines();
        }
        if self.checks_lines && mistakes::warn_of_first(&block, &self.origin, &self.warnings) {
            self.checks_lines = false;
        }
        if self.checks_encoding
            && let Some(line) = block.first_invalid_line()
        {
            self.checks_encoding = false;
            warn_of_invalid_utf8(&self.warnings, line);
        }
        // A line is also printed, with escapes, into a buffer that grows by doubling.
        let len = block.bytes().len() as u64;
        if len >= LARGE_PATTERN {
            let escaped = block.bytes().iter().filter(|byte| !matches!(byte, b' '..=b'~')).count();
            let no_memory = |_| Error::no_memory_for_text().at_line(block.first_line());
            check_available(3 * (len + 6 * escaped as u64)).map_err(no_memory)?;
        }
        self.has_patterns |= block.bytes().len() > block.line_count();
        Ok(Batch::Lines(block))
    }

    fn next_batch(&mut self) -> Result<Option<Batch>> {
        let records = match &mut self.reader {
            Reader::Lines(blocks) => {
                return blocks.next().map(|block| self.batch_of_lines(block?)).transpose();
            }
            Reader::Records(records) => records,
            Reader::Ended => return Ok(None),
        };
        let mut patterns = NamedPatterns::default();
        loop {
            let Some(mut record) = records.next()?.transpose()? else {
                self.reader = Reader::Ended;
                break;
            };
            let (name, line) = (record.take_name(b""), record.number);
            match record.text {
                RecordText::Held(text) if self.trims => {
                    patterns.push(&name, trim(text.get_ref()), line, self.keeps_empty)?;
                }
                text => patterns.push(&name, text, line, self.keeps_empty)?,
            }
            // A batch of JSON Lines ends with its block, so that a pipe's lines are answered at
            // once.
            if records.is_block_finished().unwrap_or(patterns.bytes.len() >= self.batch_bytes) {
                break;
            }
        }
        self.has_patterns |= !patterns.bounds.is_empty();
        Ok(Some(Batch::Named(patterns)))
    }
}

impl Iterator for Batches<'_> {
    type Item = Result<Batch>;

    fn next(&mut self) -> Option<Self::Item> {
        let batch = self.next_batch().transpose();
        // The file of an export that failed must not pass for a list of which nothing is found.
        if batch.is_none() && !self.has_patterns {
            self.warnings.add(WarningKind::Empty, "it has no patterns");
        }
        if !matches!(batch, Some(Ok(_))) {
            self.reader = Reader::Ended;
        }
        batch
    }
}

/// The format of a list for which the user has named none. The file's name decides, and never its
/// content alone, since a plain pattern may start with `>`, `@` or `{`.
fn default_format(origin: &Origin, settings: &Settings) -> Format {
    let may_be_jsonl = origin.format() == Format::Jsonl || origin.is_compressed_json();
    match (origin.format(), &*origin.extension()) {
        (Format::Parquet, _) => Format::Parquet,
        (_, "csv") => Format::Csv,
        (_, "tab" | "tsv") => Format::Tsv,
        _ if settings.fields.are_chosen() => Format::Jsonl,
        // Records that lack the text field are read as lines, with a warning that names the option.
        _ if may_be_jsonl && origin.is_regular() => {
            let has_records = guess::has_json_records(origin, settings, u64::MAX);
            if has_records { Format::Jsonl } else { Format::Lines }
        }
        (Format::Raw, _) => Format::Lines,
        (format, _) => format,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_pattern_is_refused_at_its_limit() {
        let mut bytes = Vec::new();
        assert_eq!(read_pattern(io::repeat(b'A').take(50), &mut bytes, 50, None).unwrap(), 50);
        let error = read_pattern(io::repeat(b'A'), &mut bytes, 50, Some(3)).unwrap_err();
        assert_eq!(error.to_string(), "line 3: the pattern has more than 50 bytes");
        assert_eq!(bytes.len(), 101);
    }

    #[test]
    fn a_batch_of_json_lines_does_not_wait_for_the_next_read() {
        let reads = b"{\"text\":\"a\"}\n{\"text\":\"b\"}\n \n".chain(&b"{\"text\":\"c\"}\n"[..]);
        let text = Text::new(reads, None).unwrap();
        let records = Records::of_text(text, Format::Jsonl, &Settings::default(), 1000).unwrap();
        let names = |batch| match batch {
            Ok(Batch::Named(patterns)) => patterns.iter().flat_map(|it| it.0.to_vec()).collect(),
            _ => Vec::new(),
        };
        let batches = Batches::of_records(records, &Origin::Stdin, 1000).map(names);
        assert_eq!(Vec::from_iter(batches.take(2)), [&b"12"[..], b"4"]);
    }
}
