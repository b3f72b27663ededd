//! The release that this tree is held against, built from the git history on first use.

use crate::paths::package_dir;
use anyhow::{Context, Result, ensure};
use bench_abi::{READER_SYMBOL, ReaderApi};
use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const COMMIT: &str = "4531402";

pub struct Release {
    dir: PathBuf,
    library: OnceCell<&'static ReaderApi>,
    program: OnceCell<PathBuf>,
}

impl Release {
    pub fn new(cache: &Path) -> Self {
        let dir = cache.join(format!("release-{COMMIT}"));
        Self { dir, library: OnceCell::new(), program: OnceCell::new() }
    }

    fn build(&self, part: &str, file: &str) -> Result<PathBuf> {
        eprintln!("compiling the release's {part}, if need be");
        let mut command = Command::new(package_dir().join("build-release"));
        let status = command.arg(COMMIT).arg(&self.dir).arg(part).status()?;
        ensure!(status.success(), "could not build the {part} of the release, commit {COMMIT}");
        Ok(self.dir.join("target/release").join(file))
    }

    pub fn library(&self) -> Result<&'static ReaderApi> {
        if let Some(api) = self.library.get() {
            return Ok(api);
        }
        let path = self.build("library", "libbench_reader.so")?;
        // SAFETY: this is the benchmark's own library, which has no initialisers.
        let library = unsafe { libloading::Library::new(path) }.context("loading the release")?;
        let library = Box::leak(Box::new(library));
        // SAFETY: the symbol is a static `ReaderApi` from the same source, and the library is
        // never unloaded.
        let api = unsafe { &**library.get::<*const ReaderApi>(READER_SYMBOL)? };
        Ok(self.library.get_or_init(|| api))
    }

    pub fn program(&self) -> Result<Command> {
        if let Some(path) = self.program.get() {
            return Ok(Command::new(path));
        }
        let path = self.build("program", "bwix")?;
        Ok(Command::new(self.program.get_or_init(|| path)))
    }
}
