//! Takes a text and a name from one line of JSON Lines.

use std::borrow::Cow;
use std::fmt;

use memchr::memchr2;
use serde_core::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::encoding::BYTE_ORDER_MARK;

/// The members in their order, with values that are checked but not decoded. A map would hide a
/// repeated key.
pub struct Object<'a> {
    /// The first few, and then only those that `fields` may lead to, so that they stay few.
    members: Vec<(String, &'a RawValue)>,
    fields: [&'a str; 2],
}

/// The keys that a message lists.
const SHOWN: usize = 10;

impl<'a> Object<'a> {
    /// `None` for a blank line. Only `fields` can be asked for.
    pub fn parse(mut line: &'a [u8], fields: [&'a str; 2]) -> Result<Option<Self>, String> {
        // Joining files with `cat` leaves their marks at the starts of lines.
        while let Some(rest) = line.strip_prefix(BYTE_ORDER_MARK) {
            line = rest;
        }
        let Some(line) = str::from_utf8(line).ok().filter(|line| !line.contains('\0')) else {
            return Err("it is not UTF-8 text; name the file's encoding with --encoding".into());
        };
        match line.trim_ascii().as_bytes() {
            [] => Ok(None),
            [b'{'] => Err("an object must be on one line; `jq -c .` puts it there".into()),
            [b'{', ..] => Self::read(line, fields).map(Some).map_err(|error| match error {
                _ if error.is_eof() => "the line ends inside its object".into(),
                _ => format!("not valid JSON at column {}: {}", error.column(), cause(&error)),
            }),
            [b'[', ..] => Err("expected an object, not an array; `jq -c '.[]'` splits one".into()),
            _ => Err("expected a JSON object, starting with `{`".into()),
        }
    }

    fn read(json: &'a str, fields: [&'a str; 2]) -> serde_json::Result<Self> {
        let mut parser = serde_json::Deserializer::from_str(json);
        let object = parser.deserialize_map(Self { members: Vec::new(), fields })?;
        parser.end().map(|()| object)
    }

    /// A string's text or a number's digits, and `None` for null. `option` is what chose `field`.
    pub fn text(&self, field: &str, option: &str) -> Result<Option<String>, String> {
        let Some(value) = self.find(field)?.map(RawValue::get) else {
            let keys = self.members.iter().take(SHOWN).map(|(key, _)| {
                format!("`{}`", key[..key.floor_char_boundary(200)].escape_debug())
            });
            return Err(match keys.collect::<Vec<_>>().join(", ") {
                keys if keys.is_empty() => format!("there is no field `{field}`, nor any other"),
                keys => format!("there is no field `{field}`; choose with {option} from {keys}"),
            });
        };
        let kind = match value.as_bytes().first() {
            Some(b'"') => {
                // Its syntax has been checked, but for the pairing of surrogates.
                let unpaired = |_| format!("the field `{field}` holds half of a surrogate pair");
                return serde_json::from_str(value).map_err(unpaired);
            }
            Some(b'n') => return Ok(None),
            Some(b'{') => "an object",
            Some(b'[') => "an array",
            Some(b't' | b'f') => "a boolean",
            _ => return Ok(Some(value.into())),
        };
        Err(format!("the field `{field}` is {kind}, not a string or a number"))
    }

    /// A key that is spelled like the whole `path` comes before one within an object.
    fn find(&self, path: &str) -> Result<Option<&'a RawValue>, String> {
        if let Some(value) = self.member(path)? {
            return Ok(Some(value));
        }
        let Some((outer, rest)) = path.split_once('.') else { return Ok(None) };
        let inner = self.member(outer)?.and_then(|value| Self::read(value.get(), self.fields).ok());
        inner.map_or(Ok(None), |inner: Self| inner.find(rest))
    }

    fn member(&self, key: &str) -> Result<Option<&'a RawValue>, String> {
        let mut values =
            self.members.iter().filter(|member| member.0 == key).map(|member| member.1);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(format!("the field `{key}` is there twice")),
            (value, None) => Ok(value),
        }
    }
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. They become null and strings.
pub fn without_python_numbers(line: &[u8]) -> Cow<'_, [u8]> {
    const WORDS: [(&[u8], &[u8]); 3] =
        [(b"NaN", b"null"), (b"Infinity", b"\"Infinity\""), (b"-Infinity", b"\"-Infinity\"")];
    let (mut out, mut copied, mut at) = (Vec::new(), 0, 0);
    while let Some(rest @ [first, ..]) = line.get(at..) {
        if *first == b'"' {
            at += string_len(rest);
        } else if let Some((word, json)) = WORDS.iter().find(|(word, _)| rest.starts_with(word)) {
            out.extend_from_slice(&line[copied..at]);
            out.extend_from_slice(json);
            at += word.len();
            copied = at;
        } else {
            at += 1;
        }
    }
    if copied == 0 {
        return line.into();
    }
    out.extend_from_slice(&line[copied..]);
    out.into()
}

/// Of the string that `text` starts with, with its quotes.
fn string_len(text: &[u8]) -> usize {
    let mut len = 1;
    while let Some(step) = text.get(len..).and_then(|rest| memchr2(b'"', b'\\', rest)) {
        if text[len + step] == b'"' {
            return len + step + 1;
        }
        len += step + 2;
    }
    text.len()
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
        while let Some((key, value)) = members.next_entry::<String, _>()? {
            let is_wanted = || self.fields.iter().any(|field| field.contains(&key));
            // Two of a key are enough to tell that it is repeated.
            if self.members.len() < SHOWN || (is_wanted() && self.member(&key).is_ok()) {
                self.members.push((key, value));
            }
        }
        Ok(self)
    }
}
