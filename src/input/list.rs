//! Reads a list of patterns in parts, which other threads can then split.

use std::io::{self, Read};

use super::fields::{Fields, Record};
use super::file_warning::{FileWarning, FileWarnings};
use super::lines::{Block, Blocks};
use super::memory::{LONGEST, spare};
use super::options::Reading;
use super::problem::{Malformed, Problem};
use super::sequences::Sequences;
use super::table::Table;
use super::text::{Text, trim};
use super::{Format, Origin, archive, jsonl, look, parquet};

pub enum Part {
    Lines(Block),
    Records(Records),
}

/// Named patterns.
#[derive(Default)]
pub struct Records {
    bytes: Vec<u8>,
    /// Where each one's name starts, where its pattern starts, and where that ends.
    bounds: Vec<[usize; 3]>,
    /// Whether to keep an empty pattern, and whether to drop the blanks around one.
    keeps_empty: bool,
    trims: bool,
}

impl Records {
    /// Each name and pattern.
    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        let record = |&[name, text, end]: &[usize; 3]| self.bytes[name..end].split_at(text - name);
        self.bounds.iter().map(record)
    }

    /// All of a file's bytes as one pattern, even if they are none.
    pub fn of_whole(origin: &Origin) -> io::Result<Self> {
        if let Origin::File(path) = origin
            && path.metadata()?.len() > LONGEST
        {
            return Err(Problem::LongPattern(LONGEST).into());
        }
        let mut bytes = origin.name().into_owned();
        let start = bytes.len();
        read_pattern(origin.open()?, &mut bytes, LONGEST, None)?;
        Ok(Self { bounds: vec![[0, start, bytes.len()]], bytes, ..Self::default() })
    }

    fn push_record(&mut self, number: u64, Record { name, text, .. }: Record) -> io::Result<()> {
        let name = name.unwrap_or_else(|| number.to_string().into_bytes().into());
        self.push(&name, if self.trims { trim(&text) } else { &text }, number)
    }

    fn push(&mut self, name: &[u8], text: impl Read, line: u64) -> io::Result<()> {
        let start = self.bytes.len();
        self.bytes.try_reserve(name.len())?;
        self.bytes.extend_from_slice(name);
        match read_pattern(text, &mut self.bytes, LONGEST, Some(line))? {
            // Like an empty line, it would match everywhere.
            0 if !self.keeps_empty => self.bytes.truncate(start),
            _ => self.bounds.push([start, start + name.len(), self.bytes.len()]),
        }
        Ok(())
    }
}

/// Appends to `bytes`, and gives the pattern's length.
fn read_pattern(
    text: impl Read,
    bytes: &mut Vec<u8>,
    longest: u64,
    line: Option<u64>,
) -> io::Result<u64> {
    let read = text.take(longest + 1).read_to_end(bytes).map(|len| len as u64);
    let problem = match read {
        Ok(len) if len > longest => Problem::LongPattern(longest),
        // A search may copy it, as for the other strand.
        Ok(len) if len < LARGE || spare(2 * len).is_ok() => return Ok(len),
        // A decompressor's error has words of its own.
        Err(error) if error.kind() != io::ErrorKind::OutOfMemory || error.get_ref().is_some() => {
            return Err(error);
        }
        _ => Problem::NoMemory,
    };
    Err(Malformed { line, problem }.into())
}

/// From this length on, a pattern's copies are worth asking for in advance.
const LARGE: u64 = 1 << 20;

enum Reader<'a> {
    Lines(Blocks<'a>),
    Json(Blocks<'a>, Fields),
    Parquet(Box<parquet::Rows>),
    Table(Box<Table<'a>>),
    Sequences(Sequences<'a>),
    Ended,
}

pub struct List<'a> {
    reader: Reader<'a>,
    size: usize,
    /// The file, for as long as its lines may turn out not to be the patterns.
    suspected: Option<Origin>,
    checks_encoding: bool,
    trims: bool,
    keeps_empty: bool,
    has_patterns: bool,
    warnings: FileWarnings,
    told: Vec<FileWarning>,
}

impl<'a> List<'a> {
    /// Parts have about `size` bytes. Without a format, the name decides, and never the content
    /// alone: a plain pattern may start with `>`, `@` or `{`.
    pub fn open(origin: &Origin, options: &Reading, size: usize) -> io::Result<Self> {
        let format = options.format.unwrap_or_else(|| match origin.format() {
            Format::Parquet => Format::Parquet,
            _ if origin.extension() == "csv" => Format::Csv,
            _ if matches!(&*origin.extension(), "tab" | "tsv") => Format::Tsv,
            _ if options.fields.are_chosen() => Format::Jsonl,
            // Records that lack the text's field draw the note that names the option.
            format
                if origin.is_regular() && (format == Format::Jsonl || origin.is_packed_json()) =>
            {
                let has_records = look::has_json_records(origin, options, u64::MAX);
                if has_records { Format::Jsonl } else { Format::Lines }
            }
            format => format,
        });
        if options.header.is_some() && !matches!(format, Format::Csv | Format::Tsv) {
            return Err(Problem::IdleHeader.into());
        }
        if format == Format::Parquet {
            let rows = parquet::Rows::open(origin, &mut origin.open()?, options)?;
            return Ok(Self::of(Reader::Parquet(Box::new(rows)), FileWarnings::default(), size));
        }
        let unpacked = archive::open(origin.open()?, origin.archive(), u64::MAX)?;
        let text = Text::new(unpacked, options.encoding)?;
        text.check_container(format, options.format.is_none())?;
        Ok(Self {
            suspected: options.format.is_none().then(|| origin.clone()),
            checks_encoding: options.encoding.is_none(),
            ..Self::new(text, format, options, size)?
        })
    }

    pub(super) fn new(
        text: Text<'a>,
        format: Format,
        options: &Reading,
        size: usize,
    ) -> io::Result<Self> {
        let warnings = text.warnings();
        let reader = match format {
            Format::Fasta | Format::Fastq => Reader::Sequences(Sequences::new(text, format, b"")),
            Format::Jsonl => {
                Reader::Json(Blocks::new(text, size, u64::MAX), options.fields.clone())
            }
            Format::Csv | Format::Tsv => {
                Reader::Table(Box::new(Table::new(text, format, options)?))
            }
            _ => Reader::Lines(Blocks::new(text, size, u64::MAX)),
        };
        Ok(Self::of(reader, warnings, size))
    }

    fn of(reader: Reader<'a>, warnings: FileWarnings, size: usize) -> Self {
        Self {
            reader,
            size,
            suspected: None,
            checks_encoding: false,
            trims: false,
            keeps_empty: false,
            has_patterns: false,
            warnings,
            told: Vec::new(),
        }
    }

    pub fn keep_empty(&mut self) {
        self.keeps_empty = true;
    }

    /// Drops the blanks around each pattern, for searches in which none can be meant.
    pub fn trim_blanks(&mut self) {
        self.trims = true;
    }

    /// What the user should know about the parts since the last call.
    pub fn take_warnings(&mut self) -> Vec<FileWarning> {
        let has_ended = matches!(self.reader, Reader::Ended);
        let mut warnings = self.warnings.all();
        // A count is told when it is final.
        warnings.retain(|warning| has_ended || !matches!(warning, FileWarning::Surrogates { .. }));
        warnings.retain(|warning| !self.told.contains(warning));
        self.told.extend(&warnings);
        warnings
    }

    fn take_lines(&mut self, mut block: Block) -> io::Result<Part> {
        if self.trims {
            block.trim_lines();
        }
        if let Some(origin) = &self.suspected {
            let of_shape = block.is_first().then(|| look::at_list(block.bytes(), origin)).flatten();
            if let Some(warning) = of_shape.or_else(|| block.padding()) {
                self.warnings.add(warning);
                self.suspected = None;
            }
        }
        if self.checks_encoding
            && let Some(line) = block.foreign_line()
        {
            self.checks_encoding = false;
            self.warnings.add(FileWarning::Foreign { line });
        }
        // A line is printed too, with escapes, into a buffer that grows by doubling.
        let len = block.bytes().len() as u64;
        if len >= LARGE {
            let escaped = block.bytes().iter().filter(|byte| !matches!(byte, b' '..=b'~')).count();
            let error = |_| Problem::NoMemory.at(block.first_line());
            spare(3 * (len + 6 * escaped as u64)).map_err(error)?;
        }
        Ok(Part::Lines(block))
    }

    fn next_part(&mut self) -> io::Result<Option<Part>> {
        let mut records =
            Records { keeps_empty: self.keeps_empty, trims: self.trims, ..Records::default() };
        match &mut self.reader {
            Reader::Lines(blocks) => {
                return blocks.next().map(|block| self.take_lines(block?)).transpose();
            }
            Reader::Json(blocks, fields) => {
                let Some(block) = blocks.next().transpose()? else { return Ok(None) };
                for (number, line) in block.lines() {
                    let push = |record: Record| records.push_record(number, record);
                    let pushed = jsonl::read(fields, number, line, &self.warnings, push);
                    pushed.map_err(|problem| problem.at(number))?.transpose()?;
                }
            }
            Reader::Parquet(rows) => {
                while records.bytes.len() < self.size {
                    let Some((number, record)) = rows.next()? else {
                        self.reader = Reader::Ended;
                        break;
                    };
                    records.push_record(number, record?)?;
                }
            }
            Reader::Table(table) => {
                while records.bytes.len() < self.size {
                    let Some((number, record)) = table.next()? else {
                        self.reader = Reader::Ended;
                        break;
                    };
                    records.push_record(number, record)?;
                }
            }
            Reader::Sequences(sequences) => {
                while records.bytes.len() < self.size {
                    let Some(name) = sequences.next_name()? else {
                        self.reader = Reader::Ended;
                        break;
                    };
                    let line = sequences.header_line();
                    records.push(&name, &mut *sequences, line)?;
                }
            }
            Reader::Ended => return Ok(None),
        }
        Ok(Some(Part::Records(records)))
    }
}

impl Iterator for List<'_> {
    type Item = io::Result<Part>;

    fn next(&mut self) -> Option<Self::Item> {
        let part = self.next_part().transpose();
        match &part {
            Some(Ok(Part::Lines(block))) => {
                self.has_patterns |= block.bytes().len() > block.line_count()
            }
            Some(Ok(Part::Records(records))) => self.has_patterns |= !records.bounds.is_empty(),
            // An export that failed must not pass for a list of which nothing is found.
            None if !self.has_patterns => self.warnings.add(FileWarning::NoPatterns),
            _ => {}
        }
        if !matches!(part, Some(Ok(_))) {
            self.reader = Reader::Ended;
        }
        part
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
}
