//! Finds out a text's encoding, and turns it into UTF-8.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;
use std::str::FromStr;

use encoding_rs::{Decoder, DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use super::Stream;
use super::peek::Peek;
use super::text::malformed;

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

type Known = &'static encoding_rs::Encoding;

/// What the user says that the input is in.
#[derive(Clone, Copy)]
pub enum Encoding {
    /// Nothing is decoded, whatever it looks like.
    Bytes,
    Named(Known),
}

impl FromStr for Encoding {
    type Err = &'static str;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        // The web's labels lack the spellings of Python and iconv.
        let label = label.to_ascii_lowercase().replace("latin-", "latin");
        let label = label.replace("utf16", "utf-16").replace("16-", "16");
        match encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()) {
            Some(known) => Ok(Self::Named(known)),
            None if label == "none" => Ok(Self::Bytes),
            None => Err("expected a name such as utf-16le, windows-1252 or shift_jis, or `none`"),
        }
    }
}

/// A byte order mark is dropped, and outranks a named encoding. With neither, all but UTF-16 passes
/// as it is.
pub fn decode<'a>(
    inner: impl Read + Send + 'a,
    encoding: Option<Encoding>,
) -> io::Result<Stream<'a>> {
    let named = match encoding {
        Some(Encoding::Bytes) => return Ok(Box::new(inner)),
        Some(Encoding::Named(known)) => Some(known),
        None => None,
    };
    let mut inner = Peek::new(inner);
    if inner.has(0, b"\xff\xfe\0\0")? || inner.has(0, b"\0\0\xfe\xff")? {
        return Err(malformed(1, "it is UTF-32; save it as UTF-8"));
    }
    let known = match marked(&mut inner)? {
        Some((known, len)) => {
            inner.skip(len);
            Some(known).filter(|&known| known != UTF_8 || named.is_some())
        }
        None if named.is_some() => named,
        None => unmarked_utf16(&mut inner)?,
    };
    Ok(match known {
        Some(known) => Box::new(Decoded::new(inner, known)),
        None => Box::new(inner),
    })
}

/// The encoding of a byte order mark, and the mark's length.
fn marked(start: &mut Peek<impl Read>) -> io::Result<Option<(Known, usize)>> {
    let marks = [(UTF_8, BYTE_ORDER_MARK), (UTF_16LE, b"\xff\xfe"), (UTF_16BE, b"\xfe\xff")];
    for (known, mark) in marks {
        if start.has(0, mark)? {
            return Ok(Some((known, mark.len())));
        }
    }
    Ok(None)
}

/// UTF-16 without a mark shows by two Latin characters at its start, and by its first line's end.
/// That end tells it from lines that are each a UTF-16 string to search for.
pub fn unmarked_utf16(start: &mut Peek<impl Read>) -> io::Result<Option<Known>> {
    let is_latin = |unit| matches!(unit, 0x09 | 0x0a | 0x0d | 0x20..=0x7e | 0xa0..=0xff);
    let is_break = |byte| matches!(byte, b'\n' | b'\r');
    let is_big = start.byte(0)? == Some(0);
    let mut has_ended = false;
    for at in (0..512).step_by(2) {
        let first = match start.byte(at)? {
            None => return Ok(None),
            Some(first) => first,
        };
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

/// Stops at the first fault, since a replacement character would be a silent change.
struct Decoded<R> {
    inner: BufReader<R>,
    decoder: Decoder,
    buffer: Vec<u8>,
    ready: Range<usize>,
    state: State,
    line: u64,
    after_cr: bool,
}

enum State {
    Reading,
    Ended,
    Faulty,
}

impl<R: Read> Decoded<R> {
    fn new(inner: R, known: Known) -> Self {
        Self {
            inner: BufReader::with_capacity(32 << 10, inner),
            decoder: known.new_decoder_without_bom_handling(),
            buffer: vec![0; 32 << 10],
            ready: 0..0,
            state: State::Reading,
            line: 1,
            after_cr: false,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        let source = self.inner.fill_buf()?;
        let is_last = source.is_empty();
        let (result, read, written) =
            self.decoder.decode_to_utf8_without_replacement(source, &mut self.buffer, is_last);
        self.inner.consume(read);
        self.ready = 0..written;
        for &byte in &self.buffer[..written] {
            self.line += u64::from((byte == b'\r') | ((byte == b'\n') & !self.after_cr));
            self.after_cr = byte == b'\r';
        }
        match result {
            DecoderResult::Malformed(..) => self.state = State::Faulty,
            DecoderResult::InputEmpty if is_last => self.state = State::Ended,
            _ => {}
        }
        Ok(())
    }
}

impl<R: Read> Read for Decoded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() {
            match self.state {
                State::Reading => self.refill()?,
                State::Ended => return Ok(0),
                State::Faulty => {
                    let name = self.decoder.encoding().name();
                    let cause = format_args!("it is not valid {name}; see --encoding");
                    return Err(malformed(self.line, cause));
                }
            }
        }
        let len = (&self.buffer[self.ready.clone()]).read(out)?;
        self.ready.start += len;
        Ok(len)
    }
}
