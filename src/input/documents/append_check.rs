//! The warnings of an append, for callers that add documents to a writer themselves.

use std::path::{Path, PathBuf};

use super::names::{NameTracker, unread_names};
use super::output::Output;
use crate::Index;
use crate::input::warning::{Warning, WarningKind};

/// The names may take the memory budget divided by this number, as in a build from files.
const BUDGET_DIVISOR: u64 = 64;

/// Gives the warnings of an append to those who use a [`ShardWriter`](crate::ShardWriter): names
/// that repeat, and options that have changed the earlier documents too.
/// [`Build`](crate::input::Build) does this itself.
///
/// ```
/// use bwix::input::{AppendCheck, Output};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("fruit.bwix");
/// let mut builder = bwix::Builder::new();
/// builder.add("a", "apple")?;
/// builder.write_to_path(&path)?;
///
/// let mut writer = bwix::ShardWriter::append(bwix::Builder::new(), &path, None)?;
/// let mut check = AppendCheck::new(&Output::new(&path));
/// check.add(b"a");
/// writer.add("a", "apricot")?;
/// writer.finish()?;
/// assert!(check.finish()[0].to_string().starts_with("the name `a` is repeated"));
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct AppendCheck {
    path: PathBuf,
    names: NameTracker,
    most_bytes: u64,
    earlier: crate::Result<Sampling>,
}

impl AppendCheck {
    /// A check against the index at `output.path`, whose names it reads now. It holds at most a
    /// 64th of `output.max_memory`, and may then miss repeats.
    pub fn new(output: &Output) -> Self {
        let most_bytes = output.max_memory.map_or(u64::MAX, |bytes| bytes / BUDGET_DIVISOR);
        let index = Index::open(&output.path);
        let names = index.as_ref().map(|index| NameTracker::of_index(index, most_bytes));
        let names = names.unwrap_or_default();
        let earlier = index.map(|index| Sampling::of(&index));
        Self { path: output.path.clone(), names, most_bytes, earlier }
    }

    /// Notes the name of a new document. The empty name stands for none, and may repeat.
    pub fn add(&mut self, name: &[u8]) {
        if !name.is_empty() {
            self.names.add(name, b"", self.most_bytes);
        }
    }

    /// The warnings, if there are any. Call it once the writer has finished.
    pub fn finish(self) -> Vec<Warning> {
        let of_index = match self.earlier {
            Ok(sampling) => sampling.warning_of_change(&self.path),
            Err(error) => Some(unread_names(&error)),
        };
        of_index.into_iter().chain(self.names.warnings(false)).collect()
    }
}

impl std::fmt::Debug for AppendCheck {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("AppendCheck").field("path", &self.path).finish_non_exhaustive()
    }
}

/// How an index's first shard is sampled. An append leaves that alone, except in the runs profile,
/// where it merges the file with the new documents and samples them all anew.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sampling {
    rate: u32,
    has_line_numbers: bool,
}

impl Sampling {
    pub fn of(index: &Index) -> Self {
        let first = &index.shards()[0];
        Self { rate: first.sample_rate(), has_line_numbers: first.has_line_numbers() }
    }

    /// The warning to give if the index that is now at `path` is sampled in another way.
    pub fn warning_of_change(self, path: &Path) -> Option<Warning> {
        let now = Self::of(&Index::open(path).ok()?);
        let change = if now == self {
            return None;
        } else if now.rate == 0 {
            "can no longer be located or extracted".into()
        } else if now.rate != self.rate {
            format!("have the sample rate {} now", now.rate)
        } else {
            format!("have {}line numbers now", if now.has_line_numbers { "" } else { "no " })
        };
        let message = format!(
            "an append in the runs profile rewrites the whole file, so the earlier documents {change}"
        );
        Some(Warning::new(WarningKind::Inherited, message))
    }
}
