//! Opening a path: a file, or a set of shards.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use memmap2::MmapMut;

use super::Index;
use crate::format::manifest::{self, ShardEntry};
use crate::format::{PAGE, Reads, SectionTable};
use crate::sys::map;
use crate::{Error, Result};

/// The most times that opening starts again because a writer has replaced the index meanwhile.
const RETRIES: usize = 100;

/// # Opening a path
///
/// With the feature `mmap`.
impl Index<'static> {
    /// Maps an index file, or every shard of a set. A query then reads only the pages that it
    /// needs. A pipe, which cannot be mapped, is read into memory.
    ///
    /// The file must not be changed in place while it is open: if another process cuts it short,
    /// this one gets `SIGBUS`. Replacing it by a rename, as [`Builder`](crate::Builder) does, is
    /// safe. [`load`](Self::load) has no such condition.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("fruit.bwix");
    /// let mut builder = bwix::Builder::new();
    /// builder.add("fruit", b"banana")?;
    /// builder.write_to_path(&path)?;
    /// let index = bwix::Index::open(&path)?;
    /// assert_eq!(index.count(b"ana")?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self> {
        open_path(path.as_ref(), Mode::Map)
    }

    /// [`open`](Self::open) for an index that lies within another file, such as an uncompressed
    /// archive. It has the `len` bytes at `offset`, or without a `len` all that follow. An offset that
    /// is a multiple of 64 is fastest. Such an index has no [`path`](Self::path).
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("bundle");
    /// let mut builder = bwix::Builder::new();
    /// builder.add("fruit", b"banana")?;
    /// std::fs::write(&path, [b"header".to_vec(), builder.write_to_vec()?].concat())?;
    /// assert_eq!(bwix::Index::open_within(&path, 6, None)?.count("ana")?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn open_within(path: impl AsRef<Path>, offset: u64, len: Option<u64>) -> Result<Self> {
        let (file, Some(size)) = open_with_len(path.as_ref())? else {
            return Err(Error::BadArgument(
                "only a regular file can be opened at an offset".into(),
            ));
        };
        let end = len.map_or(size.max(offset), |len| offset.saturating_add(len));
        if end > size {
            let message = format!("the file has {size} bytes, and the index would end at {end}");
            return Err(Error::BadArgument(message));
        }
        open_mapped(map::Mapped::new(&file, offset..end)?, end - offset)
    }

    /// Reads an index file, or a set, into memory, aligned for speed. Later changes to the files
    /// do not affect it.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("fruit.bwix");
    /// let mut builder = bwix::Builder::new();
    /// builder.add("fruit", b"banana")?;
    /// builder.write_to_path(&path)?;
    /// let index = bwix::Index::load(&path)?;
    /// std::fs::write(&path, "gone")?;
    /// assert_eq!(index.count(b"ana")?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn load(path: impl AsRef<std::path::Path>) -> Result<Self> {
        open_path(path.as_ref(), Mode::Read)
    }
}

impl Index<'_> {
    /// The path that the index was opened from: a file, a set's directory, or a shard within that.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("fruit.bwix");
    /// bwix::Builder::new().write_to_path(&path)?;
    /// assert_eq!(bwix::Index::open(&path)?.path(), Some(path.as_path()));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Map,
    Read,
}

fn open_path(path: &Path, mode: Mode) -> Result<Index<'static>> {
    let mut retries = 0..RETRIES;
    loop {
        let is_set = path.is_dir();
        let mut entries = None;
        let opened = if is_set {
            manifest::read(path).and_then(|read| open_set(path, entries.insert(read), mode))
        } else {
            open_file(path, mode, None, 0)
        };
        let has_changed = || path.is_dir() != is_set || manifest::read(path).ok() != entries;
        if opened.is_ok() || retries.next().is_none() || !has_changed() {
            return opened;
        }
    }
}

fn open_set(directory: &Path, entries: &[ShardEntry], mode: Mode) -> Result<Index<'static>> {
    let set_bytes = entries.iter().map(|entry| entry.size).fold(0, u64::saturating_add);
    let shards = entries
        .iter()
        .map(|entry| open_entry(&directory.join(&entry.name), entry, mode, set_bytes));
    Ok(Index::of_shards(shards.collect::<Result<_>>()?, entries)?.with_path(directory.into()))
}

impl Index<'static> {
    pub(crate) fn with_path(self, path: std::path::PathBuf) -> Self {
        Self { path: Some(path), ..self }
    }
}

/// Maps one shard of a set, and checks rules Q5 and Q6.
pub(crate) fn open_listed(path: &Path, entry: &ShardEntry) -> Result<Index<'static>> {
    open_entry(path, entry, Mode::Map, 0)
}

fn open_entry(
    path: &Path,
    entry: &ShardEntry,
    mode: Mode,
    set_bytes: u64,
) -> Result<Index<'static>> {
    // Opening a pipe would wait for a writer.
    let opened = match path.metadata() {
        Ok(found) if found.is_file() => open_file(path, mode, Some(entry), set_bytes),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error.into()),
        _ => Err(entry.missing()),
    };
    opened.map_err(|error| error.in_shard(&entry.name))
}

/// Opens one file, and checks it against its manifest `entry` if it has one. `set_bytes` is the
/// size of the set that is opened with the file, or 0.
fn open_file(
    path: &Path,
    mode: Mode,
    entry: Option<&ShardEntry>,
    set_bytes: u64,
) -> Result<Index<'static>> {
    let check = |bytes: &[u8]| entry.map_or(Ok(()), |entry| entry.check(bytes, bytes.len() as u64));
    let index = match open_with_len(path)? {
        (file, Some(len @ 1..)) if mode == Mode::Map => {
            let mapped = map::Mapped::new(&file, 0..len)?;
            check(mapped.as_ref())?;
            open_mapped(mapped, len.max(set_bytes))?
        }
        (file, len) => {
            let bytes = read_file(file, len)?;
            check(&bytes)?;
            Index::from_bytes(bytes)?
        }
    };
    Ok(index.with_path(path.into()))
}

/// `index_bytes` is the size of the whole index, of which `mapped` may be a shard.
fn open_mapped(mapped: map::Mapped, index_bytes: u64) -> Result<Index<'static>> {
    let bytes = Box::new(mapped.clone());
    let advise = move |reads| mapped.advise(reads == Reads::InOrder, index_bytes);
    Index::new(bytes, Some(Box::new(advise)))
}

/// Opens a file, and gives its length unless it is a pipe or a device.
fn open_with_len(path: &Path) -> Result<(File, Option<u64>)> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(Error::NotAnIndex { hint: "it is a directory" });
    }
    Ok((file, metadata.is_file().then_some(metadata.len())))
}

/// Reads a whole file into page-aligned memory.
fn read_file(mut file: File, len: Option<u64>) -> Result<MmapMut> {
    let Some(len) = len else {
        let mut bytes = Vec::new();
        // A pipe may never end, so its header has to show that it is an index, and how long.
        file.by_ref().take(PAGE).read_to_end(&mut bytes)?;
        let rest = SectionTable::file_len(&bytes)?.saturating_sub(bytes.len() as u64);
        // One byte more shows whether anything follows the index.
        file.take(rest.saturating_add(1)).read_to_end(&mut bytes)?;
        let mut map = map::buffer(bytes.len() as u64)?;
        map.copy_from_slice(&bytes);
        return Ok(map);
    };
    let mut map = map::buffer(len)?;
    file.read_exact(&mut map)?;
    Ok(map)
}
