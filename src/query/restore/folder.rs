//! Makes files and folders within a folder, never through a symbolic link and never over an
//! existing file.

pub use system::{Folder, file_name};

/// On Unix, each call is relative to an open folder, so a symbolic link that appears meanwhile
/// cannot redirect it.
#[cfg(unix)]
mod system {
    use std::ffi::OsStr;
    use std::fs::File;
    use std::io;
    use std::os::fd::OwnedFd;
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;

    use rustix::fs::{AtFlags, Mode, OFlags, mkdirat, open, openat, unlinkat};
    use rustix::io::Errno;

    const FOLDER: OFlags = OFlags::DIRECTORY.union(OFlags::CLOEXEC);

    pub struct Folder(OwnedFd);

    /// One component of a path as a file name, or `None` if the system does not allow it.
    pub fn file_name(part: &[u8]) -> Option<&OsStr> {
        (!part.contains(&0) && part.len() <= 255).then(|| OsStr::from_bytes(part))
    }

    impl Folder {
        pub fn open(path: &Path) -> io::Result<Self> {
            Ok(Self(open(path, FOLDER, Mode::empty())?))
        }

        pub fn try_clone(&self) -> io::Result<Self> {
            self.0.try_clone().map(Self)
        }

        /// Opens the subfolder `name`, and makes it first if it is missing.
        pub fn enter(&self, name: &OsStr) -> io::Result<Self> {
            match mkdirat(&self.0, name, Mode::from_raw_mode(0o777)) {
                Ok(()) | Err(Errno::EXIST) => {}
                Err(error) => return Err(error.into()),
            }
            Ok(Self(openat(&self.0, name, FOLDER | OFlags::NOFOLLOW, Mode::empty())?))
        }

        pub fn create(&self, name: &OsStr) -> io::Result<File> {
            let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
            Ok(openat(&self.0, name, flags, Mode::from_raw_mode(0o666))?.into())
        }

        pub fn remove(&self, name: &OsStr) -> io::Result<()> {
            Ok(unlinkat(&self.0, name, AtFlags::empty())?)
        }
    }
}

/// Outside Unix, calls go by path, so a link that another process makes between two calls is not
/// noticed.
#[cfg(not(unix))]
mod system {
    use std::ffi::OsStr;
    use std::fs::{self, File};
    use std::io;
    use std::path::{Path, PathBuf};

    pub struct Folder(PathBuf);

    /// One component of a path as a file name. Returns `None` for a name that Windows would take
    /// for a drive, a stream or a device, or would change by dropping its trailing dots and spaces.
    pub fn file_name(part: &[u8]) -> Option<&OsStr> {
        let name = str::from_utf8(part).ok()?;
        let stem = name.split('.').next()?.trim_end().to_ascii_uppercase();
        let is_port = stem.starts_with("COM") || stem.starts_with("LPT");
        let is_device = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem)
            || (is_port && stem.chars().count() == 4 && stem.ends_with(char::is_numeric));
        let is_odd = name.contains(|letter| letter < ' ' || r#"<>:"|?*\"#.contains(letter));
        (!is_device && !is_odd && !name.ends_with(['.', ' '])).then(|| OsStr::new(name))
    }

    impl Folder {
        pub fn open(path: &Path) -> io::Result<Self> {
            Ok(Self(path.into()))
        }

        pub fn try_clone(&self) -> io::Result<Self> {
            Ok(Self(self.0.clone()))
        }

        pub fn enter(&self, name: &OsStr) -> io::Result<Self> {
            let path = self.0.join(name);
            if !fs::symlink_metadata(&path).is_ok_and(|found| found.is_dir()) {
                fs::create_dir(&path)?;
            }
            Ok(Self(path))
        }

        pub fn create(&self, name: &OsStr) -> io::Result<File> {
            File::create_new(self.0.join(name))
        }

        pub fn remove(&self, name: &OsStr) -> io::Result<()> {
            fs::remove_file(self.0.join(name))
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs;
    use std::os::unix::fs::symlink;

    use super::Folder;

    #[test]
    fn what_appears_after_the_check_is_neither_followed_nor_replaced() {
        let inside = tempfile::tempdir().unwrap();
        let outside = tempfile::tempdir().unwrap();
        let folder = Folder::open(inside.path()).unwrap();
        symlink(outside.path(), inside.path().join("link")).unwrap();
        symlink(outside.path().join("new"), inside.path().join("dangling")).unwrap();
        fs::write(inside.path().join("file"), "mine").unwrap();
        for name in ["link", "dangling", "file"] {
            assert!(folder.enter(name.as_ref()).is_err() && folder.create(name.as_ref()).is_err());
        }
        assert_eq!(outside.path().read_dir().unwrap().count(), 0);
        assert_eq!(fs::read(inside.path().join("file")).unwrap(), b"mine");
    }
}
