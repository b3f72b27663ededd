//! The options of the commands that write an index: where, with what metadata, and with how much of
//! the machine.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use bwix::Builder;
use bwix::input::Output;

use super::{ThreadArgs, parse_size};

#[derive(clap::Args)]
pub struct OutputArgs {
    /// The index to write
    #[arg(id = "output", short, long, value_name = "OUT")]
    pub path: PathBuf,
    /// Replace OUT even if it is not empty, not an index and not named *.bwix
    #[arg(long)]
    force: bool,
    /// Keep the whole process within this much memory, such as 512M or 1.5G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<u64>,
    #[command(flatten)]
    threads: ThreadArgs,
    /// Store a value for `info` to show; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_pair)]
    meta: Vec<(String, String)>,
}

fn parse_pair(text: &str) -> Result<(String, String)> {
    match text.split_once('=') {
        Some((key, value)) if !key.is_empty() => Ok((key.into(), value.into())),
        _ => bail!("expected a key, `=` and a value"),
    }
}

impl OutputArgs {
    /// Checks the path, and sets the allocator up. No thread may have been started yet.
    pub fn prepare(&self) -> Result<()> {
        ensure!(self.path != Path::new("-"), "-o needs a path; for a pipe, use /dev/stdout");
        #[cfg(unix)]
        crate::process::allocator::prepare_build(self.max_memory.is_some());
        Ok(())
    }

    pub fn output(&self) -> Output {
        let mut output = Output::new(&self.path);
        output.force = self.force;
        output.max_memory = self.max_memory;
        output
    }

    /// Gives `builder` the threads and the metadata.
    pub fn apply(&self, builder: Builder) -> Builder {
        let builder = builder.threads(self.threads.count);
        self.meta.iter().fold(builder, |builder, (key, value)| builder.metadata(key, value))
    }
}
