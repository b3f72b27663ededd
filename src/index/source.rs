//! Opening a file whose bytes come from a `Source`.

use alloc::{boxed::Box, vec::Vec};

use super::Index;
use crate::format::{PageFlags, Remote};
use crate::{Result, Source};

impl Index<'static> {
    /// Opens an index file that is read in ranges, as queries need them. Opening takes a few
    /// calls of the source. A query fetches pages of 4 KiB, and a batch what its lanes need next
    /// in one call. Each page is checked as it arrives, so damage gives a right answer or an error.
    ///
    /// Pages are kept in a cache of at most `cache_bytes`, but at least 1 MiB. Only the names,
    /// fields and metadata that you have asked for stay beside it, until the index is dropped.
    ///
    /// [`Source`] has an example.
    pub fn from_source(source: impl Source + 'static, cache_bytes: u64) -> Result<Self> {
        Self::from_remote(Remote::open(Box::new(source), cache_bytes, |_, _| Ok(()))?)
    }

    pub(crate) fn from_remote(remote: Remote) -> Result<Self> {
        Self::with_flags(Box::new(Vec::new()), PageFlags::of_remote(remote))
    }
}
