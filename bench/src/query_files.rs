//! Queries in the files that programs read them from.

use crate::paths::Scratch;
use crate::session::Session;
use anyhow::Result;
use std::io::Write;

#[derive(Clone, Copy)]
pub enum Format {
    Lines,
    /// Each record is named by its number.
    Fasta,
    /// For text with line feeds. It has to be UTF-8.
    JsonLines,
}

pub fn write<'a>(
    session: &Session,
    format: Format,
    queries: impl IntoIterator<Item = &'a [u8]>,
) -> Result<Scratch> {
    let mut out = Vec::new();
    for (number, query) in queries.into_iter().enumerate() {
        match format {
            Format::Lines => out.extend(query),
            Format::Fasta => {
                writeln!(out, ">{number}")?;
                out.extend(query);
            }
            Format::JsonLines => push_json(query, &mut out)?,
        }
        out.push(b'\n');
    }
    let file = session.scratch(match format {
        Format::Lines => "queries.txt",
        Format::Fasta => "queries.fa",
        Format::JsonLines => "queries.jsonl",
    });
    std::fs::write(&file.0, out)?;
    Ok(file)
}

fn push_json(text: &[u8], out: &mut Vec<u8>) -> Result<()> {
    out.extend(br#"{"text":""#);
    for &byte in text {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\n' => out.extend(br"\n"),
            b'\t' => out.extend(br"\t"),
            ..b' ' => write!(out, r"\u{byte:04x}")?,
            _ => out.push(byte),
        }
    }
    out.extend(br#""}"#);
    Ok(())
}

/// The pieces of `len` bytes that JSON can hold.
pub fn utf8_pieces(bytes: &[u8], len: usize) -> impl Iterator<Item = &[u8]> {
    bytes.chunks(len).filter(|piece| str::from_utf8(piece).is_ok())
}
