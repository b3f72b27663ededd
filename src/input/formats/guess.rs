//! Guesses a file's format from its name and its first bytes.
//!
//! The extension alone would not do: 0.1.1 reads a compressed `.json` as JSON Lines only if its
//! first record has the text field, and warns of raw input from a pipe that looks like records.

use std::io::{self, BufRead, BufReader, Read};

use super::jsonl::{has_field, split_field};
use super::sequences::{Sequences, is_residue};
use super::settings::Settings;
use crate::input::Format;
use crate::input::decode::compression::{self, Compression};
use crate::input::decode::container::Container;
use crate::input::decode::encoding::{BYTE_ORDER_MARK, unmarked_utf16};
use crate::input::decode::peek::Peek;
use crate::input::decode::text::{Text, is_utf8_text, trim};
use crate::input::diagnostic::{Message, message};
use crate::input::error::Result;
use crate::input::origin::Origin;
use crate::input::warning::WarningKind;

/// The number of bytes of a raw file that are inspected.
pub const START_BYTES: usize = 16 << 10;
/// The number of lines from which a format is guessed.
const FIRST_LINES: usize = 20;
/// The number of bytes of a first record that are searched for the text field.
const RECORD_BYTES: u64 = 1 << 20;

/// The warning for a raw file that starts with `start`, if it looks like something other than plain
/// text. There is no warning about a format or an encoding that the user has chosen.
pub fn raw_file_warning(
    start: &[u8],
    origin: &Origin,
    settings: &Settings,
) -> Option<(WarningKind, Message)> {
    let about_format =
        |message| settings.format.is_none().then_some((WarningKind::Format, message));
    if let Ok(Some(_)) = Compression::by_content(&mut Peek::new(start)) {
        return about_format(match origin.format() {
            _ if settings.decompress => {
                "it is compressed twice, and is unpacked once; decompress it first".into()
            }
            Format::Raw => {
                message!("it is compressed, and is indexed so; {} unpacks it", "decompress")
            }
            format => message!(
                "it is compressed, and is indexed so; {} unpacks it, and {} also reads its records",
                "decompress",
                "format" = format.keyword()
            ),
        });
    }
    let by_content = Container::by_content(&mut Peek::new(start)).ok().flatten();
    let by_name = || Container::by_extension(&origin.extension()).filter(|_| is_binary(start));
    if let Some(container) = by_content.or_else(by_name) {
        return about_format(container.warning());
    }
    if looks_like_utf16(start) {
        let message = message!(
            "it looks like UTF-16, in which ordinary patterns will not be found; {} or utf-16be \
             converts it",
            "encoding" = "utf-16le"
        );
        return settings.encoding.is_none().then_some((WarningKind::Encoding, message));
    }
    about_format(match record_format(start, origin)? {
        Format::Jsonl => message!(
            "it looks like JSON Lines, but is indexed raw, with its keys and escapes; {} reads its \
             records, and {} chooses their text",
            "format" = "jsonl",
            "text_field"
        ),
        format => message!(
            "it looks like {format}, but is indexed raw, with its headers and line breaks; {} \
             reads its records",
            "format" = format.keyword()
        ),
    })
}

fn looks_like_utf16(start: &[u8]) -> bool {
    let is_marked = start.starts_with(b"\xff\xfe") || start.starts_with(b"\xfe\xff");
    // `unmarked_utf16` requires a line end, which `start` may lack. This guess only leads to a
    // warning, so append one.
    let line_end: &[u8] = if start.starts_with(b"\0") { b"\0\n" } else { b"\n\0" };
    let is_unmarked = start.len() >= 4
        && matches!(unmarked_utf16(&mut Peek::new(start.chain(line_end))), Ok(Some(_)));
    is_marked || is_unmarked
}

/// Whether a regular file starts with a JSON record: an object that has the text field, or any
/// object if the user has chosen fields. Damage is left for the reader to report.
pub fn has_json_records(origin: &Origin, settings: &Settings, decoder_limit: u64) -> bool {
    starts_with_json(origin, settings, decoder_limit, settings.fields.are_chosen())
}

/// Whether the content of a regular file starts as `format` does, whatever the file's name.
///
/// A file that takes more than `decoder_limit` bytes to decompress counts as a match, so that the
/// build is refused with the memory that it needs.
pub fn starts_as(origin: &Origin, format: Format, settings: &Settings, decoder_limit: u64) -> bool {
    // A header alone would not tell FASTQ from SAM, whose header starts with `@` too.
    let read_first_residues = || -> Result<()> {
        let mut sequences = Sequences::new(open_text(origin, settings, decoder_limit)?, format);
        if sequences.next_name()?.is_some() {
            io::copy(&mut sequences.take(64), &mut io::sink())?;
        }
        Ok(())
    };
    match format {
        Format::Parquet => {
            let mut start = [0; 4];
            origin.open().and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == *b"PAR1"
        }
        Format::Jsonl => starts_with_json(origin, settings, decoder_limit, false),
        _ => read_first_residues().err().is_none_or(|error| error.need().is_some()),
    }
}

/// Opens a file by its content alone, so that a misleading extension is no error yet.
fn open_text(origin: &Origin, settings: &Settings, decoder_limit: u64) -> Result<Text<'static>> {
    Text::new(compression::open(origin.open()?, None, decoder_limit)?, settings.encoding)
}

/// Whether the first line is a JSON object that has the text field, or with `takes_any` any object.
fn starts_with_json(
    origin: &Origin,
    settings: &Settings,
    decoder_limit: u64,
    takes_any: bool,
) -> bool {
    let first_line = || -> Result<Vec<u8>> {
        let text = open_text(origin, settings, decoder_limit)?;
        let mut lines = BufReader::new(text.take(RECORD_BYTES)).split(b'\n');
        let is_blank = |line: &Vec<u8>| trim(line).is_empty();
        let line = lines.find(|line| !line.as_ref().is_ok_and(is_blank));
        Ok(line.transpose()?.unwrap_or_default())
    };
    match first_line() {
        Ok(line) => {
            let is_cut = line.len() as u64 > RECORD_BYTES / 2;
            let has_key = |field| has_field(&line, field) || has_field(&line, split_field(field).0);
            starts_object(trim(&line))
                && (is_cut || trim(&line).ends_with(b"}"))
                && (takes_any || settings.fields.texts().any(has_key))
        }
        // The build is then refused with the memory that it takes to find out.
        Err(error) => error.need().is_some(),
    }
}

fn is_binary(start: &[u8]) -> bool {
    // The last three bytes are left out, since they may be a character that is cut.
    !is_utf8_text(start.get(..start.len().saturating_sub(3)).unwrap_or(start))
        && start.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
}

/// The first few lines of `start`, trimmed, without empty lines and FASTA's comments.
pub fn first_lines(start: &[u8]) -> Vec<&[u8]> {
    let start = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
    let lines = start.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty() && line[0] != b';').take(FIRST_LINES).collect()
}

pub fn starts_object(line: &[u8]) -> bool {
    line.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
}

/// The format of records that `start` looks like. The guess is good enough for a warning, but not
/// for choosing a parser.
pub fn record_format(start: &[u8], origin: &Origin) -> Option<Format> {
    let lines = first_lines(start);
    let (first, rest) = lines.split_first()?;
    let is_sequence = |line: &[u8]| line.iter().all(|&byte| is_residue(byte));
    match first[0] {
        b'>' => {
            let mut rest = rest.iter().filter(|line| line[0] != b'>').peekable();
            let is_fasta = origin.format() == Format::Fasta
                || (rest.peek().is_some() && rest.all(|line| is_sequence(line)));
            is_fasta.then_some(Format::Fasta)
        }
        b'@' => {
            let sequence = rest.first().filter(|line| is_sequence(line))?;
            // A long read goes on past the start that is at hand.
            let after = rest.iter().find(|line| !is_sequence(line));
            after.map_or(sequence.len() > 200, |line| line[0] == b'+').then_some(Format::Fastq)
        }
        b'{' if starts_object(first) => {
            // One object alone is more often a JSON file.
            let has_two = first.ends_with(b"}") && rest.first().is_some_and(|line| line[0] == b'{');
            let has_text =
                rest.is_empty() && (has_field(first, "text") || origin.is_compressed_json());
            (has_two || has_text || origin.format() == Format::Jsonl).then_some(Format::Jsonl)
        }
        _ if origin.format() == Format::Jsonl => {
            rest.iter().any(|line| starts_object(line)).then_some(Format::Jsonl)
        }
        _ => None,
    }
}

/// Whether all lines that are not blank have the same number of one of `separators` outside quotes.
pub fn has_columns(lines: &[&[u8]], separators: &[u8]) -> bool {
    let count = |line: &[u8], separator: u8| -> usize {
        let unquoted = line.split(|&byte| byte == b'"').step_by(2);
        // A comma or semicolon before a blank is punctuation in a sentence, and no separator.
        let is_separator = |part: &[u8], at: usize| {
            part[at] == separator && (separator == b'\t' || part.get(at + 1) != Some(&b' '))
        };
        unquoted.map(|part| (0..part.len()).filter(|&at| is_separator(part, at)).count()).sum()
    };
    separators.iter().any(|&separator| {
        let filled = lines.iter().filter(|line| !line.trim_ascii().is_empty());
        let mut counts = filled.map(|line| count(line, separator));
        counts.next().is_some_and(|first| first > 0 && counts.all(|count| count == first))
    })
}
