//! What lies at the path that a writer is given.

use std::fs;
use std::io;
use std::path::Path;

use super::shards;
use crate::format::manifest::{self, FILE_NAME, ShardEntry};
use crate::sys::replace::{Access, atomic};
use crate::{Error, Result};

#[derive(PartialEq)]
pub(super) enum Existing {
    Nothing,
    /// A regular file, with the manifest entry that it would have as a first shard, or `None` if
    /// that cannot be read from it.
    File(Option<ShardEntry>),
    /// A set, with the entries of its manifest.
    Set(Vec<ShardEntry>),
    /// A pipe or a device, which a rename would destroy.
    Stream,
}

impl Existing {
    /// Finds out what is at `path`. A directory without a valid manifest is an error, since nothing
    /// tells which of its files belong to an index.
    pub fn at(path: &Path) -> Result<Self> {
        match fs::metadata(path) {
            Ok(found) if found.is_file() => Ok(Self::File(shards::describe(path, 0).ok())),
            Ok(found) if found.is_dir() => match manifest::read(path) {
                Err(Error::NotAnIndex { .. }) if !path.is_file() => {
                    let message = "it is a directory, and not a set of shards";
                    Err(io::Error::new(io::ErrorKind::IsADirectory, message).into())
                }
                // Another writer has just put a file in the set's place.
                Err(_) if path.is_file() => Self::at(path),
                entries => entries.map(Self::Set),
            },
            Ok(_) => Ok(Self::Stream),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Self::Nothing),
            Err(error) => Err(error.into()),
        }
    }

    /// The folder in which new files wait to be renamed into place. For a set this is the set's
    /// directory, since that may be a mount point and a rename cannot cross file systems.
    pub fn staging_folder<'a>(&self, path: &'a Path) -> &'a Path {
        match self {
            Self::Set(_) => path,
            _ => atomic::folder(path),
        }
    }

    /// Who can read the index. A reader of a set needs access to its directory, its manifest and
    /// every shard.
    pub fn access(&self, path: &Path) -> Option<Access> {
        match self {
            Self::File(_) => Access::of(path),
            Self::Set(entries) => {
                let around = [path.join(FILE_NAME), path.into()];
                let around = around.iter().filter_map(|path| Access::of(path));
                shards::access(path, entries).into_iter().chain(around).reduce(Access::and)
            }
            Self::Nothing | Self::Stream => None,
        }
    }
}
