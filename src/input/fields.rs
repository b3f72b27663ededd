//! The fields that are wanted of each record, and what they come to.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::memory::LONGEST_NAME;
use super::problem::Problem;

/// The rest of a header of FASTA or FASTQ.
pub const DESCRIPTION: &str = "description";

/// What the user has chosen.
#[derive(Clone, Default)]
pub struct Fields {
    pub texts: Vec<String>,
    pub name: Option<String>,
    pub kept: Vec<String>,
    /// For each of `texts`, `ABSENT` and `PRESENT` as the records so far have shown. Clones share it.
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

    /// Whether any is chosen that sequences do not have.
    pub fn are_chosen(&self) -> bool {
        !self.texts.is_empty()
            || self.name.is_some()
            || self.kept.iter().any(|one| one != DESCRIPTION)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().map(String::as_str).chain(self.texts.is_empty().then_some("text"))
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.texts().chain(self.name.iter().chain(&self.kept).map(String::as_str))
    }

    /// Notes whether a record has the text field with this index.
    pub fn note_presence(&self, index: usize, is_present: bool) {
        if let Some(presence) = self.presence.get(index) {
            presence.fetch_or(if is_present { PRESENT } else { ABSENT }, Relaxed);
        }
    }

    /// The text fields that every record so far has lacked. A record needs only one of its text
    /// fields, so this is how a misspelled one shows.
    pub fn absent_texts(&self) -> impl Iterator<Item = &String> {
        let texts = self.texts.iter().zip(&*self.presence);
        texts.filter(|(_, presence)| presence.load(Relaxed) == ABSENT).map(|(field, _)| field)
    }

    /// Whether a text field looks within `field`, by a `step` that is `.` or `[]`.
    pub fn has_text_within(&self, field: &str, step: &str) -> bool {
        self.texts().any(|text| text.strip_prefix(field).is_some_and(|rest| rest.starts_with(step)))
    }

    /// The paths that lead to `field`, such as `a` and `a[]` to `a[].b`, unless they are text fields
    /// too. If a record has a string there, leaving `field` out would lose text.
    pub fn unchosen_parents<'a>(&'a self, field: &'a str) -> impl Iterator<Item = &'a str> {
        let parents = field.match_indices(['.', '[']).map(|(at, _)| &field[..at]);
        parents.filter(|parent| self.texts().all(|text| text != *parent))
    }
}

/// What a record has in those fields.
pub struct Record<'a> {
    pub name: Option<Cow<'a, [u8]>>,
    pub text: Cow<'a, [u8]>,
    pub kept: Vec<Cow<'a, [u8]>>,
}

impl Record<'_> {
    pub fn kept<'a>(&'a self, fields: &'a Fields) -> Vec<(&'a str, &'a [u8])> {
        fields.kept.iter().zip(&self.kept).map(|(name, value)| (&**name, &**value)).collect()
    }
}

/// The values that are not null, with a line feed between two. A single value is not copied.
#[derive(Default)]
pub struct Joined<'a>(Option<Cow<'a, [u8]>>);

impl<'a> Joined<'a> {
    pub fn of(values: impl IntoIterator<Item = &'a [u8]>) -> Result<Self, Problem> {
        let mut joined = Self::default();
        values.into_iter().try_for_each(|value| joined.push(value.into()))?;
        Ok(joined)
    }

    pub fn push(&mut self, value: Cow<'a, [u8]>) -> Result<(), Problem> {
        let (mut text, uncopied) = match self.0.take() {
            Some(Cow::Owned(text)) => (text, &[][..]),
            Some(Cow::Borrowed(first)) => (Vec::new(), first),
            None => {
                self.0 = Some(value);
                return Ok(());
            }
        };
        text.try_reserve(uncopied.len() + 1 + value.len()).map_err(|_| Problem::NoMemory)?;
        [uncopied, b"\n", &value].iter().for_each(|part| text.extend_from_slice(part));
        self.0 = Some(text.into());
        Ok(())
    }

    /// Empty if there is no value, since tables are exported with null for an empty cell.
    pub fn into_text(self) -> Cow<'a, [u8]> {
        self.0.unwrap_or_default()
    }

    /// The name that these values of `field` make.
    pub fn into_name(self, field: &str) -> Result<Cow<'a, [u8]>, Problem> {
        let name = self.0.ok_or_else(|| Problem::NullName(field.into()))?;
        if name.len() > LONGEST_NAME {
            return Err(Problem::LongName(LONGEST_NAME));
        }
        Ok(name)
    }
}
