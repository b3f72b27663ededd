//! Reads FASTA as a stream: no record and no line of a sequence is ever held whole.

use std::io::{self, BufRead, BufReader, Read};

use memchr::memchr;

use super::text::{Text, malformed};

/// After `next_name`, reading gives that record's sequence and then ends.
pub struct Fasta<R> {
    text: BufReader<Text<R>>,
    line: u64,
    /// Whether this line has had nothing but blanks.
    at_line_start: bool,
}

/// Letters, the stop codon, and the marks that alignments use for gaps and unknowns.
fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~')
}

impl<R: Read> Fasta<R> {
    pub fn new(inner: R) -> io::Result<Self> {
        let text = BufReader::with_capacity(64 << 10, Text::new(inner)?);
        Ok(Self { text, line: 1, at_line_start: true })
    }

    /// The first word of the next header. The sequence before it must have been read to its end.
    pub fn next_name(&mut self) -> io::Result<Option<Vec<u8>>> {
        match self.skip_filler()? {
            None => return Ok(None),
            Some(b'>') => self.text.consume(1),
            Some(_) => {
                return Err(malformed(self.line, "expected a FASTA header, starting with `>`"));
            }
        }
        let mut header = Vec::new();
        self.text.read_until(b'\n', &mut header)?;
        let Some(name) = header.split(u8::is_ascii_whitespace).find(|word| !word.is_empty()) else {
            return Err(malformed(self.line, "the header has no name"));
        };
        if name.len() > usize::from(u16::MAX) {
            return Err(malformed(self.line, "the name is longer than 65535 bytes"));
        }
        self.line += 1;
        Ok(Some(name.to_vec()))
    }

    /// Passes blanks, line ends and comment lines, and shows the byte after them.
    fn skip_filler(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.text.fill_buf()?.first() {
                Some(b' ' | b'\t') => self.text.consume(1),
                Some(b'\n') => {
                    self.text.consume(1);
                    (self.line, self.at_line_start) = (self.line + 1, true);
                }
                Some(b';') if self.at_line_start => {
                    self.text.skip_until(b'\n')?;
                    self.line += 1;
                }
                next => return Ok(next.copied()),
            }
        }
    }

    fn unexpected(&self, byte: u8) -> io::Error {
        let cause = match byte {
            b'>' => "`>` inside a sequence; is a line break missing before it?".into(),
            _ => format!("`{}` cannot be part of a sequence", byte.escape_ascii()),
        };
        malformed(self.line, cause)
    }
}

impl<R: Read> Read for Fasta<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        // Stopping at the buffer's size keeps `read_to_end` from zeroing memory far ahead.
        while filled < out.len().min(self.text.capacity()) {
            match self.skip_filler()? {
                None => break,
                Some(b'>') if self.at_line_start => break,
                Some(byte) if !is_residue(byte) => return Err(self.unexpected(byte)),
                Some(_) => self.at_line_start = false,
            }
            let ready = self.text.buffer();
            let run = residues(&ready[..ready.len().min(out.len() - filled)]);
            out[filled..][..run.len()].copy_from_slice(run);
            filled += run.len();
            self.text.consume(run.len());
        }
        Ok(filled)
    }
}

/// The residues that `bytes` starts with.
fn residues(bytes: &[u8]) -> &[u8] {
    // Nearly always they are the letters up to the line's end, which vector code can confirm.
    let ahead = &bytes[..bytes.len().min(256)];
    let line = &ahead[..memchr(b'\n', ahead).unwrap_or(ahead.len())];
    if line.iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic()) {
        return line;
    }
    &line[..line.iter().take_while(|&&byte| is_residue(byte)).count()]
}
