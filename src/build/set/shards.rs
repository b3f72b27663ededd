//! Looks at the shards that are already on disk.

use std::io;
use std::path::Path;

use crate::format::manifest::{ShardEntry, is_index_file};
use crate::index::open_listed;
use crate::sys::replace::Access;
use crate::{Index, Result};

/// The manifest entry for the file at `path`, under the name that the writer gives shard `number`.
pub(super) fn describe(path: &Path, number: usize) -> io::Result<ShardEntry> {
    let entry = ShardEntry::of_file(path)?;
    Ok(ShardEntry { name: format!("{number:05}-{:08x}.bwix", entry.crc), ..entry })
}

/// Who can read all of these shards.
pub(super) fn access(directory: &Path, entries: &[ShardEntry]) -> Option<Access> {
    entries.iter().filter_map(|entry| Access::of(&directory.join(&entry.name))).reduce(Access::and)
}

pub(super) fn is_index(path: &Path) -> bool {
    is_index_file(path).unwrap_or(false)
}

/// Checks that the shards match their entries and agree on folding (spec: rules Q5 to Q8),
/// with one shard open at a time besides the first. Returns the first shard and the total number of
/// documents.
pub(super) fn check_all(directory: &Path, entries: &[ShardEntry]) -> Result<(Index<'static>, u64)> {
    let first = open_listed(&directory.join(&entries[0].name), &entries[0])?;
    let mut documents = first.document_count();
    for entry in &entries[1..] {
        let shard = open_listed(&directory.join(&entry.name), entry)?;
        shard.check_folds_like(&first, entry)?;
        documents += shard.document_count();
    }
    Ok((first, documents))
}
