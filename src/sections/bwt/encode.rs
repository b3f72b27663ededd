//! Chooses the BWT's encoding and writes it.

use super::in_order::Symbols;
use super::{Alphabet, Profile, dna, tree};
use crate::format::{Kind, Out};
use crate::sections::bits::{Hybrid, quad::QuadLines, width};
use crate::sys::spool::Spool;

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

    /// Whether a text of `rows` has four main symbols, whatever it has besides a part with this
    /// `alphabet`.
    pub fn is_dna_with_any_more(self, alphabet: &Alphabet, rows: u64) -> bool {
        let (main, covered) = dna::main_symbols(alphabet);
        !main.contains(&0) && self.dna.unwrap_or(5 * covered >= 4 * rows)
    }

    fn shift(self) -> u32 {
        self.block_shift.unwrap_or(8)
    }
}

/// Upper bound on the bytes that `encode` takes for a section in memory, for any text with this
/// many byte values.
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

/// Upper bounds on the bytes for a section that goes to a temporary file.
pub(crate) struct StreamingMemory {
    /// What `encode` takes, besides the blocks in its threads.
    pub work: u64,
    pub section: u64,
}

impl StreamingMemory {
    /// `digit_bytes` is the size of one 4-ary Huffman-shaped tree over the whole BWT, in quad
    /// lines. The blocks' trees, each shaped for its own block, have no more digits than that tree.
    pub fn new(layout: Layout, alphabet: &Alphabet, digit_bytes: u64) -> Self {
        let [rows, symbols] = [alphabet.rows(), alphabet.len() as u64];
        // Limiting the depth of a block's tree costs a little.
        let digits = digit_bytes + digit_bytes / 64;
        if layout.profile == Profile::Small {
            let tables = tree::table_bytes::<Hybrid>(rows, symbols, layout.shift());
            // The bits take 7/8 of `digits`, and those below the roots are held twice at the end.
            return Self { work: tables + digits / 4 * 7 - rows / 8, section: tables + digits };
        }
        let tables = tree::table_bytes::<QuadLines>(rows, symbols, layout.shift());
        let main = layout.main_symbols(alphabet);
        let exceptions = main.map_or(0, |_| rows - dna::main_symbols(alphabet).1);
        // In the DNA encoding an exception has a digit in a line too, and a quarter of the lines
        // may have a record.
        let lines = main.map_or(0, |_| exceptions / 3 + rows / 24);
        Self { work: tables + 2 * exceptions, section: tables + digits + lines }
    }
}

/// Encodes the section, and keeps it where `home` keeps its bytes.
pub(crate) fn encode(source: Symbols, alphabet: &Alphabet, layout: Layout, home: &Spool) -> Out {
    let rows = alphabet.rows();
    let shift = layout.shift();
    if layout.profile == Profile::Small {
        let mut out = Out::beside(home, Kind::SmallBwt);
        tree::encode::<Hybrid>(&mut out, source, rows, alphabet.first_rows(), shift);
        return out;
    }
    if let Some(main) = layout.main_symbols(alphabet) {
        let lines = dna::Encoder::new(source, rows, main, home);
        // Scattered exceptions, such as the ends of many short reads, would slow too many steps.
        if layout.dna.unwrap_or_else(|| lines.is_mostly_plain()) {
            return lines.write(alphabet, shift);
        }
    }
    let mut out = Out::beside(home, Kind::FastBwt);
    tree::encode::<QuadLines>(&mut out, source, rows, alphabet.first_rows(), shift);
    out
}
