//! What must hold of the readers for any bytes. The fuzzer calls it, and so does a seeded test.

use std::io::{self, Read, Write};

use flate2::write::GzEncoder;
use serde_json::Value;

use super::Format;
use super::decode::compression::{self, Compression};
use super::decode::encoding::BYTE_ORDER_MARK;
use super::decode::labels::Encoding;
use super::decode::text::Text;
use super::error::Error;
use super::formats::guess;
use super::formats::html::PageReader;
use super::formats::records::Records;
use super::formats::settings::Settings;
use super::lists::batches::{Batch, Batches};
use super::lists::mistakes;
use super::origin::Origin;

/// A record's name and text.
type NamedText = (Vec<u8>, Vec<u8>);

/// A size of reads that never cuts the data short.
const WHOLE: usize = usize::MAX;
const BYTES: Option<Encoding> = Some(Encoding::Bytes);

/// Panics if a reader does, or if it breaks a rule.
pub fn check_readers(data: &[u8]) {
    let step = 1 + data.len() % 7;
    guess::raw_file_warning(data, &Origin::Stdin, &Settings::default());
    mistakes::other_format(data, &Origin::Stdin);
    for format in [Format::Fasta, Format::Fastq, Format::Lines, Format::Jsonl] {
        for encoding in [None, BYTES, Some(Encoding::Named(encoding_rs::SHIFT_JIS))] {
            let whole = read(data, WHOLE, format, encoding);
            assert_eq!(whole, read(data, step, format, encoding), "{format} in short reads");
        }
        let found = read(data, WHOLE, format, BYTES);
        agrees_with_naive(data, format, &found);
        gives_the_same_patterns(data, step, format, found.as_ref().ok());
        survives_saving(data, step, format);
    }
    for format in [Format::Csv, Format::Tsv] {
        let whole = read(data, WHOLE, format, BYTES);
        assert_eq!(whole, read(data, step, format, BYTES), "{format} in short reads");
    }
    survives_compression(data, step);
    if cfg!(feature = "html") {
        check_pages(data, step);
    }
}

/// A reader of a slice that gives at most this many bytes in each read.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = buffer.len().min(self.1);
        self.0.read(&mut buffer[..most])
    }
}

fn read(
    data: &[u8],
    step: usize,
    format: Format,
    encoding: Option<Encoding>,
) -> Result<Vec<NamedText>, String> {
    let read = || -> Result<_, Error> {
        let text = Text::new(Trickle(data, step), encoding)?;
        let records = Records::of_text(text, format, &Settings::default(), 64 << 10)?;
        let mut records = records.storing_headers();
        let mut found = Vec::new();
        while let Some(mut record) = records.next()?.transpose()? {
            let mut text = Vec::new();
            record.text.read_to_end(&mut text)?;
            found.push((record.take_name(b"").into(), text));
        }
        Ok(found)
    };
    read().map_err(|error| error.to_string())
}

fn with_line_ends(data: &[u8], end: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for (at, &byte) in data.iter().enumerate() {
        match byte {
            b'\n' if at > 0 && data[at - 1] == b'\r' => {}
            b'\n' | b'\r' => out.extend(end),
            _ => out.push(byte),
        }
    }
    out
}

fn agrees_with_naive(data: &[u8], format: Format, found: &Result<Vec<NamedText>, String>) {
    let text = with_line_ends(data, b"\n");
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').collect();
    if let Err(message) = found {
        let line = message.strip_prefix("line ").and_then(|rest| rest.split(':').next());
        let line: usize = line.expect(message).parse().expect(message);
        assert!((1..=lines.len() + 1).contains(&line), "{message}");
        // The naive reader uses a map, which cannot see that a key is repeated.
        if message.ends_with("twice") {
            return;
        }
    }
    let numbered = (1..).zip(&lines).map(|(number, line): (u64, _)| (number.to_string(), *line));
    let expected = match format {
        Format::Fasta => naive_fasta(&lines),
        Format::Fastq => naive_fastq(&lines),
        Format::Jsonl => return agrees_with_json_values(numbered, found),
        _ => {
            let filled = numbered.filter(|(_, line)| !line.is_empty());
            Some(filled.map(|(name, line)| (name.into(), line.into())).collect())
        }
    };
    assert_eq!(found.as_ref().ok(), expected.as_ref(), "{format}: {found:?}");
}

/// The length of the blank that `bytes` start with.
fn blank_len(bytes: &[u8]) -> Option<usize> {
    let first = bytes[..bytes.len().min(3)].utf8_chunks().next()?.valid().chars().next()?;
    (first.is_whitespace() || "\u{200b}\u{feff}\x1a".contains(first)).then(|| first.len_utf8())
}

fn without_filler(mut line: &[u8]) -> &[u8] {
    while let Some(len) = blank_len(line) {
        line = &line[len..];
    }
    line
}

/// The words of a line. In a header, a code page's no-break space after ASCII separates words too.
fn words(line: &[u8], is_header: bool) -> Vec<Vec<u8>> {
    let mut words = vec![Vec::new()];
    let mut at = 0;
    while at < line.len() {
        let is_no_break = is_header && line[at] == 0xa0 && (at == 0 || line[at - 1].is_ascii());
        let blank = blank_len(&line[at..]).or(is_no_break.then_some(1));
        match blank {
            Some(_) => words.push(Vec::new()),
            None => words.last_mut().unwrap().push(line[at]),
        }
        at += blank.unwrap_or(1);
    }
    words.retain(|word| !word.is_empty());
    words
}

fn name_in(header: &[u8], line: u64) -> Option<Vec<u8>> {
    let name = words(header, true).into_iter().next().unwrap_or(line.to_string().into());
    (name.len() <= 65535).then_some(name)
}

fn qualities(line: &[u8]) -> Option<usize> {
    let marks: Vec<_> = line.iter().filter(|byte| !b" \t".contains(byte)).collect();
    marks.iter().all(|byte| byte.is_ascii_graphic()).then_some(marks.len())
}

fn residues(line: &[u8], has_positions: bool) -> Option<Vec<u8>> {
    let mut words = words(line, false);
    words.retain(|word| !(has_positions && word.iter().all(u8::is_ascii_digit)));
    let is_residue = |byte: &u8| byte.is_ascii_alphabetic() || b"*-.?~".contains(byte);
    Some(words.concat()).filter(|letters| letters.iter().all(is_residue))
}

fn naive_fasta(lines: &[&[u8]]) -> Option<Vec<NamedText>> {
    let mut records: Vec<NamedText> = Vec::new();
    for (number, line) in (1..).zip(lines) {
        match without_filler(line) {
            [] | [b';', ..] => {}
            [b'>', header @ ..] => records.push((name_in(header, number)?, Vec::new())),
            line => {
                records.last_mut()?.1.extend(residues(line.split(|&b| b == b';').next()?, true)?);
            }
        }
    }
    Some(records)
}

fn naive_fastq(lines: &[&[u8]]) -> Option<Vec<NamedText>> {
    let mut records = Vec::new();
    let mut lines = (1..).zip(lines);
    while let Some((number, header)) = lines.find(|(_, line)| !without_filler(line).is_empty()) {
        let name = name_in(without_filler(header).strip_prefix(b"@")?, number)?;
        let mut sequence = Vec::new();
        loop {
            match without_filler(lines.next()?.1) {
                [b'+', ..] => break,
                line => sequence.extend(residues(line, false)?),
            }
        }
        let mut count = 0;
        while count != sequence.len() {
            count += qualities(lines.next()?.1)?;
        }
        records.push((name, sequence));
    }
    Some(records)
}

/// Compares the records with those from `serde_json::Value`. That is stricter, since it decodes
/// every field, so only lines that it accepts are compared.
fn agrees_with_json_values<'a>(
    lines: impl Iterator<Item = (String, &'a [u8])>,
    found: &Result<Vec<NamedText>, String>,
) {
    let mut expected: Vec<NamedText> = Vec::new();
    for (name, line) in lines.filter(|(_, line)| !line.trim_ascii().is_empty()) {
        let Ok(value) = serde_json::from_slice::<Value>(line) else { return };
        match value.get("text") {
            Some(Value::String(text)) => expected.push((name.into(), text.clone().into())),
            Some(Value::Null) => expected.push((name.into(), Vec::new())),
            // `Value` does not keep a number's spelling.
            Some(Value::Number(_)) => return,
            _ => return assert!(found.is_err(), "line {name} has no text"),
        }
    }
    assert_eq!(found, &Ok(expected));
}

fn gives_the_same_patterns(
    data: &[u8],
    step: usize,
    format: Format,
    found: Option<&Vec<NamedText>>,
) {
    let text = Text::new(Trickle(data, step), BYTES).unwrap();
    let (origin, settings) = (Origin::Stdin, Settings::default());
    let batches = if format == Format::Lines {
        Batches::of_lines(text, &origin, &settings, 3 * step)
    } else {
        let records = Records::of_text(text, format, &settings, 3 * step);
        records.map(|records| Batches::of_records(records, &origin, 3 * step))
    };
    let batches = batches.unwrap().collect::<Result<Vec<_>, _>>().ok();
    let in_batch = |batch: &Batch| -> Vec<NamedText> {
        match batch {
            Batch::Named(all) => {
                all.iter().map(|(name, text)| (name.into(), text.into())).collect()
            }
            Batch::Lines(block) => {
                let filled = block.lines().filter(|(_, line)| !line.is_empty());
                filled.map(|(number, line)| (number.to_string().into(), line.into())).collect()
            }
        }
    };
    let patterns = batches.map(|batches| batches.iter().flat_map(in_batch).collect::<Vec<_>>());
    let filled =
        |all: &Vec<NamedText>| all.iter().filter(|(_, text)| !text.is_empty()).cloned().collect();
    assert_eq!(patterns, found.map(filled), "{format} as a list");
}

/// The records must not depend on line ends, a byte order mark or UTF-16, and neither must the
/// errors and their line numbers.
fn survives_saving(data: &[u8], step: usize, format: Format) {
    // A UTF-16 byte order mark followed by NUL would look like UTF-32.
    let text = String::from_utf8_lossy(data).trim_start_matches('\0').to_owned();
    let plain = read(text.as_bytes(), WHOLE, format, BYTES);
    for saved in ways_of_saving(&text, data.len()) {
        assert_eq!(read(&saved, step, format, None), plain, "{format} saved as {saved:?}");
    }
}

/// `text` with a byte order mark, in UTF-8 and both kinds of UTF-16. `choice` picks its line ends.
fn ways_of_saving(text: &str, choice: usize) -> [Vec<u8>; 3] {
    let end: &[u8] = [&b"\n"[..], b"\r\n", b"\r"][choice % 3];
    let marked = [BYTE_ORDER_MARK, &with_line_ends(text.as_bytes(), end)].concat();
    let units = || str::from_utf8(&marked).unwrap().encode_utf16();
    let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
    [marked, little, big]
}

/// A page's title and text must not depend on the size of reads or on how the page is saved, and
/// escaped text must come back as it was.
fn check_pages(data: &[u8], step: usize) {
    let origin = Origin::File(if step.is_multiple_of(2) { "a.html" } else { "a.xhtml" }.into());
    let reader = PageReader::new((step > 5).then_some("p, td > *")).unwrap();
    let read = |data: &[u8], step, encoding| {
        let settings = Settings { encoding, ..Settings::default() };
        let page = Text::new(Trickle(data, step), encoding)
            .and_then(|source| reader.read(source, &origin, &settings));
        page.map_err(|error| error.to_string())
    };
    let found = read(data, WHOLE, None);
    assert_eq!(found, read(data, step, None), "HTML in short reads");
    if let Ok((title, text)) = found {
        assert!(title == title.trim() && !title.contains('\n'), "{title:?}");
        assert!(text == text.trim() && !text.contains(['\u{a0}', '\u{ad}']), "{text:?}");
    }

    let text = String::from_utf8_lossy(data).replace(['\0', '\u{feff}'], "");
    let plain = read(text.as_bytes(), WHOLE, Some(Encoding::Named(encoding_rs::UTF_8)));
    for saved in ways_of_saving(&text, data.len()).iter().filter(|_| plain.is_ok()) {
        assert_eq!(read(saved, step, None), plain, "HTML saved as {saved:?}");
    }

    let ascii = text.replace(|it: char| !it.is_ascii() || it == '\x0b', "");
    let page = format!("<p>{}", ascii.replace('&', "&amp;").replace('<', "&lt;"));
    let words = Vec::from_iter(ascii.split_ascii_whitespace()).join(" ");
    assert_eq!(read(page.as_bytes(), WHOLE, BYTES), Ok((String::new(), words)));
}

/// Two gzip members or zstd frames give all of `data`, and a cut within either is an error.
fn survives_compression(data: &[u8], step: usize) {
    let compression =
        if data.len().is_multiple_of(2) { Compression::Gzip } else { Compression::Zstd };
    let pack = |part: &[u8]| {
        if compression == Compression::Zstd {
            let level = ruzstd::encoding::CompressionLevel::Uncompressed;
            return ruzstd::encoding::compress_to_vec(part, level);
        }
        let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(part).unwrap();
        encoder.finish().unwrap()
    };
    let unpack = |packed| {
        let mut out = Vec::new();
        let stream = compression::open(Trickle(packed, step), Some(compression), u64::MAX);
        stream.and_then(|mut stream| Ok(stream.read_to_end(&mut out)?)).ok().map(|_| out)
    };
    let (first, second) = data.split_at(data.len() / step);
    let members = [pack(first), pack(second)];
    let packed = members.concat();
    assert_eq!(unpack(&packed).as_deref(), Some(data));
    let cut = data.iter().map(|&byte| usize::from(byte)).sum::<usize>() % packed.len();
    assert_eq!(unpack(&packed[..cut]).as_deref(), (cut == members[0].len()).then_some(first));
}
