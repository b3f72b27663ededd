//! The header of a FASTA record.

use crate::fields::Values;
use crate::output::push_escaped;

/// The letters on a line.
pub const WIDTH: u64 = 60;

/// The values that are not empty follow the title, each after a blank.
pub fn push_header(out: &mut Vec<u8>, title: &[u8], fields: &Values) {
    let words = [title].into_iter().chain(fields.iter().filter(|value| !value.is_empty()));
    for (number, word) in words.enumerate() {
        out.push(if number == 0 { b'>' } else { b' ' });
        if needs_escapes(word) { push_escaped(out, word) } else { out.extend_from_slice(word) }
    }
    out.push(b'\n');
}

/// Nothing that reads FASTA undoes escapes, so a word with a backslash stays as it is, unless it
/// would then look like the escaped form of another word.
fn needs_escapes(word: &[u8]) -> bool {
    let is_escape = |pair: &[u8]| matches!(pair, [b'\\', b't' | b'n' | b'r' | b'x' | b'\\']);
    word.iter().any(u8::is_ascii_control) || word.windows(2).any(is_escape)
}
