//! Why a file cannot be read. The readers implement `Read`, so this travels within an `io::Error`.

use std::{fmt, io};

use super::Format;
use super::container::Container;
use crate::Spelling;
use crate::error::as_in_rust;

#[derive(Debug)]
pub enum Problem {
    /// Of this kind of compression, as in the next two.
    CutOff(&'static str),
    NotAsNamed(&'static str),
    Damaged {
        archive: &'static str,
        cause: String,
    },
    WindowTooLarge,
    Container(Container),
    Utf32,
    /// It is not valid in this encoding.
    Undecodable(&'static str),
    NotUtf8,

    /// It has more than so many bytes, as in the next two.
    LongLine(u64),
    LongPattern(u64),
    LongName(usize),
    /// It is nested more than so many levels.
    TooDeep(u64),
    /// A line has `more_than` so many bytes, and the budget is `allowed` for one.
    LineOverBudget {
        line: u64,
        more_than: u64,
        allowed: u64,
    },
    /// The system refuses the memory for a line or its text.
    NoMemory,

    NoHeader {
        format: Format,
        found: u8,
    },
    NotResidue {
        format: Format,
        found: u8,
    },
    NoPlusLine,
    /// Without `qualities`, they are too many to be counted.
    QualityCount {
        residues: u64,
        qualities: Option<u64>,
    },
    NotQuality(u8),

    NotObject,
    Array,
    IndentedObject,
    CutObject,
    Syntax {
        column: usize,
        cause: String,
    },
    /// `keys` are the first few that the object has instead.
    MissingField {
        field: String,
        role: Role,
        keys: Vec<String>,
    },
    RepeatedField(String),
    NullName(String),
    WrongType {
        field: String,
        kind: &'static str,
    },

    /// In the words of the Parquet reader.
    #[cfg(feature = "parquet")]
    BadParquet(String),
    /// In this row of Parquet, from 1.
    #[cfg(feature = "parquet")]
    InRow(u64, Box<Problem>),
    #[cfg(not(feature = "parquet"))]
    NoParquet,
    /// Every record was bad, the first in this way.
    NoGoodRecord(Box<Malformed>),

    OpenQuote,
    /// A row has so many cells, and the first another number.
    Ragged {
        cells: usize,
        first: usize,
    },
    /// Nothing tells which of so many columns has the patterns.
    WhichColumn(usize),
    /// A line of BED is wrong in this way.
    BadInterval(String),

    /// The system's error, for a file that could have been skipped.
    Unreadable(io::Error),
    XzOverBudget,
    /// `what` needs a budget of so many MiB.
    DocumentOverBudget {
        document: String,
        mebibytes: u64,
    },
    OverBudget {
        what: String,
        mebibytes: u64,
    },
    LongRules,
    ManyWildcards,

    UnknownEncoding,
    /// In the words of the parser of globs.
    BadGlob(String),
    IdleFields,
    IdleSkipping,
    IdleHeader,
    /// It is a format of pattern lists.
    OnlyForPatterns(Format),
    StdinTwice,
    /// The folders of records have symbolic links that are left out, and no file.
    OnlyLinks {
        are_dangling: bool,
    },
    /// A file of sequences and one of another format, each with its format.
    Mixture([(String, Format); 2]),
    IsOutput(String),
    IsOutputAndNoIndex,
    OutputIsDisk,
    /// It is no index or, with an error, it cannot be looked at.
    OutputExists(Option<io::Error>),
}

/// What a field is chosen for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Text,
    Name,
    Kept,
}

/// A fault, and its line if it has one.
#[derive(Debug)]
pub struct Malformed {
    pub line: Option<u64>,
    pub problem: Problem,
}

impl Problem {
    /// Whether it is the fault of one record, which can be left out.
    pub fn is_of_record(&self) -> bool {
        !matches!(self, Self::NoMemory)
    }

    pub fn at(self, line: u64) -> io::Error {
        Malformed { line: Some(line), problem: self }.into()
    }
}

impl From<Problem> for io::Error {
    fn from(problem: Problem) -> Self {
        Malformed { line: None, problem }.into()
    }
}

impl From<Malformed> for io::Error {
    fn from(malformed: Malformed) -> Self {
        let kind = match malformed.problem {
            Problem::NoMemory
            | Problem::LineOverBudget { .. }
            | Problem::XzOverBudget
            | Problem::DocumentOverBudget { .. }
            | Problem::OverBudget { .. } => io::ErrorKind::OutOfMemory,
            Problem::WindowTooLarge
            | Problem::LongLine(_)
            | Problem::LongPattern(_)
            | Problem::LongName(_)
            | Problem::TooDeep(_)
            | Problem::LongRules
            | Problem::ManyWildcards => io::ErrorKind::FileTooLarge,
            Problem::UnknownEncoding
            | Problem::BadGlob(_)
            | Problem::IdleFields
            | Problem::IdleSkipping
            | Problem::IdleHeader
            | Problem::OnlyForPatterns(_)
            | Problem::StdinTwice
            | Problem::OnlyLinks { .. }
            | Problem::Mixture(_)
            | Problem::IsOutput(_)
            | Problem::IsOutputAndNoIndex
            | Problem::OutputIsDisk
            | Problem::OutputExists(_) => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, malformed)
    }
}

impl std::error::Error for Malformed {}

impl Malformed {
    pub fn message(&self, spell: Spelling) -> String {
        match self.line {
            Some(line) => format!("line {line}: {}", self.problem.message(spell)),
            None => self.problem.message(spell),
        }
    }
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(as_in_rust))
    }
}

impl Problem {
    pub fn message(&self, spell: Spelling) -> String {
        match self {
            Self::CutOff(archive) => format!("the {archive} data is cut off"),
            Self::NotAsNamed(archive) => {
                format!("it is not the {archive} data that its name says; rename it")
            }
            Self::Damaged { archive, cause } => {
                format!("the {archive} data is damaged ({cause})")
            }
            Self::WindowTooLarge => "its zstd window is over 2 GiB".into(),
            Self::Container(container) => container.to_string(),
            Self::Utf32 => "it is UTF-32; save it as UTF-8".into(),
            Self::Undecodable(name) => {
                format!("it is not valid {name}; see {}", spell("encoding", None))
            }
            Self::NotUtf8 => {
                format!(
                    "it is not UTF-8 text; name the file's encoding with {}",
                    spell("encoding", None)
                )
            }
            Self::LongLine(most) => format!("it has more than {most} bytes"),
            Self::LongPattern(most) => format!("the pattern has more than {most} bytes"),
            Self::LongName(most) => format!("the name is longer than {most} bytes"),
            Self::TooDeep(most) => format!("it is nested more than {most} levels deep"),
            Self::LineOverBudget { line, more_than, allowed } => format!(
                "not enough memory: line {line} has more than {more_than} bytes, and {} leaves \
                 {allowed} for a line",
                spell("max_memory", None)
            ),
            Self::NoMemory => "not enough memory for so long a text".into(),
            Self::NoHeader { format, found } => {
                let mark = if *format == Format::Fastq { '@' } else { '>' };
                let hint = match found {
                    b'@' => "; is this FASTQ?",
                    b'>' => "; is this FASTA?",
                    _ => spreadsheet_hint(*found),
                };
                format!("expected a {format} header, starting with `{mark}`{hint}")
            }
            Self::NotResidue { format: Format::Fasta, found: b'>' } => {
                "`>` inside a sequence; is a line break missing before it?".into()
            }
            Self::NotResidue { format: Format::Fastq, found: b'@' } => {
                "`@` inside a sequence; is the `+` line missing before it?".into()
            }
            Self::NotResidue { found, .. } => {
                let hint = spreadsheet_hint(*found);
                format!("`{}` cannot be part of a sequence{hint}", found.escape_ascii())
            }
            Self::NoPlusLine => {
                "the file ends before this record's `+` line; is it cut off?".into()
            }
            Self::QualityCount { residues, qualities: Some(count) } => {
                format!("the sequence has length {residues}, but its qualities {count}")
            }
            Self::QualityCount { residues, qualities: None } => {
                format!("the sequence has length {residues}, but far more qualities")
            }
            Self::NotQuality(byte) => format!("`{}` cannot be a quality", byte.escape_ascii()),
            Self::NotObject => "expected a JSON object, starting with `{`".into(),
            Self::Array => "expected an object, not an array; `jq -c '.[]'` splits one".into(),
            Self::IndentedObject => "an object must be on one line; `jq -c .` puts it there".into(),
            Self::CutObject => "the line ends inside its object".into(),
            Self::Syntax { column, cause } => {
                format!("not valid JSON at column {column}: {cause}")
            }
            Self::MissingField { field, keys, .. } if keys.is_empty() => {
                format!("there is no field `{field}`, nor any other")
            }
            Self::MissingField { field, role, keys } => {
                let option = match role {
                    Role::Text => spell("text_field", None),
                    Role::Name => spell("name_field", None),
                    Role::Kept => spell("keep_fields", None),
                };
                let keys: Vec<_> = keys.iter().map(|key| key.escape_debug().to_string()).collect();
                let keys = keys.join("`, `");
                format!("there is no field `{field}`; choose with {option} from `{keys}`")
            }
            Self::RepeatedField(field) => format!("the field `{field}` is there twice"),
            Self::NullName(field) => format!("the name, `{field}`, is null"),
            Self::WrongType { field, kind: "an array" } => format!(
                "the field `{field}` is an array, not a string or a number; `{field}[]` takes its \
                 items, and `{field}[].KEY` a field of each"
            ),
            Self::WrongType { field, kind } => {
                format!("the field `{field}` is {kind}, not a string or a number")
            }
            #[cfg(feature = "parquet")]
            Self::BadParquet(cause) => format!("it is not valid Parquet: {cause}"),
            #[cfg(feature = "parquet")]
            Self::InRow(row, problem) => format!("row {row}: {}", problem.message(spell)),
            #[cfg(not(feature = "parquet"))]
            Self::NoParquet => "reading Parquet needs the feature `parquet`".into(),
            Self::NoGoodRecord(first) => format!("no record can be read: {}", first.message(spell)),
            Self::OpenQuote => "a quote is opened and never closed".into(),
            Self::Ragged { cells, first } => format!(
                "the number of cells is {cells}, and in the first row {first}; if that row is a \
                 title, delete it; to take each line as it is, use {}",
                spell("format", Some("lines"))
            ),
            Self::WhichColumn(count) => format!(
                "nothing tells which of its {count} columns has the patterns; give {} its name or \
                 its number, and {} that of their names",
                spell("text_field", None),
                spell("name_field", None)
            ),
            Self::BadInterval(cause) => cause.clone(),
            Self::Unreadable(error) => {
                format!("{error}; {} leaves out such files", spell("skip_unreadable", None))
            }
            Self::XzOverBudget => {
                format!("a later part of the xz data needs a higher {}", spell("max_memory", None))
            }
            Self::DocumentOverBudget { document, mebibytes } => format!(
                "not enough memory: {document}, which needs {} or more, since a document is sorted \
                 whole, at about 6 bytes for each of its own; or cut it into smaller documents, as \
                 `split` or {} does",
                spell("max_memory", Some(&format!("{mebibytes}M"))),
                spell("format", Some("lines"))
            ),
            Self::OverBudget { what, mebibytes } => {
                let budget = spell("max_memory", Some(&format!("{mebibytes}M")));
                format!("not enough memory: {what}, which needs {budget} or more")
            }
            Self::LongRules => "it has more than 4 MiB of rules".into(),
            Self::ManyWildcards => "it has too many rules with wildcards".into(),
            Self::UnknownEncoding => format!(
                "{} takes a name such as utf-16le, windows-1252 or shift_jis, or `none`",
                spell("encoding", None)
            ),
            Self::BadGlob(cause) => format!("{}: {cause}", spell("globs", None)),
            Self::IdleFields => format!(
                "options that choose fields are for JSON Lines and Parquet; add {} or parquet",
                spell("format", Some("jsonl"))
            ),
            Self::IdleSkipping => {
                format!("{} is for JSON Lines and Parquet", spell("skip_bad_records", None))
            }
            Self::IdleHeader => {
                format!("only a table has a header; add {} or tsv", spell("format", Some("csv")))
            }
            Self::OnlyForPatterns(format) => format!("{format} is read only as a list of patterns"),
            Self::OnlyLinks { are_dangling: false } => format!(
                "there is nothing to read but symbolic links; {} follows them",
                spell("follow_links", None)
            ),
            Self::OnlyLinks { are_dangling: true } => {
                "there is nothing to read but symbolic links whose targets are missing".into()
            }
            Self::StdinTwice => {
                "`-` is given twice, and standard input can be read only once".into()
            }
            Self::Mixture([(one, sequences), (other, text)]) => format!(
                "{one} is {sequences} and {other} is {text}: one index cannot hold both, since \
                 sequences are searched without regard to case and all else exactly; build two, \
                 choose one {}, or add {}",
                spell("format", None),
                spell("fold_case", None)
            ),
            Self::IsOutput(output) => format!("this input is also the output, {output}"),
            Self::IsOutputAndNoIndex => {
                "this input is also the output, and is not an earlier index".into()
            }
            Self::OutputIsDisk => format!("it is a disk; {} writes over it", spell("force", None)),
            Self::OutputExists(None) => format!(
                "the output exists and is not an index; {} replaces it",
                spell("force", None)
            ),
            Self::OutputExists(Some(error)) => format!(
                "the output may not be an index: {error}; {} replaces it",
                spell("force", None)
            ),
        }
    }
}

fn spreadsheet_hint(found: u8) -> &'static str {
    match found {
        b'"' | b',' => "; did a spreadsheet add quotes or commas?",
        _ => "",
    }
}
