//! Mapped files and large buffers. Advice to the kernel is a hint, so its errors are ignored.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::Arc;

#[cfg(unix)]
use memmap2::Advice;
use memmap2::{Mmap, MmapMut, MmapOptions};

use super::memory;
use crate::{Error, Result};

/// A read-only map of a file. The kernel is told to expect a few random reads, until `advise` is
/// called.
#[derive(Clone)]
pub(crate) struct Mapped(Arc<Mmap>);

impl Mapped {
    /// Maps `bytes` of a file that has them all.
    #[allow(unsafe_code)]
    pub fn new(file: &File, bytes: Range<u64>) -> io::Result<Self> {
        let len =
            usize::try_from(bytes.end - bytes.start).map_err(|_| io::ErrorKind::OutOfMemory)?;
        // SAFETY: the map is only read, through checked slices, and no value read from it is
        // trusted. It stays sound as long as no other process changes or cuts the file, which
        // `Index::open` asks of its caller; bwix itself replaces files only by renaming.
        let map = unsafe { MmapOptions::new().offset(bytes.start).len(len).map(file) }?;
        // Without this advice, each page fault in an uncached file reads megabytes ahead.
        #[cfg(unix)]
        let _ = map.advise(Advice::Random);
        Ok(Self(Arc::new(map)))
    }

    /// Advises the kernel to read ahead on page faults, unless the pages would be evicted before
    /// they are used. `index_bytes` is the size of the whole index, since the shards of a set share
    /// the memory.
    pub fn advise(&self, is_in_order: bool, index_bytes: u64) {
        let fits = memory::available().is_none_or(|bytes| index_bytes <= bytes);
        #[cfg(unix)]
        let _ = self.0.advise(match (fits, is_in_order) {
            (true, _) => Advice::Normal,
            (false, true) => Advice::Sequential,
            (false, false) => Advice::Random,
        });
        #[cfg(target_os = "linux")]
        if fits {
            let _ = self.0.advise(Advice::HugePage);
        }
        let _ = (is_in_order, fits);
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// The kernel's flags for a map: `rr` is random reading, and `sr` sequential.
    fn flags(map: &Mapped) -> String {
        let maps = std::fs::read_to_string("/proc/self/smaps").unwrap();
        let start = format!("{:x}-", map.as_ref().as_ptr().addr());
        let mut lines = maps.lines().skip_while(|line| !line.starts_with(&start));
        let flags = lines.find(|line| line.starts_with("VmFlags:")).unwrap();
        flags.split(' ').filter(|flag| ["rr", "sr"].contains(flag)).collect()
    }

    #[test]
    fn an_index_larger_than_memory_reads_ahead_only_in_order() {
        let file = tempfile::tempfile().unwrap();
        file.set_len(1 << 16).unwrap();
        let map = Mapped::new(&file, 0..1 << 16).unwrap();
        assert_eq!(flags(&map), "rr");
        for (is_in_order, index_bytes, expected) in
            [(true, u64::MAX, "sr"), (false, u64::MAX, "rr"), (false, 1, "")]
        {
            map.advise(is_in_order, index_bytes);
            assert_eq!(flags(&map), expected);
        }
    }
}
