//! What the feature `mmap` adds.

extern crate std;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::vec::Vec;

use bwix::{Index, Result, ShardFile};

functions! {
    Index::load(path: impl AsRef<Path>) -> Result<Index<'static>>;
    Index::open(path: impl AsRef<Path>) -> Result<Index<'static>>;
    Index::path(index: &'i Index<'a>) -> Option<&'i Path>;
}

// 0.1.1

functions! {
    ShardFile::list(index: impl AsRef<Path>) -> Result<Vec<ShardFile>>;
    ShardFile::open(file: &ShardFile) -> Result<Index<'static>>;
}

fields! {
    ShardFile { path: PathBuf }
}

/// A program can make a `ShardFile`, so the struct cannot gain a field.
fn shard_file(path: PathBuf, size: u64, checksum: u32) -> ShardFile {
    ShardFile { path, size, checksum }
}

implements!(ShardFile: Clone + Eq + UnwindSafe + RefUnwindSafe);

// 0.1.2

functions! {
    Index::open_within(path: impl AsRef<Path>, offset: u64, len: Option<u64>)
        -> Result<Index<'static>>;
}
