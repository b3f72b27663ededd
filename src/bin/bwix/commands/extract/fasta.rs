//! The header and the lines of a FASTA record.

use crate::output::{Document, push_escaped};

/// The number of letters on a line of sequence.
pub const WIDTH: usize = 60;

/// Breaks a sequence, which comes in pieces, into lines.
#[derive(Default)]
pub struct Sequence {
    /// The number of letters on the unfinished line.
    column: usize,
}

impl Sequence {
    pub fn push(&mut self, out: &mut Vec<u8>, mut letters: &[u8]) {
        while !letters.is_empty() {
            let line;
            (line, letters) = letters.split_at(letters.len().min(WIDTH - self.column));
            out.extend_from_slice(line);
            self.column += line.len();
            if self.column == WIDTH {
                self.end(out);
            }
        }
    }

    /// Ends the unfinished line, if there is one.
    pub fn end(&mut self, out: &mut Vec<u8>) {
        if std::mem::take(&mut self.column) > 0 {
            out.push(b'\n');
        }
    }
}

/// Appends a header line: the title, and then each non-empty field of the document after a space.
pub fn push_header(out: &mut Vec<u8>, title: &[u8], document: &Document) {
    let values = document.fields.iter().map(|&(_, value)| value).filter(|value| !value.is_empty());
    let words = [title].into_iter().chain(values);
    for (number, word) in words.enumerate() {
        out.push(if number == 0 { b'>' } else { b' ' });
        if needs_escapes(word) { push_escaped(out, word) } else { out.extend_from_slice(word) }
    }
    out.push(b'\n');
}

/// Whether a word of a header must be escaped. FASTA readers do not undo escapes, so a backslash
/// stays as it is, unless the word would then look like the escaped form of another word.
fn needs_escapes(word: &[u8]) -> bool {
    let is_escape = |pair: &[u8]| matches!(pair, [b'\\', b't' | b'n' | b'r' | b'x' | b'\\']);
    word.iter().any(u8::is_ascii_control) || word.windows(2).any(is_escape)
}
