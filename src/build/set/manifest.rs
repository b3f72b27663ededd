//! Makes a set of shards that were built elsewhere.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::Path;
use std::time::Duration;

use super::lock::WriterLock;
use super::shards;
use crate::format::manifest::{self, FILE_NAME, MAX_SHARDS, ShardEntry};
use crate::sys::replace::{ScratchDir, atomic};
use crate::{Error, Index, Result};

/// Makes `directory` a set of these index files, whose documents follow each other in this order.
///
/// Each shard is a file in `directory`, given by its name alone or by a path to it. All are
/// opened, and must agree on [folding case](crate::Builder::fold_case). An earlier manifest is
/// replaced atomically; no shard is changed or removed.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let directory = folder.path();
/// for (file, text) in [("a.bwix", "banana"), ("b.bwix", "bandana")] {
///     let mut builder = bwix::Builder::new();
///     builder.add("word", text)?;
///     builder.write_to_path(directory.join(file))?;
/// }
/// bwix::write_manifest(directory, &["a.bwix", "b.bwix"])?;
/// assert!(directory.join("MANIFEST").exists());
/// # Ok::<(), bwix::Error>(())
/// ```
pub fn write_manifest(directory: impl AsRef<Path>, shards: &[impl AsRef<Path>]) -> Result<()> {
    let directory = fs::canonicalize(directory)?;
    if !directory.is_dir() {
        return Err(Error::Io(io::ErrorKind::NotADirectory.into()));
    }
    if !(1..=MAX_SHARDS).contains(&shards.len()) {
        let message = format!("a set has 1 to {MAX_SHARDS} shards, not {}", shards.len());
        return Err(Error::BadArgument(message));
    }
    let _lock = WriterLock::take(&directory, Duration::ZERO)?;
    let is_foreign = matches!(manifest::read(&directory), Err(Error::NotAnIndex { .. }));
    if is_foreign && directory.join(FILE_NAME).symlink_metadata().is_ok() {
        let message = "the directory has a MANIFEST that is not bwix's, which would be lost";
        return Err(Error::BadArgument(message.into()));
    }

    let mut entries = Vec::new();
    let mut names = HashSet::new();
    for path in shards {
        let name = name_in(&directory, path.as_ref())?;
        if !names.insert(name) {
            return Err(Error::BadArgument(format!("{name}: this shard is given twice")));
        }
        let entry = shards::describe(&directory.join(name), 0);
        let entry = entry.map_err(|error| Error::from(error).in_shard(name))?;
        // Open the shard here: for a file too short to have a checksum, `check_all` would report an
        // error in the manifest instead.
        Index::open(directory.join(name)).map_err(|error| error.in_shard(name))?;
        entries.push(ShardEntry { name: name.into(), ..entry });
    }
    shards::check_all(&directory, &entries)?;
    ScratchDir::sweep(&directory);
    Ok(store(&directory, &entries)?)
}

fn name_in<'a>(directory: &Path, path: &'a Path) -> Result<&'a str> {
    let refuse = |cause| Error::BadArgument(format!("{}: {cause}", path.display()));
    let is_inside = path.parent().is_some_and(|parent| {
        parent.as_os_str().is_empty() || fs::canonicalize(parent).is_ok_and(|p| p == directory)
    });
    if !is_inside {
        return Err(refuse("a shard has to be in the set's own directory"));
    }
    let name = path.file_name().and_then(|name| name.to_str());
    name.filter(|name| manifest::is_valid_name(name)).ok_or_else(|| {
        refuse("a shard's name is 1 to 255 bytes of UTF-8 without `\\`, `:` or control characters")
    })
}

/// Writes the manifest of `entries` into `directory`, replacing any earlier one atomically.
pub(super) fn store(directory: &Path, entries: &[ShardEntry]) -> io::Result<()> {
    let text = manifest::print(entries);
    atomic::replace(&directory.join(FILE_NAME), &|sink| sink.write_all(text.as_bytes()))
}
