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
        sync_folder_of(path);
        Ok(())
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Makes a rename to `path` last. Some file systems cannot sync a folder, and that is no failure.
pub(super) fn sync_folder_of(path: &Path) {
    let _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
}

/// Swaps a file and a directory, neither of which a rename can put in the other's place.
pub(super) fn exchange(new: &Path, old: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        use rustix::io::Errno;

        match renameat_with(CWD, new, CWD, old, RenameFlags::EXCHANGE) {
            Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => {}
            result => return Ok(result?),
        }
    }
    exchange_in_steps(new, old)
}

/// Leaves a moment in which `old` names nothing.
fn exchange_in_steps(new: &Path, old: &Path) -> io::Result<()> {
    let aside = new.with_extension("old.tmp");
    fs::rename(old, &aside)?;
    if let Err(error) = fs::rename(new, old) {
        return fs::rename(&aside, old).and(Err(error));
    }
    fs::rename(aside, new)
}

/// The names that a build of the folder leaves out.
pub(super) fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut names = tempfile::Builder::new();
    names.prefix(".bwix-").suffix(".tmp");
    names
}

/// An empty file beside `path`.
pub(super) fn temporary(path: &Path) -> io::Result<NamedTempFile> {
    // Created like any other file, since the crate's default would let only the owner read it.
    let create = |name: &Path| File::options().write(true).create_new(true).open(name);
    temporary_names().make_in(folder(path), create)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Takes 100 bytes at a time, until write number `left` ends as `fault` says.
    struct Faulty<'a> {
        sink: &'a mut dyn Write,
        left: isize,
        fault: fn() -> io::Result<usize>,
    }

    impl Write for Faulty<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.left -= 1;
            let len = if self.left == -1 { (self.fault)()? } else { 100 };
            self.sink.write(&bytes[..len.min(bytes.len())])
        }

        fn flush(&mut self) -> io::Result<()> {
            self.sink.flush()
        }
    }

    fn builder() -> crate::Builder {
        let mut builder = crate::Builder::new();
        builder.add("fruit", "banana").unwrap();
        builder
    }

    #[test]
    fn a_file_and_a_directory_change_places_or_stay() {
        for swap in [exchange, exchange_in_steps] {
            let folder = tempfile::tempdir().unwrap();
            let [file, directory, absent] = ["a", "b", "c"].map(|name| folder.path().join(name));
            fs::write(&file, "text").unwrap();
            fs::create_dir(&directory).unwrap();
            assert!(swap(&absent, &directory).is_err());
            swap(&file, &directory).unwrap();
            assert!(file.is_dir() && directory.is_file());
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
        }
    }

    #[test]
    fn a_fault_in_any_write_leaves_the_old_file_or_the_whole_new_one() {
        let folder = tempfile::tempdir().unwrap();
        let (path, new) = (folder.path().join("a.bwix"), builder().write_to_vec().unwrap());
        let faults: [(fn() -> _, bool); 4] = [
            (|| Err(io::ErrorKind::StorageFull.into()), true),
            (|| Ok(0), true),
            (|| Ok(1), false),
            (|| Err(io::ErrorKind::Interrupted.into()), false),
        ];
        // The body takes so many writes, and the page checksums one more.
        let writes = (new.len() as isize - 4 + 99) / 100 + 1;
        for (left, (fault, fatal)) in (0..=writes).flat_map(|n| faults.map(|fault| (n, fault))) {
            fs::write(&path, "old").unwrap();
            let result = Target::new(&path).unwrap().write(&|sink| {
                builder().write_to(Faulty { sink, left, fault }).map_err(io::Error::other)
            });
            assert_eq!(result.is_err(), fatal && left < writes);
            assert_eq!(fs::read(&path).unwrap(), if result.is_ok() { &new[..] } else { b"old" });
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        }
    }
}
