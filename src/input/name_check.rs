//! The warning about repeated names, for callers that give a writer their own documents.

use super::names::Names;
use super::warning::Note;
use super::{Output, Warning};
use crate::Index;

/// The share of a memory budget that names may take, as in a build from files.
const BUDGET_SHARE: u64 = 64;

/// Notices names that repeat among new documents, or that the index has to which they are added.
/// [`Build`](super::Build) does this itself; this type is for those who use a
/// [`ShardWriter`](crate::ShardWriter).
///
/// ```
/// use bwix::input::{NameCheck, Output};
///
/// let mut names = NameCheck::new(&Output::new("new.bwix"));
/// ["a", "b", "a"].iter().for_each(|name| names.add(name.as_bytes()));
/// assert!(names.finish()[0].to_string().starts_with("the name `a` is repeated"));
/// ```
pub struct NameCheck {
    names: Names,
    most_bytes: u64,
    unread: Option<crate::Error>,
}

impl NameCheck {
    /// If `output` is appended to, this reads the names there. It holds at most a 64th of
    /// `output.max_memory`, and may then miss repeats.
    pub fn new(output: &Output) -> Self {
        let most_bytes = output.max_memory.map_or(u64::MAX, |bytes| bytes / BUDGET_SHARE);
        let mut check = Self { names: Names::default(), most_bytes, unread: None };
        if output.append {
            match Index::open(&output.path) {
                Ok(earlier) => check.names = Names::of_index(&earlier, most_bytes),
                Err(error) => check.unread = Some(error),
            }
        }
        check
    }

    /// Notes the name of a new document. The empty name stands for none, and may repeat.
    pub fn add(&mut self, name: &[u8]) {
        if !name.is_empty() {
            self.names.add(name, self.most_bytes);
        }
    }

    /// The warnings, if there are any.
    pub fn finish(self) -> Vec<Warning> {
        let unread = self.unread.map(Note::NamesUnread);
        unread.into_iter().chain(self.names.notes(false)).map(Warning).collect()
    }
}

impl std::fmt::Debug for NameCheck {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("NameCheck").finish_non_exhaustive()
    }
}
