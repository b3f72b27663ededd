//! Reads named patterns from CSV or TSV, and works out which columns hold them.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};

use csv::{ByteRecord, ReaderBuilder};

use super::fields::{Joined, Record};
use super::file_warning::{FileWarning, FileWarnings};
use super::memory::LONGEST;
use super::options::Reading;
use super::problem::{Problem, Role};
use super::text::{Text, is_utf8_text, trim};
use super::{Format, Stream, look};

/// The rows that the columns are told by.
const FIRST_ROWS: usize = 20;
/// The lines among which a header is looked for, below a title.
const FIRST_LINES: usize = 8;
/// What headers call the two columns, the likelier first.
const TEXT_WORDS: [&str; 17] = [
    "pattern",
    "sequence",
    "seq",
    "spacer",
    "protospacer",
    "sgrna",
    "grna",
    "crrna",
    "dna",
    "rna",
    "text",
    "query",
    "question",
    "guide",
    "primer",
    "kmer",
    "word",
];
const NAME_WORDS: [&str; 4] = ["name", "id", "label", "identifier"];
/// No title has so many bases in a row, and no PAM.
const MANY_BASES: usize = 8;
/// A row that is put after the last. The parser takes a quote that is never closed to run to the
/// end, and then this row does not come.
const LAST_CELL: &[u8] = b"\x1e\x04";

/// A row's line, from 1, and its cells.
type Row = (u64, ByteRecord);

/// The rows that are not blank.
struct Rows<'a> {
    parser: csv::Reader<io::Take<Stream<'a>>>,
    has_ended: bool,
    last_line: u64,
}

impl Rows<'_> {
    fn next(&mut self) -> io::Result<Option<Row>> {
        let mut cells = ByteRecord::new();
        while !self.has_ended {
            self.parser.get_mut().set_limit(LONGEST);
            let read =
                self.parser.read_byte_record(&mut cells).map_err(|error| match error.into_kind() {
                    csv::ErrorKind::Io(error) => error,
                    other => io::Error::other(format!("{other:?}")),
                });
            if !read? {
                return Err(Problem::OpenQuote.at(self.last_line));
            }
            // The parser's own start of a row lies before any empty lines.
            let feeds = cells.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
            self.last_line = self.parser.position().line().saturating_sub(feeds + 1).max(1);
            if self.parser.get_ref().limit() == 0 {
                return Err(Problem::LongLine(LONGEST).at(self.last_line));
            }
            self.has_ended = cells.as_slice() == LAST_CELL;
            if !self.has_ended && !cells.iter().all(|cell| trim(cell).is_empty()) {
                return Ok(Some((self.last_line, cells)));
            }
        }
        Ok(None)
    }
}

pub struct Table<'a> {
    rows: Rows<'a>,
    /// Those that were looked at, and the one that was given last.
    ahead: VecDeque<Row>,
    row: ByteRecord,
    columns: Columns,
    checks_encoding: bool,
    warnings: FileWarnings,
}

#[derive(Default)]
struct Columns {
    count: usize,
    texts: Vec<usize>,
    name: Option<usize>,
    has_header: bool,
    /// Whether the row that is taken for a header could well be a pattern.
    doubts_header: bool,
    /// Whether the patterns are sequences, around which blanks mean nothing.
    has_bases: bool,
    /// Whether another column could as well hold the patterns or their names, and no title or option settles it.
    are_guessed: bool,
}

impl<'a> Table<'a> {
    pub fn new(text: Text<'a>, format: Format, options: &Reading) -> io::Result<Self> {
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
            // Excel's own way to say it.
            (1, separator)
        } else if let Some(header) = header_below_title(&lines, separator_of, options) {
            warnings.add(FileWarning::TitleAbove { line: header as u64 + 1 });
            (header, separator_of(lines[header]))
        } else {
            (0, separator_of(lines.iter().find(|line| !trim(line).is_empty()).unwrap_or(&first)))
        };
        let may_be_csv =
            format == Format::Tsv && options.format.is_none() && look::has_columns(&lines, b",;");
        // Empty lines stand in for the skipped ones, so that line numbers stay right.
        let start = [vec![b'\n'; skipped], lines[skipped..].concat()].concat();
        let end = io::Cursor::new([b"\n", LAST_CELL, b"\n"].concat());
        let all: Stream = Box::new(io::Cursor::new(start).chain(text).chain(end));
        let mut parser = ReaderBuilder::new();
        let parser = parser.delimiter(separator).has_headers(false).flexible(true);
        let mut rows =
            Rows { parser: parser.from_reader(all.take(0)), has_ended: false, last_line: 1 };

        let mut ahead = VecDeque::new();
        while ahead.len() < FIRST_ROWS
            && let Some(row) = rows.next()?
        {
            ahead.push_back(row);
        }
        let cells: Vec<_> = ahead.iter().map(|row| &row.1).collect();
        let columns =
            if cells.is_empty() { Columns::default() } else { Columns::new(&cells, options)? };
        if columns.has_header {
            ahead.pop_front();
        }
        if columns.doubts_header {
            warnings.add(FileWarning::GuessedHeader);
        }
        if let Some(name) = columns.name.filter(|_| columns.are_guessed) {
            warnings
                .add(FileWarning::GuessedColumns { text: columns.texts[0] + 1, name: name + 1 });
        }
        if may_be_csv && columns.count == 1 {
            warnings.add(FileWarning::OneColumn);
        }
        let checks_encoding = options.encoding.is_none();
        Ok(Self { rows, ahead, row: ByteRecord::new(), columns, checks_encoding, warnings })
    }

    /// The next row's line and record. A pattern without a name is its own.
    pub fn next(&mut self) -> io::Result<Option<(u64, Record<'_>)>> {
        let next = self.ahead.pop_front().map_or_else(|| self.rows.next(), |row| Ok(Some(row)));
        let Some((line, row)) = next? else { return Ok(None) };
        self.row = row;
        let Self { row, columns, .. } = self;
        let needed = columns.texts.iter().chain(&columns.name).max().map_or(0, |last| last + 1);
        if row.len() < needed || row.iter().skip(columns.count).any(|cell| !trim(cell).is_empty()) {
            return Err(Problem::Ragged { cells: row.len(), first: columns.count }.at(line));
        }
        if self.checks_encoding && !is_utf8_text(row.as_slice()) {
            self.warnings.add(FileWarning::Foreign { line });
        }
        let cell =
            |&column: &usize| if columns.has_bases { trim(&row[column]) } else { &row[column] };
        let text =
            Joined::of(columns.texts.iter().map(cell)).map_err(|problem| problem.at(line))?;
        let text = text.into_text();
        if text.is_empty() {
            self.warnings.add(FileWarning::EmptyCell { line });
        }
        let name = columns.name.map(|column| trim(&row[column])).filter(|name| !name.is_empty());
        let name = name.map_or_else(|| text.clone(), Into::into);
        Ok(Some((line, Record { name: Some(name), text, kept: Vec::new() })))
    }
}

/// Where the decimal mark is a comma, spreadsheets write semicolons.
fn separator(line: &[u8]) -> u8 {
    let unquoted = line.split(|&byte| byte == b'"').step_by(2).flatten();
    let count = |separator: &u8| unquoted.clone().filter(|&byte| byte == separator).count();
    // Of equal counts the last is taken.
    [b'\t', b';', b','].into_iter().max_by_key(count).unwrap_or(b',')
}

/// The index of the header among a table's first `lines`, if a title stands above it. Such a header
/// has a known or chosen title, or has sequences below it, and has more cells than any line above.
fn header_below_title<'a>(
    lines: &[&'a [u8]],
    separator_of: impl Fn(&'a [u8]) -> u8,
    options: &Reading,
) -> Option<usize> {
    let cells = |line: &'a [u8], separator: u8| {
        let mut is_quoted = false;
        let cells = line.split(move |&byte| {
            is_quoted ^= byte == b'"';
            byte == separator && !is_quoted
        });
        let cells = cells.map(|cell| {
            String::from_utf8_lossy(trim(cell)).trim_matches(['"', '#', ' ']).to_owned()
        });
        Vec::from_iter(cells.filter(|cell| !cell.is_empty()))
    };
    let is_title = |cell: &String| {
        let chosen = options.fields.all().filter(|field| field.parse::<usize>().is_err());
        chosen.chain(TEXT_WORDS).chain(NAME_WORDS).any(|word| cell.eq_ignore_ascii_case(word))
    };
    let has_title = |line| cells(line, separator_of(line)).iter().any(is_title);
    let found = lines.iter().position(|line| has_title(line) || has_many_bases(line))?;
    let header = if has_title(lines[found]) { found } else { found.checked_sub(1)? };
    let separator = separator_of(lines[header]);
    let titles = cells(lines[header], separator);
    let count = titles.len();
    let above = &lines[..header];
    // An odd number of quotes opens a cell that goes on in the next line.
    let is_title_line = |line: &&'a [u8]| {
        cells(line, separator).len() < count
            && line.iter().filter(|&&byte| byte == b'"').count().is_multiple_of(2)
    };
    let has_text = above.iter().any(|line| !cells(line, separator).is_empty());
    // Without a known title, a row with a short sequence is one of the table's own.
    let is_header = header == found || !titles.iter().any(|cell| is_sequence(cell.as_bytes()));
    (options.header != Some(false) && is_header && has_text && above.iter().all(is_title_line))
        .then_some(header)
}

impl Columns {
    /// From the first few rows, of which there is one at least.
    fn new(rows: &[&ByteRecord], options: &Reading) -> Result<Self, Problem> {
        let fields = &options.fields;
        let count = rows[0].len();
        let title =
            |cell| String::from_utf8_lossy(trim(cell)).trim_start_matches('#').trim().to_owned();
        let titles: Vec<String> = rows[0].iter().map(title).collect();
        let titled = |word: &&str| titles.iter().position(|title| title.eq_ignore_ascii_case(word));
        let number = |field: &str| field.parse::<usize>().ok().filter(|n| (1..=count).contains(n));
        let column = |field: &String, role| {
            let exact = titles.iter().position(|title| title == field);
            let missing =
                || Problem::MissingField { field: field.clone(), role, keys: titles.clone() };
            number(field)
                .map(|number| number - 1)
                .or(exact)
                .or(titled(&&**field))
                .ok_or_else(missing)
        };
        let chosen = fields.texts.iter().map(|field| column(field, Role::Text));
        let mut texts = chosen.collect::<Result<Vec<_>, _>>()?;
        let name = fields.name.as_ref().map(|field| column(field, Role::Name)).transpose()?;

        let body = if rows.len() > 1 { &rows[1..] } else { rows };
        let bases = bases_column(body, (0..count).filter(|&column| Some(column) != name));
        let names_titles = fields.texts.iter().chain(&fields.name).any(|own| number(own).is_none());
        let told_header = options.header.or(names_titles.then_some(true));
        let has_title = TEXT_WORDS.iter().chain(&NAME_WORDS).any(|word| titled(word).is_some());
        let has_header = told_header.unwrap_or_else(|| match bases {
            // A first guide with a slip in it is no title, and `gRNA` is no guide.
            Some(column) => {
                let cell = &rows[0][column];
                !has_many_bases(cell) && (!is_sequence(cell) || has_text_word(&titles[column]))
            }
            None => has_title,
        });
        let is_long = |own| body.iter().filter_map(|row| row.get(own)).any(has_many_bases);
        // Words such as `cat` and `data` pass for bases, and a word above them for their title.
        let is_plain_header = bases.is_some_and(is_long) || (has_title && count > 1);
        let doubts_header = has_header && told_header.is_none() && !is_plain_header;
        let titled = |word| titled(word).filter(|_| has_header);
        let name =
            name.or_else(|| NAME_WORDS.iter().filter_map(titled).find(|own| !texts.contains(own)));
        let holds_bases = |own: usize| bases_column(body, own..own + 1).is_some();
        let mut are_guessed = false;
        if texts.is_empty() {
            // A column called `guide` or `primer` often has the names.
            let mut by_title =
                TEXT_WORDS.iter().filter_map(titled).filter(|&own| Some(own) != name);
            let by_title = by_title.find(|&own| bases.is_none() || holds_bases(own));
            let worded = (0..count).filter(|&own| has_header && has_text_word(&titles[own]));
            let by_word = bases_column(body, worded.filter(|&own| Some(own) != name));
            let by_place =
                (0..count).rev().find(|&own| count == 1 || (count == 2 && Some(own) != name));
            let taken =
                by_title.or(by_word).or(bases).or(by_place).ok_or(Problem::WhichColumn(count))?;
            let has_rival = (0..count).any(|own| own != taken && holds_bases(own) && is_long(own));
            // A column with a title such as `sequence` may have lost because of one odd cell.
            let overrules_title =
                count > 2 && TEXT_WORDS.iter().filter_map(titled).any(|own| Some(own) != name);
            are_guessed = by_title.is_none() && (has_rival || overrules_title);
            texts.push(taken);
        }
        are_guessed |= name.is_none() && count > texts.len() + 1;
        let name = name.or_else(|| (0..count).find(|own| !texts.contains(own)));
        let has_bases = texts.iter().all(|&own| holds_bases(own));
        Ok(Self { count, texts, name, has_header, doubts_header, has_bases, are_guessed })
    }
}

/// Of the columns that hold nothing but sequences, the first with the most bases: a guide's, and not
/// its PAM's.
fn bases_column(
    rows: &[&ByteRecord],
    columns: impl DoubleEndedIterator<Item = usize>,
) -> Option<usize> {
    let cells = |column: usize| {
        rows.iter().filter_map(move |row| row.get(column)).filter(|cell| !trim(cell).is_empty())
    };
    let bases = |&column: &usize| cells(column).map(<[u8]>::len).sum::<usize>();
    columns
        .rev()
        .filter(|column| bases(column) > 0 && cells(*column).all(is_sequence))
        .max_by_key(bases)
}

fn has_text_word(title: &str) -> bool {
    let mut words = title.split(|letter: char| !letter.is_alphanumeric());
    words.any(|word| TEXT_WORDS.iter().any(|known| word.eq_ignore_ascii_case(known)))
}

fn has_many_bases(cell: &[u8]) -> bool {
    cell.split(|byte| !b"ACGTUacgtu".contains(byte)).any(|run| run.len() >= MANY_BASES)
}

/// Nucleotide codes, and mostly plain ones, since many short words consist of codes.
fn is_sequence(cell: &[u8]) -> bool {
    let cell = trim(cell);
    let count = |codes: &[u8]| {
        cell.iter().filter(|byte| codes.contains(&byte.to_ascii_uppercase())).count()
    };
    let plain = count(b"ACGTUN");
    !cell.is_empty() && plain + count(b"RYSWKMBDHV") == cell.len() && 3 * plain >= 2 * cell.len()
}
