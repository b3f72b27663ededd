//! Shares a memory budget out between the program, the readers and the writer.
//!
//! The shares follow from the input alone, and not from what the process is seen to use, so that
//! shards are cut at the same places on every machine.

use std::path::Path;

use crate::input::diagnostic::message;
use crate::input::error::Error;
use crate::input::memory::{Limits, Need};

/// The memory of the program's code, its stacks and its buffers of fixed size.
const PROGRAM: u64 = 16 << 20;
/// The memory that is set aside for the writer before the readers get their shares, so that the
/// smallest budget still builds.
const LEAST_FOR_WRITER: u64 = 15 << 18;

#[derive(Clone, Copy)]
pub struct Budget {
    total: u64,
    /// The memory that is held throughout: the program, its arguments and the list of files.
    fixed: u64,
    /// The most memory that any file is known to need for decoding. `None` if no file can need any.
    pub decoder: Option<u64>,
    /// How many copies of a line are held while a shard is built; 0 if no line is held whole.
    pub line_copies: u64,
}

impl Budget {
    pub fn new(total: u64) -> Self {
        Self { total, fixed: PROGRAM, decoder: None, line_copies: 0 }
    }

    pub fn total(self) -> u64 {
        self.total
    }

    /// Takes `bytes` off the budget for the whole build.
    pub fn hold(&mut self, bytes: u64) {
        self.fixed += bytes;
    }

    /// The memory that is not yet promised to the program, the list of files or a decoder.
    pub fn free(self) -> u64 {
        self.total.saturating_sub(self.fixed + self.decoder.unwrap_or(0))
    }

    /// The readers' shares. Parsing JSON takes a few more copies of a line than they allow for, but
    /// only while the writer is far from its peak.
    pub fn limits(self) -> Limits {
        let share = self.share();
        Limits {
            // A pipe, or a later stream of a file, may ask for more.
            decoder: self.decoder.map_or(0, |known| known + share),
            line: share.checked_div(self.line_copies).unwrap_or(0),
            names: self.free() / 64,
        }
    }

    /// The memory that is left for the writer.
    pub fn writer(self) -> u64 {
        let shares = u64::from(self.decoder.is_some()) + u64::from(self.line_copies > 0);
        self.free() / 64 * 63 - shares * self.share()
    }

    /// The size of one reader's share, which is at most an eighth of the free memory. Lines get one
    /// share, and a decoder gets one beyond its known need.
    fn share(self) -> u64 {
        let part = self.free() / 64;
        (8 * part).min((63 * part).saturating_sub(LEAST_FOR_WRITER) / 2)
    }

    /// The error for a document for which the writer needs `needed` bytes.
    pub fn refuse_document(self, description: String, needed: u64) -> Error {
        let enough = self.least_total(|budget| budget.writer() >= needed);
        Error::out_of_memory(message!(
            "not enough memory: {description}, which needs {} or more, since a document is sorted \
             whole, at about 6 bytes for each of its own; or add {}, which sorts it in parts; or \
             cut it into smaller documents, as `split` or {} does",
            "max_memory" = &*enough,
            "one_file",
            "format" = "lines"
        ))
    }

    /// The error for a build whose writer is left with less than the `needed` bytes.
    pub fn refuse(self, description: String, needed: u64) -> Error {
        over_budget(description, self.least_total(|budget| budget.writer() >= needed))
    }

    pub fn refuse_one_file(self, needed: u64) -> Error {
        self.refuse("these documents are to be merged into one file".into(), needed)
    }

    /// The error of a writer of one file: with the budget that would do, if `budget` is too small,
    /// and otherwise with `path`.
    pub fn explain_one_file(budget: Option<Self>, error: crate::Error, path: &Path) -> Error {
        match (error, budget) {
            (crate::Error::OutOfMemory { needed, available }, Some(budget))
                if available == Some(budget.writer()) =>
            {
                budget.refuse_one_file(needed)
            }
            (error, _) => Error::in_file(error, path),
        }
    }

    /// The error for a reader that needs more than its share.
    pub fn refuse_need(self, need: &Need) -> Error {
        let enough = self.least_total(|budget| (need.limit)(budget.limits()) >= need.bytes);
        over_budget(need.description.clone(), enough)
    }

    /// The least budget in whole MiB that is enough, as a value of `max_memory` such as `64M`.
    fn least_total(self, is_enough: impl Fn(Self) -> bool) -> String {
        let mut low = 0;
        let mut high = u64::MAX >> 21;
        while low < high {
            let middle = low.midpoint(high);
            if is_enough(Self { total: middle << 20, ..self }) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        format!("{low}M")
    }
}

fn over_budget(description: String, enough: String) -> Error {
    Error::out_of_memory(message!(
        "not enough memory: {description}, which needs {} or more",
        "max_memory" = &*enough
    ))
}
