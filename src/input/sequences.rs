//! Reads FASTA and FASTQ as streams: no record and no line of a sequence is ever held whole.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;

use memchr::memchr;

use super::Format;
use super::file_warning::{FileWarning, FileWarnings};
use super::memory::LONGEST_NAME;
use super::problem::Problem;
use super::text::{Text, is_blank, trim};

/// Qualities that outnumber their sequence by more are not counted to their end.
const SURPLUS: u64 = 64 << 10;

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
    /// Whether the last byte was a residue, so that a digit would be no position.
    in_word: bool,
    /// What goes before the line's number, to name a record that has no name.
    prefix: Vec<u8>,
    /// The start of the last header, where its name ends, and whether it went on.
    header: Vec<u8>,
    name_end: usize,
    is_cut: bool,
    warnings: FileWarnings,
}

/// Letters, the stop codon, and the marks that alignments use for gaps and unknowns.
pub fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~')
}

impl<'a> Sequences<'a> {
    pub fn new(text: Text<'a>, format: Format, prefix: &[u8]) -> Self {
        Self {
            warnings: text.warnings(),
            text: BufReader::with_capacity(64 << 10, text),
            is_fastq: format == Format::Fastq,
            line: 1,
            at_line_start: true,
            header_line: 0,
            len: 0,
            in_word: false,
            prefix: prefix.into(),
            header: Vec::new(),
            name_end: 0,
            is_cut: false,
        }
    }

    pub fn header_line(&self) -> u64 {
        self.header_line
    }

    /// What the last header has after its name.
    pub fn description(&self) -> &[u8] {
        if self.is_cut {
            self.warnings.add(FileWarning::LongDescription { line: self.header_line });
        }
        trim(&self.header[self.name_end..])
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
        let mut name = self.read_name()?;
        if name.is_empty() {
            self.warnings.add(FileWarning::Unnamed { line: self.line });
            name = [&self.prefix, self.line.to_string().as_bytes()].concat();
        }
        self.header_line = self.line;
        self.len = 0;
        self.line += 1;
        Ok(Some(name))
    }

    /// Passes a header, which may be of any length, and keeps its first word.
    fn read_name(&mut self) -> io::Result<Vec<u8>> {
        const KEPT: usize = 2 * LONGEST_NAME;
        self.header.clear();
        self.text.by_ref().take(KEPT as u64).read_until(b'\n', &mut self.header)?;
        let is_cut = self.header.len() == KEPT && !self.header.ends_with(b"\n");
        let (name, has_ended) = first_word(&self.header);
        self.name_end = name.end;
        self.is_cut = is_cut;
        if name.len() > LONGEST_NAME || (is_cut && !has_ended) {
            return Err(Problem::LongName(LONGEST_NAME).at(self.line));
        }
        if is_cut {
            self.text.skip_until(b'\n')?;
        }
        Ok(self.header[name].into())
    }

    /// Passes blanks, line ends and comments, and shows the byte after them.
    fn skip_filler(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.text.fill_buf()?.first() {
                Some(b' ' | b'\t' | b'\x0b' | b'\x0c' | b'\x1a') => self.text.consume(1),
                Some(b'\n') => {
                    self.text.consume(1);
                    self.line += 1;
                    self.at_line_start = true;
                }
                Some(b';') if !self.is_fastq => {
                    self.text.skip_until(b'\n')?;
                    self.line += 1;
                    self.at_line_start = true;
                }
                // No-break spaces, and the byte order marks that joining files leaves behind.
                Some(&lead @ 0xc2..=0xef) => {
                    let mut bytes = Vec::new();
                    let len = lead.leading_ones().into();
                    self.text.by_ref().take(len).read_to_end(&mut bytes)?;
                    if !str::from_utf8(&bytes).is_ok_and(|text| text.starts_with(is_blank)) {
                        return Err(self.unexpected(lead));
                    }
                }
                next => return Ok(next.copied()),
            }
            self.in_word = false;
        }
    }

    /// Passes a number that is a word of its own, as GenBank and EMBL put beside a sequence.
    fn skip_position(&mut self, first: u8) -> io::Result<()> {
        while self.text.fill_buf()?.first().is_some_and(u8::is_ascii_digit) {
            self.text.consume(1);
        }
        if self.text.fill_buf()?.first().is_some_and(|&byte| is_residue(byte)) {
            return Err(self.unexpected(first));
        }
        self.at_line_start = false;
        self.warnings.add(FileWarning::Positions { line: self.line });
        Ok(())
    }

    /// A line of qualities may start with `@` or `+`, so only their number tells where they end.
    fn skip_qualities(&mut self) -> io::Result<()> {
        if self.text.skip_until(b'\n')? == 0 {
            return Err(Problem::NoPlusLine.at(self.header_line));
        }
        self.line += 1;
        let first_line = self.line;
        let mut count = 0;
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
        Err(Problem::QualityCount { residues: self.len, qualities: Some(count) }.at(first_line))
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
                return Err(Problem::NotQuality(*byte).at(self.line));
            }
            count += qualities as u64;
            if count > self.len + SURPLUS {
                return Err(
                    Problem::QualityCount { residues: self.len, qualities: None }.at(self.line)
                );
            }
            let len = part.len() + usize::from(end.is_some());
            self.text.consume(len);
            if end.is_some() || len == 0 {
                self.line += 1;
                return Ok(count);
            }
        }
    }

    fn format(&self) -> Format {
        if self.is_fastq { Format::Fastq } else { Format::Fasta }
    }

    fn no_header(&self, found: u8) -> io::Error {
        Problem::NoHeader { format: self.format(), found }.at(self.line)
    }

    fn unexpected(&self, found: u8) -> io::Error {
        Problem::NotResidue { format: self.format(), found }.at(self.line)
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
                Some(digit @ b'0'..=b'9') if !self.is_fastq && !self.in_word => {
                    self.skip_position(digit)?;
                    continue;
                }
                Some(byte) if !is_residue(byte) => return Err(self.unexpected(byte)),
                Some(_) => self.at_line_start = false,
            }
            self.in_word = true;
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

/// The first word of a header, and whether a blank follows it.
fn first_word(header: &[u8]) -> (Range<usize>, bool) {
    let ascii = header.iter().take_while(|byte| byte.is_ascii_graphic()).count();
    if ascii > 0 && header.get(ascii).is_some_and(u8::is_ascii_whitespace) {
        return (0..ascii, true);
    }
    let mut start = 0;
    let mut end = 0;
    for chunk in header.utf8_chunks() {
        let valid = chunk.valid().chars().map(|one| (one.len_utf8(), is_blank(one)));
        // The no-break space of the code pages, where it cannot be half of a character.
        let after_ascii = header[..end + chunk.valid().len()].last().is_none_or(u8::is_ascii);
        let invalid = (chunk.invalid().len(), after_ascii && chunk.invalid() == b"\xa0");
        for (len, is_blank) in valid.chain([invalid]) {
            if is_blank && start < end {
                return (start..end, true);
            }
            end += len;
            if is_blank {
                start = end;
            }
        }
    }
    (start..header.len(), false)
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
