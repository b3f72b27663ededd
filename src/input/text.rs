//! Evens out the ways in which editors save text, so that the parsers see only one.

use std::io::{self, Chain, Cursor, Read};

use memchr::memchr;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Drops a byte order mark, and turns CRLF and CR into LF.
pub struct Text<R> {
    inner: Chain<Cursor<Vec<u8>>, R>,
    after_cr: bool,
}

impl<R: Read> Text<R> {
    pub fn new(mut inner: R) -> io::Result<Self> {
        // A byte at a time, since a pipe may have no more until its first line is answered.
        let mut start = Vec::new();
        let marks = [BYTE_ORDER_MARK, b"\xff\xfe", b"\xfe\xff", b"\x1f\x8b"];
        while marks.iter().any(|mark| mark.len() > start.len() && mark.starts_with(&start))
            && inner.by_ref().take(1).read_to_end(&mut start)? > 0
        {}
        match &start[..] {
            BYTE_ORDER_MARK => start.clear(),
            b"\xff\xfe" | b"\xfe\xff" => {
                return Err(malformed(1, "it is UTF-16; save it as UTF-8"));
            }
            b"\x1f\x8b" => return Err(malformed(1, "it is gzip data; decompress it first")),
            _ => {}
        }
        Ok(Self { inner: Cursor::new(start).chain(inner), after_cr: false })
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

impl<R: Read> Read for Text<R> {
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
            Text::new(first.chain(second)).unwrap().read_to_string(&mut text).unwrap();
            assert_eq!(text, "a\n\n\nb\n\n\nc\n");
        }
    }
}
