//! Chooses the stored text's form and writes it.

mod bases;
mod dictionary;
mod paged;
mod tokens;

pub(crate) use paged::{PageSources, encode_pages};

use crate::error::Fallible;
use crate::format::{Kind, Out};
use crate::sections::bwt::Alphabet;
use crate::sys::spool::Spool;

/// How the text is stored. The defaults leave the choice to the writer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TextLayout {
    /// Whether the text is stored as nucleotides, in two bits a position, rather than as tokens.
    pub bases: Option<bool>,
    /// For tokens, the base-2 logarithm of the block size, and the number of blocks in a segment.
    pub blocks: Option<(u32, usize)>,
}

/// The bytes that storing a text takes.
#[derive(Default)]
pub(crate) struct TextMemory {
    pub usual_section: u64,
    pub worst_section: u64,
    /// Upper bound on the temporary bytes, besides the section, while the section is made.
    pub worst_work: u64,
    /// Upper bound on the bytes for each segment that is being encoded, if the text and the section
    /// are in temporary files.
    pub worst_segment: u64,
}

/// Estimates the memory for storing a text of `rows`. The bounds are for tokens, which can take
/// more than the two-bit encoding of nucleotides ever does.
pub(crate) fn memory(rows: u64) -> TextMemory {
    let segments = rows.div_ceil(tokens::SEGMENT as u64);
    let dictionaries = (5 * rows).min(segments * dictionary::MAX_STORED_BYTES);
    let worst_section = 2 * rows + rows / 64 + dictionaries + 256;
    let worst_work = worst_section + segments * dictionary::max_work_bytes(rows);
    // A segment's text, its tokens of two bytes, and its dictionary.
    let len = tokens::segment_len(rows);
    let dictionary = dictionary::max_work_bytes(len) + dictionary::MAX_STORED_BYTES.min(5 * len);
    let worst_segment = 3 * len + len / 8 + dictionary;
    TextMemory { usual_section: rows / 3, worst_section, worst_work, worst_segment }
}

/// Encodes the section of the stored text, and keeps it where `text` keeps its bytes. `text` has a
/// zero in place of each terminator. At most `at_once` segments of tokens are encoded at a time.
/// `pages`, if given, makes the section in place of tokens.
pub(crate) fn encode(
    text: &Spool,
    alphabet: &Alphabet,
    layout: TextLayout,
    at_once: usize,
    pages: Option<&dyn Fn() -> Fallible<Out>>,
) -> crate::Result<Out> {
    let mut out = Out::beside(text, Kind::Text);
    // With more runs of bytes other than the commonest four, the two-bit encoding would take over
    // 2.5 bits a position.
    let max_runs = if layout.bases == Some(true) { text.len() } else { text.len() / 64 };
    let bases =
        (layout.bases != Some(false)).then(|| bases::Encoder::new(text, alphabet, max_runs));
    match (bases.transpose()?.flatten(), pages) {
        (Some(bases), _) => {
            out.number(1);
            bases.write(&mut out);
        }
        (None, Some(pages)) => return Ok(pages()?),
        (None, None) => {
            out.number(0);
            tokens::write(&mut out, text, layout.blocks, at_once)?;
        }
    }
    Ok(out)
}
