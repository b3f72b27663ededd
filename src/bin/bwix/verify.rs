//! `bwix verify`.

use std::path::PathBuf;

use anyhow::Result;

use super::bar::Bar;
use super::open::{Memory, with_limits};
use super::output::{print, push_escaped};

const EXAMPLES: &str = "\
Examples:
  bwix verify downloaded.bwix
  bwix verify --quick copied.bwix";

/// Check an index's checksums and every rule of the format
///
/// After it has passed, every answer is right for the text that `extract` prints, even if the
/// file came from a stranger.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// The index: a file, or a set's directory
    index: PathBuf,
    /// Stop after the checksums, which find damage but not forgery
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    memory: Memory,
}

impl Verify {
    pub fn run(self) -> Result<()> {
        with_limits(&self.index, 0, &self.memory, |index| {
            let bar = Bar::new();
            bar.start("checking pages", 0);
            Ok(if self.quick {
                index.verify_checksums()
            } else {
                index.verify_with(bar.reporter())
            }?)
        })?;
        let mut out = Vec::new();
        push_escaped(&mut out, self.index.as_os_str().as_encoded_bytes());
        out.extend_from_slice(if self.quick { b": checksums ok\n" } else { b": ok\n" });
        print(out)
    }
}
