//! Where a build writes, and what is there already.

use std::fs;
use std::path::{Path, PathBuf};

use crate::format::manifest::{self, is_index_file};
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::sys::replace::{Destination, Stream};

/// Where and how a [`Build`](crate::input::Build) writes. [The module](crate::input) has an
/// example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The index, which is replaced only once the new one is whole.
    pub path: PathBuf,
    /// Adds to the index there, as [`ShardWriter::append`](crate::ShardWriter::append) does.
    pub append: bool,
    /// Replaces a file even if it is not empty, not an index and not named `*.bwix`.
    pub force: bool,
    /// The bytes that the readers and the writer may use, with 16 MiB for the program around them.
    /// If one sort would need more, the index is a set of shards.
    pub max_memory: Option<u64>,
    /// Writes one file whatever the budget, as
    /// [`ShardWriter::create_one_file`](crate::ShardWriter::create_one_file) does. With `append`,
    /// the index there is merged into that file.
    pub one_file: bool,
}

impl Output {
    /// A new index at `path`, with no budget.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), append: false, force: false, max_memory: None, one_file: false }
    }

    /// Refuses to replace a file that is no index, so that a slip such as `bwix build -o *.fa`
    /// destroys nothing. A directory, and a path that cannot be inspected, are left for the writer
    /// to judge.
    pub(super) fn check(&self) -> Result<()> {
        let path = &self.path;
        let Ok(metadata) = fs::metadata(path) else { return Ok(()) };
        let is_usable = Destination::of(path).is_ok();
        if self.force || self.append || self.is_descriptor() || !is_usable {
            return Ok(());
        }
        #[cfg(unix)]
        if std::os::unix::fs::FileTypeExt::is_block_device(&metadata.file_type()) {
            let message = message!("it is a disk; {} writes over it", "force");
            return Err(Error::in_file(Error::bad_argument(message), path));
        }
        // The file behind a link is the one that would be lost, so that file's name counts.
        let is_named_as_index = |path: &Path| path.extension().is_some_and(|end| end == "bwix");
        if !metadata.is_file()
            || metadata.len() == 0
            || fs::canonicalize(path).is_ok_and(|path| is_named_as_index(&path))
        {
            return Ok(());
        }
        let reason = match is_index_file(path) {
            Ok(true) => return Ok(()),
            Ok(false) => "the output exists and is not an index".into(),
            Err(error) => format!("the output may not be an index: {error}"),
        };
        Err(Error::in_file(
            Error::bad_argument(message!("{reason}; {} replaces it", "force")),
            path,
        ))
    }

    /// Whether the path leads to an open descriptor, as `/dev/stdout` does. A descriptor is written
    /// to, and not replaced.
    pub(super) fn is_descriptor(&self) -> bool {
        matches!(Destination::of(&self.path), Ok(Destination::Stream(Stream::Open(_))))
    }

    /// The file at the path, or the manifest and then the shards of the set there.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        if self.path.is_file() {
            return vec![self.path.clone()];
        }
        let Ok(shards) = manifest::read(&self.path) else { return Vec::new() };
        let names =
            [manifest::FILE_NAME].into_iter().chain(shards.iter().map(|shard| &*shard.name));
        names.map(|name| self.path.join(name)).collect()
    }
}
