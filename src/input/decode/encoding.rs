//! Finds out a text's encoding, and converts the text to UTF-8.
//!
//! `encoding_rs` converts. Its reader in `encoding_rs_io` is not used, because that replaces
//! invalid bytes with U+FFFD, where 0.1.1 fails with the number of their line.

use std::io::{self, BufRead, BufReader, Read};
use std::mem;
use std::ops::Range;

use encoding_rs::{Decoder, DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use super::Stream;
use super::labels::{Codec, Encoding};
use super::peek::Peek;
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::warning::{WarningKind, Warnings};

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Converts `inner` to UTF-8. A byte order mark is dropped, and outranks `encoding`. With neither,
/// UTF-16 is detected and converted, and all other bytes pass unchanged.
pub fn decode<'a>(
    inner: impl Read + Send + 'a,
    encoding: Option<Encoding>,
    warnings: &Warnings,
) -> Result<Stream<'a>> {
    if encoding == Some(Encoding::Bytes) {
        return Ok(Box::new(inner));
    }
    let mut inner = Peek::new(inner);
    if inner.has(0, b"\xff\xfe\0\0")? || inner.has(0, b"\0\0\xfe\xff")? {
        return Err(Error::malformed("it is UTF-32; save it as UTF-8").at_line(1));
    }
    let encoding = match (byte_order_mark(&mut inner)?, encoding) {
        (Some((codec, len)), _) => {
            inner.skip(len);
            (codec != UTF_8 || encoding.is_some()).then_some(Encoding::Named(codec))
        }
        (None, None) => unmarked_utf16(&mut inner)?.map(Encoding::Named),
        (None, Some(Encoding::Utf16)) if inner.has(0, b"\0")? => {
            // In little-endian, the first character would be one of the rare U+xx00.
            let is_big = inner.byte(1)?.is_some_and(|low| low != 0) && inner.has(2, b"\0")?;
            Some(Encoding::Named(if is_big { UTF_16BE } else { UTF_16LE }))
        }
        (None, named) => named,
    };
    Ok(match encoding {
        Some(encoding) => Box::new(Transcoder::new(inner, encoding, warnings.clone())),
        None => Box::new(inner),
    })
}

/// The encoding of a byte order mark, and the mark's length.
fn byte_order_mark(start: &mut Peek<impl Read>) -> io::Result<Option<(Codec, usize)>> {
    let marks = [(UTF_8, BYTE_ORDER_MARK), (UTF_16LE, b"\xff\xfe"), (UTF_16BE, b"\xfe\xff")];
    for (codec, mark) in marks {
        if start.has(0, mark)? {
            return Ok(Some((codec, mark.len())));
        }
    }
    Ok(None)
}

/// Detects UTF-16 that has no byte order mark, by two Latin characters at its start and by the end
/// of its first line. The line end tells such a file from a list whose lines are each a UTF-16
/// string to search for.
pub fn unmarked_utf16(start: &mut Peek<impl Read>) -> io::Result<Option<Codec>> {
    let is_latin = |unit| matches!(unit, 0x09 | 0x0a | 0x0d | 0x20..=0x7e | 0xa0..=0xff);
    let is_break = |byte| matches!(byte, b'\n' | b'\r');
    let is_big = start.byte(0)? == Some(0);
    let mut has_ended = false;
    for at in (0..512).step_by(2) {
        let Some(first) = start.byte(at)? else { return Ok(None) };
        // An empty first line from a pipe is no pattern, so nothing waits for its answer.
        let Some(second) = start.byte(at + 1)? else { return Ok(None) };
        let [high, low] = if is_big { [first, second] } else { [second, first] };
        if (at < 4 && !(high == 0 && is_latin(low))) || [high, low] == [0, 0] {
            return Ok(None);
        }
        if is_break(high) || (is_break(low) && high != 0) {
            return Ok(None);
        }
        has_ended |= is_break(low);
        if has_ended && at >= 2 {
            break;
        }
    }
    Ok(Some(if is_big { UTF_16BE } else { UTF_16LE }))
}

/// Converts a stream to UTF-8. It stops at the first invalid byte, since a replacement character
/// would be a silent change.
struct Transcoder<R> {
    inner: BufReader<R>,
    encoding: Encoding,
    decoder: Decoder,
    /// Whether the first bytes beyond ASCII are still to be looked at.
    may_be_utf8: bool,
    warnings: Warnings,
    buffer: Vec<u8>,
    /// The part of `buffer` that is converted and has not been read.
    ready: Range<usize>,
    state: State,
    /// The line that the conversion has reached, for the error's message.
    line: u64,
    after_cr: bool,
}

enum State {
    Reading,
    Ended,
    Invalid,
}

impl<R: Read> Transcoder<R> {
    fn new(inner: R, encoding: Encoding, warnings: Warnings) -> Self {
        let codec = match encoding {
            Encoding::Named(codec) | Encoding::Iso { read_as: codec, .. } => codec,
            Encoding::Utf16 => UTF_16LE,
            Encoding::Ascii | Encoding::Bytes => UTF_8,
        };
        Self {
            encoding,
            may_be_utf8: codec != UTF_8 && codec.is_ascii_compatible(),
            warnings,
            inner: BufReader::with_capacity(32 << 10, inner),
            decoder: codec.new_decoder_without_bom_handling(),
            buffer: vec![0; 32 << 10],
            ready: 0..0,
            state: State::Reading,
            line: 1,
            after_cr: false,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        let mut source = self.inner.fill_buf()?;
        let is_last = source.is_empty();
        let (ascii, beyond) = source.split_at(encoding_rs::Encoding::ascii_valid_up_to(source));
        if !beyond.is_empty() && mem::take(&mut self.may_be_utf8) && looks_like_utf8(beyond) {
            let name = self.decoder.encoding().name();
            let message = message!(
                "it looks like UTF-8, which converting from {name} garbles; see {}",
                "encoding"
            );
            self.warnings.add(WarningKind::Encoding, message);
            self.encoding = Encoding::Named(self.decoder.encoding());
        }
        match self.encoding {
            Encoding::Ascii if ascii.is_empty() && !is_last => {
                self.state = State::Invalid;
                return Ok(());
            }
            Encoding::Ascii => source = ascii,
            Encoding::Iso { name, read_as }
                if beyond.iter().any(|byte| matches!(byte, 0x80..=0x9f)) =>
            {
                let superset = read_as.name();
                let message = message!(
                    "it has bytes from 0x80 to 0x9f, which are no text in {name}, and are read as \
                     {superset}; if that is meant, {} silences this",
                    "encoding" = superset
                );
                self.warnings.add(WarningKind::Encoding, message);
                self.encoding = Encoding::Named(read_as);
            }
            _ => {}
        }
        let (result, read, written) =
            self.decoder.decode_to_utf8_without_replacement(source, &mut self.buffer, is_last);
        self.inner.consume(read);
        self.ready = 0..written;
        for &byte in &self.buffer[..written] {
            self.line += u64::from((byte == b'\r') | ((byte == b'\n') & !self.after_cr));
            self.after_cr = byte == b'\r';
        }
        match result {
            DecoderResult::Malformed(..) => self.state = State::Invalid,
            DecoderResult::InputEmpty if is_last => self.state = State::Ended,
            _ => {}
        }
        Ok(())
    }
}

/// Whether `bytes` are valid UTF-8, apart from a last character that may be cut. Text in another
/// encoding hardly ever is.
fn looks_like_utf8(bytes: &[u8]) -> bool {
    str::from_utf8(bytes)
        .map_or_else(|error| error.error_len().is_none() && error.valid_up_to() > 0, |_| true)
}

impl<R: Read> Read for Transcoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() {
            match self.state {
                State::Reading => self.refill()?,
                State::Ended => return Ok(0),
                State::Invalid => {
                    let name = match self.encoding {
                        Encoding::Ascii => "ASCII",
                        _ => self.decoder.encoding().name(),
                    };
                    let message = message!("it is not valid {name}; see {}", "encoding");
                    return Err(Error::malformed(message).at_line(self.line).into_io());
                }
            }
        }
        let len = (&self.buffer[self.ready.clone()]).read(out)?;
        self.ready.start += len;
        Ok(len)
    }
}
