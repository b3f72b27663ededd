//! Estimates the memory for parsing a page, since the parser aborts if an allocation fails.

use memchr::memchr_iter;

use crate::input::error::Result;
use crate::input::memory::{Need, check_available, no_memory_for};

/// The memory for a node of the tree, with the smallest list of attributes.
pub const NODE: u64 = 256;
/// The memory for each attribute of an element.
pub const ATTRIBUTE: u64 = 64;
/// The memory for each byte of a page: in the source, in the tree and in the text.
pub const BYTE: u64 = 5;

/// The memory for this part of a page, if each tag makes an element and a piece of text. Only a
/// page that has the parser add many elements, or has attributes without values, takes more.
pub fn estimate(source: &[u8]) -> u64 {
    let count = |byte| memchr_iter(byte, source).count() as u64;
    BYTE * source.len() as u64 + 2 * NODE * count(b'<') + ATTRIBUTE * count(b'=')
}

/// Fails unless both the system and `limit`, the reader's share of a budget, allow for `bytes`.
pub fn require(bytes: u64, limit: u64) -> Result<()> {
    let size = || format!("{} MiB", bytes.div_ceil(1 << 20));
    if bytes > limit {
        let description = format!("parsing it takes up to {}", size());
        return Err(Need { bytes, limit: |limits| limits.line, description }.into());
    }
    Ok(check_available(bytes).map_err(|_| no_memory_for(format!("parsing it ({})", size())))?)
}
