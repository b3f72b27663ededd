//! Saved indexes.

use anyhow::{Context, Result};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

pub struct Cache<'a> {
    stem: &'a OsStr,
}

impl<'a> Cache<'a> {
    pub fn new(stem: &'a [u8]) -> Self {
        Self { stem: OsStr::from_bytes(stem) }
    }

    pub fn is_off(&self) -> bool {
        self.stem.is_empty()
    }

    /// The path of a saved index, which `write` makes if it is missing.
    pub fn file(
        &self,
        extension: &str,
        write: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let path = Path::new(self.stem).with_added_extension(extension);
        if !path.exists() {
            eprintln!("building {}", path.display());
            // An interrupted run must not leave half an index under the real name.
            let partial = path.with_added_extension(format!("{}.partial", std::process::id()));
            write(&partial).with_context(|| format!("building {}", path.display()))?;
            std::fs::rename(partial, &path)?;
        }
        Ok(path)
    }
}
