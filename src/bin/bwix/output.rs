//! Standard output, standard error, and the fields of tab-separated records.

use std::fmt::{self, Display};
use std::io::{self, Write};

use anyhow::{Error, Result};

use super::flags;

/// The reader of standard output has gone, as `head` does. It ends the command, but is no failure.
#[derive(Debug)]
pub struct ClosedPipe;

impl Display for ClosedPipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("standard output is closed")
    }
}

impl std::error::Error for ClosedPipe {}

/// Writes to standard output at once, so callers gather many records first.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush());
    written.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => ClosedPipe.into(),
        _ => Error::new(error).context("standard output"),
    })
}

/// Writes a line to standard error. Control characters are escaped, since it may quote names.
pub fn note(message: impl Display) {
    let mut line = Vec::new();
    push_visible(&mut line, message.to_string().as_bytes(), &[]);
    write_note(&line);
}

/// Reports an error with its causes.
pub fn note_error(error: &Error) {
    let mut line = Vec::new();
    for cause in error.chain() {
        line.extend_from_slice(if line.is_empty() { b"" } else { b": " });
        let own = cause.downcast_ref::<bwix::Error>();
        let message = own.map_or_else(|| cause.to_string(), |own| own.message(flags::of_build));
        // Such a message points at the fault from the line below.
        let kept: &[char] = if message.starts_with("regex parse error") { &['\n'] } else { &[] };
        push_visible(&mut line, message.as_bytes(), kept);
        // The library's message includes its source.
        if own.is_some() {
            break;
        }
    }
    write_note(&line);
}

/// If that fails there is nowhere left to say so.
fn write_note(line: &[u8]) {
    let _ = io::stderr().write_all(&[b"bwix: ", line, b"\n"].concat());
}

/// Appends text for a terminal: control characters but those in `kept`, and bytes that are not
/// UTF-8, are escaped.
pub fn push_visible(out: &mut Vec<u8>, bytes: &[u8], kept: &[char]) {
    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().chars() {
            let mut buffer = [0; 4];
            let bytes = letter.encode_utf8(&mut buffer).as_bytes();
            match letter.is_control() && !kept.contains(&letter) {
                true => bytes.iter().for_each(|&byte| push_escape(out, byte)),
                false => out.extend_from_slice(bytes),
            }
        }
        chunk.invalid().iter().for_each(|&byte| push_escape(out, byte));
    }
}

pub fn push_number(out: &mut Vec<u8>, number: u64) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Appends a tab and a number.
pub fn push_next_number(out: &mut Vec<u8>, number: u64) {
    out.push(b'\t');
    push_number(out, number);
}

/// Appends a tab and an escaped field.
pub fn push_next(out: &mut Vec<u8>, bytes: &[u8]) {
    out.push(b'\t');
    push_escaped(out, bytes);
}

pub fn strand(reverse: bool) -> &'static str {
    if reverse { "-" } else { "+" }
}

pub fn push_hex(out: &mut Vec<u8>, byte: u8) {
    out.extend([byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]));
}

/// Appends a field that holds no control byte. The backslash is escaped too, so that the bytes
/// can be had back.
pub fn push_escaped(out: &mut Vec<u8>, bytes: &[u8]) {
    let special = |byte: u8| byte.is_ascii_control() | (byte == b'\\');
    // Unlike `any`, this has no branch, and compiles to vector code.
    if !bytes.iter().fold(false, |found, &byte| found | special(byte)) {
        return out.extend_from_slice(bytes);
    }
    for &byte in bytes {
        if special(byte) { push_escape(out, byte) } else { out.push(byte) }
    }
}

pub fn push_escape(out: &mut Vec<u8>, byte: u8) {
    match byte {
        b'\t' => out.extend_from_slice(br"\t"),
        b'\n' => out.extend_from_slice(br"\n"),
        b'\r' => out.extend_from_slice(br"\r"),
        b'\\' => out.extend_from_slice(br"\\"),
        _ => {
            out.extend_from_slice(br"\x");
            push_hex(out, byte);
        }
    }
}

/// Any bytes, for a message.
pub fn readable(bytes: &[u8]) -> String {
    let mut escaped = Vec::new();
    push_escaped(&mut escaped, bytes);
    String::from_utf8_lossy(&escaped).into_owned()
}

/// "1 link" or "2 links".
pub fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
