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
