//! Guesses where a table's header is, and which columns hold the patterns and their names.

use csv::ByteRecord;

use crate::input::decode::text::trim;
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::formats::fields::{Role, missing_field};
use crate::input::formats::settings::Settings;
use crate::input::warning::{WarningKind, Warnings};

/// Titles of a column of patterns, the likeliest first.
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
/// Titles of a column of names, the likeliest first.
const NAME_WORDS: [&str; 4] = ["name", "id", "label", "identifier"];
/// A run of this many bases is longer than any title or PAM, and so marks a sequence.
const MANY_BASES: usize = 8;

/// The layout of a table. Columns are numbered from 0.
#[derive(Default)]
pub struct Columns {
    pub count: usize,
    pub texts: Vec<usize>,
    pub name: Option<usize>,
    pub has_header: bool,
    /// Whether the patterns are sequences, around which blanks mean nothing.
    pub has_bases: bool,
    /// Whether the row that is taken for a header could well be a pattern.
    doubts_header: bool,
    /// Whether another column could as well hold the patterns or their names, and no title or
    /// option settles the choice.
    are_guessed: bool,
}

/// The index of the header among a table's first `lines`, if a title stands above it. Such a header
/// has a known or chosen title, or has sequences below it, and has more cells than any line above.
pub fn header_below_title<'a>(
    lines: &[&'a [u8]],
    separator_of: impl Fn(&'a [u8]) -> u8,
    settings: &Settings,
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
        let chosen = settings.fields.all().filter(|field| field.parse::<usize>().is_err());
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
    // Without a known title, a row that holds a short sequence is data, and no header.
    let is_header = header == found || !titles.iter().any(|cell| is_sequence(cell.as_bytes()));
    (settings.header != Some(false) && is_header && has_text && above.iter().all(is_title_line))
        .then_some(header)
}

impl Columns {
    /// Guesses the layout from the first few rows, of which there must be at least one.
    pub fn new(rows: &[&ByteRecord], settings: &Settings) -> Result<Self> {
        let fields = &settings.fields;
        let count = rows[0].len();
        let title =
            |cell| String::from_utf8_lossy(trim(cell)).trim_start_matches('#').trim().to_owned();
        let titles: Vec<String> = rows[0].iter().map(title).collect();
        let titled = |word: &&str| titles.iter().position(|title| title.eq_ignore_ascii_case(word));
        let number = |field: &str| field.parse::<usize>().ok().filter(|n| (1..=count).contains(n));
        let column_of = |field: &String, role| {
            let exact = titles.iter().position(|title| title == field);
            let missing = || missing_field(field, role, &titles);
            number(field)
                .map(|number| number - 1)
                .or(exact)
                .or(titled(&&**field))
                .ok_or_else(missing)
        };
        let chosen = fields.texts.iter().map(|field| column_of(field, Role::Text));
        let mut texts = chosen.collect::<Result<Vec<_>>>()?;
        let name = fields.name.as_ref().map(|field| column_of(field, Role::Name)).transpose()?;

        let body = if rows.len() > 1 { &rows[1..] } else { rows };
        let bases = bases_column(body, (0..count).filter(|&column| Some(column) != name));
        let chooses_by_title =
            fields.texts.iter().chain(&fields.name).any(|field| number(field).is_none());
        let stated_header = settings.header.or(chooses_by_title.then_some(true));
        let has_title = TEXT_WORDS.iter().chain(&NAME_WORDS).any(|word| titled(word).is_some());
        let has_header = stated_header.unwrap_or_else(|| match bases {
            // A first sequence with a typo in it is no title, and the title `gRNA` is no sequence.
            Some(column) => {
                let cell = &rows[0][column];
                !has_many_bases(cell) && (!is_sequence(cell) || has_text_word(&titles[column]))
            }
            None => has_title,
        });
        let is_long = |column| body.iter().filter_map(|row| row.get(column)).any(has_many_bases);
        // Words such as `cat` and `data` pass for nucleotide sequences, and a word above them for
        // their title.
        let is_plain_header = bases.is_some_and(is_long) || (has_title && count > 1);
        let doubts_header = has_header && stated_header.is_none() && !is_plain_header;
        let titled = |word| titled(word).filter(|_| has_header);
        let name = name.or_else(|| {
            NAME_WORDS.iter().filter_map(titled).find(|column| !texts.contains(column))
        });
        let holds_bases = |column: usize| bases_column(body, column..column + 1).is_some();
        let mut are_guessed = false;
        if texts.is_empty() {
            // A column called `guide` or `primer` often has the names.
            let mut by_title =
                TEXT_WORDS.iter().filter_map(titled).filter(|&column| Some(column) != name);
            let by_title = by_title.find(|&column| bases.is_none() || holds_bases(column));
            let worded = (0..count).filter(|&column| has_header && has_text_word(&titles[column]));
            let by_word = bases_column(body, worded.filter(|&column| Some(column) != name));
            let by_place =
                (0..count).rev().find(|&column| count == 1 || (count == 2 && Some(column) != name));
            let taken = by_title.or(by_word).or(bases).or(by_place).ok_or_else(|| {
                Error::malformed(message!(
                    "nothing tells which of its {count} columns has the patterns; give {} its name \
                     or its number, and {} that of their names",
                    "text_field",
                    "name_field"
                ))
            })?;
            let has_rival =
                (0..count).any(|column| column != taken && holds_bases(column) && is_long(column));
            // A column with a title such as `sequence` may have lost because of one odd cell.
            let overrules_title = count > 2
                && TEXT_WORDS.iter().filter_map(titled).any(|column| Some(column) != name);
            are_guessed = by_title.is_none() && (has_rival || overrules_title);
            texts.push(taken);
        }
        are_guessed |= name.is_none() && count > texts.len() + 1;
        let name = name.or_else(|| (0..count).find(|column| !texts.contains(column)));
        let has_bases = texts.iter().all(|&column| holds_bases(column));
        Ok(Self { count, texts, name, has_header, doubts_header, has_bases, are_guessed })
    }

    pub fn warn_of_guesses(&self, warnings: &Warnings) {
        if self.doubts_header {
            let message = message!(
                "its first row is taken for a header; {} makes it a pattern",
                "header" = "no"
            );
            warnings.add(WarningKind::Format, message);
        }
        if let Some(name) = self.name.filter(|_| self.are_guessed) {
            let (text, name) = (self.texts[0] + 1, name + 1);
            let message = message!(
                "the columns are guessed: column {text} is searched for, and column {name} has the \
                 names; {} and {} choose them",
                "text_field",
                "name_field"
            );
            warnings.add(WarningKind::Format, message);
        }
    }
}

/// Of the `columns` that hold nothing but sequences, the first with the most bases. That picks the
/// column of CRISPR guides over the column of their PAMs.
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

/// Whether a cell consists of nucleotide codes. Two thirds must be plain bases, since many short
/// words consist of ambiguity codes.
fn is_sequence(cell: &[u8]) -> bool {
    let cell = trim(cell);
    let count = |codes: &[u8]| {
        cell.iter().filter(|byte| codes.contains(&byte.to_ascii_uppercase())).count()
    };
    let plain = count(b"ACGTUN");
    !cell.is_empty() && plain + count(b"RYSWKMBDHV") == cell.len() && 3 * plain >= 2 * cell.len()
}
