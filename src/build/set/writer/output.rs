//! How a `ShardWriter` stages new shards beside the existing index, and then replaces that index.

use std::io;
use std::time::Duration;

use super::ShardWriter;
use crate::Result;
use crate::build::set::{existing::Existing, lock::WriterLock, shards, staging::StagedShards};
use crate::sys::replace::{ScratchDir, atomic};

/// How long to wait for the lock: enough for another writer to rename its files, but not to build
/// them.
pub(super) const LOCK_TIMEOUT: Duration = Duration::from_secs(5);

impl ShardWriter {
    /// Removes the scratch directories that killed writers have left beside the index and inside
    /// it.
    pub(super) fn sweep(&self) {
        ScratchDir::sweep(atomic::folder(&self.path));
        ScratchDir::sweep(&self.path);
    }

    pub(super) fn start_staging(&self) -> Result<StagedShards> {
        let kept = match (&self.append_lock, &self.existing) {
            _ if self.batches.has_merged_existing => Vec::new(),
            (Some(_), Existing::Set(entries)) => entries.clone(),
            (Some(_), Existing::File(_)) => vec![shards::describe(&self.path, 0)?],
            _ => Vec::new(),
        };
        // The lock keeps a set from being replaced by a file before the scratch directory is made
        // inside it. A timeout is ignored: only an append holds the lock for long, and an append
        // never turns a set into a file.
        let _lock = self.append_lock.is_none().then(|| WriterLock::take(&self.path, LOCK_TIMEOUT));
        let existing = Existing::at(&self.path)?;
        let mut cancellation = self.cancellation.hold_off()?;
        let staged = StagedShards::new(existing.staging_folder(&self.path), kept)?;
        cancellation.scratch = Some(staged.scratch.path().into());
        Ok(staged)
    }

    pub(super) fn put_in_place(&self, staged: StagedShards) -> Result<()> {
        let is_append = self.append_lock.is_some();
        loop {
            let lock =
                (!is_append).then(|| WriterLock::take(&self.path, Duration::MAX)).transpose()?;
            let existing = Existing::at(&self.path)?;
            // Not everything takes the lock: `Builder` does not, nor does `mv`.
            if existing == Existing::Stream || (is_append && existing != self.existing) {
                return Err(
                    io::Error::other("the index was replaced while this writer worked").into()
                );
            }
            if existing != Existing::Nothing && lock.as_ref().is_some_and(WriterLock::found_nothing)
            {
                continue;
            }
            let mut cancellation = self.cancellation.hold_off()?;
            let access = existing.access(&self.path);
            let placed = match existing {
                Existing::Set(old) => {
                    // A killed writer's scratch directory would keep the set from becoming a file.
                    ScratchDir::sweep(&self.path);
                    staged.replace_set(&self.path, &old, access)
                }
                Existing::File(_) => staged.replace_file(&self.path, access),
                // There was nothing to lock, so another writer may come first.
                _ => match staged.take_free_path(&self.path) {
                    Err(_) if self.path.exists() => continue,
                    placed => placed.map(|()| drop(staged)),
                },
            };
            cancellation.scratch = None;
            return Ok(placed?);
        }
    }
}
