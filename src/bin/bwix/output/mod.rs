//! Results on standard output, and notes, errors and progress on standard error.

mod bar;
mod escape;
mod record;

use std::fmt::{self, Display};
use std::io::{self, Write};

use anyhow::{Error, Result};
use bwix::internal::as_flag;

pub use bar::{Bar, UNKNOWN_TOTAL};
pub use escape::{push_escape, push_escaped, push_number, push_visible, readable, shortened};
pub use record::{Document, Format, Record};

/// The reader of standard output has gone, as `head` does. The command ends with status 0.
#[derive(Debug)]
pub struct ClosedPipe;

impl Display for ClosedPipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("standard output is closed")
    }
}

impl std::error::Error for ClosedPipe {}

/// Writes to standard output without a buffer, so callers gather many records first.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush());
    written.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => ClosedPipe.into(),
        _ => Error::new(error).context("standard output"),
    })
}

/// Writes a line to standard error. Control characters are escaped, since a message may quote
/// names.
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
        let library_error = cause.downcast_ref::<bwix::Error>();
        let message =
            library_error.map_or_else(|| cause.to_string(), |error| error.message(as_flag));
        // A regex error keeps its line feeds, since it marks the fault on a line below the pattern.
        let is_regex = library_error.is_some_and(|error| error.kind() == bwix::ErrorKind::BadRegex);
        let kept: &[char] = if is_regex { &['\n'] } else { &[] };
        push_visible(&mut line, message.as_bytes(), kept);
        // The library's message includes its source.
        if library_error.is_some() {
            break;
        }
    }
    write_note(&line);
}

fn write_note(line: &[u8]) {
    // If standard error fails, there is nowhere left to report that.
    let _ = io::stderr().write_all(&[b"bwix: ", line, b"\n"].concat());
}

/// A count with its noun, such as "1 link" or "2 links".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
