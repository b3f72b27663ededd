//! What real JSON files need beyond a strict parser: Python's numbers, broken surrogate pairs, and
//! a bound on nesting.

use std::borrow::Cow;

use memchr::{memchr, memchr2};

use crate::input::error::{Error, Result};

/// The deepest nesting that is allowed. `serde_json` keeps a byte for each level, and would abort
/// if it could not allocate that.
pub const DEEPEST: u64 = 100_000;

/// Checks the nesting of a line, and makes it strict JSON: Python's `NaN` becomes null, and
/// `Infinity` becomes a string.
pub fn make_strict(line: &[u8]) -> Result<Cow<'_, [u8]>> {
    const WORDS: [(&[u8], &[u8]); 3] =
        [(b"NaN", b"null"), (b"Infinity", b"\"Infinity\""), (b"-Infinity", b"\"-Infinity\"")];
    let mut out = Vec::new();
    let mut copied = 0;
    let mut depth = 0u64;
    let mut at = 0;
    while let Some(rest @ [first, ..]) = line.get(at..) {
        if *first == b'"' {
            at += string_len(rest);
        } else if let Some((word, json)) = WORDS.iter().find(|(word, _)| rest.starts_with(word)) {
            out.try_reserve(line.len() - copied + json.len())
                .map_err(|_| Error::no_memory_for_text())?;
            out.extend_from_slice(&line[copied..at]);
            out.extend_from_slice(json);
            at += word.len();
            copied = at;
        } else {
            match first {
                b'[' | b'{' if depth == DEEPEST => {
                    let message = format!("it is nested more than {DEEPEST} levels deep");
                    return Err(Error::too_large(message));
                }
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            at += 1;
        }
    }
    if copied == 0 {
        return Ok(line.into());
    }
    out.extend_from_slice(&line[copied..]);
    Ok(out.into())
}

/// The length of the JSON string that `text` starts with, including its quotes.
pub fn string_len(text: &[u8]) -> usize {
    let mut len = 1;
    while let Some(step) = text.get(len..).and_then(|rest| memchr2(b'"', b'\\', rest)) {
        if text[len + step] == b'"' {
            return len + step + 1;
        }
        len += step + 2;
    }
    text.len()
}

/// The text of a JSON string whose syntax has been checked, or `None` if memory is short. A lone
/// surrogate, which cutting a text leaves behind, becomes U+FFFD and is counted in
/// `lone_surrogates`.
pub fn unescape<'a>(quoted: &'a str, lone_surrogates: &mut u64) -> Option<Cow<'a, str>> {
    let mut rest = &quoted[1..quoted.len() - 1];
    let backslash = |text: &str| memchr(b'\\', text.as_bytes());
    if backslash(rest).is_none() {
        return Some(rest.into());
    }
    // No escape is shorter than its character.
    let mut text = String::new();
    text.try_reserve_exact(rest.len()).ok()?;
    while let Some(at) = backslash(rest) {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        let units = std::iter::from_fn(|| {
            let unit = u16::from_str_radix(rest.strip_prefix("\\u")?.get(..4)?, 16).ok()?;
            rest = &rest[6..];
            Some(unit)
        });
        let len = text.len();
        for decoded in char::decode_utf16(units) {
            *lone_surrogates += u64::from(decoded.is_err());
            text.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
        }
        if text.len() == len {
            text.push(match rest.as_bytes()[1] {
                b'b' => '\x08',
                b'f' => '\x0c',
                b'n' => '\n',
                b'r' => '\r',
                b't' => '\t',
                itself => itself.into(),
            });
            rest = &rest[2..];
        }
    }
    text.push_str(rest);
    Some(text.into())
}
