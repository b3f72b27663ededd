//! Replaces a file so that readers, and a crash, find the old contents or the new.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Writes a file's bytes.
pub(super) type Contents<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

pub(super) enum Target {
    Replace(PathBuf),
    /// A pipe or a device, which a rename would destroy.
    Stream(PathBuf),
}

impl Target {
    /// Fails now, and not after the sort, if `path` cannot be written.
    pub fn new(path: &Path) -> io::Result<Self> {
        let path = match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Ok(Self::Stream(path.into())),
            // Through a link, it is the file behind it that is replaced.
            Ok(_) => fs::canonicalize(path)?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => std::path::absolute(path)?,
            Err(error) => return Err(error),
        };
        // Dropped again, so that a build that is killed while it sorts leaves nothing behind.
        temporary(&path)?;
        Ok(Self::Replace(path))
    }

    pub fn write(&self, contents: Contents) -> io::Result<()> {
        let path = match self {
            Self::Stream(path) => return contents(&mut File::create(path)?),
            Self::Replace(path) => path,
        };
        let mut file = temporary(path)?;
        if let Ok(old) = fs::metadata(path) {
            file.as_file().set_permissions(old.permissions())?;
        }
        contents(file.as_file_mut())?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        // The index is in place. Some file systems cannot sync a folder, and that is no failure.
        let _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn temporary(path: &Path) -> io::Result<NamedTempFile> {
    // Created like any other file, since the crate's default would let only the owner read it.
    let create = |name: &Path| File::options().write(true).create_new(true).open(name);
    tempfile::Builder::new().prefix(".bwix-").suffix(".tmp").make_in(folder(path), create)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.bwix");
        fs::write(&path, "old").unwrap();
        let result = Target::new(&path).unwrap().write(&|sink| {
            sink.write_all(b"half of the new")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert_eq!(result.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
