//! Groups of arguments that commands include with `#[command(flatten)]`.
//!
//! The comment on a field is its `--help` text, and the order of the fields is the order there.

mod fields;
mod groups;
mod index;
mod matching;
mod numbers;
mod output;
mod search;
mod storage;

pub use fields::{FieldArgs, require_field};
pub use groups::{GroupArgs, Grouping};
pub use index::{IndexArgs, MemoryArgs, require_samples};
pub use matching::MatchingArgs;
pub use numbers::{ThreadArgs, parse_positive, parse_size, thread_count};
pub use output::OutputArgs;
pub use search::{Batch, Pattern, SearchArgs, as_list_flag};
pub use storage::StorageArgs;

use crate::output::Format;

/// `--json`, for a command that otherwise prints tab-separated records.
#[derive(clap::Args)]
pub struct FormatArgs {
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
}

impl FormatArgs {
    pub fn format(&self) -> Format {
        if self.json { Format::Json } else { Format::Tsv }
    }
}
