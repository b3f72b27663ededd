//! Reads named patterns from CSV or TSV.

mod columns;

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};

use csv::{ByteRecord, ReaderBuilder};

use super::fields::{Joined, Record};
use super::guess;
use super::settings::Settings;
use crate::input::Format;
use crate::input::decode::Stream;
use crate::input::decode::lines::long_line;
use crate::input::decode::text::{Text, is_utf8_text, trim, warn_of_invalid_utf8};
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::memory::LONGEST;
use crate::input::warning::{WarningKind, Warnings};
use columns::{Columns, header_below_title};

/// The number of rows from which the columns are guessed.
const FIRST_ROWS: usize = 20;
/// The number of lines among which a header is looked for, below a title.
const FIRST_LINES: usize = 8;
/// A row that is appended to the input. The `csv` crate takes a quote that is never closed to run
/// to the end of the input, which then shows by this row being absent.
const SENTINEL: &[u8] = b"\x1e\x04";

/// A row's line, from 1, and its cells.
type Row = (u64, ByteRecord);

/// Parses rows, and skips those that are blank.
struct RowParser<'a> {
    parser: csv::Reader<io::Take<Stream<'a>>>,
    has_ended: bool,
    last_line: u64,
}

impl RowParser<'_> {
    fn next(&mut self) -> Result<Option<Row>> {
        let mut cells = ByteRecord::new();
        while !self.has_ended {
            self.parser.get_mut().set_limit(LONGEST);
            let read =
                self.parser.read_byte_record(&mut cells).map_err(|error| match error.into_kind() {
                    csv::ErrorKind::Io(error) => error,
                    other => io::Error::other(format!("{other:?}")),
                });
            if !read? {
                return Err(
                    Error::malformed("a quote is opened and never closed").at_line(self.last_line)
                );
            }
            // The position that `csv` gives for a row's start lies before any empty lines, so the
            // row's line is counted back from its end.
            let feeds = cells.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
            self.last_line = self.parser.position().line().saturating_sub(feeds + 1).max(1);
            if self.parser.get_ref().limit() == 0 {
                return Err(long_line(LONGEST, self.last_line));
            }
            self.has_ended = cells.as_slice() == SENTINEL;
            if !self.has_ended && !cells.iter().all(|cell| trim(cell).is_empty()) {
                return Ok(Some((self.last_line, cells)));
            }
        }
        Ok(None)
    }
}

pub struct TableRows<'a> {
    rows: RowParser<'a>,
    /// The rows that were read to guess the columns, and that `next` has not returned yet.
    ahead: VecDeque<Row>,
    /// The row that the current record borrows from.
    row: ByteRecord,
    columns: Columns,
    checks_encoding: bool,
    warnings: Warnings,
}

impl<'a> TableRows<'a> {
    pub fn new(text: Text<'a>, format: Format, settings: &Settings) -> Result<Self> {
        let warnings = text.warnings();
        let mut text = BufReader::new(text);
        let mut start = Vec::new();
        for _ in 0..FIRST_LINES {
            text.by_ref().take(64 << 10).read_until(b'\n', &mut start)?;
        }
        let lines = Vec::from_iter(start.split_inclusive(|&byte| byte == b'\n'));
        let separator_of = |line| if format == Format::Csv { separator(line) } else { b'\t' };
        let first = lines.first().map_or(&[][..], |line| trim(line));
        let (skipped, separator) = if let &[b's', b'e', b'p', b'=', separator] = first {
            // Excel reads a first line such as `sep=;` as the choice of the separator.
            (1, separator)
        } else if let Some(header) = header_below_title(&lines, separator_of, settings) {
            let message = "it is taken for the header, and what is above it for a title";
            warnings.add_at(WarningKind::Repaired, header as u64 + 1, message);
            (header, separator_of(lines[header]))
        } else {
            (0, separator_of(lines.iter().find(|line| !trim(line).is_empty()).unwrap_or(&first)))
        };
        let may_be_csv =
            format == Format::Tsv && settings.format.is_none() && guess::has_columns(&lines, b",;");
        // Empty lines stand in for the skipped ones, so that line numbers stay right.
        let start = [vec![b'\n'; skipped], lines[skipped..].concat()].concat();
        let end = io::Cursor::new([b"\n", SENTINEL, b"\n"].concat());
        let all: Stream = Box::new(io::Cursor::new(start).chain(text).chain(end));
        let mut parser = ReaderBuilder::new();
        let parser = parser.delimiter(separator).has_headers(false).flexible(true);
        let mut rows =
            RowParser { parser: parser.from_reader(all.take(0)), has_ended: false, last_line: 1 };

        let mut ahead = VecDeque::new();
        while ahead.len() < FIRST_ROWS
            && let Some(row) = rows.next()?
        {
            ahead.push_back(row);
        }
        let cells: Vec<_> = ahead.iter().map(|row| &row.1).collect();
        let columns =
            if cells.is_empty() { Columns::default() } else { Columns::new(&cells, settings)? };
        if columns.has_header {
            ahead.pop_front();
        }
        columns.warn_of_guesses(&warnings);
        if may_be_csv && columns.count == 1 {
            let message = message!(
                "it is read as one column, but its rows seem to have commas or semicolons between \
                 cells; {} reads those, and {} silences this",
                "format" = "csv",
                "format" = "tsv"
            );
            warnings.add(WarningKind::Format, message);
        }
        let checks_encoding = settings.encoding.is_none();
        Ok(Self { rows, ahead, row: ByteRecord::new(), columns, checks_encoding, warnings })
    }

    /// The next row's record. A pattern that has no name is named by its text.
    pub fn next(&mut self) -> Result<Option<Record<'_>>> {
        let next = self.ahead.pop_front().map_or_else(|| self.rows.next(), |row| Ok(Some(row)));
        let Some((line, row)) = next? else { return Ok(None) };
        self.row = row;
        let Self { row, columns, .. } = self;
        let needed = columns.texts.iter().chain(&columns.name).max().map_or(0, |last| last + 1);
        if row.len() < needed || row.iter().skip(columns.count).any(|cell| !trim(cell).is_empty()) {
            let (cells, first) = (row.len(), columns.count);
            let message = message!(
                "the number of cells is {cells}, and in the first row {first}; if that row is a \
                 title, delete it; to take each line as it is, use {}",
                "format" = "lines"
            );
            return Err(Error::malformed(message).at_line(line));
        }
        if self.checks_encoding && !is_utf8_text(row.as_slice()) {
            self.checks_encoding = false;
            warn_of_invalid_utf8(&self.warnings, line);
        }
        let cell =
            |&column: &usize| if columns.has_bases { trim(&row[column]) } else { &row[column] };
        let text =
            Joined::of(columns.texts.iter().map(cell)).map_err(|error| error.at_line(line))?;
        let text = text.into_text();
        if text.is_empty() {
            self.warnings.add_at(WarningKind::Empty, line, "the row has no pattern");
        }
        let name = columns.name.map(|column| trim(&row[column])).filter(|name| !name.is_empty());
        let name = name.map_or_else(|| text.clone(), Into::into);
        Ok(Some(Record { name: Some(name), ..Record::new(line, text) }))
    }
}

/// Guesses the separator of CSV from one line. Where the decimal mark is a comma, spreadsheets
/// write semicolons.
fn separator(line: &[u8]) -> u8 {
    let unquoted = line.split(|&byte| byte == b'"').step_by(2).flatten();
    let count = |separator: &u8| unquoted.clone().filter(|&byte| byte == separator).count();
    // Of equal counts `max_by_key` takes the last, so the comma wins a tie.
    [b'\t', b';', b','].into_iter().max_by_key(count).unwrap_or(b',')
}
