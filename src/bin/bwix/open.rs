//! Opens the index that a command names.

use std::path::Path;

use anyhow::{Context, Result};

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
    let mut index = bwix::Index::open(path).with_context(|| path.display().to_string())?;
    index.set_threads(threads);
    memory.max_memory.into_iter().for_each(|bytes| index.set_max_memory(bytes));
    work(&index).map_err(|error| match error.is::<bwix::Error>() {
        true => error.context(path.display().to_string()),
        false => error,
    })
}

/// For a command that prints places, whether or not its patterns occur.
pub fn require_samples(index: &bwix::Index) -> Result<()> {
    let Some(shard) = index.shards().iter().find(|shard| !shard.can_locate()) else {
        return Ok(());
    };
    let file = shard.path().unwrap_or(Path::new("-")).display();
    anyhow::bail!("{file}: the index has no samples section: build it with --sample 1 or more")
}
