//! Keeps two writers from changing one index at once. Readers take no lock.

use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant};

/// A lock on the index's own file or directory, so that none is left behind by a crash.
pub(super) struct Lock(Option<File>);

impl Lock {
    /// Waits for another writer for as long as `patience` says. Where there is nothing at `path`,
    /// or the system cannot lock it, no lock is held.
    pub fn take(path: &Path, patience: Duration) -> io::Result<Self> {
        // Windows cannot lock a directory, and its lock on a file would shut readers out.
        if !cfg!(unix) {
            return Ok(Self(None));
        }
        let start = Instant::now();
        loop {
            let file = match File::open(path) {
                Ok(file) => file,
                Err(error) => match error.kind() {
                    ErrorKind::NotFound | ErrorKind::PermissionDenied => return Ok(Self(None)),
                    _ => return Err(error),
                },
            };
            match file.try_lock() {
                Ok(()) if is_same(&file.metadata()?, &fs::metadata(path)?) => {
                    return Ok(Self(Some(file)));
                }
                // The writer before has replaced what was opened.
                Ok(()) => {}
                Err(TryLockError::WouldBlock) if start.elapsed() < patience => {
                    std::thread::sleep(Duration::from_millis(20));
                }
                Err(TryLockError::WouldBlock) => {
                    let message = "another writer is changing this index";
                    return Err(io::Error::new(ErrorKind::ResourceBusy, message));
                }
                // Some network file systems have no locks, or none on what is open for reading.
                Err(TryLockError::Error(_)) => return Ok(Self(None)),
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing would not do while a forked child has the file open too.
        let _ = self.0.as_ref().map(File::unlock);
    }
}

#[cfg(unix)]
fn is_same(one: &Metadata, other: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;

    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

#[cfg(not(unix))]
fn is_same(_: &Metadata, _: &Metadata) -> bool {
    true
}
