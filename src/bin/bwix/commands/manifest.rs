//! `bwix manifest`.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::output::{counted, note};

const EXAMPLES: &str = "\
Examples:
  bwix manifest corpus.bwix
  bwix manifest corpus.bwix 2025.bwix 2026.bwix";

/// Join index files that were built separately into a set
///
/// Writes the directory's MANIFEST, after which it is queried as one index. The documents are
/// numbered through the shards in the order given. An earlier manifest is replaced atomically.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Manifest {
    /// The directory that holds the shards
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// Index files in DIR, by name or by path [default: its *.bwix files, in the order of their
    /// names]
    #[arg(value_name = "SHARD")]
    shards: Vec<PathBuf>,
}

impl Manifest {
    pub fn run(self) -> Result<()> {
        let Self { directory, mut shards } = self;
        let name = directory.display().to_string();
        if shards.is_empty() {
            shards = index_names(&directory).context(name.clone())?;
            ensure!(!shards.is_empty(), "{name}: it has no *.bwix files; name the shards");
        }
        bwix::write_manifest(&directory, &shards).context(name.clone())?;
        note(format_args!("{name} is a set of {}", counted(shards.len() as u64, "shard")));
        Ok(())
    }
}

/// The names of the directory's `*.bwix` files, sorted.
fn index_names(directory: &Path) -> io::Result<Vec<PathBuf>> {
    let names = directory.read_dir()?.map(|entry| Ok(PathBuf::from(entry?.file_name())));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| name.extension().is_some_and(|extension| extension == "bwix"));
    names.sort();
    Ok(names)
}
