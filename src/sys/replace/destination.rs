//! Where an output path leads, through links and the names of open descriptors.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::Contents;

/// The most symbolic links that are followed in a row, which is more than any system follows.
const MAX_LINKS: usize = 64;

pub enum Destination {
    /// A file, a directory or nothing yet. The path is absolute, and is no link.
    Path(PathBuf),
    Stream(Stream),
}

/// An output that is written in place, since a rename would destroy it or detach it from the
/// process that has it open.
pub enum Stream {
    /// A pipe or a device. It is opened only when written to, since opening a pipe blocks until
    /// there is a reader.
    Named(PathBuf),
    #[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has paths for descriptors"))]
    Open(File),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        let kind = match fs::metadata(path) {
            Ok(found) => Some(found.file_type()),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if kind.is_some_and(|kind| kind.is_dir()) {
            return Ok(Self::Path(fs::canonicalize(path)?));
        }
        let mut end: PathBuf = std::path::absolute(path)?.components().collect();
        for _ in 0..MAX_LINKS {
            #[cfg(unix)]
            if let Some(file) = unix::descriptor(&end)? {
                return Ok(Self::Stream(Stream::Open(file)));
            }
            let Ok(target) = fs::read_link(&end) else { break };
            end.pop();
            end.extend(target.components());
        }
        if kind.is_some_and(|kind| !kind.is_file()) {
            #[cfg(unix)]
            unix::check_writable(path)?;
            return Ok(Self::Stream(Stream::Named(std::path::absolute(path)?)));
        }
        // Resolve the parent now, since a symbolic link in it may be changed while the build runs.
        match (end.parent(), end.file_name()) {
            (Some(folder), Some(name)) => Ok(Self::Path(fs::canonicalize(folder)?.join(name))),
            _ => Err(ErrorKind::NotFound.into()),
        }
    }
}

impl Stream {
    pub fn write(&self, contents: Contents) -> io::Result<()> {
        match self {
            Self::Named(path) => contents(&mut File::options().write(true).open(path)?),
            Self::Open(file) => contents(&mut &*file),
        }
    }
}

#[cfg(unix)]
mod unix {
    use std::os::fd::{BorrowedFd, RawFd};
    use std::os::unix::fs::FileTypeExt;

    use rustix::fs::{Access, AtFlags, CWD, OFlags, accessat, fcntl_getfl};

    use super::*;

    /// The open file that a path such as `/dev/fd/3` or `/proc/self/fd/1` stands for.
    pub fn descriptor(path: &Path) -> io::Result<Option<File>> {
        let number = path.file_name().and_then(|name| name.to_str()?.parse::<RawFd>().ok());
        let folder = number.and_then(|_| fs::canonicalize(path.parent()?).ok());
        let (Some(number @ 0..), Some(folder)) = (number, folder) else { return Ok(None) };
        let is_of_a_process = folder.starts_with("/proc") && folder.ends_with("fd");
        if !is_of_a_process && folder != Path::new("/dev/fd") {
            return Ok(None);
        }
        if is_of_a_process && !folder.starts_with(fs::canonicalize("/proc/self")?) {
            return File::options().append(true).open(path).map(Some);
        }
        fs::metadata(path)?;
        // Opening the path would not share the caller's offset, and fails for a socket.
        // SAFETY: the caller named this descriptor as the output, and the line above found it
        // open. It is borrowed only to be duplicated, and is never closed here.
        #[allow(unsafe_code)]
        let file = File::from(unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned()?);
        if !fcntl_getfl(&file)?.intersects(OFlags::WRONLY | OFlags::RDWR) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is not open for writing"));
        }
        Ok(Some(file))
    }

    pub fn check_writable(path: &Path) -> io::Result<()> {
        if fs::metadata(path)?.file_type().is_socket() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is a socket"));
        }
        match accessat(CWD, path, Access::WRITE_OK, AtFlags::EACCESS) {
            Err(error @ rustix::io::Errno::ACCESS) => Err(error.into()),
            _ => Ok(()),
        }
    }
}
