//! Reads FASTA and FASTQ as streams: no record and no line of a sequence is ever held whole.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;

use memchr::memchr;

use super::fields::long_name;
use crate::input::Format;
use crate::input::decode::text::{Text, is_blank, trim};
use crate::input::error::{Error, Result};
use crate::input::memory::LONGEST_NAME;
use crate::input::warning::{WarningKind, Warnings};

/// If a read has this many more qualities than bases, counting stops, since the line may be
/// endless.
const MOST_SURPLUS_QUALITIES: u64 = 64 << 10;

/// A reader of FASTA or FASTQ. After `next_name`, it reads as that record's sequence, and then
/// ends.
pub struct Sequences<'a> {
    text: BufReader<Text<'a>>,
    is_fastq: bool,
    line: u64,
    /// Whether the current line has had nothing but blanks so far.
    at_line_start: bool,
    /// The line of the current record's header; 0 before the first record.
    header_line: u64,
    /// The number of residues of the current record that have been read.
    residue_count: u64,
    /// Whether the last byte was a residue, so that a digit cannot start a position number.
    in_word: bool,
    /// The current header, up to 128 KiB of it.
    header: Vec<u8>,
    /// The offset in `header` at which the name ends.
    name_end: usize,
    /// Whether the header is longer than the part that is kept.
    is_header_cut: bool,
    warnings: Warnings,
}

/// Whether a sequence may hold `byte`: a letter, the stop codon, or a mark that alignments use for
/// gaps and unknowns.
pub fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~')
}

impl<'a> Sequences<'a> {
    pub fn new(text: Text<'a>, format: Format) -> Self {
        Self {
            warnings: text.warnings(),
            text: BufReader::with_capacity(64 << 10, text),
            is_fastq: format == Format::Fastq,
            line: 1,
            at_line_start: true,
            header_line: 0,
            residue_count: 0,
            in_word: false,
            header: Vec::new(),
            name_end: 0,
            is_header_cut: false,
        }
    }

    pub fn header_line(&self) -> u64 {
        self.header_line
    }

    pub fn is_fastq(&self) -> bool {
        self.is_fastq
    }

    /// The current header without its name.
    pub fn description(&self) -> &[u8] {
        if self.is_header_cut {
            let message = "the description is cut, as only 128 KiB of a header are kept";
            self.warnings.add_at(WarningKind::Repaired, self.header_line, message);
        }
        trim(&self.header[self.name_end..])
    }

    /// Moves to the next record, and returns the first word of its header, which may be empty. The
    /// previous sequence must have been read to its end.
    pub fn next_name(&mut self) -> Result<Option<Vec<u8>>> {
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
            let message = "the header has no name; such records are named by their line numbers";
            self.warnings.add_at(WarningKind::Repaired, self.line, message);
        }
        self.header_line = self.line;
        self.residue_count = 0;
        self.line += 1;
        Ok(Some(name))
    }

    /// Reads a header, which may be of any length, and returns its first word.
    fn read_name(&mut self) -> Result<Vec<u8>> {
        const KEPT: usize = 2 * LONGEST_NAME;
        self.header.clear();
        self.text.by_ref().take(KEPT as u64).read_until(b'\n', &mut self.header)?;
        let is_cut = self.header.len() == KEPT && !self.header.ends_with(b"\n");
        let (name, has_ended) = first_word(&self.header);
        self.name_end = name.end;
        self.is_header_cut = is_cut;
        if name.len() > LONGEST_NAME || (is_cut && !has_ended) {
            return Err(long_name().at_line(self.line));
        }
        if is_cut {
            self.text.skip_until(b'\n')?;
        }
        Ok(self.header[name].into())
    }

    /// Skips blanks, line ends and comments, and returns the byte after them without consuming it.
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

    /// Skips a position number, as GenBank and EMBL put beside a sequence. `first` is its first
    /// digit.
    fn skip_position(&mut self, first: u8) -> io::Result<()> {
        while self.text.fill_buf()?.first().is_some_and(u8::is_ascii_digit) {
            self.text.consume(1);
        }
        if self.text.fill_buf()?.first().is_some_and(|&byte| is_residue(byte)) {
            return Err(self.unexpected(first));
        }
        self.at_line_start = false;
        let message = "numbers in a sequence are taken for positions, and are dropped";
        self.warnings.add_at(WarningKind::Repaired, self.line, message);
        Ok(())
    }

    /// Skips a read's `+` line and its qualities. A line of qualities may start with `@` or `+`, so
    /// only their number tells where they end.
    fn skip_qualities(&mut self) -> Result<()> {
        if self.text.skip_until(b'\n')? == 0 {
            let message = "the file ends before this record's `+` line; is it cut off?";
            return Err(Error::malformed(message).at_line(self.header_line));
        }
        self.line += 1;
        let first_line = self.line;
        let mut count = 0;
        let mut in_first_line = None;
        while count < self.residue_count && !self.text.fill_buf()?.is_empty() {
            count += self.count_qualities()?;
            in_first_line = in_first_line.or((count > 0).then_some(count));
        }
        if count == self.residue_count {
            return Ok(());
        }
        // After a short line the next header was counted too, and its length would only confuse.
        let count = if count < self.residue_count { count } else { in_first_line.unwrap_or(0) };
        Err(self.wrong_qualities(&format!("its qualities {count}")).at_line(first_line))
    }

    /// Skips one line of qualities, and returns their number.
    fn count_qualities(&mut self) -> Result<u64> {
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
                let message = format!("`{}` cannot be a quality", byte.escape_ascii());
                return Err(Error::malformed(message).at_line(self.line));
            }
            count += qualities as u64;
            if count > self.residue_count + MOST_SURPLUS_QUALITIES {
                return Err(self.wrong_qualities("far more qualities").at_line(self.line));
            }
            let len = part.len() + usize::from(end.is_some());
            self.text.consume(len);
            if end.is_some() || len == 0 {
                self.line += 1;
                return Ok(count);
            }
        }
    }

    fn wrong_qualities(&self, found: &str) -> Error {
        Error::malformed(format!("the sequence has length {}, but {found}", self.residue_count))
    }

    fn no_header(&self, found: u8) -> Error {
        let (format, mark) = if self.is_fastq { ("FASTQ", '@') } else { ("FASTA", '>') };
        let hint = match found {
            b'@' => "; is this FASTQ?",
            b'>' => "; is this FASTA?",
            _ => spreadsheet_hint(found),
        };
        let message = format!("expected a {format} header, starting with `{mark}`{hint}");
        Error::malformed(message).at_line(self.line)
    }

    /// The error of `read` for a byte that is no residue.
    fn unexpected(&self, found: u8) -> io::Error {
        let message = if found == b'>' && !self.is_fastq {
            "`>` inside a sequence; is a line break missing before it?".into()
        } else if found == b'@' && self.is_fastq {
            "`@` inside a sequence; is the `+` line missing before it?".into()
        } else {
            let hint = spreadsheet_hint(found);
            format!("`{}` cannot be part of a sequence{hint}", found.escape_ascii())
        };
        Error::malformed(message).at_line(self.line).into_io()
    }
}

fn spreadsheet_hint(found: u8) -> &'static str {
    if matches!(found, b'"' | b',') { "; did a spreadsheet add quotes or commas?" } else { "" }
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
        self.residue_count += filled as u64;
        Ok(filled)
    }
}

/// The range of a header's first word, and whether a blank follows the word.
fn first_word(header: &[u8]) -> (Range<usize>, bool) {
    let ascii = header.iter().take_while(|byte| byte.is_ascii_graphic()).count();
    if ascii > 0 && header.get(ascii).is_some_and(u8::is_ascii_whitespace) {
        return (0..ascii, true);
    }
    let mut start = 0;
    let mut end = 0;
    for chunk in header.utf8_chunks() {
        let valid = chunk.valid().chars().map(|letter| (letter.len_utf8(), is_blank(letter)));
        // 0xa0 is the no-break space of the code pages. After ASCII it cannot be half of a
        // character.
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
    // Nearly always the residues are the letters up to the line's end. The fold has no early exit,
    // so that it compiles to vector code.
    let ahead = &bytes[..bytes.len().min(256)];
    let line = &ahead[..memchr(b'\n', ahead).unwrap_or(ahead.len())];
    if line.iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic()) {
        return line;
    }
    &line[..line.iter().take_while(|&&byte| is_residue(byte)).count()]
}
