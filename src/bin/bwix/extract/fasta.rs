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
        // Nothing that reads FASTA undoes escapes, so a backslash alone is no reason for them.
        match word
            .iter()
            .any(|&byte| byte.is_ascii_control() && (number == 0 || b"\n\r".contains(&byte)))
        {
            true => push_escaped(out, word),
            false => out.extend_from_slice(word),
        }
    }
    out.push(b'\n');
}
