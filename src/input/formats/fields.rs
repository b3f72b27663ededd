//! The fields that the user wants of each record, the record that they make, and their errors.

use std::borrow::Cow;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use crate::input::diagnostic::{Message, message};
use crate::input::error::{Error, Result};
use crate::input::memory::LONGEST_NAME;
use crate::input::warning::{Warning, WarningKind};

/// The field that holds the rest of a FASTA or FASTQ header, after the name.
pub const DESCRIPTION: &str = "description";

/// The field that holds the title of an HTML page.
pub const TITLE: &str = "title";

/// The field that holds the path of the file that a record came from.
pub const FILE: &str = "@file";

/// What a field is chosen for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Text,
    Name,
    /// To be stored beside the document.
    Kept,
}

/// The paths of the fields that the user has chosen for each role.
#[derive(Clone, Default)]
pub struct Fields {
    pub texts: Vec<String>,
    pub name: Option<String>,
    pub kept: Vec<String>,
    /// For each of `texts`, the bits `ABSENT` and `PRESENT`: whether some record has lacked the
    /// field, and whether some record has had it. Clones share these flags.
    presence: Arc<[AtomicU8]>,
}

const ABSENT: u8 = 1;
const PRESENT: u8 = 2;

impl Fields {
    pub fn new(texts: Vec<String>, name: Option<String>, kept: &[String]) -> Self {
        let is_first = |(at, field): &(usize, &String)| !kept[..*at].contains(field);
        let kept = kept.iter().enumerate().filter(is_first).map(|(_, field)| field.clone());
        let presence = texts.iter().map(|_| AtomicU8::new(0)).collect();
        Self { texts, name, kept: kept.collect(), presence }
    }

    /// Whether the user has chosen a field that FASTA and FASTQ do not have.
    pub fn are_chosen(&self) -> bool {
        !self.texts.is_empty()
            || self.name.is_some()
            || self.kept.iter().any(|field| field != DESCRIPTION)
    }

    /// Whether the user has chosen a field that only JSON Lines and Parquet can have. Every input
    /// has a file, and `built_in` is a field that its format has, such as FASTA's description.
    pub fn need_records(&self, built_in: Option<&str>) -> bool {
        let is_implied = |field: &String| field == FILE || built_in == Some(field);
        !self.texts.is_empty() || self.name.is_some() || !self.kept.iter().all(is_implied)
    }

    /// Adds `field` to the kept fields, unless it is one of them.
    pub fn keep(&mut self, field: &str) {
        if !self.keeps(field) {
            self.kept.push(field.into());
        }
    }

    pub fn keeps(&self, field: &str) -> bool {
        self.kept.iter().any(|kept| kept == field)
    }

    /// The text fields, which are just `text` unless the user has chosen some.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().map(String::as_str).chain(self.texts.is_empty().then_some("text"))
    }

    /// The text fields, then the name field, then the kept fields.
    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.texts().chain(self.name.iter().chain(&self.kept).map(String::as_str))
    }

    /// Notes whether a record has the text field with this index.
    pub fn note_presence(&self, index: usize, is_present: bool) {
        if let Some(presence) = self.presence.get(index) {
            presence.fetch_or(if is_present { PRESENT } else { ABSENT }, Relaxed);
        }
    }

    /// A warning for each text field that every record so far has lacked. A record needs only one
    /// of its text fields, so a misspelled field causes no error.
    pub fn absent_text_warnings(&self) -> impl Iterator<Item = Warning> {
        let texts = self.texts.iter().zip(&*self.presence);
        texts.filter(|(_, presence)| presence.load(Relaxed) == ABSENT).map(|(field, _)| {
            Warning::new(WarningKind::Empty, format!("no record has the field `{field}`"))
        })
    }

    /// Whether a text field looks within `field`, by a `step` that is `.` or `[]`.
    pub fn has_text_within(&self, field: &str, step: &str) -> bool {
        self.texts().any(|text| text.strip_prefix(field).is_some_and(|rest| rest.starts_with(step)))
    }

    /// The paths that lead to `field`, such as `a` and `a[]` to `a[].b`, unless they are text
    /// fields too. If a record has a string there, leaving `field` out would lose text.
    pub fn unchosen_parents<'a>(&'a self, field: &'a str) -> impl Iterator<Item = &'a str> {
        let parents = field.match_indices(['.', '[']).map(|(at, _)| &field[..at]);
        parents.filter(|parent| self.texts().all(|text| text != *parent))
    }
}

/// One record of any format: a future document or pattern.
pub struct Record<'a> {
    /// The record's first line, or its row in Parquet, from 1.
    pub number: u64,
    pub name: Option<Cow<'a, [u8]>>,
    pub text: RecordText<'a>,
    /// The name and the value of each kept field.
    pub kept: Vec<(&'a str, Cow<'a, [u8]>)>,
}

impl<'a> Record<'a> {
    /// A record without a name or kept fields.
    pub fn new(number: u64, text: Cow<'a, [u8]>) -> Self {
        Self { number, name: None, text: RecordText::Held(io::Cursor::new(text)), kept: Vec::new() }
    }

    /// Takes the name out of the record. A record without one is named by `prefix` and its number.
    pub fn take_name(&mut self, prefix: &[u8]) -> Cow<'a, [u8]> {
        let numbered = || [prefix, self.number.to_string().as_bytes()].concat().into();
        self.name.take().unwrap_or_else(numbered)
    }
}

pub enum RecordText<'a> {
    Held(io::Cursor<Cow<'a, [u8]>>),
    /// A sequence, which may be too long to hold in memory.
    Streamed(&'a mut dyn Read),
}

impl Read for RecordText<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Held(text) => text.read(buffer),
            Self::Streamed(text) => text.read(buffer),
        }
    }
}

/// The values of a field that are not null, joined by line feeds. A single value is not copied.
#[derive(Default)]
pub struct Joined<'a>(Option<Cow<'a, [u8]>>);

impl<'a> Joined<'a> {
    pub fn of(values: impl IntoIterator<Item = &'a [u8]>) -> Result<Self> {
        let mut joined = Self::default();
        values.into_iter().try_for_each(|value| joined.push(value.into()))?;
        Ok(joined)
    }

    pub fn push(&mut self, value: Cow<'a, [u8]>) -> Result<()> {
        let (mut text, uncopied) = match self.0.take() {
            Some(Cow::Owned(text)) => (text, &[][..]),
            Some(Cow::Borrowed(first)) => (Vec::new(), first),
            None => {
                self.0 = Some(value);
                return Ok(());
            }
        };
        text.try_reserve(uncopied.len() + 1 + value.len())
            .map_err(|_| Error::no_memory_for_text())?;
        [uncopied, b"\n", &value].iter().for_each(|part| text.extend_from_slice(part));
        self.0 = Some(text.into());
        Ok(())
    }

    /// The joined text. Without a value it is empty, since tables export an empty cell as null.
    pub fn into_text(self) -> Cow<'a, [u8]> {
        self.0.unwrap_or_default()
    }

    /// The joined text as a document's name. `field` is the name field, for the error's message.
    pub fn into_name(self, field: &str) -> Result<Cow<'a, [u8]>> {
        let is_null = || Error::malformed(format!("the name, `{field}`, is null"));
        let name = self.0.ok_or_else(is_null)?;
        if name.len() > LONGEST_NAME {
            return Err(long_name());
        }
        Ok(name)
    }
}

pub fn long_name() -> Error {
    Error::too_large(format!("the name is longer than {LONGEST_NAME} bytes"))
}

/// The error for a record that lacks `field`. `choices` are some of the fields that it does have.
pub fn missing_field(field: &str, role: Role, choices: &[String]) -> Error {
    if choices.is_empty() {
        return Error::malformed(format!("there is no field `{field}`, nor any other"));
    }
    let option = match role {
        Role::Text => "text_field",
        Role::Name => "name_field",
        Role::Kept => "keep_fields",
    };
    let field = field.to_owned();
    let choices = Vec::from_iter(choices.iter().map(|key| key.escape_debug().to_string()));
    let choices = choices.join("`, `");
    Error::malformed(Message::with_options(move |spell| {
        let option = spell(option, None);
        format!("there is no field `{field}`; choose with {option} from `{choices}`")
    }))
}

pub fn repeated_field(field: &str) -> Error {
    Error::malformed(format!("the field `{field}` is there twice"))
}

/// The error for a field whose value is of a `kind`, such as "an object", that has no text.
pub fn wrong_type(field: &str, kind: &str) -> Error {
    let mut message = format!("the field `{field}` is {kind}, not a string or a number");
    if kind == "an array" {
        message += &format!("; `{field}[]` takes its items, and `{field}[].KEY` a field of each");
    }
    Error::malformed(message)
}

/// The error for field options that are given with a format that has no fields.
pub fn unused_fields() -> Error {
    Error::bad_argument(message!(
        "options that choose fields are for JSON Lines and Parquet; add {} or parquet",
        "format" = "jsonl"
    ))
}
