//! Opening a file or a set whose bytes come from a `Source`.

use alloc::{boxed::Box, string::String, vec::Vec};

use super::Index;
use crate::format::manifest::{self, Entry};
use crate::format::{PageFlags, Remote};
use crate::{Result, Source};

/// # Opening through a source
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

    /// Opens a set of shards as [`from_source`](Self::from_source) opens a file. `manifest` has the
    /// bytes of its `MANIFEST`, and `open` gives the source of the shard with a name, or `None` if
    /// there is no such file. The shards share out the cache, but each gets at least 1 MiB.
    ///
    /// ```
    /// # struct InMemory(Vec<u8>);
    /// # impl bwix::Source for InMemory {
    /// #     fn size(&self) -> u64 { self.0.len() as u64 }
    /// #     fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> bwix::Result<()> {
    /// #         for (at, out) in ranges { out.copy_from_slice(&self.0[*at as usize..][..out.len()]) }
    /// #         Ok(())
    /// #     }
    /// # }
    /// # let folder = std::path::Path::new("spec/conformance/valid-sets/odd-shard-names");
    /// let manifest = std::fs::read(folder.join("MANIFEST"))?;
    /// let open = |name: &str| Ok(Some(InMemory(std::fs::read(folder.join(name))?)));
    /// let index = bwix::Index::from_sources(&manifest, 64 << 20, open)?;
    /// assert_eq!(index.shards().len(), bwix::Index::shard_names(&manifest)?.len());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn from_sources<S: Source + 'static>(
        manifest: &[u8],
        cache_bytes: u64,
        mut open: impl FnMut(&str) -> Result<Option<S>>,
    ) -> Result<Self> {
        let entries = manifest::parse(manifest)?;
        let share = cache_bytes / entries.len() as u64;
        let shards = entries.iter().map(|entry| {
            let shard =
                open(&entry.name).and_then(|source| Self::from_listed(source, entry, share));
            shard.map_err(|error| error.in_shard(&entry.name))
        });
        Self::of_shards(shards.collect::<Result<_>>()?, &entries)
    }

    /// The names that [`from_sources`](Self::from_sources) will ask for, so that their files can be
    /// opened ahead and side by side. None leads out of the set's directory.
    ///
    /// ```
    /// assert!(bwix::Index::shard_names(b"no manifest").is_err());
    /// ```
    pub fn shard_names(manifest: &[u8]) -> Result<Vec<String>> {
        Ok(manifest::parse(manifest)?.into_iter().map(|entry| entry.name).collect())
    }

    /// Opens one shard of a set, and checks rules Q5 and Q6.
    pub(crate) fn from_listed(
        source: Option<impl Source + 'static>,
        entry: &Entry,
        cache_bytes: u64,
    ) -> Result<Self> {
        let source = Box::new(source.ok_or_else(|| entry.missing())?);
        Self::from_remote(Remote::open(source, cache_bytes, |head, size| entry.check(head, size))?)
    }

    fn from_remote(remote: Remote) -> Result<Self> {
        Self::with_flags(Box::new(Vec::new()), PageFlags::of_remote(remote))
    }
}
