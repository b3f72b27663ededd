//! The fields that are wanted of each record, and what they come to.

use std::borrow::Cow;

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
}

impl Fields {
    pub fn new(texts: Vec<String>, name: Option<String>, kept: &[String]) -> Self {
        let is_first = |(at, field): &(usize, &String)| !kept[..*at].contains(field);
        let kept = kept.iter().enumerate().filter(is_first).map(|(_, field)| field.clone());
        Self { texts, name, kept: kept.collect() }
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

/// The values that are not null, with a line feed between two. With none it is empty, since tables
/// are exported with null for an empty cell.
pub fn join(mut values: Vec<Cow<'_, [u8]>>) -> Result<Cow<'_, [u8]>, Problem> {
    if values.len() <= 1 {
        return Ok(values.pop().unwrap_or_default());
    }
    let mut text = Vec::new();
    let len = values.iter().map(|value| value.len() + 1).sum();
    text.try_reserve_exact(len).map_err(|_| Problem::NoMemory)?;
    for value in values {
        text.extend_from_slice(&value);
        text.push(b'\n');
    }
    text.pop();
    Ok(text.into())
}

/// The name that these values of `field` make.
pub fn name<'a>(field: &str, values: Vec<Cow<'a, [u8]>>) -> Result<Cow<'a, [u8]>, Problem> {
    if values.is_empty() {
        return Err(Problem::NullName(field.into()));
    }
    Some(join(values)?)
        .filter(|name| name.len() <= LONGEST_NAME)
        .ok_or(Problem::LongName(LONGEST_NAME))
}
