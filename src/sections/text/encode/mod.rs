//! Chooses the stored text's form and writes it.

mod bases;
mod dictionary;
mod tokens;

use crate::format::{Kind, Out};
use crate::sections::bwt::Alphabet;

/// How the text is stored. The defaults leave the choice to the writer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TextLayout {
    /// Whether it takes two bits a position.
    pub bases: Option<bool>,
    /// For tokens, the shift that gives the blocks' size, and the blocks in a segment.
    pub blocks: Option<(u32, usize)>,
}

/// The bytes that storing a text takes.
#[derive(Default)]
pub(crate) struct Memory {
    pub usual_section: u64,
    pub worst_section: u64,
    /// Beside the section, while it is made.
    pub worst_work: u64,
}

/// Tokens take more than bases ever do.
pub(crate) fn memory(rows: u64) -> Memory {
    let segments = rows.div_ceil(tokens::SEGMENT as u64);
    let dictionaries = (5 * rows).min(segments * dictionary::MAX_STORED_BYTES);
    let worst_section = 2 * rows + rows / 64 + dictionaries + 256;
    let worst_work = worst_section + segments * dictionary::most_work_bytes(rows);
    Memory { usual_section: rows / 3, worst_section, worst_work }
}

/// `text` has a zero in place of each terminator.
pub(crate) fn encode(text: &[u8], alphabet: &Alphabet, layout: TextLayout) -> Out {
    let mut out = Out::new(Kind::Text);
    // With more runs than this, bases would take over 2.5 bits each.
    let most_runs = if layout.bases == Some(true) { text.len() } else { text.len() / 64 };
    let bases =
        (layout.bases != Some(false)).then(|| bases::Encoder::new(text, alphabet, most_runs));
    match bases.flatten() {
        Some(bases) => {
            out.number(1);
            bases.write(&mut out);
        }
        None => {
            out.number(0);
            tokens::write(&mut out, text, layout.blocks);
        }
    }
    out
}
