//! Reads FASTA and FASTQ as streams: no record and no line of a sequence is ever held whole.

use std::io::{self, BufRead, BufReader, Read};

use memchr::memchr;

use super::Format;
use super::encoding::BYTE_ORDER_MARK;
use super::text::{Text, malformed};

/// After `next_name`, reading gives that record's sequence and then ends.
pub struct Sequences<'a> {
    text: BufReader<Text<'a>>,
    is_fastq: bool,
    line: u64,
    /// Whether this line has had nothing but blanks.
    at_line_start: bool,
    /// The line of this record's header; 0 before the first.
    header_line: u64,
    /// The length of its sequence so far.
    len: u64,
}

/// Letters, the stop codon, and the marks that alignments use for gaps and unknowns.
pub fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~')
}

impl<'a> Sequences<'a> {
    pub fn new(text: Text<'a>, format: Format) -> Self {
        let (text, is_fastq) = (BufReader::with_capacity(64 << 10, text), format == Format::Fastq);
        Self { text, is_fastq, line: 1, at_line_start: true, header_line: 0, len: 0 }
    }

    pub fn header_line(&self) -> u64 {
        self.header_line
    }

    /// The first word of the next header. The sequence before it must have been read to its end.
    pub fn next_name(&mut self) -> io::Result<Option<Vec<u8>>> {
        if self.is_fastq && self.header_line > 0 {
            self.skip_qualities()?;
        }
        match (self.skip_filler()?, self.is_fastq) {
            (None, _) => return Ok(None),
            (Some(b'>'), false) | (Some(b'@'), true) => self.text.consume(1),
            (Some(byte), _) => return Err(self.no_header(byte)),
        }
        let name = self.read_name()?;
        if name.is_empty() {
            return Err(malformed(self.line, "the header has no name"));
        }
        if name.len() > usize::from(u16::MAX) {
            return Err(malformed(self.line, "the name is longer than 65535 bytes"));
        }
        (self.header_line, self.len) = (self.line, 0);
        self.line += 1;
        Ok(Some(name))
    }

    /// Passes a header, which may be of any length, and keeps its first word or enough of that to
    /// tell that it is too long.
    fn read_name(&mut self) -> io::Result<Vec<u8>> {
        let mut name = Vec::new();
        loop {
            let ready = self.text.fill_buf()?;
            let is_blank = |byte: &&u8| name.is_empty() && b" \t\x0c".contains(byte);
            let start = ready.iter().take_while(is_blank).count();
            let len = ready[start..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
            name.extend_from_slice(&ready[start..start + len]);
            let has_ended = ready.is_empty() || start + len < ready.len();
            self.text.consume(start + len);
            if has_ended || name.len() > usize::from(u16::MAX) {
                self.text.skip_until(b'\n')?;
                return Ok(name);
            }
        }
    }

    /// Passes blanks, line ends and comments, and shows the byte after them.
    fn skip_filler(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.text.fill_buf()?.first() {
                Some(b' ' | b'\t') => self.text.consume(1),
                Some(b'\n') => {
                    self.text.consume(1);
                    (self.line, self.at_line_start) = (self.line + 1, true);
                }
                Some(b';') if !self.is_fastq => {
                    self.text.skip_until(b'\n')?;
                    (self.line, self.at_line_start) = (self.line + 1, true);
                }
                // Joining files with `cat` leaves their marks at the starts of lines.
                Some(0xef) if self.at_line_start => {
                    let mut mark = Vec::new();
                    self.text.by_ref().take(3).read_to_end(&mut mark)?;
                    if mark != BYTE_ORDER_MARK {
                        return Err(self.unexpected(0xef));
                    }
                }
                next => return Ok(next.copied()),
            }
        }
    }

    /// A line of qualities may start with `@` or `+`, so only their number tells where they end.
    fn skip_qualities(&mut self) -> io::Result<()> {
        if self.text.skip_until(b'\n')? == 0 {
            let cause = "the file ends before this record's `+` line; is it cut off?";
            return Err(malformed(self.header_line, cause));
        }
        self.line += 1;
        let (first_line, mut count) = (self.line, 0);
        let mut in_first_line = None;
        while count < self.len && !self.text.fill_buf()?.is_empty() {
            count += self.count_qualities()?;
            in_first_line = in_first_line.or((count > 0).then_some(count));
        }
        if count == self.len {
            return Ok(());
        }
        // After a short line the next header was counted too, and its length would only confuse.
        let count = if count < self.len { count } else { in_first_line.unwrap_or(0) };
        let cause = format_args!("the sequence has length {}, but its qualities {count}", self.len);
        Err(malformed(first_line, cause))
    }

    /// Passes one line.
    fn count_qualities(&mut self) -> io::Result<u64> {
        let mut count = 0;
        loop {
            let ready = self.text.fill_buf()?;
            let end = memchr(b'\n', ready);
            let part = &ready[..end.unwrap_or(ready.len())];
            let qualities = part.iter().filter(|byte| byte.is_ascii_graphic()).count();
            let is_wrong = |byte: &&u8| !matches!(byte, b' '..=b'~' | b'\t');
            if qualities < part.len()
                && let Some(byte) = part.iter().find(is_wrong)
            {
                let cause = format_args!("`{}` cannot be a quality", byte.escape_ascii());
                return Err(malformed(self.line, cause));
            }
            count += qualities as u64;
            let len = part.len() + usize::from(end.is_some());
            self.text.consume(len);
            if end.is_some() || len == 0 {
                self.line += 1;
                return Ok(count);
            }
        }
    }

    fn no_header(&self, byte: u8) -> io::Error {
        let (format, mark) = if self.is_fastq { ("FASTQ", '@') } else { ("FASTA", '>') };
        let hint = match byte {
            b'@' => "; is this FASTQ?",
            b'>' => "; is this FASTA?",
            _ => "",
        };
        malformed(
            self.line,
            format_args!("expected a {format} header, starting with `{mark}`{hint}"),
        )
    }

    fn unexpected(&self, byte: u8) -> io::Error {
        let cause = match (byte, self.is_fastq) {
            (b'>', false) => "`>` inside a sequence; is a line break missing before it?".into(),
            (b'@', true) => "`@` inside a sequence; is the `+` line missing before it?".into(),
            _ => format!("`{}` cannot be part of a sequence", byte.escape_ascii()),
        };
        malformed(self.line, cause)
    }
}

impl Read for Sequences<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let end = if self.is_fastq { b'+' } else { b'>' };
        let mut filled = 0;
        // Stopping at the buffer's size keeps `read_to_end` from zeroing memory far ahead.
        while filled < out.len().min(self.text.capacity()) {
            match self.skip_filler()? {
                None => break,
                Some(byte) if byte == end && self.at_line_start => break,
                Some(byte) if !is_residue(byte) => return Err(self.unexpected(byte)),
                Some(_) => self.at_line_start = false,
            }
            let ready = self.text.buffer();
            let run = residues(&ready[..ready.len().min(out.len() - filled)]);
            out[filled..][..run.len()].copy_from_slice(run);
            filled += run.len();
            self.text.consume(run.len());
        }
        self.len += filled as u64;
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
