//! What is said when an index has been written.

use std::fs;

use super::output::Output;
use crate::build::Advice;
use crate::input::diagnostic::message;
use crate::input::warning::{Warning, WarningKind};

/// What a [`Build`](crate::input::Build) or a [`Merge`](crate::input::Merge) has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of documents that were read.
    pub documents: u64,
    /// The number of bytes of those documents.
    pub bytes: u64,
    /// The number of shards that the index has now; 0 if it is one file, or went to a stream.
    pub shards: u64,
    /// The bytes of the index's files; `None` if it went to a stream.
    pub index_size: Option<u64>,
}

impl Summary {
    pub(super) fn of(documents: u64, bytes: u64, output: &Output) -> Self {
        // The file behind a descriptor may hold more than the index.
        let files = if output.is_descriptor() { Vec::new() } else { output.files() };
        let sizes = files.iter().flat_map(fs::metadata).map(|metadata| metadata.len());
        let shards = files.len().saturating_sub(1) as u64;
        Self { documents, bytes, shards, index_size: (!files.is_empty()).then(|| sizes.sum()) }
    }
}

/// The warning that another profile would make the index much smaller.
pub(super) fn profile_warning(advice: Advice) -> Warning {
    let Advice { gain, rows_per_run, .. } = advice;
    let (how, name) = if advice.is_for_runs() { ("much", "runs") } else { ("little", "small") };
    let message = message!(
        "the documents repeat themselves {how}, with {rows_per_run:.1} bytes to a run in the BWT: \
         {} would make the index about {gain} times smaller",
        "profile" = name
    );
    Warning::new(WarningKind::Profile, message)
}
