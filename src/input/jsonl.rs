//! Takes the chosen fields from one line of JSON Lines.

use std::borrow::Cow;
use std::fmt;

use serde_core::de::{Deserializer, Error as _, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::fields::{self, Fields, Record};
use super::file_warning::{FileWarning, FileWarnings};
use super::json_text::{prepare, string_len, unescape};
use super::problem::{Problem, Role};
use super::text::is_blank;

/// The keys that a message lists.
const SHOWN: usize = 10;

/// Gives `take` the line's record, unless the line is blank.
pub fn read<T>(
    fields: &Fields,
    number: u64,
    line: &[u8],
    warnings: &FileWarnings,
    take: impl FnOnce(Record) -> T,
) -> Result<Option<T>, Problem> {
    let line = prepare(line)?;
    let Some(object) = Object::parse(&line, fields)? else { return Ok(None) };
    let mut count = 0;
    let mut texts = Vec::new();
    for field in fields.texts() {
        texts.append(&mut object.texts(field, Role::Text, &mut count)?);
    }
    let mut name = |field: &str| fields::name(field, object.texts(field, Role::Name, &mut count)?);
    let name = fields.name.as_deref().map(&mut name).transpose()?;
    let kept = fields
        .kept
        .iter()
        .map(|field| fields::join(object.texts(field, Role::Kept, &mut count)?));
    let record = Record { name, kept: kept.collect::<Result<_, _>>()?, text: fields::join(texts)? };
    if count > 0 {
        warnings.add(FileWarning::Surrogates { line: number, count });
    }
    Ok(Some(take(record)))
}

/// The key that a field starts with, and what follows it.
pub fn split_field(field: &str) -> (&str, &str) {
    field.split_at(
        [field.find('.'), field.find("[]")].into_iter().flatten().min().unwrap_or(field.len()),
    )
}

/// Whether the outermost object of a line, which may be cut, has this key.
pub fn has_field(line: &[u8], key: &str) -> bool {
    let mut depth = 0i64;
    let mut rest = line;
    while let Some(&first) = rest.first() {
        let (token, after) = rest.split_at(if first == b'"' { string_len(rest) } else { 1 });
        match token {
            [b'{' | b'['] => depth += 1,
            [b'}' | b']'] => depth -= 1,
            [b'"', name @ .., b'"']
                if depth == 1
                    && name == key.as_bytes()
                    && after.trim_ascii_start().starts_with(b":") =>
            {
                return true;
            }
            _ => {}
        }
        rest = after;
    }
    false
}

/// The members in their order, with values that are checked but not decoded. A map would hide a
/// repeated key.
struct Object<'a> {
    /// The first few, and then only those that `fields` may lead to, so that they stay few.
    members: Vec<(Cow<'a, str>, &'a RawValue)>,
    fields: &'a Fields,
}

impl<'a> Object<'a> {
    /// `None` for a blank line. Only `fields` can be asked for.
    fn parse(line: &'a [u8], fields: &'a Fields) -> Result<Option<Self>, Problem> {
        let Some(line) = str::from_utf8(line).ok().filter(|line| !line.contains('\0')) else {
            return Err(Problem::NotUtf8);
        };
        // Joining files with `cat` leaves byte order marks, which count as blanks.
        let object = line.trim_start_matches(is_blank);
        let indent = line.len() - object.len();
        let object = object.trim_end_matches(is_blank);
        match object.as_bytes() {
            [] => Ok(None),
            [b'{'] => Err(Problem::IndentedObject),
            [b'{', ..] => Self::read(object, fields).map(Some).map_err(|error| match error {
                // The visitor has no other error of its own.
                _ if error.is_data() => Problem::NoMemory,
                _ if error.is_eof() => Problem::CutObject,
                _ => Problem::Syntax { column: indent + error.column(), cause: cause(&error) },
            }),
            [b'[', ..] => Err(Problem::Array),
            _ => Err(Problem::NotObject),
        }
    }

    fn read(json: &'a str, fields: &'a Fields) -> serde_json::Result<Self> {
        let mut parser = serde_json::Deserializer::from_str(json);
        let object = parser.deserialize_map(Self { members: Vec::new(), fields })?;
        parser.end().map(|()| object)
    }

    /// The field's values that are not null: a string's text, or a number's digits. One that is
    /// only kept may be missing, and may be any JSON.
    fn texts(
        &self,
        field: &str,
        role: Role,
        halves: &mut u64,
    ) -> Result<Vec<Cow<'a, [u8]>>, Problem> {
        let mut values = Vec::new();
        if !self.find(field, &mut values)? && role != Role::Kept {
            return Err(Problem::MissingField {
                field: field.into(),
                role,
                keys: self.choices(field),
            });
        }
        let text = |value: &'a RawValue| {
            let value = value.get();
            let kind = match value.as_bytes().first() {
                Some(b'"') => {
                    return Ok(match unescape(value, halves).ok_or(Problem::NoMemory)? {
                        Cow::Borrowed(text) => text.as_bytes().into(),
                        Cow::Owned(text) => text.into_bytes().into(),
                    });
                }
                Some(b'{') if role != Role::Kept => "an object",
                Some(b'[') if role != Role::Kept => "an array",
                Some(b't' | b'f') if role != Role::Kept => "a boolean",
                _ => return Ok(value.as_bytes().into()),
            };
            Err(Problem::WrongType { field: field.into(), kind })
        };
        values.into_iter().map(text).collect()
    }

    /// Adds the values at `path` that are not null, and tells whether the path exists. A key that
    /// is spelled like all of it comes before one within an object.
    fn find(&self, path: &str, values: &mut Vec<&'a RawValue>) -> Result<bool, Problem> {
        let (value, rest) = match self.member(path)? {
            Some(value) => (Some(value), ""),
            None => (self.member(split_field(path).0)?, split_field(path).1),
        };
        value.map_or(Ok(false), |value| self.find_within(value, rest, values))
    }

    /// Of an array it is enough that one item has the rest of the path, or that all are null.
    fn find_within(
        &self,
        value: &'a RawValue,
        path: &str,
        values: &mut Vec<&'a RawValue>,
    ) -> Result<bool, Problem> {
        let is_null = |value: &RawValue| value.get() == "null";
        if is_null(value) || path.is_empty() {
            values.extend((!is_null(value)).then_some(value));
            return Ok(true);
        }
        if let Some(rest) = path.strip_prefix('.') {
            let inner = Self::read(value.get(), self.fields);
            return inner.map_or(Ok(false), |inner| inner.find(rest, values));
        }
        let items = serde_json::from_str::<Vec<&RawValue>>(value.get());
        let (Some(rest), Ok(mut items)) = (path.strip_prefix("[]"), items) else {
            return Ok(false);
        };
        items.retain(|item| !is_null(item));
        let find = |any, item: &&'a RawValue| Ok(self.find_within(item, rest, values)? | any);
        items.iter().try_fold(items.is_empty(), find)
    }

    /// What could be chosen in place of a missing field: the first few keys, or those within the
    /// member that it starts with.
    fn choices(&self, field: &str) -> Vec<String> {
        let keys = |object: &Self, prefix: &str| {
            let keys = object.members.iter().take(SHOWN);
            keys.map(|(key, _)| [prefix, &key[..key.floor_char_boundary(200)]].concat()).collect()
        };
        let outer = split_field(field).0;
        let inner = self.member(outer).ok().flatten().and_then(|value| {
            let first = serde_json::from_str::<Vec<&RawValue>>(value.get())
                .ok()
                .and_then(|items| items.first().copied());
            let prefix = format!("{outer}{}.", if first.is_some() { "[]" } else { "" });
            Some(keys(&Self::read(first.unwrap_or(value).get(), self.fields).ok()?, &prefix))
        });
        inner.unwrap_or_else(|| keys(self, ""))
    }

    fn member(&self, key: &str) -> Result<Option<&'a RawValue>, Problem> {
        let mut values =
            self.members.iter().filter(|member| member.0 == key).map(|member| member.1);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(Problem::RepeatedField(key.into())),
            (value, None) => Ok(value),
        }
    }
}

/// Without the parser's position, whose line is always 1.
fn cause(error: &serde_json::Error) -> String {
    let mut message = error.to_string();
    message.truncate(message.rfind(" at line ").unwrap_or(message.len()));
    message
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = members.next_entry::<&RawValue, _>()? {
            let key = unescape(key.get(), &mut 0).ok_or_else(|| A::Error::custom("no memory"))?;
            let is_wanted = || self.fields.all().any(|field| field.contains(&*key));
            // Two of a key are enough to tell that it is repeated.
            if self.members.len() < SHOWN || (is_wanted() && self.member(&key).is_ok()) {
                self.members.push((key, value));
            }
        }
        Ok(self)
    }
}
