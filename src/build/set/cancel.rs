//! Lets another thread remove a writer's staged shards, but never while they are put in place.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fs, io};

#[derive(Clone, Default)]
pub(super) struct Cancellation(Arc<Mutex<CancelState>>);

#[derive(Default)]
pub(super) struct CancelState {
    is_cancelled: bool,
    /// The scratch directory of the staged shards, which a cancellation removes.
    pub scratch: Option<PathBuf>,
}

impl Cancellation {
    pub fn cancel(&self) {
        let mut state = self.lock();
        state.is_cancelled = true;
        if let Some(scratch) = state.scratch.take() {
            // Try three times: the writer may create one more file in the directory, and rename
            // that file, before it notices the cancellation.
            let _ = (0..3).find(|_| fs::remove_dir_all(&scratch).is_ok());
        }
    }

    /// Blocks `cancel` for as long as the guard lives. Fails if the build is already cancelled.
    pub fn hold_off(&self) -> io::Result<MutexGuard<'_, CancelState>> {
        let state = self.lock();
        if state.is_cancelled {
            return Err(io::Error::other("the build was cancelled"));
        }
        Ok(state)
    }

    fn lock(&self) -> MutexGuard<'_, CancelState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
