//! What a writer does at its path: it stages shards beside what is there, and then replaces that.

use std::io;
use std::time::Duration;

use super::ShardWriter;
use crate::Result;
use crate::build::set::{found::Found, lock::Lock, shards, stage::Stage};
use crate::sys::replace::{Scratch, atomic};

/// Long enough for another writer to rename its files, as against building them.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);

impl ShardWriter {
    /// Removes what killed writers have left beside the index and in it.
    pub(super) fn sweep(&self) {
        Scratch::sweep(atomic::folder(&self.path));
        Scratch::sweep(&self.path);
    }

    pub(super) fn new_stage(&self) -> Result<Stage> {
        let kept = match (&self.appending, &self.found) {
            (Some(_), Found::Set(entries)) => entries.clone(),
            (Some(_), Found::File(_)) if !self.batches.has_absorbed => {
                vec![shards::describe(&self.path, 0)?]
            }
            _ => Vec::new(),
        };
        // The lock keeps a set from turning into a file before the stage is in it. Whoever holds
        // the lock for long is appending, which does no such thing.
        let _lock = self.appending.is_none().then(|| Lock::take(&self.path, PATIENCE));
        let found = Found::at(&self.path)?;
        let mut cancellation = self.cancellation.defer()?;
        let stage = Stage::new(found.workplace(&self.path), kept)?;
        cancellation.stage = Some(stage.scratch.path().into());
        Ok(stage)
    }

    pub(super) fn put_in_place(&self, stage: Stage) -> Result<()> {
        let is_append = self.appending.is_some();
        loop {
            let lock = (!is_append).then(|| Lock::take(&self.path, Duration::MAX)).transpose()?;
            let found = Found::at(&self.path)?;
            // Not everything takes the lock: `Builder` does not, nor does `mv`.
            if found == Found::Stream || (is_append && found != self.found) {
                return Err(
                    io::Error::other("the index was replaced while this writer worked").into()
                );
            }
            if found != Found::Nothing && lock.as_ref().is_some_and(Lock::found_nothing) {
                continue;
            }
            let mut cancellation = self.cancellation.defer()?;
            let access = found.access(&self.path);
            let placed = match found {
                Found::Set(old) => {
                    // A killed writer's stage would keep the set from becoming a file.
                    Scratch::sweep(&self.path);
                    stage.replace_set(&self.path, &old, access)
                }
                Found::File(_) => stage.replace_file(&self.path, access),
                // There was nothing to lock, so another writer may come first.
                _ => match stage.take_free_path(&self.path) {
                    Err(_) if self.path.exists() => continue,
                    placed => placed.map(|()| drop(stage)),
                },
            };
            cancellation.stage = None;
            return Ok(placed?);
        }
    }
}
