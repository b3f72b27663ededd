//! Bounds the readers' memory, and keeps them from aborting when the system refuses an allocation.

use std::hint::black_box;
use std::io;

/// The longest line or pattern that is held whole, however much memory there is.
pub const LONGEST: u64 = 4 << 30;
/// The longest name that an index stores.
pub const LONGEST_NAME: usize = u16::MAX as usize;
/// The most memory that a decompressor takes besides its window.
pub const DECODER_TABLES: u64 = 2 << 20;

/// The readers' shares of a memory budget, in bytes. The default is no limit.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The share for a decompressor's window and tables, or for the footer and pages of Parquet.
    pub decoder: u64,
    /// The longest line or row, in the formats that hold one whole, or the share for parsing a page.
    pub line: u64,
    /// The share for the set of names that detects repeated names.
    pub names: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { decoder: u64::MAX, line: u64::MAX, names: u64::MAX }
    }
}

/// The memory that a reader needs, from which a build can work out the budget that would be enough.
#[derive(Clone, Debug)]
pub struct Need {
    pub bytes: u64,
    /// Picks the limit that has to allow for `bytes`.
    pub limit: fn(Limits) -> u64,
    /// A clause for the error's message, such as "line 3 has 70000 bytes".
    pub description: String,
}

impl Need {
    pub fn of_decompressor(bytes: u64) -> Self {
        let description = format!("decompressing it takes {} MiB", bytes.div_ceil(1 << 20));
        Self { bytes, limit: |limits| limits.decoder, description }
    }
}

/// Fails unless `bytes` can be allocated. Call it before an allocation that would abort on failure,
/// such as one in another crate. The memory is never touched, so the check costs next to nothing.
pub fn check_available(bytes: u64) -> io::Result<()> {
    let mut trial = Vec::<u8>::new();
    trial.try_reserve_exact(bytes.try_into().unwrap_or(usize::MAX))?;
    black_box(&mut trial);
    Ok(())
}

pub fn no_memory_for(what: impl std::fmt::Display) -> io::Error {
    io::Error::new(io::ErrorKind::OutOfMemory, format!("not enough memory for {what}"))
}

/// Guards many small allocations with one [`check_available`] for each MiB of them.
#[derive(Default)]
pub struct Headroom {
    unchecked_bytes: usize,
}

impl Headroom {
    const STEP: usize = 1 << 20;

    pub fn count_allocation(&mut self, bytes: usize) -> io::Result<()> {
        self.unchecked_bytes += bytes;
        if self.unchecked_bytes < Self::STEP {
            return Ok(());
        }
        self.unchecked_bytes = 0;
        check_available(4 * Self::STEP as u64)
    }
}
