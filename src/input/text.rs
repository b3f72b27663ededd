//! Evens out the ways in which editors save text, so that the parsers see only one.

use std::io::{self, Read};

use memchr::memchr;

use super::Stream;
use super::encoding::{Encoding, decode};
use super::peek::Peek;

/// Files that are taken for text by mistake, and would otherwise be read as lines.
const NOT_TEXT: [(&[u8], &str); 4] = [
    (b"PK\x03\x04", "it is a zip archive or an office document; unpack it, or save it as text"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", "it is an office document; save it as text"),
    (b"\x04\x22\x4d\x18", "it is lz4 data; decompress it first"),
    (b"7z\xbc\xaf\x27\x1c", "it is a 7z archive; unpack it first"),
];

/// Decodes, and turns CRLF and CR into LF.
pub struct Text<'a> {
    inner: Stream<'a>,
    after_cr: bool,
}

impl<'a> Text<'a> {
    pub fn new(inner: impl Read + Send + 'a, encoding: Option<Encoding>) -> io::Result<Self> {
        let mut inner = Peek::new(inner);
        for (mark, cause) in NOT_TEXT {
            if !matches!(encoding, Some(Encoding::Bytes)) && inner.has(0, mark)? {
                return Err(malformed(1, cause));
            }
        }
        Ok(Self { inner: decode(inner, encoding)?, after_cr: false })
    }

    /// Converts in place, and gives the new length.
    fn convert(&mut self, bytes: &mut [u8]) -> usize {
        let (mut from, mut to) = (0, 0);
        while from < bytes.len() {
            if std::mem::take(&mut self.after_cr) && bytes[from] == b'\n' {
                from += 1;
            }
            let cr = memchr(b'\r', &bytes[from..]);
            let len = cr.map_or(bytes.len() - from, |at| at + 1);
            if from != to {
                bytes.copy_within(from..from + len, to);
            }
            (from, to) = (from + len, to + len);
            if cr.is_some() {
                bytes[to - 1] = b'\n';
                self.after_cr = true;
            }
        }
        to
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.inner.read(buffer)?;
            let len = self.convert(&mut buffer[..read]);
            // The LF of a CRLF, alone in a read, must not look like the end.
            if len > 0 || read == 0 {
                return Ok(len);
            }
        }
    }
}

/// NUL is valid UTF-8, but far more often half of a UTF-16 character.
pub fn is_utf8_text(bytes: &[u8]) -> bool {
    memchr(0, bytes).is_none() && str::from_utf8(bytes).is_ok()
}

pub fn malformed(line: u64, cause: impl std::fmt::Display) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("line {line}: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_result_does_not_depend_on_where_reads_end() {
        let saved = b"\xef\xbb\xbfa\r\n\r\rb\n\r\n\nc\r";
        for cut in 0..=saved.len() {
            let (mut text, (first, second)) = (String::new(), saved.split_at(cut));
            Text::new(first.chain(second), None).unwrap().read_to_string(&mut text).unwrap();
            assert_eq!(text, "a\n\n\nb\n\n\nc\n");
        }
    }
}
