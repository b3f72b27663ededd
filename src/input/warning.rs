//! What the readers say about input that they accept, but that may not be what the user meant.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::diagnostic::{Diagnostic, Message};
use super::error::Error;
use crate::Spelling;
use crate::error::as_in_rust;

/// Something that the user should know about input that was read all the same. If several files of
/// a build have the same fault, one warning stands for all of them.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("empty.fa");
/// std::fs::write(&path, "")?;
/// let kinds = std::cell::RefCell::new(Vec::new());
/// let warn = |warning: bwix::input::Warning| kinds.borrow_mut().push(warning.kind());
/// bwix::input::read(&[path], &Default::default(), &warn, |_, _| Ok(()))?;
/// assert_eq!(kinds.take(), [bwix::input::WarningKind::Empty]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Warning(pub(super) Diagnostic<WarningKind>);

/// What kind of [`Warning`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// A file has no records or patterns, or a filter chooses nothing.
    Empty,
    /// A file looks like another format than it is read in, or is compressed and taken as it is.
    Format,
    /// A file looks like another encoding than it is read in.
    Encoding,
    /// Something was dropped or replaced so that a record could be read.
    Repaired,
    /// A pattern starts or ends with a character that is hard to see, and is searched for with it.
    Blanks,
    /// Documents' names repeat, or are not like those of the index that they join.
    Names,
    /// A file, a record, or a rule of an ignore file, could not be read.
    Skipped,
    /// The count of everything that was not read, such as links and bad records. This warning comes
    /// last.
    LeftOut,
    /// The index that is appended to has a setting that new documents of this kind would not get,
    /// or has taken a setting from the new documents; or a merge drops something of a later index.
    Inherited,
    /// Another profile would give a much smaller index.
    Profile,
    /// Only the case of ASCII letters is folded, and the text has other letters.
    Folding,
}

impl Warning {
    /// What kind of warning it is.
    pub fn kind(&self) -> WarningKind {
        self.0.kind
    }

    /// The first file or folder that the warning is about.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The first line of that file that the warning is about, from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The text that `Display` gives, with options spelled as the caller's users know them.
    pub fn message(&self, spell: Spelling) -> String {
        self.0.message.render(spell).into()
    }

    pub(super) fn new(kind: WarningKind, message: impl Into<Message>) -> Self {
        Self(Diagnostic::new(kind, message))
    }

    pub(super) fn in_file(self, path: &Path) -> Self {
        Self(self.0.in_file(path))
    }

    /// The warning that `error` was passed over. `lead` starts the message, and says what was lost.
    pub(super) fn skipped(lead: &str, error: Error) -> Self {
        let Diagnostic { path, line, message, .. } = error.into_diagnostic();
        let message = message.prefixed(lead.into());
        Self(Diagnostic { kind: WarningKind::Skipped, path, line, message })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(as_in_rust))
    }
}

/// The caller's function that receives warnings.
pub(super) type Warn<'a> = &'a dyn Fn(Warning);

/// The end of a message that stands for `others` more cases than the one that it names.
pub(super) fn and_more(others: u64) -> String {
    if others == 0 { String::new() } else { format!(" (and {others} more like it)") }
}

/// Collects warnings about the content of files, and merges those that have the same message.
/// Clones share one collection, so that each layer of a file's reader can add to it.
#[derive(Clone, Default)]
pub(super) struct Warnings(Arc<Mutex<Vec<Merged>>>);

/// Words a warning that says how often its cause occurred.
type DescribeCount = fn(u64) -> Message;

/// All occurrences of one message.
struct Merged {
    /// The first occurrence, whose message does not include its path and line yet.
    first: Diagnostic<WarningKind>,
    other_files: u64,
    /// The number of occurrences, if the message states it.
    count: Option<(u64, DescribeCount)>,
    is_taken: bool,
}

impl Warnings {
    pub fn add(&self, kind: WarningKind, message: impl Into<Message>) {
        self.insert(Diagnostic::new(kind, message), None, 0);
    }

    pub fn add_at(&self, kind: WarningKind, line: u64, message: impl Into<Message>) {
        self.insert(Diagnostic { line: Some(line), ..Diagnostic::new(kind, message) }, None, 0);
    }

    /// Adds `count` occurrences of a warning whose message states their total.
    pub fn add_count(&self, kind: WarningKind, line: u64, count: u64, describe: DescribeCount) {
        let first = Diagnostic { line: Some(line), ..Diagnostic::new(kind, describe(1)) };
        self.insert(first, Some((count, describe)), 0);
    }

    /// Moves the warnings of the file at `path` into this collection, which spans many files.
    pub fn append_file(&self, path: &Path, of_file: &Self) {
        for Merged { first, count, .. } in of_file.lock().drain(..) {
            self.insert(Diagnostic { path: Some(path.into()), ..first }, count, 1);
        }
    }

    /// Returns the warnings that no earlier call has returned. A warning that states a count is
    /// held back until the input `has_ended`, since its count may still grow.
    pub fn take(&self, has_ended: bool) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for merged in self.lock().iter_mut() {
            if !merged.is_taken && (has_ended || merged.count.is_none()) {
                merged.is_taken = true;
                warnings.push(merged.to_warning());
            }
        }
        warnings
    }

    /// If the message is known already, `files` is added to the number of other files that have it.
    fn insert(
        &self,
        first: Diagnostic<WarningKind>,
        count: Option<(u64, DescribeCount)>,
        files: u64,
    ) {
        let mut all = self.lock();
        let Some(known) = all.iter_mut().find(|known| known.first.message == first.message) else {
            return all.push(Merged { first, other_files: 0, count, is_taken: false });
        };
        known.other_files += files;
        if let (Some((total, _)), Some((more, _))) = (&mut known.count, count) {
            *total += more;
        }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Merged>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Merged {
    fn to_warning(&self) -> Warning {
        let Diagnostic { kind, path, line, message } = self.first.clone();
        let message = self.count.map_or(message, |(count, describe)| describe(count));
        let mut diagnostic = Diagnostic::new(kind, message.suffixed(and_more(self.other_files)));
        if let Some(line) = line {
            diagnostic = diagnostic.at_line(line);
        }
        if let Some(path) = path {
            diagnostic = diagnostic.in_file(&path);
        }
        Warning(diagnostic)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_messages_merge_across_lines_and_files() {
        let all = Warnings::default();
        for (path, line) in [("a", 3), ("b", 1)] {
            let of_file = Warnings::default();
            for line in [line, 9] {
                of_file.add_at(WarningKind::Blanks, line, "it is odd");
                of_file.add_count(WarningKind::Repaired, line, 2, |n| format!("{n} mended").into());
            }
            all.append_file(path.as_ref(), &of_file);
        }
        let take = |has_ended| Vec::from_iter(all.take(has_ended).iter().map(Warning::to_string));
        assert_eq!(take(false), ["a: line 3: it is odd (and 1 more like it)"]);
        assert_eq!(take(true), ["a: line 3: 8 mended (and 1 more like it)"]);
        assert!(take(true).is_empty());
    }
}
