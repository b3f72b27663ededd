//! Reads text in blocks of whole lines, which other threads can then split.

use std::io::{self, BufRead, BufReader, Read};
use std::mem;

use memchr::{memchr, memchr_iter, memrchr};

use super::text::{Text, is_utf8_text, trim};
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::memory::{LONGEST, Need};

/// How many more bytes of a line that is over its budget are read, so that the error can state its
/// length.
const LOOKAHEAD: u64 = 1 << 20;

/// Consecutive lines of a file, each of which ends in LF.
#[derive(Default)]
pub struct LineBlock {
    bytes: Vec<u8>,
    first_line: u64,
    line_count: usize,
}

impl LineBlock {
    pub fn line_count(&self) -> usize {
        self.line_count
    }

    pub fn first_line(&self) -> u64 {
        self.first_line
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Each line's number in the file, and its bytes.
    pub fn lines(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let mut start = 0;
        let line = move |end| &self.bytes[mem::replace(&mut start, end + 1)..end];
        (self.first_line..).zip(memchr_iter(b'\n', &self.bytes).map(line))
    }

    /// Drops the blanks around each line.
    pub fn trim_lines(&mut self) {
        let mut len = 0;
        let mut start = 0;
        while let Some(end) = memchr(b'\n', &self.bytes[start..]).map(|at| start + at) {
            let kept = trim(&self.bytes[start..end]);
            let from = kept.as_ptr().addr() - self.bytes.as_ptr().addr();
            let kept = from..from + kept.len();
            self.bytes.copy_within(kept.clone(), len);
            len += kept.len() + 1;
            self.bytes[len - 1] = b'\n';
            start = end + 1;
        }
        self.bytes.truncate(len);
    }

    /// The number of the first line that is not UTF-8 text.
    pub fn first_invalid_line(&self) -> Option<u64> {
        if is_utf8_text(&self.bytes) {
            return None;
        }
        self.lines().find(|(_, line)| !is_utf8_text(line)).map(|(number, _)| number)
    }
}

/// Iterates over a text's lines in blocks. A block holds the lines that one read completes, so a
/// line from a pipe does not wait for later lines.
pub struct LineBlocks<'a> {
    /// `None` after the end or an error.
    text: Option<Text<'a>>,
    buffer: Vec<u8>,
    /// The start of a line whose end is not read yet.
    rest: Vec<u8>,
    next_line: u64,
    /// The longest line that the memory budget allows.
    longest: u64,
    /// The longest line that is allowed with any budget.
    ceiling: u64,
}

impl<'a> LineBlocks<'a> {
    /// A reader of `text` that reads `size` bytes at a time. A line that is longer than both `size`
    /// and `longest` is an error.
    pub fn new(text: Text<'a>, size: usize, longest: u64) -> Self {
        let longest = longest.max(size as u64);
        Self {
            text: Some(text),
            buffer: vec![0; size],
            rest: Vec::new(),
            next_line: 1,
            longest,
            ceiling: LONGEST,
        }
    }

    fn whole_lines(&mut self) -> Result<Option<Vec<u8>>> {
        while let Some(text) = &mut self.text {
            let read = match text.read(&mut self.buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                len => &self.buffer[..len?],
            };
            let end = memchr(b'\n', read);
            let len = (self.rest.len() + end.unwrap_or(read.len())) as u64;
            let number = self.next_line;
            if len > self.ceiling {
                return Err(long_line(self.ceiling, number));
            }
            if len > self.longest {
                let rest = if end.is_some() { Some(0) } else { rest_of_line(text)? };
                return Err(self.over_budget(len, rest));
            }
            if read.is_empty() {
                self.text = None;
            }
            // The extra byte is for the line feed that the last line may lack.
            self.rest
                .try_reserve(read.len() + 1)
                .map_err(|_| Error::no_memory_for_text().at_line(number))?;
            let Some(last) = memrchr(b'\n', read) else {
                self.rest.extend_from_slice(read);
                continue;
            };
            self.rest.extend_from_slice(&read[..=last]);
            return Ok(Some(mem::replace(&mut self.rest, read[last + 1..].to_vec())));
        }
        if self.rest.is_empty() {
            return Ok(None);
        }
        self.rest.push(b'\n');
        Ok(Some(mem::take(&mut self.rest)))
    }

    /// The error for the next line, of which `len` bytes have been read. `unread` is the length of
    /// the remainder, if that is known.
    fn over_budget(&self, len: u64, unread: Option<u64>) -> Error {
        let (line, longest) = (self.next_line, self.longest);
        if let Some(unread) = unread {
            let bytes = len + unread;
            let description = format!("line {line} has {bytes} bytes");
            return Need { bytes, limit: |limits| limits.line, description }.into();
        }
        let seen = len + LOOKAHEAD - 1;
        Error::out_of_memory(message!(
            "not enough memory: line {line} has more than {seen} bytes, and {} leaves {longest} \
             for a line",
            "max_memory"
        ))
    }
}

/// The error for a line that is longer than the fixed limit of `longest` bytes.
pub fn long_line(longest: u64, line: u64) -> Error {
    Error::too_large(format!("it has more than {longest} bytes")).at_line(line)
}

/// Counts the bytes up to the next line end, if that is within `LOOKAHEAD`.
fn rest_of_line(text: &mut Text) -> io::Result<Option<u64>> {
    // The line feed that is added stands in for one that the last line lacks.
    let ahead = text.take(LOOKAHEAD).chain(&b"\n"[..]);
    let len = BufReader::new(ahead).skip_until(b'\n')? as u64 - 1;
    Ok((len < LOOKAHEAD).then_some(len))
}

impl Iterator for LineBlocks<'_> {
    type Item = Result<LineBlock>;

    fn next(&mut self) -> Option<Self::Item> {
        let bytes = self.whole_lines().inspect_err(|_| (self.text, self.rest) = (None, Vec::new()));
        Some(bytes.transpose()?.map(|bytes| {
            let first_line = self.next_line;
            let line_count = memchr_iter(b'\n', &bytes).count();
            self.next_line += line_count as u64;
            LineBlock { bytes, first_line, line_count }
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_line_is_refused_at_its_limit() {
        let longest = io::repeat(b'a').take(50).chain(&b"\n"[..]);
        let text = Text::new(longest.chain(io::repeat(b'b')), None).unwrap();
        let mut blocks = LineBlocks { ceiling: 50, ..LineBlocks::new(text, 16, u64::MAX) };
        assert_eq!(blocks.next().unwrap().unwrap().bytes().len(), 51);
        let error = blocks.next().unwrap().err().unwrap();
        assert_eq!(error.to_string(), "line 2: it has more than 50 bytes");
        assert!(blocks.next().is_none());
    }
}
