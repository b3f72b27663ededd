//! What JavaScript does for the module.
#![allow(dead_code, reason = "one module only reads, and the other only reports")]

use alloc::vec::Vec;

use bwix::{Error, Progress, Result, Source};

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Fills the buffer and returns 1, or notes the range as wanted and returns 0.
    #[link_name = "read"]
    fn host_read(file: usize, offset: f64, buffer: *mut u8, len: usize) -> u32;
    #[link_name = "report"]
    fn host_report(stage: *const u8, len: usize, done: f64, total: f64);
}

/// A file that JavaScript has open. WebAssembly cannot wait, so a read of bytes that are not at hand
/// fails. JavaScript then fetches all that was wanted, and sends the request again.
pub struct File {
    pub number: usize,
    pub size: u64,
}

impl Source for File {
    fn size(&self) -> u64 {
        self.size
    }

    fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> Result<()> {
        let mut has_all = true;
        for (offset, buffer) in ranges {
            let (start, len) = (buffer.as_mut_ptr(), buffer.len());
            // SAFETY: the host writes only to these bytes, which are borrowed mutably, and does not
            // call back into the module.
            has_all &= unsafe { host_read(self.number, *offset as f64, start, len) } != 0;
        }
        if has_all { Ok(()) } else { Err(Error::Source(bwix::internal::NotFetched.into())) }
    }
}

/// Tries every item, so that their missing bytes are fetched together. Gives all results or the first
/// error.
pub fn all<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

pub fn report(Progress { stage, done, total, .. }: Progress) {
    // SAFETY: the host only reads the stage's bytes, and does not call back into the module.
    unsafe { host_report(stage.as_ptr(), stage.len(), done as f64, total as f64) }
}
