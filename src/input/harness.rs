//! What must hold of the readers for any bytes. The fuzzer calls it, and so does a seeded test.

use std::io::{self, Read, Write};

use flate2::{Compression, write::GzEncoder};
use serde_json::Value;

use super::archive::{self, Archive};
use super::encoding::BYTE_ORDER_MARK;
use super::list::{List, Part};
use super::options::Reading;
use super::records::Sink;
use super::table::Table;
use super::text::Text;
use super::{Encoding, Format, Origin, look, records};

type Record = (Vec<u8>, Vec<u8>);

const WHOLE: usize = usize::MAX;
const BYTES: Option<Encoding> = Some(Encoding::Bytes);

/// Panics if a reader does, or if it breaks a rule.
pub fn check_readers(data: &[u8]) {
    let step = 1 + data.len() % 7;
    look::at_raw(data, &Origin::Stdin, &Reading::default());
    look::at_list(data, &Origin::Stdin);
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
        assert_eq!(
            table(data, WHOLE, format),
            table(data, step, format),
            "{format} in short reads"
        );
    }
    survives_compression(data, step);
}

/// Gives at most so many bytes a read.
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
) -> Result<Vec<Record>, String> {
    let text = Text::new(Trickle(data, step), encoding).map_err(|error| error.to_string())?;
    let mut found = Vec::new();
    let read = records::read(
        text,
        format,
        &Reading::default(),
        Sink {
            skip: None,
            prefix: b"",
            take: &mut |name, text, _| {
                let mut bytes = Vec::new();
                text.read_to_end(&mut bytes)?;
                found.push((name.to_vec(), bytes));
                Ok(())
            },
        },
    );
    read.map(|_| found).map_err(|error| error.to_string())
}

fn table(data: &[u8], step: usize, format: Format) -> Result<Vec<Record>, String> {
    let read = || {
        let mut table =
            Table::new(Text::new(Trickle(data, step), BYTES)?, format, &Reading::default())?;
        let mut found = Vec::new();
        while let Some((_, record)) = table.next()? {
            found.push((record.name.unwrap_or_default().into(), record.text.into()));
        }
        io::Result::Ok(found)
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

fn agrees_with_naive(data: &[u8], format: Format, found: &Result<Vec<Record>, String>) {
    let text = with_line_ends(data, b"\n");
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').collect();
    if let Err(message) = found {
        let line = message.strip_prefix("line ").and_then(|rest| rest.split(':').next());
        let line: usize = line.expect(message).parse().expect(message);
        assert!((1..=lines.len() + 1).contains(&line), "{message}");
        // A map cannot see that a key is repeated.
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

/// What lies between blanks. In a header, a code page's no-break space after ASCII is one too.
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

fn naive_fasta(lines: &[&[u8]]) -> Option<Vec<Record>> {
    let mut records: Vec<Record> = Vec::new();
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

fn naive_fastq(lines: &[&[u8]]) -> Option<Vec<Record>> {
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

/// `Value` is stricter, since it decodes every field, so only what it accepts is compared.
fn agrees_with_json_values<'a>(
    lines: impl Iterator<Item = (String, &'a [u8])>,
    found: &Result<Vec<Record>, String>,
) {
    let mut expected: Vec<Record> = Vec::new();
    for (name, line) in lines.filter(|(_, line)| !line.trim_ascii().is_empty()) {
        let Ok(value) = serde_json::from_slice::<Value>(line) else { return };
        match value.get("text") {
            Some(Value::String(text)) => expected.push((name.into(), text.clone().into())),
            Some(Value::Null) => expected.push((name.into(), Vec::new())),
            // It does not keep a number's spelling.
            Some(Value::Number(_)) => return,
            _ => return assert!(found.is_err(), "line {name} has no text"),
        }
    }
    assert_eq!(found, &Ok(expected));
}

fn gives_the_same_patterns(data: &[u8], step: usize, format: Format, found: Option<&Vec<Record>>) {
    let text = Text::new(Trickle(data, step), BYTES).unwrap();
    let parts = List::new(text, format, &Reading::default(), 3 * step)
        .unwrap()
        .collect::<io::Result<Vec<_>>>()
        .ok();
    let in_part = |part: &Part| -> Vec<Record> {
        match part {
            Part::Records(all) => {
                all.iter().map(|(name, text)| (name.into(), text.into())).collect()
            }
            Part::Lines(block) => {
                let filled = block.lines().filter(|(_, line)| !line.is_empty());
                filled.map(|(number, line)| (number.to_string().into(), line.into())).collect()
            }
        }
    };
    let patterns = parts.map(|parts| parts.iter().flat_map(in_part).collect::<Vec<_>>());
    let filled = |all: &Vec<Record>| all.iter().filter(|one| !one.1.is_empty()).cloned().collect();
    assert_eq!(patterns, found.map(filled), "{format} as a list");
}

/// Messages and their line numbers must stay the same too.
fn survives_saving(data: &[u8], step: usize, format: Format) {
    // A mark and a NUL are how UTF-32 starts.
    let text = String::from_utf8_lossy(data).trim_start_matches('\0').to_owned();
    let plain = read(text.as_bytes(), WHOLE, format, BYTES);
    let end: &[u8] = [&b"\n"[..], b"\r\n", b"\r"][data.len() % 3];
    let marked = [BYTE_ORDER_MARK, &with_line_ends(text.as_bytes(), end)].concat();
    let units = || str::from_utf8(&marked).unwrap().encode_utf16();
    let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
    for saved in [&marked, &little, &big] {
        assert_eq!(read(saved, step, format, None), plain, "{format} saved as {saved:?}");
    }
}

/// Two gzip members or zstd frames give all of `data`, and a cut within either is an error.
fn survives_compression(data: &[u8], step: usize) {
    let archive = if data.len().is_multiple_of(2) { Archive::Gzip } else { Archive::Zstd };
    let pack = |part: &[u8]| {
        if archive == Archive::Zstd {
            let level = ruzstd::encoding::CompressionLevel::Uncompressed;
            return ruzstd::encoding::compress_to_vec(part, level);
        }
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(part).unwrap();
        encoder.finish().unwrap()
    };
    let unpack = |packed| {
        let mut out = Vec::new();
        let stream = archive::open(Trickle(packed, step), Some(archive), u64::MAX);
        stream.and_then(|mut stream| stream.read_to_end(&mut out)).ok().map(|_| out)
    };
    let (first, second) = data.split_at(data.len() / step);
    let members = [pack(first), pack(second)];
    let packed = members.concat();
    assert_eq!(unpack(&packed).as_deref(), Some(data));
    let cut = data.iter().map(|&byte| usize::from(byte)).sum::<usize>() % packed.len();
    assert_eq!(unpack(&packed[..cut]).as_deref(), (cut == members[0].len()).then_some(first));
}

#[cfg(test)]
mod tests {
    const SAMPLES: [&str; 5] = [
        "id,sequence\n\"a, b\",GATTACAGA\n,\nc,\"ACGTACGT\"\n",
        "; about\n>s one\nACgt\nNN-*\n\n>empty\n>t\nTT ;c\n",
        "@r one\nACGT\n+\n@II+\n@empty\n\n+\n\n@s\nAC\nG\n+s\n+I\n;\n",
        "{\"id\":1,\"text\":\"caf\\u00e9\\n\"}\n\n{\"text\":null}\n{\"a\":[{}],\"text\":\"é\"}\n",
        "a\0b\0\n\0c\0\r\0\n\0",
    ];
    const PIECES: [&str; 19] = [
        "\u{a0}",
        " 61 ",
        "\x1a",
        "\\ud83d",
        "\\ude00",
        "\n",
        "\r",
        "\r\n",
        "\u{feff}",
        ">",
        "@",
        "+",
        ";",
        " ",
        "\0",
        "\"text\":1,",
        "上",
        "NaN",
        "\\",
    ];

    #[test]
    fn the_readers_keep_their_rules_on_changed_samples() {
        for seed in 0..4000 {
            let mut random = fastrand::Rng::with_seed(seed);
            // A few are longer than the readers' buffers.
            let copies = if seed % 499 == 0 { 2000 } else { 1 };
            let mut data = SAMPLES[seed as usize % SAMPLES.len()].repeat(copies).into_bytes();
            for _ in 0..random.usize(..4) {
                let at = random.usize(..=data.len());
                match random.u8(..8) {
                    0 => data.truncate(at),
                    1 => data.insert(at, random.u8(..)),
                    2 | 3 => drop(data.drain(at..data.len().min(at + 2))),
                    _ => drop(data.splice(at..at, random.choice(PIECES).unwrap().bytes())),
                }
            }
            super::check_readers(&data);
        }
    }
}
