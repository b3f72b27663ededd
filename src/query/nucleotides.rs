//! The IUPAC nucleotide codes, and their complements.

use alloc::{format, vec::Vec};

use crate::{Error, Result};

/// The IUPAC codes, indexed by their bases: bit 0 is A, and then come C, G and T. So the
/// complement of a code has its bits in reverse.
pub(super) const CODES: &[u8; 16] = b"-ACMGRSVTWYHKDBN";

/// For each byte, its IUPAC code (T for U) and the code's complement, both in the byte's case.
/// Zeros for a byte that is not a code.
static NUCLEOTIDES: [[u8; 2]; 256] = {
    let mut table = [[0; 2]; 256];
    let mut bases = 0;
    while bases < CODES.len() {
        let code = CODES[bases];
        let complement = CODES[((bases as u8).reverse_bits() >> 4) as usize];
        table[code as usize] = [code, complement];
        table[code.to_ascii_lowercase() as usize] =
            [code.to_ascii_lowercase(), complement.to_ascii_lowercase()];
        bases += 1;
    }
    table[b'U' as usize] = table[b'T' as usize];
    table[b'u' as usize] = table[b't' as usize];
    table
};

/// The code of each of `bytes`, with T for U, and its complement. Fails on a byte that is not a
/// code; `what` names the input in that error.
pub(super) fn codes<'a>(
    bytes: &'a [u8],
    what: &str,
) -> Result<impl DoubleEndedIterator<Item = [u8; 2]> + Clone + use<'a>> {
    let codes = bytes.iter().map(|&byte| NUCLEOTIDES[usize::from(byte)]);
    match codes.clone().position(|[code, _]| code == 0) {
        None => Ok(codes),
        Some(at) => {
            let byte = bytes[at].escape_ascii();
            Err(Error::BadArgument(format!("`{byte}` in {what} is no nucleotide code")))
        }
    }
}

/// Whether `code` stands for one base, and is no ambiguity code.
pub(super) fn is_base(code: &u8) -> bool {
    matches!(code.to_ascii_uppercase(), b'A' | b'C' | b'G' | b'T' | b'U')
}

/// Spells DNA as an index does: with U for T if the index has only U.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    is_rna: bool,
    /// Whether the index has both, so that no one spelling finds all matches.
    pub has_t_and_u: bool,
}

impl Spelling {
    pub fn of(alphabet: &[u8]) -> Self {
        let has = |letter: u8| alphabet.iter().any(|byte| byte.eq_ignore_ascii_case(&letter));
        Self { is_rna: has(b'U') && !has(b'T'), has_t_and_u: has(b'U') && has(b'T') }
    }

    /// `bytes`, and their reverse complement. It fails as `codes` does.
    pub fn strands(self, bytes: &[u8], what: &str) -> Result<[Vec<u8>; 2]> {
        // U is the byte after T, in upper and in lower case.
        let spelled = |code: u8| code + u8::from(self.is_rna && code.eq_ignore_ascii_case(&b'T'));
        let codes = codes(bytes, what)?;
        Ok([
            codes.clone().map(|[code, _]| spelled(code)).collect(),
            codes.rev().map(|[_, complement]| spelled(complement)).collect(),
        ])
    }
}

/// The reverse complement of `bytes`, keeping their case. A byte that is not a code stays as it is.
pub(super) fn reverse_complement(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.reverse();
    for byte in &mut bytes {
        if let [_, complement @ 1..=255] = NUCLEOTIDES[usize::from(*byte)] {
            *byte = complement;
        }
    }
    bytes
}
