//! An entry of the section of copies, by which a remote file redirects its reads.

/// Where some bytes lie, and where their copy does.
#[derive(Clone, Copy)]
pub(in crate::format) struct Copied {
    pub original: u64,
    pub len: u64,
    pub copy: u64,
}

impl Copied {
    /// The offset of the copy of `len` bytes at `offset`, if all of them are among these.
    pub fn find(&self, offset: u64, len: u64) -> Option<u64> {
        let skip = offset.checked_sub(self.original)?;
        (skip.checked_add(len)? <= self.len).then(|| self.copy + skip)
    }
}
