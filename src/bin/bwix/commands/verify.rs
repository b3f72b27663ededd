//! `bwix verify`.

use anyhow::Result;

use crate::args::{IndexArgs, MemoryArgs, parse_size};
use crate::output::{Bar, note, print, push_escaped};

const EXAMPLES: &str = "\
Examples:
  bwix verify downloaded.bwix
  bwix verify --quick copied.bwix
  bwix verify --max-steps 10G stranger.bwix";

/// A check of at least this many steps is announced with its expected time.
const NOTABLE_STEPS: u64 = 1 << 28;
/// About how many steps one core takes in a second.
const STEPS_A_SECOND: u64 = 30_000_000;

/// Check an index's checksums and every rule of the format
///
/// Once it has passed, every answer is right for the text that `extract` prints, even if the file
/// came from a stranger. It takes one or a few steps for each byte of text, and warns first if that
/// will be slow. A tiny file of the runs profile can hold a terabyte of text, so use --max-steps on
/// files that you do not trust.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    #[command(flatten)]
    index: IndexArgs,
    /// Check only the checksums, which find damage but not forgery
    #[arg(long)]
    quick: bool,
    /// Refuse an index whose check would take more than N steps, such as 10G
    #[arg(long, value_name = "N", value_parser = parse_size, conflicts_with = "quick")]
    max_steps: Option<u64>,
    #[command(flatten)]
    memory: MemoryArgs,
}

impl Verify {
    pub fn run(self) -> Result<()> {
        self.index.with_limited_index(0, self.memory.max_memory, |index| {
            let max_steps = self.max_steps.unwrap_or(u64::MAX);
            let steps = index.verify_steps();
            if !self.quick && (NOTABLE_STEPS..=max_steps).contains(&steps) {
                let seconds = steps / STEPS_A_SECOND;
                note(format_args!(
                    "verifying takes {steps} steps, about {seconds} seconds on one core; \
                     --max-steps sets a limit"
                ));
            }
            let bar = Bar::new();
            bar.start("checking pages", 0);
            Ok(if self.quick {
                index.verify_checksums()
            } else {
                index.verify_within(max_steps, bar.reporter())
            }?)
        })?;
        let mut out = Vec::new();
        push_escaped(&mut out, self.index.path.as_os_str().as_encoded_bytes());
        out.extend_from_slice(if self.quick { b": checksums ok\n" } else { b": ok\n" });
        print(out)
    }
}
