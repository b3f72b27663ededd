//! One iterator over the records of a file in any format, for documents and for patterns alike.

use std::io::Read;

use super::fields::{DESCRIPTION, Fields, Record, RecordText};
use super::jsonl;
use super::lines::Lines;
use super::parquet::ParquetRows;
use super::sequences::Sequences;
use super::settings::Settings;
use super::table::TableRows;
use crate::input::Format;
use crate::input::decode::lines::LineBlocks;
use crate::input::decode::text::{Text, is_utf8_text, warn_of_invalid_utf8};
use crate::input::error::Result;
use crate::input::origin::Origin;
use crate::input::warning::Warnings;

/// The records of one file. It is no `Iterator`, because each record borrows from the reader.
pub struct Records<'a> {
    reader: Reader<'a>,
    fields: Fields,
    warnings: Warnings,
    /// Whether the headers of FASTA and FASTQ are stored, and so have their description read and
    /// their encoding checked.
    stores_headers: bool,
    /// Whether the user has left the encoding open, so that invalid UTF-8 deserves a warning.
    checks_encoding: bool,
    /// Bytes that the current record borrows: a header's description, or a repaired line of JSON.
    scratch: Vec<u8>,
}

enum Reader<'a> {
    Lines(Lines<'a>),
    Jsonl(Lines<'a>),
    Sequences(Sequences<'a>),
    Table(Box<TableRows<'a>>),
    Parquet(Box<ParquetRows>),
}

impl<'a> Records<'a> {
    /// `file` is the open stream of `origin`. Lines and JSON Lines are read `block_bytes` at a
    /// time.
    pub fn open(
        origin: &Origin,
        mut file: impl Read + Send + 'a,
        format: Format,
        settings: &Settings,
        block_bytes: usize,
    ) -> Result<Self> {
        if format == Format::Parquet {
            let rows = Box::new(ParquetRows::open(origin, &mut file, settings)?);
            return Ok(Self::new(Reader::Parquet(rows), settings, Warnings::default()));
        }
        let text = origin.decode(file, settings.encoding, settings.limits.decoder)?;
        Self::of_text(text, format, settings, block_bytes)
    }

    /// Reads records from text that is decompressed already. `format` is not Parquet.
    pub fn of_text(
        text: Text<'a>,
        format: Format,
        settings: &Settings,
        block_bytes: usize,
    ) -> Result<Self> {
        text.check_container(format, true)?;
        let warnings = text.warnings();
        let blocks = |text| LineBlocks::new(text, block_bytes, settings.limits.line);
        let reader = match format {
            Format::Fasta | Format::Fastq => Reader::Sequences(Sequences::new(text, format)),
            Format::Csv | Format::Tsv => {
                Reader::Table(Box::new(TableRows::new(text, format, settings)?))
            }
            Format::Jsonl => Reader::Jsonl(Lines::new(blocks(text), jsonl::is_record, None)),
            _ => {
                let encoding_warnings = settings.encoding.is_none().then(|| warnings.clone());
                Reader::Lines(Lines::new(blocks(text), |line| !line.is_empty(), encoding_warnings))
            }
        };
        Ok(Self::new(reader, settings, warnings))
    }

    fn new(reader: Reader<'a>, settings: &Settings, warnings: Warnings) -> Self {
        Self {
            reader,
            fields: settings.fields.clone(),
            warnings,
            stores_headers: false,
            checks_encoding: settings.encoding.is_none(),
            scratch: Vec::new(),
        }
    }

    /// Gives the records of FASTA and FASTQ their `description`, and checks the encoding of their
    /// names, as an index that stores the headers needs.
    pub fn storing_headers(self) -> Self {
        Self { stores_headers: true, ..self }
    }

    /// The file's warnings, which grow as it is read.
    pub fn warnings(&self) -> Warnings {
        self.warnings.clone()
    }

    /// The next record. The previous record's text must have been read to its end.
    ///
    /// The inner error is a fault of one record, after which reading can go on. The outer error
    /// ends the file.
    pub fn next(&mut self) -> Result<Option<Result<Record<'_>>>> {
        let Self { reader, fields, warnings, scratch, .. } = self;
        match reader {
            Reader::Lines(lines) => {
                Ok(lines.next()?.map(|(number, line)| Ok(Record::new(number, line.into()))))
            }
            Reader::Jsonl(lines) => {
                *scratch = Vec::new();
                let Some((number, line)) = lines.next()? else { return Ok(None) };
                let record = jsonl::parse(number, line, fields, scratch, warnings);
                Ok(Some(record.map_err(|error| error.at_line(number))))
            }
            Reader::Table(rows) => Ok(rows.next()?.map(Ok)),
            Reader::Parquet(rows) => rows.next(),
            Reader::Sequences(sequences) => {
                let Some(name) = sequences.next_name()? else { return Ok(None) };
                let number = sequences.header_line();
                let mut kept = Vec::new();
                if self.stores_headers {
                    if self.checks_encoding && !is_utf8_text(&name) {
                        self.checks_encoding = false;
                        warn_of_invalid_utf8(warnings, number);
                    }
                    // In FASTQ the descriptions are many, and can outweigh the bases.
                    let is_asked_for = fields.keeps(DESCRIPTION);
                    if is_asked_for || !sequences.is_fastq() {
                        sequences.description().clone_into(scratch);
                    }
                    if is_asked_for || !scratch.is_empty() {
                        kept.push((DESCRIPTION, scratch.as_slice().into()));
                    }
                }
                let name = (!name.is_empty()).then(|| name.into());
                Ok(Some(Ok(Record { number, name, text: RecordText::Streamed(sequences), kept })))
            }
        }
    }

    /// For the formats that are read in blocks of lines: whether the last record was the last of
    /// its block, so that asking for another may wait for a pipe.
    pub fn is_block_finished(&self) -> Option<bool> {
        match &self.reader {
            Reader::Lines(lines) | Reader::Jsonl(lines) => Some(lines.is_block_finished()),
            _ => None,
        }
    }

    /// Calls `advance` with the number of the file's bytes that have been covered since the last
    /// report without passing through the stream that `open` was given. Only Parquet is read in
    /// that way.
    pub fn report_progress(&mut self, advance: &dyn Fn(u64)) {
        if let Reader::Parquet(rows) = &mut self.reader {
            rows.report_progress(advance);
        }
    }
}
