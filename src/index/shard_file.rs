//! The files of a set, one at a time.

use std::path::{Path, PathBuf};

use super::Index;
use super::open::open_listed;
use crate::Result;
use crate::format::manifest::{self, ShardEntry};

/// One file of an index, as its manifest lists it. It serves where a set is too large to map at
/// once, or where other processes search its shards: they can be sent these fields.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("fruit.bwix");
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # builder.write_to_path(&path)?;
/// let mut count = 0;
/// for shard in bwix::ShardFile::list(&path)? {
///     count += shard.open()?.count("ana")?;
/// }
/// assert_eq!(count, 2);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShardFile {
    /// The file's path.
    pub path: PathBuf,
    /// The file's size in bytes.
    pub size: u64,
    /// The checksum in its header, which depends on every byte.
    pub checksum: u32,
}

impl ShardFile {
    /// The shards of a set in order, without opening any. An index file is its own only shard.
    pub fn list(index: impl AsRef<Path>) -> Result<Vec<Self>> {
        let path = index.as_ref();
        let at = |path, entry: ShardEntry| Self { path, size: entry.size, checksum: entry.crc };
        if !path.is_dir() {
            // Open it now, so that a file that is no index is reported as such, and not as a
            // swapped shard.
            Index::open(path)?;
            return Ok(vec![at(path.into(), ShardEntry::of_file(path)?)]);
        }
        let entries = manifest::read(path)?.into_iter();
        Ok(entries.map(|entry| at(path.join(&entry.name), entry)).collect())
    }

    /// Maps the file, if it still is the one that was listed.
    pub fn open(&self) -> Result<Index<'static>> {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy().into();
        open_listed(&self.path, &ShardEntry { size: self.size, crc: self.checksum, name })
    }
}
