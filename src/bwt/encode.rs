//! Chooses the BWT's encoding and writes it.

use super::{Alphabet, dna, tree};
use crate::bits::{Hybrid, quad::Lines};
use crate::format::{Kind, Out};

/// Fills a buffer with the BWT's symbols from a row on.
pub(crate) type Source<'a> = &'a (dyn Fn(u64, &mut [u16]) + Sync);

/// How the BWT is stored. The defaults leave the choice to the writer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub small: bool,
    /// Whether the fast profile uses the DNA encoding.
    pub dna: Option<bool>,
    /// The blocks' size, as the format's shift.
    pub block_shift: Option<u32>,
}

impl Layout {
    /// The four main symbols, if they make up four fifths of the text.
    pub fn main_symbols(self, alphabet: &Alphabet) -> Option<[u16; 4]> {
        let (main, covered) = dna::main_symbols(alphabet);
        self.dna.unwrap_or(5 * covered >= 4 * alphabet.rows()).then_some(main)
    }
}

pub(crate) fn encode(source: Source, alphabet: &Alphabet, layout: Layout) -> Out {
    let (rows, shift) = (alphabet.rows(), layout.block_shift.unwrap_or(8));
    if layout.small {
        let mut out = Out::new(Kind::SmallBwt);
        tree::encode::<Hybrid>(&mut out, source, rows, alphabet.first_rows(), shift);
        return out;
    }
    if let Some(main) = layout.main_symbols(alphabet) {
        let lines = dna::Encoder::new(source, rows, main);
        // Scattered exceptions, such as the ends of many short reads, would slow too many steps.
        if layout.dna.unwrap_or_else(|| lines.is_mostly_plain()) {
            return lines.write(alphabet, shift);
        }
    }
    let mut out = Out::new(Kind::FastBwt);
    tree::encode::<Lines>(&mut out, source, rows, alphabet.first_rows(), shift);
    out
}
