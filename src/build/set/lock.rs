//! Keeps two writers from changing one index at once. Readers take no lock.

use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant};

/// A lock on the index file or the set's directory itself, so that a crash leaves no lock file
/// behind.
pub(super) enum WriterLock {
    Held(File),
    /// There was nothing at the path.
    Absent,
    /// The system cannot lock what is at the path.
    Unavailable,
}

impl WriterLock {
    /// Locks `path`, waiting up to `timeout` for another writer to release it.
    pub fn take(path: &Path, timeout: Duration) -> io::Result<Self> {
        // Windows cannot lock a directory, and its lock on a file would shut readers out.
        if !cfg!(unix) {
            return Ok(Self::Unavailable);
        }
        let start = Instant::now();
        loop {
            // Opening a pipe would wait for a writer.
            if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
                return Ok(Self::Unavailable);
            }
            let file = match File::open(path) {
                Ok(file) => file,
                Err(error) => match error.kind() {
                    ErrorKind::NotFound => return Ok(Self::Absent),
                    ErrorKind::PermissionDenied => return Ok(Self::Unavailable),
                    _ => return Err(error),
                },
            };
            match file.try_lock() {
                Ok(()) if is_same_file(&file.metadata()?, &fs::metadata(path)?) => {
                    return Ok(Self::Held(file));
                }
                // The previous holder of the lock replaced the file after it was opened here, so
                // try again.
                Ok(()) => {}
                Err(TryLockError::WouldBlock) if start.elapsed() < timeout => {
                    std::thread::sleep(Duration::from_millis(20));
                }
                Err(TryLockError::WouldBlock) => {
                    let message = "another writer is changing this index";
                    return Err(io::Error::new(ErrorKind::ResourceBusy, message));
                }
                // Some network file systems have no locks, or cannot lock a file that is open
                // read-only.
                Err(TryLockError::Error(_)) => return Ok(Self::Unavailable),
            }
        }
    }

    pub fn found_nothing(&self) -> bool {
        matches!(self, Self::Absent)
    }
}

impl Drop for WriterLock {
    fn drop(&mut self) {
        // Closing the file would not release the lock while a forked child has it open too.
        if let Self::Held(file) = self {
            let _ = file.unlock();
        }
    }
}

#[cfg(unix)]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;

    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

#[cfg(not(unix))]
fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    true
}
