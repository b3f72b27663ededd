//! Writes a result as a line of tab-separated columns or as a JSON object, from one description.
//!
//! | call | TSV | JSON |
//! | --- | --- | --- |
//! | `number("count", 2)` | `2` | `"count":2` |
//! | `text("pattern", "ana")` | `ana` | `"pattern":"ana"` |
//! | `document(0, b"fruit")` | `fruit` | `"doc":0,"name":"fruit"` |
//! | `object(key, ..)`, `list(key, ..)` | the columns within | a nested object or array |
//!
//! Records go straight into a byte buffer, since `count` and `locate` print millions of them. Each
//! value is followed by a separator, and the last separator is taken back at a bracket or the end.

use super::escape::{push_escaped, push_hex, push_json_string, push_number};

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Tsv,
    Json,
}

/// A document as results show it.
pub struct Document<'a> {
    pub number: u64,
    pub name: &'a [u8],
    /// The name and the value of each field that `--field` asks for.
    pub fields: Vec<(&'a str, &'a [u8])>,
}

impl Format {
    /// Appends one line, with the values that `describe` gives.
    #[inline]
    pub fn push_record(self, out: &mut Vec<u8>, describe: impl FnOnce(&mut Record)) {
        Record { out, format: self }.enclose(*b"{}", describe);
        out.pop();
        out.push(b'\n');
    }
}

/// A line of output that is being written. TSV has the values in the order of the calls, and
/// ignores their keys, which only JSON prints.
pub struct Record<'a> {
    out: &'a mut Vec<u8>,
    format: Format,
}

impl Record<'_> {
    #[inline]
    pub fn is_json(&self) -> bool {
        self.format == Format::Json
    }

    #[inline]
    pub fn number(&mut self, key: &str, value: impl itoa::Integer) -> &mut Self {
        self.raw(key, |out| push_number(out, value))
    }

    pub fn boolean(&mut self, key: &str, value: bool) -> &mut Self {
        self.literal(key, if value { "true" } else { "false" })
    }

    /// Any bytes, escaped. In JSON, U+FFFD replaces bytes that are not UTF-8, and a second key,
    /// `KEY_hex`, then has the exact value.
    #[inline]
    pub fn text(&mut self, key: &str, value: impl AsRef<[u8]>) -> &mut Self {
        match self.format {
            Format::Tsv => self.raw(key, |out| push_escaped(out, value.as_ref())),
            Format::Json => self.json_text(key, value.as_ref()),
        }
    }

    /// A value that needs no quotes or escapes, such as a formatted ratio.
    pub fn literal(&mut self, key: &str, value: &str) -> &mut Self {
        self.raw(key, |out| out.extend_from_slice(value.as_bytes()))
    }

    /// A value that `write` appends in its final form.
    #[inline]
    pub fn raw(&mut self, key: &str, write: impl FnOnce(&mut Vec<u8>)) -> &mut Self {
        let separator = if self.is_json() { b',' } else { b'\t' };
        self.key(key);
        write(self.out);
        self.out.push(separator);
        self
    }

    /// A document's name, which JSON precedes with the document's number.
    #[inline]
    pub fn document(&mut self, number: u64, name: &[u8]) -> &mut Self {
        if self.is_json() {
            self.number("doc", number);
        }
        self.text("name", name)
    }

    /// The values that `--field` asks for, if any.
    #[inline]
    pub fn fields(&mut self, document: &Document) -> &mut Self {
        if document.fields.is_empty() {
            return self;
        }
        self.object("fields", |record| {
            for (name, value) in &document.fields {
                record.text(name, value);
            }
        })
    }

    pub fn strand(&mut self, is_reverse: bool) -> &mut Self {
        self.text("strand", if is_reverse { "-" } else { "+" })
    }

    /// Empty TSV columns, which keep all lines equally wide. JSON gets nothing.
    pub fn padding(&mut self, columns: usize) -> &mut Self {
        if !self.is_json() {
            self.out.resize(self.out.len() + columns, b'\t');
        }
        self
    }

    pub fn object(&mut self, key: &str, describe: impl FnOnce(&mut Record)) -> &mut Self {
        self.key(key);
        self.enclose(*b"{}", describe)
    }

    /// An array with an object for each item.
    pub fn list<T>(
        &mut self,
        key: &str,
        items: &[T],
        describe: impl Fn(&mut Record, &T),
    ) -> &mut Self {
        self.key(key);
        self.enclose(*b"[]", |list| {
            for item in items {
                list.enclose(*b"{}", |record| describe(record, item));
            }
        })
    }

    #[inline]
    fn key(&mut self, key: &str) {
        if self.is_json() {
            push_json_string(self.out, key);
            self.out.push(b':');
        }
    }

    /// Writes the values that `describe` gives, in JSON between two brackets.
    #[inline]
    fn enclose(&mut self, [open, close]: [u8; 2], describe: impl FnOnce(&mut Record)) -> &mut Self {
        if self.is_json() {
            self.out.push(open);
        }
        describe(self);
        if self.is_json() {
            self.out.pop_if(|last| *last == b',');
            self.out.extend_from_slice(&[close, b',']);
        }
        self
    }

    fn json_text(&mut self, key: &str, bytes: &[u8]) -> &mut Self {
        if let Ok(text) = str::from_utf8(bytes) {
            return self.raw(key, |out| push_json_string(out, text));
        }
        self.raw(key, |out| push_json_string(out, &String::from_utf8_lossy(bytes)));
        self.raw(&format!("{key}_hex"), |out| {
            out.push(b'"');
            bytes.iter().for_each(|&byte| push_hex(out, byte));
            out.push(b'"');
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn both_formats(describe: impl Fn(&mut Record)) -> [String; 2] {
        [Format::Tsv, Format::Json].map(|format| {
            let mut out = Vec::new();
            format.push_record(&mut out, &describe);
            String::from_utf8(out).unwrap()
        })
    }

    #[test]
    fn nested_and_empty_values_keep_their_separators() {
        let document = Document { number: 7, name: b"a,", fields: vec![("\"", b"")] };
        let [tsv, json] = both_formats(|record| {
            record.document(document.number, document.name).fields(&document);
            record.list("none", &[0; 0], |_, _| {}).padding(1);
            record.list("two", &[1, 2], |item, &n| _ = item.number("n", n));
        });
        assert_eq!(tsv, "a,\t\t\t1\t2\n");
        let expected =
            r#"{"doc":7,"name":"a,","fields":{"\"":""},"none":[],"two":[{"n":1},{"n":2}]}"#;
        assert_eq!(json, format!("{expected}\n"));
    }

    #[test]
    fn control_bytes_are_escaped_as_released() {
        let [tsv, json] = both_formats(|record| _ = record.text("t", "\x08\x0c\x7f\t"));
        assert_eq!(tsv.trim_end(), r"\x08\x0c\x7f\t");
        assert_eq!(json.trim_end(), r#"{"t":"\u0008\u000c\u007f\t"}"#);
    }
}
