//! A hidden directory in which new files wait, and which only its owner can enter.
//!
//! The writer holds a lock on a file in the directory, so a later writer can tell whether the
//! directory has been abandoned.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

/// The start of a scratch directory's name. Indexing a folder skips names with this prefix and
/// `SUFFIX`.
const PREFIX: &str = ".bwix-";
const SUFFIX: &str = ".tmp";
const LOCK: &str = "lock";

/// A scratch directory. Dropping it removes the directory and its contents, unless it holds
/// `ASIDE`.
pub struct ScratchDir {
    // Closed first, as some systems cannot remove a directory with an open file.
    _lock: File,
    directory: TempDir,
}

impl ScratchDir {
    /// The name, within a scratch directory, of the old index while it is being swapped out. A
    /// directory that has this entry may hold the only copy, and is never removed.
    pub const ASIDE: &str = "old";

    pub fn new(folder: &Path) -> io::Result<Self> {
        #[cfg_attr(not(unix), allow(unused_mut))]
        let mut names = Self::names();
        #[cfg(unix)]
        names.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let directory = names.tempdir_in(folder).map_err(without_path)?;
        let mut lock = File::create(directory.path().join(LOCK))?;
        // An empty file marks a writer that has not taken the lock, or cannot.
        if lock.lock().is_ok() {
            lock.write_all(machine_identity().as_bytes())?;
        }
        Ok(Self { _lock: lock, directory })
    }

    pub fn names() -> tempfile::Builder<'static, 'static> {
        let mut names = tempfile::Builder::new();
        names.prefix(PREFIX).suffix(SUFFIX);
        names
    }

    pub fn path(&self) -> &Path {
        self.directory.path()
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path().join(name)
    }

    /// Removes from `folder` the scratch directories whose writers were killed. Errors are ignored.
    pub fn sweep(folder: &Path) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let name = entry.file_name();
            if name.to_str().is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX))
                && entry.file_type().is_ok_and(|kind| kind.is_dir())
                && is_abandoned(&entry.path()).unwrap_or(false)
            {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }
}

impl Drop for ScratchDir {
    fn drop(&mut self) {
        self.directory.disable_cleanup(self.join(Self::ASIDE).exists());
    }
}

fn is_abandoned(directory: &Path) -> io::Result<bool> {
    let path = directory.join(LOCK);
    if !path.symlink_metadata()?.is_file() {
        return Ok(false);
    }
    // NFS locks only what is open for writing.
    let lock = File::options().read(true).write(true).open(path)?;
    let mut writer = String::new();
    (&lock).take(1024).read_to_string(&mut writer)?;
    // On some network file systems, a lock is seen only on the machine that took it.
    let is_local =
        writer.lines().zip(machine_identity().lines()).any(|(theirs, ours)| theirs == ours);
    Ok(is_local && lock.try_lock().is_ok() && !directory.join(ScratchDir::ASIDE).exists())
}

/// Identifies this machine in two lines: the host name, which survives a restart, and the boot ID,
/// which is the same in every container.
fn machine_identity() -> String {
    let line = |name| fs::read_to_string(name).unwrap_or_else(|_| "unknown\n".into());
    line("/proc/sys/kernel/hostname") + &line("/proc/sys/kernel/random/boot_id")
}

/// Strips the path from an error of `tempfile`: the random name of a directory that was never made
/// would only confuse.
fn without_path(error: io::Error) -> io::Error {
    let message = error.to_string();
    io::Error::new(error.kind(), message.split(" at path ").next().unwrap_or(&message))
}
