//! Opens the index that a command names.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::output::note;
use super::size::parse_size;

/// The option of the commands that may read all of the text.
#[derive(clap::Args, Default)]
pub struct Memory {
    /// The most memory to take only to be faster, such as 512M or 0 [default: half of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
}

/// Opens an index for `work`. The library's errors do not know the path, so it is added here.
pub fn with_index<T>(path: &Path, work: impl FnOnce(&bwix::Index) -> Result<T>) -> Result<T> {
    with_threads(path, 0, work)
}

/// `with_index`, with a limit on the library's threads.
pub fn with_threads<T>(
    path: &Path,
    threads: usize,
    work: impl FnOnce(&bwix::Index) -> Result<T>,
) -> Result<T> {
    with_limits(path, threads, &Memory::default(), work)
}

/// `with_threads`, with a limit on the library's memory too.
pub fn with_limits<T>(
    path: &Path,
    threads: usize,
    memory: &Memory,
    work: impl FnOnce(&bwix::Index) -> Result<T>,
) -> Result<T> {
    let mut index = open(path)?;
    index.set_threads(threads);
    memory.max_memory.into_iter().for_each(|bytes| index.set_max_memory(bytes));
    work(&index).map_err(|error| match error.is::<bwix::Error>() {
        true => error.context(path.display().to_string()),
        false => error,
    })
}

fn open(path: &Path) -> Result<bwix::Index<'static>> {
    let opened = bwix::Index::open(path).inspect_err(|error| {
        let is_other = matches!(error, bwix::Error::NotAnIndex { .. } | bwix::Error::Io(_));
        let mut words = std::env::args_os().skip(2).map(PathBuf::from);
        // Only what is plainly an index is opened: a pipe could not be read again.
        let is_index = |word: &PathBuf| {
            (word.is_file() || word.is_dir()) && word != path && bwix::Index::open(word).is_ok()
        };
        if is_other && let Some(index) = words.find(is_index) {
            note(format_args!("the index, {}, comes before patterns and paths", index.display()));
        }
    });
    opened.with_context(|| path.display().to_string())
}

/// For a command that prints places, whether or not its patterns occur.
pub fn require_samples(index: &bwix::Index) -> Result<()> {
    let Some(shard) = index.shards().iter().find(|shard| !shard.can_locate()) else {
        return Ok(());
    };
    let file = shard.path().unwrap_or(Path::new("-")).display();
    anyhow::bail!("{file}: the index has no samples section: build it with --sample 1 or more")
}
