//! What lies at the path that a writer is given.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::shards;
use crate::format::manifest::{self, Entry};
use crate::{Error, Result};

#[derive(PartialEq)]
pub(super) enum Found {
    Nothing,
    /// With the entry that it would have as a first shard, unless it cannot be read.
    File(Option<Entry>),
    Set(Vec<Entry>),
    /// A pipe or a device, which a rename would destroy.
    Stream,
}

impl Found {
    /// Refuses a directory unless its manifest tells which files are the index's.
    pub fn at(path: &Path) -> Result<Self> {
        match fs::metadata(path) {
            Ok(found) if found.is_file() => Ok(Self::File(shards::describe(path, 0).ok())),
            Ok(found) if found.is_dir() => match manifest::read(path) {
                Err(Error::NotAnIndex { .. }) => {
                    let message = "it is a directory, and not a set of shards";
                    Err(io::Error::new(io::ErrorKind::IsADirectory, message).into())
                }
                entries => entries.map(Self::Set),
            },
            Ok(_) => Ok(Self::Stream),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Self::Nothing),
            Err(error) => Err(error.into()),
        }
    }

    /// A path that outlasts a change of the working directory. Through a link, it is what lies
    /// behind it that is replaced.
    pub fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        match self {
            Self::File(_) | Self::Set(_) => fs::canonicalize(path),
            Self::Nothing | Self::Stream => Ok(std::path::absolute(path)?.components().collect()),
        }
    }

    /// Where new files can wait for a rename. A set may be a file system of its own.
    pub fn workplace<'a>(&self, path: &'a Path) -> &'a Path {
        match self {
            Self::Set(_) => path,
            _ => path.parent().unwrap_or(path),
        }
    }

    /// The permissions that new files take over, so that a private index stays private.
    pub fn permissions(&self, path: &Path) -> Option<fs::Permissions> {
        let file = match self {
            Self::File(_) => path.into(),
            Self::Set(entries) => path.join(&entries[0].name),
            Self::Nothing | Self::Stream => return None,
        };
        Some(fs::metadata(file).ok()?.permissions())
    }
}
