//! The module's heap, and a whole file in it.

use alloc::{format, vec::Vec};

use bwix::{Error, Result};

#[global_allocator]
static HEAP: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();

const CACHE_LINE: usize = 64;

/// A file that starts on a cache line, so that none of its lines lies across two.
pub struct Aligned {
    bytes: Vec<u8>,
    start: usize,
}

impl Aligned {
    pub fn new(size: u64) -> Result<Self> {
        let mut bytes: Vec<u8> = Vec::new();
        let room = usize::try_from(size.saturating_add(CACHE_LINE as u64)).unwrap_or(usize::MAX);
        bytes.try_reserve_exact(room).map_err(|_| {
            Error::BadArgument(format!(
                "a file of {size} bytes does not fit in WebAssembly's memory"
            ))
        })?;
        let start = bytes.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        bytes.resize(start + size as usize, 0);
        Ok(Self { bytes, start })
    }

    /// Where JavaScript is to write the file.
    pub fn address(&mut self) -> u64 {
        (self.bytes.as_mut_ptr().expose_provenance() + self.start) as u64
    }
}

impl AsRef<[u8]> for Aligned {
    fn as_ref(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}
