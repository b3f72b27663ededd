//! Tells from a file's name and start what it probably is.

use std::io::{self, BufRead, BufReader, Read};

use super::archive::{self, Archive};
use super::container::Container;
use super::encoding::{BYTE_ORDER_MARK, unmarked_utf16};
use super::file_warning::FileWarning;
use super::jsonl::{has_field, split_field};
use super::limits::Excess;
use super::options::Reading;
use super::peek::Peek;
use super::sequences::is_residue;
use super::text::{Text, is_utf8_text, trim};
use super::{Format, Origin};

/// How much of a raw file is looked at.
pub const START_BYTES: usize = 16 << 10;
const FIRST_LINES: usize = 20;
/// How much of a first record is searched for the text's field.
const RECORD_BYTES: u64 = 1 << 20;

/// About a raw file that starts like this. What the user has decided draws no warning.
pub fn at_raw(start: &[u8], origin: &Origin, options: &Reading) -> Option<FileWarning> {
    let is_undecided = options.format.is_none();
    if let Ok(Some(_)) = Archive::by_content(&mut Peek::new(start)) {
        return is_undecided.then(|| match options.decompress {
            true => FileWarning::CompressedTwice,
            false => FileWarning::Compressed(origin.format()),
        });
    }
    let by_name = || Container::by_extension(&origin.extension()).filter(|_| is_binary(start));
    if let Some(container) =
        Container::by_content(&mut Peek::new(start)).ok().flatten().or_else(by_name)
    {
        return is_undecided.then_some(FileWarning::Container(container));
    }
    let is_marked = start.starts_with(b"\xff\xfe") || start.starts_with(b"\xfe\xff");
    // A warning can do without the line end that a conversion would wait for.
    let line_end: &[u8] = if start.starts_with(b"\0") { b"\0\n" } else { b"\n\0" };
    let is_unmarked = start.len() >= 4
        && matches!(unmarked_utf16(&mut Peek::new(start.chain(line_end))), Ok(Some(_)));
    if is_marked || is_unmarked {
        return options.encoding.is_none().then_some(FileWarning::Utf16);
    }
    records(start, origin).filter(|_| is_undecided).map(FileWarning::Records)
}

/// About a list that starts like this, and whose lines are taken as patterns.
pub fn at_list(start: &[u8], origin: &Origin) -> Option<FileWarning> {
    let mut marks = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    let marks = [marks.next(), marks.next()];
    if matches!(marks, [Some(b'['), Some(b'"' | b'{' | b'[')]) {
        return Some(FileWarning::ListIsJson);
    }
    if let Some(format) = records(start, origin) {
        return Some(FileWarning::ListOfRecords(format));
    }
    let lines = first_lines(start);
    let extension = origin.extension();
    // A title or a comment may come before the records.
    if lines.iter().any(|line| starts_object(line) && line.ends_with(b"}")) {
        return Some(FileWarning::ListOfRecords(Format::Jsonl));
    }
    if marks == [Some(&b'{'), Some(&b'"')] || extension == "json" {
        return Some(FileWarning::ListIsJson);
    }
    (matches!(&*extension, "csv" | "tsv" | "tab") || is_table(&lines))
        .then_some(FileWarning::ListIsTable)
}

/// Whether a file's first line is an object that has the text's field, or any if a field is
/// chosen. It reads the file, so it must be a regular one. Damage is left for the reader to report.
pub fn has_json_records(origin: &Origin, options: &Reading, decoder: u64) -> bool {
    starts_with_record(origin, options, decoder, options.fields.are_chosen())
}

/// The same, where the object has to have the text's field in any case.
pub fn has_json_text(origin: &Origin, options: &Reading, decoder: u64) -> bool {
    starts_with_record(origin, options, decoder, false)
}

fn starts_with_record(origin: &Origin, options: &Reading, decoder: u64, takes_any: bool) -> bool {
    let first_line = || -> io::Result<Vec<u8>> {
        let text = Text::new(archive::open(origin.open()?, None, decoder)?, options.encoding)?;
        let mut lines = BufReader::new(text.take(RECORD_BYTES)).split(b'\n');
        let is_blank = |line: &Vec<u8>| trim(line).is_empty();
        lines.find(|line| !line.as_ref().is_ok_and(is_blank)).unwrap_or(Ok(Vec::new()))
    };
    match first_line() {
        Ok(line) => {
            let is_cut = line.len() as u64 > RECORD_BYTES / 2;
            let has_key = |field| has_field(&line, field) || has_field(&line, split_field(field).0);
            starts_object(trim(&line))
                && (is_cut || trim(&line).ends_with(b"}"))
                && (takes_any || options.fields.texts().any(has_key))
        }
        // The build is then refused with the memory that it takes to find out.
        Err(error) => Excess::of(&error).is_some(),
    }
}

fn is_binary(start: &[u8]) -> bool {
    // The last character may be cut.
    !is_utf8_text(start.get(..start.len().saturating_sub(3)).unwrap_or(start))
        && start.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
}

fn first_lines(start: &[u8]) -> Vec<&[u8]> {
    let start = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
    let lines = start.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty() && line[0] != b';').take(FIRST_LINES).collect()
}

fn starts_object(line: &[u8]) -> bool {
    line.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
}

/// Good enough for a note, and for no more.
fn records(start: &[u8], origin: &Origin) -> Option<Format> {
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
            let has_text = rest.is_empty() && (has_field(first, "text") || origin.is_packed_json());
            (has_two || has_text || origin.format() == Format::Jsonl).then_some(Format::Jsonl)
        }
        _ if origin.format() == Format::Jsonl => {
            rest.iter().any(|line| starts_object(line)).then_some(Format::Jsonl)
        }
        _ => None,
    }
}

/// Lines that are all quoted, or that have columns.
fn is_table(lines: &[&[u8]]) -> bool {
    let is_quoted = |line: &&[u8]| matches!(line, [b'"', .., b'"']);
    lines.len() >= 2 && (has_columns(lines, b"\t,;") || lines.iter().all(is_quoted))
}

/// Whether all lines that are not blank have the same number of one of `separators` outside quotes.
pub fn has_columns(lines: &[&[u8]], separators: &[u8]) -> bool {
    let count = |line: &[u8], separator: u8| -> usize {
        let unquoted = line.split(|&byte| byte == b'"').step_by(2);
        // In a sentence, a blank follows.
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
