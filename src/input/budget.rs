//! Shares a memory budget out between the program, the readers and the writer.
//!
//! The shares follow from the input alone, and not from what the process is seen to use, so that
//! shards are cut at the same places on every machine.

use super::limits::{Excess, Limits};
use super::problem::Problem;

/// The program's code, its stacks and the buffers of fixed size.
const PROGRAM: u64 = 16 << 20;

#[derive(Clone, Copy)]
pub(super) struct Budget {
    total: u64,
    /// What is known to be held throughout: the program, its arguments and the list of files.
    fixed: u64,
    /// The most that the start of any file asks for to be decompressed. `None` if none can ask.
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

    pub fn hold(&mut self, bytes: u64) {
        self.fixed += bytes;
    }

    pub fn is_spent(self) -> bool {
        self.free() == 0
    }

    /// What is not yet promised to the program, the list of files or a decoder.
    pub fn free(self) -> u64 {
        self.total.saturating_sub(self.fixed + self.decoder.unwrap_or(0))
    }

    /// Parsing JSON takes a few more copies of a line, but only while the writer is far from its
    /// peak.
    pub fn limits(self) -> Limits {
        let share = self.free() / 8;
        Limits {
            // A pipe, or a later stream of a file, may ask for more.
            decoder: self.decoder.map_or(0, |known| known + share),
            line: share.checked_div(self.line_copies).unwrap_or(0),
            names: self.free() / 64,
        }
    }

    /// What is left for the writer.
    pub fn writer(self) -> u64 {
        let shares = u64::from(self.decoder.is_some()) + u64::from(self.line_copies > 0);
        self.free() / 64 * (63 - 8 * shares)
    }

    /// The error for `what`, which needs a writer of `needed` bytes.
    pub fn refuse(self, what: impl std::fmt::Display, needed: u64) -> Problem {
        self.suggest(what, |budget| budget.writer() >= needed)
    }

    pub fn refuse_excess(self, excess: Excess) -> Problem {
        self.suggest(excess, |budget| match excess {
            Excess::Decoder(bytes) | Excess::Parquet { bytes, .. } => {
                budget.limits().decoder >= bytes
            }
            Excess::Line { len, .. } | Excess::Row { len, .. } => budget.limits().line >= len,
        })
    }

    /// Names the least whole number of MiB that is enough.
    fn suggest(self, what: impl std::fmt::Display, is_enough: impl Fn(Self) -> bool) -> Problem {
        let mut low = 0;
        let mut high = u64::MAX >> 21;
        while low < high {
            let middle = low.midpoint(high);
            match is_enough(Self { total: middle << 20, ..self }) {
                true => high = middle,
                false => low = middle + 1,
            }
        }
        Problem::OverBudget { what: what.to_string(), mebibytes: low }
    }
}
