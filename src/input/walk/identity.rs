//! Checks whether two names lead to the same file.

use std::fs::Metadata;
use std::path::Path;

#[cfg(unix)]
#[derive(PartialEq, Eq, Hash)]
pub struct Identity {
    device: u64,
    inode: u64,
}

#[cfg(unix)]
impl Identity {
    pub fn of(_: &Path, metadata: &Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;

        Some(Self { device: metadata.dev(), inode: metadata.ino() })
    }
}

/// The metadata of the file or pipe that standard input is connected to.
#[cfg(unix)]
pub fn stdin_metadata() -> Option<Metadata> {
    use std::os::fd::AsFd;

    let descriptor = std::io::stdin().as_fd().try_clone_to_owned().ok()?;
    std::fs::File::from(descriptor).metadata().ok()
}

/// A canonical path. Outside Unix the standard library has no stable file numbers, so hard links go
/// unnoticed.
#[cfg(not(unix))]
#[derive(PartialEq, Eq, Hash)]
pub struct Identity(std::path::PathBuf);

#[cfg(not(unix))]
impl Identity {
    pub fn of(path: &Path, _: &Metadata) -> Option<Self> {
        path.canonicalize().ok().map(Self)
    }
}

#[cfg(not(unix))]
pub fn stdin_metadata() -> Option<Metadata> {
    None
}
