//! Mapped files and large buffers. Advice to the kernel is a hint, so its errors are ignored.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

#[cfg(unix)]
use memmap2::Advice;
use memmap2::{Mmap, MmapMut};

use super::memory;
use crate::{Error, Result};

/// A file mapped for a few queries, until `expect_many_reads` says otherwise.
#[derive(Clone)]
pub(crate) struct Mapped(Arc<Mmap>);

impl Mapped {
    #[allow(unsafe_code)]
    pub fn new(file: &File) -> io::Result<Self> {
        // SAFETY: the map is only read, through checked slices, and no value read from it is
        // trusted. It stays sound as long as no other process changes or cuts the file, which
        // `Index::open` asks of its caller; bwix itself replaces files only by renaming.
        let map = unsafe { Mmap::map(file) }?;
        // Without this, each page that a query touches in a cold file drags megabytes along.
        #[cfg(unix)]
        let _ = map.advise(Advice::Random);
        Ok(Self(Arc::new(map)))
    }

    /// Has faults read in large pieces from now on, if the whole file can stay in memory.
    pub fn expect_many_reads(&self) {
        if memory::available().is_none_or(|bytes| self.0.len() as u64 <= bytes) {
            #[cfg(unix)]
            let _ = self.0.advise(Advice::Normal);
            #[cfg(target_os = "linux")]
            let _ = self.0.advise(Advice::HugePage);
        }
    }
}

impl AsRef<[u8]> for Mapped {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// Zeroed memory, aligned to a page, and in huge pages where the system has them.
pub(crate) fn buffer(len: u64) -> Result<MmapMut> {
    let map = usize::try_from(len).ok().and_then(|len| MmapMut::map_anon(len).ok());
    let map = map.ok_or(Error::OutOfMemory { needed: len, available: None })?;
    #[cfg(target_os = "linux")]
    let _ = map.advise(Advice::HugePage);
    Ok(map)
}

/// Opens a file, and gives its length unless it is a pipe or a device.
pub(crate) fn open(path: &Path) -> Result<(File, Option<u64>)> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(Error::NotAnIndex { hint: "it is a directory" });
    }
    Ok((file, metadata.is_file().then_some(metadata.len())))
}

/// Reads a whole file into a `buffer`.
pub(crate) fn read(mut file: File, len: Option<u64>) -> Result<MmapMut> {
    let Some(len) = len else {
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let mut map = buffer(bytes.len() as u64)?;
        map.copy_from_slice(&bytes);
        return Ok(map);
    };
    let mut map = buffer(len)?;
    file.read_exact(&mut map)?;
    Ok(map)
}
