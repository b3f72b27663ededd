//! What each byte of a pattern matches: itself, its complement, or the bases of an IUPAC code.

use alloc::{format, vec, vec::Vec};

use crate::bwt::Alphabet;
use crate::{Error, Result};

/// The symbols that one byte of a pattern matches, and then zeros.
#[derive(Clone, Copy)]
pub(super) struct Class([u16; 5]);

impl Class {
    pub fn symbols(self) -> impl Iterator<Item = u16> {
        self.0.into_iter().take_while(|&symbol| symbol != 0)
    }

    pub fn contains(self, symbol: u16) -> bool {
        symbol != 0 && self.0.contains(&symbol)
    }
}

/// The IUPAC codes, indexed by their bases: bit 0 is A, and then come C, G and T. So the
/// complement of a code has its bits in reverse.
const CODES: &[u8; 16] = b"-ACMGRSVTWYHKDBN";

/// The classes of the pattern and, if asked for, of its reverse complement.
pub(super) fn classes(
    pattern: &[u8],
    alphabet: &Alphabet,
    iupac: bool,
    both_strands: bool,
) -> Result<Vec<Vec<Class>>> {
    let class = |bytes: &mut dyn Iterator<Item = u8>| {
        let mut symbols = bytes.filter_map(|byte| alphabet.symbol(byte));
        Class(core::array::from_fn(|_| symbols.next().unwrap_or(0)))
    };
    if !iupac && !both_strands {
        return Ok(vec![pattern.iter().map(|&byte| class(&mut [byte].into_iter())).collect()]);
    }
    let has = |letters: &[u8]| letters.iter().any(|&letter| alphabet.symbol(letter).is_some());
    let rna = has(b"Uu") && !has(b"Tt");
    // A code in the case of the pattern's byte, and with U for T in a text of RNA.
    let letter = |bases: usize, like: u8| {
        let letter = if rna && bases == 8 { b'U' } else { CODES[bases] };
        if like.is_ascii_lowercase() { letter.to_ascii_lowercase() } else { letter }
    };
    let expand = |bases: usize, like: u8| {
        let single =
            [1, 2, 4, 8].into_iter().filter(|base| iupac && bases & base != 0 && bases != *base);
        class(&mut single.chain([bases]).map(|bases| letter(bases, like)))
    };

    let mut strands = vec![Vec::new(), Vec::new()];
    for &byte in pattern {
        let code = if byte.eq_ignore_ascii_case(&b'U') { b'T' } else { byte.to_ascii_uppercase() };
        let Some(bases) = CODES.iter().position(|&known| known == code) else {
            let message = format!("`{}` in a pattern is no nucleotide code", byte.escape_ascii());
            return Err(Error::BadArgument(message));
        };
        strands[0].push(expand(bases, byte));
        strands[1].push(expand(usize::from((bases as u8).reverse_bits() >> 4), byte));
    }
    strands[1].reverse();
    strands.truncate(1 + usize::from(both_strands));
    Ok(strands)
}
