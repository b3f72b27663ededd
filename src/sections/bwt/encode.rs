//! Chooses the BWT's encoding and writes it.

use super::in_order::Symbols;
use super::{Alphabet, Profile, dna, tree};
use crate::format::{Kind, Out};
use crate::sections::bits::{Hybrid, quad::QuadLines, width};

/// How the BWT is stored. The defaults leave the choice to the writer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub profile: Profile,
    /// Whether the fast profile uses the DNA encoding.
    pub dna: Option<bool>,
    /// The size of a block, as the shift that the format stores.
    pub block_shift: Option<u32>,
}

impl Layout {
    /// The four most frequent symbols, if the text counts as DNA: by default, if they make up four
    /// fifths of it.
    pub fn main_symbols(self, alphabet: &Alphabet) -> Option<[u16; 4]> {
        let (main, covered) = dna::main_symbols(alphabet);
        self.dna.unwrap_or(5 * covered >= 4 * alphabet.rows()).then_some(main)
    }
}

/// The bytes of memory that `encode` takes: its blocks, and their copies on the way into the
/// section.
pub(crate) fn encoder_bytes(layout: Layout, rows: u64, byte_values: u32) -> u64 {
    let bits = u64::from(width(byte_values.min(255).into()));
    match layout.profile {
        Profile::Small => rows * (25 * bits + 2) / 32,
        _ => 3 * rows,
    }
}

/// An upper bound on the section's size in any encoding: four digits for a symbol, each 8/7 of a
/// quarter byte, and the tables.
pub(crate) fn most_section_bytes(rows: u64) -> u64 {
    rows * 3 / 2
}

pub(crate) fn encode(source: Symbols, alphabet: &Alphabet, layout: Layout) -> Out {
    let rows = alphabet.rows();
    let shift = layout.block_shift.unwrap_or(8);
    if layout.profile == Profile::Small {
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
    tree::encode::<QuadLines>(&mut out, source, rows, alphabet.first_rows(), shift);
    out
}
