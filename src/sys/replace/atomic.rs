//! Replaces a file so that readers, and a crash, find the old contents or the new.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::{Access, Contents, Destination, ScratchDir};

impl Destination {
    /// Like `of`, but also checks that a file can be written there, so that a build fails before
    /// its suffix sort and not after it.
    pub fn for_file(path: &Path) -> io::Result<Self> {
        let destination = Self::of(path)?;
        if let Self::Path(path) = &destination {
            if path.is_dir() {
                return Err(ErrorKind::IsADirectory.into());
            }
            check_replaceable(path, &ScratchDir::new(folder(path))?)?;
        }
        Ok(destination)
    }

    pub fn write(&self, contents: Contents) -> io::Result<()> {
        match self {
            Self::Path(path) => replace(path, contents),
            Self::Stream(stream) => stream.write(contents),
        }
    }
}

/// Writes a file that atomically replaces any file at `path`, and gives it the old file's access
/// rights.
pub fn replace(path: &Path, contents: Contents) -> io::Result<()> {
    let scratch = ScratchDir::new(folder(path))?;
    let new = scratch.join("new");
    create(&new, contents)?;
    if let Some(access) = Access::of(path) {
        access.give_to(&new)?;
    }
    fs::rename(new, path)?;
    sync_folder_of(path);
    Ok(())
}

/// Creates a file, writes it and syncs it to the disk.
pub fn create(path: &Path, contents: Contents) -> io::Result<()> {
    let mut file = File::create(path)?;
    contents(&mut file)?;
    file.sync_all()
}

/// Fails if a rename could not replace the file at `path`, as far as that can be checked in
/// advance. `beside` is a scratch directory in the same folder.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn check_replaceable(path: &Path, beside: &ScratchDir) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    if path.is_file() {
        use rustix::fs::{AtFlags, CWD, StatxAttributes, StatxFlags, statx};

        let found = statx(CWD, path, AtFlags::empty(), StatxFlags::empty());
        if found.is_ok_and(|found| found.stx_attributes.contains(StatxAttributes::MOUNT_ROOT)) {
            let message = "it is a mount point, which cannot be replaced; mount its folder instead";
            return Err(io::Error::new(ErrorKind::ResourceBusy, message));
        }
        // A probe that always fails, since nothing can be renamed onto a directory that holds a
        // file. Linux first checks whether the old name may be removed, and gives EPERM if it may
        // not: for an immutable file, or another user's file in a sticky folder.
        if let Err(error) = fs::rename(path, beside.path())
            && error.raw_os_error() == Some(rustix::io::Errno::PERM.raw_os_error())
        {
            return Err(error);
        }
    }
    Ok(())
}

pub fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Makes a rename to `path` durable. Errors are ignored, since some file systems cannot sync a
/// folder.
pub fn sync_folder_of(path: &Path) {
    let _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
}

/// Swaps a file and a directory, neither of which a rename can put in the other's place.
/// `aside` is a free name, for systems that need three steps.
pub fn exchange(new: &Path, old: &Path, aside: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        use rustix::io::Errno;

        match renameat_with(CWD, new, CWD, old, RenameFlags::EXCHANGE) {
            Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => {}
            result => return Ok(result?),
        }
    }
    exchange_in_steps(new, old, aside)
}

/// Swaps `new` and `old` with three renames. This is not atomic: for a moment nothing is at `old`.
fn exchange_in_steps(new: &Path, old: &Path, aside: &Path) -> io::Result<()> {
    fs::rename(old, aside)?;
    if let Err(error) = fs::rename(new, old) {
        return fs::rename(aside, old).and(Err(error));
    }
    fs::rename(aside, new)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::format::{Kind, Out, write_file, write_to_buffer};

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

    fn sections() -> [Out; 1] {
        let mut section = Out::new(Kind::Samples);
        section.words(&[7; 100]);
        [section]
    }

    #[test]
    fn a_file_and_a_directory_change_places_or_stay() {
        for swap in [exchange, exchange_in_steps] {
            let folder = tempfile::tempdir().unwrap();
            let [file, directory, absent] = ["a", "b", "c"].map(|name| folder.path().join(name));
            fs::write(&file, "text").unwrap();
            fs::create_dir(&directory).unwrap();
            let aside = folder.path().join("d");
            assert!(swap(&absent, &directory, &aside).is_err());
            swap(&file, &directory, &aside).unwrap();
            assert!(file.is_dir() && directory.is_file());
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
        }
    }

    #[test]
    fn a_fault_in_any_write_leaves_the_old_file_or_the_whole_new_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.bwix");
        let new = write_to_buffer(&sections()).unwrap().to_vec();
        let faults: [(fn() -> _, bool); 4] = [
            (|| Err(io::ErrorKind::StorageFull.into()), true),
            (|| Ok(0), true),
            (|| Ok(1), false),
            (|| Err(io::ErrorKind::Interrupted.into()), false),
        ];
        // One write for each 100 bytes of the body, and one more for the page checksums.
        let writes = (new.len() as isize - 4 + 99) / 100 + 1;
        for (left, (fault, fatal)) in (0..=writes).flat_map(|n| faults.map(|fault| (n, fault))) {
            fs::write(&path, "old").unwrap();
            let result = Destination::for_file(&path)
                .unwrap()
                .write(&|sink| write_file(&sections(), &mut Faulty { sink, left, fault }));
            assert_eq!(result.is_err(), fatal && left < writes);
            assert_eq!(fs::read(&path).unwrap(), if result.is_ok() { &new[..] } else { b"old" });
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        }
    }
}
