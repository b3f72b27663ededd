//! Chooses the files to read in a directory: by globs and ignore files, and in a dataset or a site by
//! format.

pub mod dataset;
pub mod directory;
mod git_glob;
mod globs;
pub mod identity;
pub mod left_out;
mod rules;
pub mod site;

use super::Format;
use super::origin::Origin;

/// A file whose documents are to be read.
pub struct InputFile {
    pub origin: Origin,
    pub format: Format,
    /// The file's length, if it is a regular file.
    pub len: Option<u64>,
    /// Whether the user named the file itself, and not a directory above it.
    pub is_named: bool,
}

impl InputFile {
    pub fn can_be_read_twice(&self) -> bool {
        self.origin != Origin::Stdin && self.len.is_some()
    }
}

/// The error for a list of files that does not fit in memory.
pub fn no_memory_for_files() -> std::io::Error {
    super::memory::no_memory_for("the list of files")
}
