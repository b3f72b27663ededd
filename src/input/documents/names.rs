//! Notices document names that repeat, or that are unlike those of the index that they join.

use std::collections::HashSet;
use std::hash::BuildHasher;

use crate::input::diagnostic::message;
use crate::input::formats::fields::FILE;
use crate::input::warning::{Warning, WarningKind, and_more};

#[derive(Default)]
pub struct NameTracker {
    /// The hashes of the names so far, which take less memory than the names. A collision would
    /// only cost a needless warning.
    hashes: HashSet<u64>,
    /// Whether some name could not be remembered, so that repeats may go unnoticed.
    is_partial: bool,
    first_repeat: Vec<u8>,
    repeats: u64,
    /// The first name in the earlier index that is not a line's number.
    unnumbered_name: Option<Vec<u8>>,
}

impl NameTracker {
    /// Starts with the names of `index`, as many as fit in `most_bytes` of memory.
    pub fn of_index(index: &crate::Index, most_bytes: u64) -> Self {
        let mut names = Self::default();
        // Reading the names makes their pages resident, but only while the writer's larger share of
        // the budget is unused, so more bytes may be read than kept.
        let mut bytes_to_read = most_bytes.saturating_mul(32);
        for doc in 0..index.document_count() {
            // Damage is for `verify` to report, and does not stand in the way of new shards.
            let Ok(name) = index.document_name(doc) else {
                names.is_partial = true;
                break;
            };
            let number = name.rsplit(|&byte| byte == b':').next().unwrap_or(name);
            let is_numbered =
                if doc == 0 { number == b"1" } else { number.iter().all(u8::is_ascii_digit) };
            if !is_numbered && names.unnumbered_name.is_none() {
                names.unnumbered_name = Some(name.to_vec());
            }
            names.remember(name, index.document_field(doc, FILE).unwrap_or_default(), most_bytes);
            bytes_to_read = bytes_to_read.saturating_sub(name.len() as u64);
            names.is_partial |= bytes_to_read == 0;
            if names.is_partial {
                break;
            }
        }
        names
    }

    /// Records a new document's name. `file` is its value for `@file`, which tells equal names
    /// apart. The set stays within `most_bytes`, even while its table grows.
    pub fn add(&mut self, name: &[u8], file: &[u8], most_bytes: u64) {
        if self.remember(name, file, most_bytes) {
            if self.repeats == 0 {
                self.first_repeat = name.to_vec();
            }
            self.repeats += 1;
        }
    }

    /// Adds the name's hash to the set, and returns whether it was there already. If memory is
    /// short the name is not remembered, since a warning is not worth failing a build.
    fn remember(&mut self, name: &[u8], file: &[u8], most_bytes: u64) -> bool {
        let hash = self.hashes.hasher().hash_one((name, file));
        self.is_partial = self.is_partial
            || self.hashes.len() as u64 >= most_bytes / 32
            || self.hashes.try_reserve(1).is_err();
        if self.is_partial { self.hashes.contains(&hash) } else { !self.hashes.insert(hash) }
    }

    /// The warnings about repeated names, and about new documents that are named by number in an
    /// index that has other names. `are_numbered` is true if the input has JSON Lines or Parquet
    /// and no `name_field` was given, so that its records were named by their line or row numbers.
    pub fn warnings(self, are_numbered: bool) -> Vec<Warning> {
        let shown = |name: &[u8]| String::from_utf8_lossy(name).escape_debug().to_string();
        let mut warnings = Vec::new();
        if are_numbered && let Some(name) = self.unnumbered_name.as_deref().map(shown) {
            let message = message!(
                "the new documents are named by their line numbers, but the index has names such \
                 as `{name}`; {} does not carry over, so give it with each {}",
                "name_field",
                "append"
            );
            warnings.push(Warning::new(WarningKind::Names, message));
        }
        if let Some(others) = self.repeats.checked_sub(1) {
            let more = if self.is_partial && others > 0 {
                format!(" (and at least {others} more like it)")
            } else {
                and_more(others)
            };
            let message = format!(
                "the name `{}` is repeated{more}; such documents are told apart by their numbers",
                shown(&self.first_repeat)
            );
            warnings.push(Warning::new(WarningKind::Names, message));
        }
        warnings
    }
}

/// The warning that the index which is appended to could not be opened to read its names.
pub fn unread_names(error: &crate::Error) -> Warning {
    Warning::new(WarningKind::Names, format!("names are not compared with the index's: {error}"))
}
