//! Takes the chosen fields from one line of JSON Lines.

use std::borrow::Cow;
use std::fmt;

use memchr::memchr;
use serde_core::de::{Deserialize, Deserializer, Error as _, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::fields::{Fields, Joined, Record, Role, missing_field, repeated_field, wrong_type};
use super::json_text::{DEEPEST, make_strict, string_len, unescape};
use crate::input::decode::text::{is_blank, trim};
use crate::input::diagnostic::{Message, message};
use crate::input::error::{Error, Result};
use crate::input::warning::{WarningKind, Warnings};

/// The number of keys that the error for a missing field lists.
const SHOWN_KEYS: usize = 10;

type Visit<'v, 'a> = &'v mut dyn FnMut(&'a RawValue) -> Result<()>;

/// Whether a line has more than blanks, and so must hold a record.
pub fn is_record(line: &[u8]) -> bool {
    line.starts_with(b"{") || !trim(line).is_empty()
}

/// Parses the line with this number. If the line has to be rewritten first, `scratch` holds the
/// copy that the record borrows from.
pub fn parse<'a>(
    number: u64,
    line: &'a [u8],
    fields: &'a Fields,
    scratch: &'a mut Vec<u8>,
    warnings: &Warnings,
) -> Result<Record<'a>> {
    // Most lines are strict as they are, and too short to be nested too deep.
    let as_it_is = (line.len() as u64 <= DEEPEST).then(|| Object::parse(line, fields));
    let object = match as_it_is {
        Some(Ok(object)) => object,
        _ => match make_strict(line)? {
            Cow::Borrowed(line) => Object::parse(line, fields)?,
            Cow::Owned(rewritten) => {
                *scratch = rewritten;
                Object::parse(scratch, fields)?
            }
        },
    };
    let mut lone_surrogates = 0;
    let mut record = Record::new(number, object.text(&mut lone_surrogates)?);
    let mut values_of = |field: &str, role| {
        let mut values = Joined::default();
        let exists = object.add_values(field, role, &mut values, &mut lone_surrogates)?;
        if exists || role == Role::Kept { Ok(values) } else { Err(object.missing(field, role)) }
    };
    if let Some(field) = &fields.name {
        record.name = Some(values_of(field, Role::Name)?.into_name(field)?);
    }
    for field in &fields.kept {
        record.kept.push((field, values_of(field, Role::Kept)?.into_text()));
    }
    if lone_surrogates > 0 {
        warnings.add_count(WarningKind::Repaired, number, lone_surrogates, describe_surrogates);
    }
    Ok(record)
}

fn describe_surrogates(count: u64) -> Message {
    if count == 1 {
        return "1 half of a surrogate pair is read as U+FFFD".into();
    }
    format!("half of a surrogate pair is read as U+FFFD, {count} times in all").into()
}

/// Splits a field's path after its first key: `a[].b` gives `a` and `[].b`.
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

/// A JSON object whose values are checked but not decoded. It is a list and not a map, since a map
/// would hide a repeated key.
struct Object<'a> {
    /// The first `SHOWN_KEYS` members, and after them only members that `fields` may lead to, so
    /// that an object with many members takes little memory.
    members: Vec<(Cow<'a, str>, &'a RawValue)>,
    fields: &'a Fields,
}

impl<'a> Object<'a> {
    /// Parses a whole line. Only `fields` can be looked up in the result.
    fn parse(line: &'a [u8], fields: &'a Fields) -> Result<Self> {
        let Some(line) =
            str::from_utf8(line).ok().filter(|line| memchr(0, line.as_bytes()).is_none())
        else {
            return Err(Error::malformed(message!(
                "it is not UTF-8 text; name the file's encoding with {}",
                "encoding"
            )));
        };
        // Joining files with `cat` leaves byte order marks, which count as blanks.
        let object = line.trim_start_matches(is_blank);
        let indent = line.len() - object.len();
        let object = object.trim_end_matches(is_blank);
        let message = match object.as_bytes() {
            [b'{'] => "an object must be on one line; `jq -c .` puts it there",
            [b'{', ..] => {
                return Self::read(object, fields).map_err(|error| syntax_error(&error, indent));
            }
            [b'[', ..] => "expected an object, not an array; `jq -c '.[]'` splits one",
            _ => "expected a JSON object, starting with `{`",
        };
        Err(Error::malformed(message))
    }

    fn read(json: &'a str, fields: &'a Fields) -> serde_json::Result<Self> {
        let mut parser = serde_json::Deserializer::from_str(json);
        let object = parser.deserialize_map(Self { members: Vec::new(), fields })?;
        parser.end().map(|()| object)
    }

    /// The joined values of all text fields. The record must have at least one of those fields.
    fn text(&self, lone_surrogates: &mut u64) -> Result<Cow<'a, [u8]>> {
        let mut text = Joined::default();
        let mut has_any = false;
        for (index, field) in self.fields.texts().enumerate() {
            let is_present = self.add_values(field, Role::Text, &mut text, lone_surrogates)?;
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

    /// Adds a string's text or a number's digits for each value of `field`, and returns whether the
    /// field exists. A field that is only kept may be any JSON.
    fn add_values(
        &self,
        field: &str,
        role: Role,
        values: &mut Joined<'a>,
        lone_surrogates: &mut u64,
    ) -> Result<bool> {
        // An object or an array is no error if another text field looks within it, as in a chat
        // whose `content` is sometimes a string and sometimes a list that `content[].text` reads.
        let is_read_within = |step| role == Role::Text && self.fields.has_text_within(field, step);
        self.find(field, &mut |value| {
            let value = value.get();
            let kind = match value.as_bytes().first() {
                Some(b'"') => {
                    let text = unescape(value, lone_surrogates);
                    return values.push(match text.ok_or_else(Error::no_memory_for_text)? {
                        Cow::Borrowed(text) => text.as_bytes().into(),
                        Cow::Owned(text) => text.into_bytes().into(),
                    });
                }
                Some(b'{') if is_read_within(".") => return Ok(()),
                Some(b'[') if is_read_within("[]") => return Ok(()),
                Some(b'{') if role != Role::Kept => "an object",
                Some(b'[') if role != Role::Kept => "an array",
                Some(b't' | b'f') if role != Role::Kept => "a boolean",
                _ => return values.push(value.as_bytes().into()),
            };
            Err(wrong_type(field, kind))
        })
    }

    /// Calls `visit` with each value at `path` that is not null, and returns whether the path
    /// exists. A key that is spelled like the whole path, such as `a.b`, comes before `b` within
    /// `a`.
    fn find(&self, path: &str, visit: Visit<'_, 'a>) -> Result<bool> {
        let (value, rest) = match self.member(path)? {
            Some(value) => (Some(value), ""),
            None => (self.member(split_field(path).0)?, split_field(path).1),
        };
        value.map_or(Ok(false), |value| self.find_within(value, rest, visit))
    }

    /// Does what `find` does for the rest of a path, below `value`. In an array, the path exists if
    /// one item has it, or if all items are null.
    fn find_within(&self, value: &'a RawValue, path: &str, visit: Visit<'_, 'a>) -> Result<bool> {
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

    fn missing(&self, field: &str, role: Role) -> Error {
        missing_field(field, role, &self.choices(field))
    }

    /// The fields to suggest in place of a missing one: the keys within the member that `field`
    /// starts with, or else this object's first few keys.
    fn choices(&self, field: &str) -> Vec<String> {
        let keys = |object: &Self, prefix: &str| {
            let keys = object.members.iter().take(SHOWN_KEYS);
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

    fn member(&self, key: &str) -> Result<Option<&'a RawValue>> {
        let mut values =
            self.members.iter().filter(|member| member.0 == key).map(|member| member.1);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(repeated_field(key)),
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

/// Words an error of the parser, which was given its line without the first `indent` bytes.
fn syntax_error(error: &serde_json::Error, indent: usize) -> Error {
    // A lack of memory is the only error of data that `visit_map` raises.
    if error.is_data() {
        return Error::no_memory_for_text();
    }
    if error.is_eof() {
        return Error::malformed("the line ends inside its object");
    }
    // The parser's message ends in a position whose line is always 1.
    let mut cause = error.to_string();
    cause.truncate(cause.rfind(" at line ").unwrap_or(cause.len()));
    Error::malformed(format!("not valid JSON at column {}: {cause}", indent + error.column()))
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
            if self.members.len() < SHOWN_KEYS || (is_wanted() && self.member(&key).is_ok()) {
                self.members.push((key, value));
            }
        }
        Ok(self)
    }
}
