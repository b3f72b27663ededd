//! Reads text in blocks of whole lines, which other threads can then split.

use std::io::{self, BufRead, BufReader, Read};
use std::mem;

use memchr::{memchr, memchr_iter, memmem, memrchr};

use super::limits::Excess;
use super::text::{Text, is_utf8_text};

/// Lines that each end in LF.
pub struct Block {
    bytes: Vec<u8>,
    first_line: u64,
    line_count: usize,
}

impl Block {
    pub fn line_count(&self) -> usize {
        self.line_count
    }

    pub fn is_first(&self) -> bool {
        self.first_line == 1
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

    /// The number of the first line that ends in a blank.
    pub fn padded_line(&self) -> Option<u64> {
        memmem::find(&self.bytes, b" \n").or_else(|| memmem::find(&self.bytes, b"\t\n"))?;
        let is_padded = |line: &[u8]| matches!(line, [.., b' ' | b'\t']);
        self.lines().find(|(_, line)| is_padded(line)).map(|(number, _)| number)
    }

    /// The number of the first line that is probably in another encoding.
    pub fn foreign_line(&self) -> Option<u64> {
        if is_utf8_text(&self.bytes) {
            return None;
        }
        self.lines().find(|(_, line)| !is_utf8_text(line)).map(|(number, _)| number)
    }
}

/// A block is what one read gives, so a line from a pipe does not wait for later ones.
pub struct Blocks<'a> {
    /// `None` after the end or an error.
    text: Option<Text<'a>>,
    buffer: Vec<u8>,
    /// The start of a line whose end is not read yet.
    rest: Vec<u8>,
    next_line: u64,
    longest: u64,
}

impl<'a> Blocks<'a> {
    /// A line that is longer than both `size` and `longest` gives an `Excess`.
    pub fn new(text: Text<'a>, size: usize, longest: u64) -> Self {
        let longest = longest.max(size as u64);
        Self { text: Some(text), buffer: vec![0; size], rest: Vec::new(), next_line: 1, longest }
    }

    fn whole_lines(&mut self) -> io::Result<Option<Vec<u8>>> {
        while let Some(text) = &mut self.text {
            let read = match text.read(&mut self.buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                len => &self.buffer[..len?],
            };
            let end = memchr(b'\n', read);
            let mut len = (self.rest.len() + end.unwrap_or(read.len())) as u64;
            if len > self.longest {
                if end.is_none() {
                    len += rest_of_line(text)?;
                }
                return Err(Excess::Line { number: self.next_line, len }.into());
            }
            if read.is_empty() {
                self.text = None;
            }
            self.rest.try_reserve(read.len())?;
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
}

/// Counts the bytes up to the next line end.
fn rest_of_line(text: &mut Text) -> io::Result<u64> {
    // The line feed that is added stands in for one that the last line lacks.
    Ok(BufReader::new(text.chain(&b"\n"[..])).skip_until(b'\n')? as u64 - 1)
}

impl Iterator for Blocks<'_> {
    type Item = io::Result<Block>;

    fn next(&mut self) -> Option<Self::Item> {
        let bytes = self.whole_lines().inspect_err(|_| (self.text, self.rest) = (None, Vec::new()));
        Some(bytes.transpose()?.map(|bytes| {
            let (first_line, line_count) = (self.next_line, memchr_iter(b'\n', &bytes).count());
            self.next_line += line_count as u64;
            Block { bytes, first_line, line_count }
        }))
    }
}
