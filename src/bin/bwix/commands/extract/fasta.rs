//! The header of a FASTA record.

use crate::output::{Document, push_escaped};

/// The number of letters on a line of sequence.
pub const WIDTH: u64 = 60;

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
