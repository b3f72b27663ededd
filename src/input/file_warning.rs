//! What is odd about a file that is read all the same.

use std::mem::discriminant;
use std::sync::{Arc, Mutex};

use super::Format;
use super::container::Container;
use crate::Spelling;

/// A `line` is the first of its kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileWarning {
    Empty,
    NoPatterns,
    /// It is indexed compressed. Its name may point to a format of records.
    Compressed(Format),
    /// It is still compressed once it is decompressed.
    CompressedTwice,
    Container(Container),
    Utf16,
    /// It is indexed raw, but looks like records.
    Records(Format),
    /// It is not UTF-8.
    Foreign {
        line: u64,
    },
    /// It looks like UTF-8, but is converted from this encoding.
    AlreadyUtf8(&'static str),
    /// It has bytes that the `named` encoding lacks, and that are `read_as` another's.
    Widened {
        named: &'static str,
        read_as: &'static str,
    },
    /// Halves of surrogate pairs were replaced.
    Surrogates {
        line: u64,
        count: u64,
    },
    Unnamed {
        line: u64,
    },
    /// A description is not kept to its end.
    LongDescription {
        line: u64,
    },
    /// A table's first row is taken for a header, on little evidence.
    GuessedHeader,
    /// A table's titles do not settle which columns hold the patterns and their names. They count from 1.
    GuessedColumns {
        text: usize,
        name: usize,
    },
    /// A table is read as one column, but its rows seem to have another separator.
    OneColumn,
    /// The lines above a table's header, which is on this line, are passed over.
    TitleAbove {
        line: u64,
    },
    /// A Parquet file belongs to a table of this kind, whose log says which rows are current.
    TableLog(&'static str),
    /// A row of a table has something, but no pattern.
    EmptyCell {
        line: u64,
    },
    /// Numbers in a sequence were dropped.
    Positions {
        line: u64,
    },
    /// Each line is a pattern, but the list looks like records.
    ListOfRecords(Format),
    ListIsJson,
    ListIsTable,
    /// A pattern ends in a blank.
    Padded {
        line: u64,
    },
    /// A pattern starts with a blank.
    Indented {
        line: u64,
    },
    /// A pattern starts or ends with a character that editors do not show.
    Invisible {
        line: u64,
        character: char,
    },
}

impl FileWarning {
    pub(super) fn line(self) -> Option<u64> {
        match self {
            Self::Foreign { line }
            | Self::Surrogates { line, .. }
            | Self::Unnamed { line }
            | Self::LongDescription { line }
            | Self::EmptyCell { line }
            | Self::TitleAbove { line }
            | Self::Positions { line }
            | Self::Padded { line }
            | Self::Indented { line }
            | Self::Invisible { line, .. } => Some(line),
            _ => None,
        }
    }

    /// Takes in `other` if one note can tell of both.
    pub(super) fn absorb(&mut self, other: Self) -> bool {
        match (&mut *self, other) {
            (Self::Surrogates { count, .. }, Self::Surrogates { count: more, .. }) => {
                *count += more;
                true
            }
            (Self::Compressed(_) | Self::Container(_) | Self::Records(_), _) => *self == other,
            _ => discriminant(self) == discriminant(&other),
        }
    }

    pub fn message(&self, spell: Spelling) -> String {
        let meant = format!(
            "which is searched for too; if that is meant, {} silences this",
            spell("format", Some("lines"))
        );
        const AS_LINES: &str = "but each line is taken as a pattern";
        match *self {
            Self::Empty => "it has no records".into(),
            Self::NoPatterns => "it has no patterns".into(),
            Self::Compressed(Format::Raw) => {
                format!(
                    "it is compressed, and is indexed so; {} unpacks it",
                    spell("decompress", None)
                )
            }
            Self::Compressed(format) => format!(
                "it is compressed, and is indexed so; {} unpacks it, and {} also reads its \
                 records",
                spell("decompress", None),
                spell("format", Some(format.keyword()))
            ),
            Self::CompressedTwice => {
                "it is compressed twice, and is unpacked once; decompress it first".into()
            }
            Self::Container(Container::Table("Parquet")) if cfg!(feature = "parquet") => format!(
                "its bytes are taken as they are, but it is Parquet data; {} reads its rows",
                spell("format", Some("parquet"))
            ),
            Self::Container(container) => {
                format!("its bytes are taken as they are, but {container}")
            }
            Self::Utf16 => format!(
                "it looks like UTF-16, in which ordinary patterns will not be found; {} or \
                 utf-16be converts it",
                spell("encoding", Some("utf-16le"))
            ),
            Self::Records(Format::Jsonl) => format!(
                "it looks like JSON Lines, but is indexed raw, with its keys and escapes; {} \
                 reads its records, and {} chooses their text",
                spell("format", Some("jsonl")),
                spell("text_field", None)
            ),
            Self::Records(format) => format!(
                "it looks like {format}, but is indexed raw, with its headers and line breaks; \
                 {} reads its records",
                spell("format", Some(format.keyword()))
            ),
            Self::Foreign { line } => format!(
                "line {line}: it is not UTF-8 text, and is taken byte for byte; {} converts it",
                spell("encoding", None)
            ),
            Self::AlreadyUtf8(name) => format!(
                "it looks like UTF-8, which converting from {name} garbles; see {}",
                spell("encoding", None)
            ),
            Self::Widened { named, read_as } => format!(
                "it has bytes from 0x80 to 0x9f, which are no text in {named}, and are read as \
                 {read_as}; if that is meant, {} silences this",
                spell("encoding", Some(read_as))
            ),
            Self::Surrogates { line, count: 1 } => {
                format!("line {line}: 1 half of a surrogate pair is read as U+FFFD")
            }
            Self::Surrogates { line, count } => format!(
                "line {line}: half of a surrogate pair is read as U+FFFD, {count} times in all"
            ),
            Self::Unnamed { line } => format!(
                "line {line}: the header has no name; such records are named by their line \
                 numbers"
            ),
            Self::LongDescription { line } => {
                format!("line {line}: the description is cut, as only 128 KiB of a header are kept")
            }
            Self::GuessedHeader => format!(
                "its first row is taken for a header; {} makes it a pattern",
                spell("header", Some("no"))
            ),
            Self::GuessedColumns { text, name } => format!(
                "the columns are guessed: column {text} is searched for, and column {name} has the \
                 names; {} and {} choose them",
                spell("text_field", None),
                spell("name_field", None)
            ),
            Self::OneColumn => format!(
                "it is read as one column, but its rows seem to have commas or semicolons between \
                 cells; {} reads those, and {} silences this",
                spell("format", Some("csv")),
                spell("format", Some("tsv"))
            ),
            Self::TitleAbove { line } => {
                format!("line {line}: it is taken for the header, and what is above it for a title")
            }
            Self::TableLog(kind) => format!(
                "it is part of {kind} table, whose log is not read, so deleted rows and earlier \
                 versions of rows may be indexed; export the table's current rows first"
            ),
            Self::EmptyCell { line } => format!("line {line}: the row has no pattern"),
            Self::Positions { line } => format!(
                "line {line}: numbers in a sequence are taken for positions, and are dropped"
            ),
            Self::ListOfRecords(Format::Jsonl) => format!(
                "it looks like JSON Lines, {AS_LINES}; {} reads its records, and {} chooses \
                 their text",
                spell("format", Some("jsonl")),
                spell("text_field", None)
            ),
            Self::ListOfRecords(format) => format!(
                "it looks like {format}, {AS_LINES}; {} reads its records",
                spell("format", Some(format.keyword()))
            ),
            Self::ListIsJson => format!(
                "it looks like JSON, {AS_LINES}; `jq -c '.[]'` turns an array of objects into \
                 {}, and `jq -r '.[]'` one of strings into lines",
                spell("format", Some("jsonl"))
            ),
            Self::ListIsTable => format!(
                "it looks like CSV or TSV, {AS_LINES}, with its header, quotes and other \
                 columns; {} or tsv reads its rows, and {} silences this",
                spell("format", Some("csv")),
                spell("format", Some("lines"))
            ),
            Self::Padded { line } => format!("line {line}: it ends in a blank, {meant}"),
            Self::Indented { line } => format!("line {line}: it starts with a blank, {meant}"),
            Self::Invisible { line, character } => {
                format!("line {line}: it has an invisible U+{:04X}, {meant}", character as u32)
            }
        }
    }
}

/// One file's warnings, one of each kind. Each layer of its reader holds a clone.
#[derive(Clone, Default)]
pub struct FileWarnings(Arc<Mutex<Vec<FileWarning>>>);

impl FileWarnings {
    pub fn add(&self, warning: FileWarning) {
        let mut warnings = self.0.lock().unwrap();
        if !warnings.iter_mut().any(|known| known.absorb(warning)) {
            warnings.push(warning);
        }
    }

    pub fn all(&self) -> Vec<FileWarning> {
        self.0.lock().unwrap().clone()
    }
}
