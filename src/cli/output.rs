//! Standard output, standard error, and the fields of tab-separated records.

use std::fmt::{self, Display};
use std::io::{self, Write};

use anyhow::{Error, Result};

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

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(message: impl Display) {
    let _ = io::stderr().write_all(format!("bwix: {message}\n").as_bytes());
}

pub fn push_number(out: &mut Vec<u8>, number: u64) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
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
        match byte {
            b'\t' => out.extend_from_slice(br"\t"),
            b'\n' => out.extend_from_slice(br"\n"),
            b'\r' => out.extend_from_slice(br"\r"),
            b'\\' => out.extend_from_slice(br"\\"),
            _ if special(byte) => {
                out.extend_from_slice(br"\x");
                push_hex(out, byte);
            }
            _ => out.push(byte),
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
