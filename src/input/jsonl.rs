//! Takes the chosen fields from one line of JSON Lines.

use std::borrow::Cow;
use std::fmt;

use serde_core::de::{Deserialize, Deserializer, Error as _, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::fields::{Fields, Joined, Record};
use super::file_warning::{FileWarning, FileWarnings};
use super::json_text::{prepare, string_len, unescape};
use super::problem::{Problem, Role};
use super::text::is_blank;

/// The keys that a message lists.
const SHOWN: usize = 10;

type Visit<'v, 'a> = &'v mut dyn FnMut(&'a RawValue) -> Result<(), Problem>;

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
    let text = object.text(&mut count)?;
    let mut values_of = |field: &str, role| {
        let mut values = Joined::default();
        // A field that is only kept may be missing.
        if !object.add_values(field, role, &mut values, &mut count)? && role != Role::Kept {
            return Err(object.missing(field, role));
        }
        Ok(values)
    };
    let name = fields.name.as_deref().map(|field| values_of(field, Role::Name)?.into_name(field));
    let name = name.transpose()?;
    let kept = fields.kept.iter().map(|field| values_of(field, Role::Kept).map(Joined::into_text));
    let record = Record { name, text, kept: kept.collect::<Result<_, _>>()? };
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

    /// The values of all text fields, of which the record must have one.
    fn text(&self, halves: &mut u64) -> Result<Cow<'a, [u8]>, Problem> {
        let mut text = Joined::default();
        let mut has_any = false;
        for (index, field) in self.fields.texts().enumerate() {
            let is_present = self.add_values(field, Role::Text, &mut text, halves)?;
            self.fields.note_presence(index, is_present);
            has_any |= is_present;
            for parent in self.fields.unchosen_parents(field).take_while(|_| !is_present) {
                self.find(parent, &mut |value| match value.get().as_bytes() {
                    [b'"', _, _, ..] => Err(self.missing(field, Role::Text)),
                    _ => Ok(()),
                })?;
            }
        }
        match self.fields.texts().next() {
            Some(first) if !has_any => Err(self.missing(first, Role::Text)),
            _ => Ok(text.into_text()),
        }
    }

    /// Adds a string's text or a number's digits for each value of `field`, and tells whether the
    /// field exists. A field that is only kept may be any JSON.
    fn add_values(
        &self,
        field: &str,
        role: Role,
        values: &mut Joined<'a>,
        halves: &mut u64,
    ) -> Result<bool, Problem> {
        // As in a chat whose `content` is now a string, and now a list that `content[].text` reads.
        let is_read_within = |step| role == Role::Text && self.fields.has_text_within(field, step);
        self.find(field, &mut |value| {
            let value = value.get();
            let kind = match value.as_bytes().first() {
                Some(b'"') => {
                    return values.push(
                        match unescape(value, halves).ok_or(Problem::NoMemory)? {
                            Cow::Borrowed(text) => text.as_bytes().into(),
                            Cow::Owned(text) => text.into_bytes().into(),
                        },
                    );
                }
                Some(b'{') if is_read_within(".") => return Ok(()),
                Some(b'[') if is_read_within("[]") => return Ok(()),
                Some(b'{') if role != Role::Kept => "an object",
                Some(b'[') if role != Role::Kept => "an array",
                Some(b't' | b'f') if role != Role::Kept => "a boolean",
                _ => return values.push(value.as_bytes().into()),
            };
            Err(Problem::WrongType { field: field.into(), kind })
        })
    }

    /// Visits the values at `path` that are not null, and tells whether the path exists. A key that
    /// is spelled like all of it comes before one within an object.
    fn find(&self, path: &str, visit: Visit<'_, 'a>) -> Result<bool, Problem> {
        let (value, rest) = match self.member(path)? {
            Some(value) => (Some(value), ""),
            None => (self.member(split_field(path).0)?, split_field(path).1),
        };
        value.map_or(Ok(false), |value| self.find_within(value, rest, visit))
    }

    /// Of an array it is enough that one item has the rest of the path, or that all are null.
    fn find_within(
        &self,
        value: &'a RawValue,
        path: &str,
        visit: Visit<'_, 'a>,
    ) -> Result<bool, Problem> {
        let is_null = |value: &RawValue| value.get() == "null";
        if is_null(value) {
            return Ok(true);
        }
        if path.is_empty() {
            return visit(value).map(|()| true);
        }
        if let Some(rest) = path.strip_prefix('.') {
            let inner = Self::read(value.get(), self.fields);
            return inner.map_or(Ok(false), |inner| inner.find(rest, visit));
        }
        let (Some(rest), Some(items)) = (path.strip_prefix("[]"), items(value)) else {
            return Ok(false);
        };
        let mut items = items.filter(|item| !is_null(item)).peekable();
        let mut exists = items.peek().is_none();
        for item in items {
            exists |= self.find_within(item, rest, visit)?;
        }
        Ok(exists)
    }

    fn missing(&self, field: &str, role: Role) -> Problem {
        Problem::MissingField { field: field.into(), role, keys: self.choices(field) }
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
            let first = items(value).and_then(|mut items| items.next());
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

/// The items of `value` if it is an array. They are parsed one at a time, since a list of them
/// would take up to eight times the memory of the line.
fn items(value: &RawValue) -> Option<impl Iterator<Item = &RawValue>> {
    let mut rest = value.get().strip_prefix('[')?;
    Some(std::iter::from_fn(move || {
        rest = rest.trim_ascii_start().trim_start_matches(',').trim_ascii_start();
        if rest.starts_with(']') {
            return None;
        }
        let item = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(rest)).ok()?;
        rest = &rest[item.get().len()..];
        Some(item)
    }))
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
