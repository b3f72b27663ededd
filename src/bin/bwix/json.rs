//! Writes JSON straight into an output buffer.

use super::output::{push_hex, push_number};

/// An object that is being written.
pub struct Object<'a> {
    out: &'a mut Vec<u8>,
    is_empty: bool,
}

/// Appends an object on a line of its own.
pub fn line(out: &mut Vec<u8>, fill: impl FnOnce(&mut Object)) {
    object(out, fill);
    out.push(b'\n');
}

fn object(out: &mut Vec<u8>, fill: impl FnOnce(&mut Object)) {
    out.push(b'{');
    fill(&mut Object { out, is_empty: true });
    out.push(b'}');
}

impl Object<'_> {
    pub fn number(&mut self, key: &str, value: u64) -> &mut Self {
        push_number(self.key(key), value);
        self
    }

    /// A value that is JSON already.
    pub fn literal(&mut self, key: &str, value: &str) -> &mut Self {
        self.key(key).extend_from_slice(value.as_bytes());
        self
    }

    /// Always a string. Bytes that are not UTF-8 become U+FFFD, and `KEY_hex` then has them all.
    pub fn text(&mut self, key: &str, value: impl AsRef<[u8]>) -> &mut Self {
        let bytes = value.as_ref();
        if let Ok(text) = str::from_utf8(bytes) {
            push_string(self.key(key), text);
            return self;
        }
        push_string(self.key(key), &String::from_utf8_lossy(bytes));
        let out = self.key(&format!("{key}_hex"));
        out.push(b'"');
        bytes.iter().for_each(|&byte| push_hex(out, byte));
        out.push(b'"');
        self
    }

    pub fn object(&mut self, key: &str, fill: impl FnOnce(&mut Object)) -> &mut Self {
        object(self.key(key), fill);
        self
    }

    /// An array with an object for each item.
    pub fn list<T>(&mut self, key: &str, items: &[T], fill: impl Fn(&mut Object, &T)) {
        let out = self.key(key);
        out.push(b'[');
        for (i, item) in items.iter().enumerate() {
            out.extend((i > 0).then_some(b','));
            object(out, |object| fill(object, item));
        }
        out.push(b']');
    }

    fn key(&mut self, key: &str) -> &mut Vec<u8> {
        if !std::mem::take(&mut self.is_empty) {
            self.out.push(b',');
        }
        push_string(self.out, key);
        self.out.push(b':');
        self.out
    }
}

fn push_string(out: &mut Vec<u8>, text: &str) {
    out.push(b'"');
    let plain =
        text.bytes().take_while(|byte| !matches!(byte, ..b' ' | b'"' | b'\\' | 0x7f)).count();
    out.extend_from_slice(&text.as_bytes()[..plain]);
    for byte in text.bytes().skip(plain) {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\t' => out.extend_from_slice(br"\t"),
            b'\n' => out.extend_from_slice(br"\n"),
            b'\r' => out.extend_from_slice(br"\r"),
            _ if byte.is_ascii_control() => {
                out.extend_from_slice(br"\u00");
                push_hex(out, byte);
            }
            _ => out.push(byte),
        }
    }
    out.push(b'"');
}
