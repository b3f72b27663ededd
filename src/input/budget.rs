//! Shares a memory budget out between the program, the readers and the writer.
//!
//! The shares follow from the input alone, and not from what the process is seen to use, so that
//! shards are cut at the same places on every machine.

use super::limits::{Excess, Limits};
use super::problem::Problem;

/// The program's code, its stacks and the buffers of fixed size.
const PROGRAM: u64 = 16 << 20;
/// What the writer keeps before the readers get their shares, so that the least budget builds.
const LEAST_FOR_WRITER: u64 = 15 << 18;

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
        let share = self.share();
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
        self.free() / 64 * 63 - shares * self.share()
    }

    /// What a line may take, and a decoder beyond its known needs: an eighth of what is free.
    fn share(self) -> u64 {
        let part = self.free() / 64;
        (8 * part).min((63 * part).saturating_sub(LEAST_FOR_WRITER) / 2)
    }

    /// The error for a document that needs a writer of `needed` bytes.
    pub fn refuse_document(self, document: String, needed: u64) -> Problem {
        let mebibytes = self.least_mebibytes(|budget| budget.writer() >= needed);
        Problem::DocumentOverBudget { document, mebibytes }
    }

    /// The error for `what`, which needs a writer of `needed` bytes.
    pub fn refuse(self, what: impl std::fmt::Display, needed: u64) -> Problem {
        let mebibytes = self.least_mebibytes(|budget| budget.writer() >= needed);
        Problem::OverBudget { what: what.to_string(), mebibytes }
    }

    pub fn refuse_excess(self, excess: Excess) -> Problem {
        let mebibytes = self.least_mebibytes(|budget| match excess {
            Excess::Decoder(bytes) | Excess::Parquet { bytes, .. } => {
                budget.limits().decoder >= bytes
            }
            Excess::Line { len, .. } | Excess::Row { len, .. } => budget.limits().line >= len,
        });
        Problem::OverBudget { what: excess.to_string(), mebibytes }
    }

    /// The least whole number of MiB that is enough.
    fn least_mebibytes(self, is_enough: impl Fn(Self) -> bool) -> u64 {
        let mut low = 0;
        let mut high = u64::MAX >> 21;
        while low < high {
            let middle = low.midpoint(high);
            match is_enough(Self { total: middle << 20, ..self }) {
                true => high = middle,
                false => low = middle + 1,
            }
        }
        low
    }
}
