//! Evens out the ways in which editors save text, so that the parsers see only one.

use std::io::{self, Read};

use memchr::memchr;

use super::Stream;
use super::container::Container;
use super::encoding::decode;
use super::labels::Encoding;
use super::peek::Peek;
use crate::input::Format;
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::warning::{WarningKind, Warnings};

/// A reader that converts its input to UTF-8, and CRLF and CR to LF.
pub struct Text<'a> {
    inner: Stream<'a>,
    after_cr: bool,
    /// The format other than text that the input's first bytes show, if any.
    container: Option<Container>,
    warnings: Warnings,
}

impl<'a> Text<'a> {
    pub fn new(inner: impl Read + Send + 'a, encoding: Option<Encoding>) -> Result<Self> {
        let mut inner = Peek::new(inner);
        let container = match encoding {
            Some(Encoding::Bytes) => None,
            _ => Container::by_content(&mut inner)?,
        };
        let warnings = Warnings::default();
        Ok(Self {
            inner: decode(inner, encoding, &warnings)?,
            after_cr: false,
            container,
            warnings,
        })
    }

    /// Refuses a file that is no text, such as a zip archive. A file that can be read as lines all
    /// the same only gets a warning, and only if `may_warn`.
    pub fn check_container(&self, format: Format, may_warn: bool) -> Result<()> {
        let Some(container) = self.container else { return Ok(()) };
        if container.is_never_lines() || format != Format::Lines {
            return Err(Error::malformed(container.to_string()).at_line(1));
        }
        if may_warn {
            self.warnings.add(WarningKind::Format, container.warning());
        }
        Ok(())
    }

    /// The file's warnings, to which the parsers that read this text add theirs.
    pub fn warnings(&self) -> Warnings {
        self.warnings.clone()
    }

    /// Converts the line ends of `bytes` in place, and returns the new length.
    fn convert_line_ends(&mut self, bytes: &mut [u8]) -> usize {
        let mut from = 0;
        let mut to = 0;
        while from < bytes.len() {
            if std::mem::take(&mut self.after_cr) && bytes[from] == b'\n' {
                from += 1;
            }
            let cr = memchr(b'\r', &bytes[from..]);
            let len = cr.map_or(bytes.len() - from, |at| at + 1);
            if from != to {
                bytes.copy_within(from..from + len, to);
            }
            from += len;
            to += len;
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
            let len = self.convert_line_ends(&mut buffer[..read]);
            // The LF of a CRLF, alone in a read, must not look like the end.
            if len > 0 || read == 0 {
                return Ok(len);
            }
        }
    }
}

/// Whether `bytes` are UTF-8 without NUL. NUL is valid, but is far more often half of a UTF-16
/// character.
pub fn is_utf8_text(bytes: &[u8]) -> bool {
    memchr(0, bytes).is_none() && str::from_utf8(bytes).is_ok()
}

/// Warns that a line fails [`is_utf8_text`], and is used unconverted.
pub fn warn_of_invalid_utf8(warnings: &Warnings, line: u64) {
    let message =
        message!("it is not UTF-8 text, and is taken byte for byte; {} converts it", "encoding");
    warnings.add_at(WarningKind::Encoding, line, message);
}

/// Whether a character shows as a gap or as nothing: Unicode's spaces, such as the no-break space
/// in text from the web, the spaces of no width, and the Ctrl-Z with which DOS ends a file.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}' | '\x1a')
}

/// Drops the blanks at both ends of `bytes`. If they are not UTF-8, only ASCII blanks count.
pub fn trim(bytes: &[u8]) -> &[u8] {
    str::from_utf8(bytes).map_or(bytes.trim_ascii(), |text| text.trim_matches(is_blank).as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_result_does_not_depend_on_where_reads_end() {
        let saved = b"\xef\xbb\xbfa\r\n\r\rb\n\r\n\nc\r";
        for cut in 0..=saved.len() {
            let mut text = String::new();
            let (first, second) = saved.split_at(cut);
            Text::new(first.chain(second), None).unwrap().read_to_string(&mut text).unwrap();
            assert_eq!(text, "a\n\n\nb\n\n\nc\n");
        }
    }
}
