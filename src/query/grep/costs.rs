//! What the ways to find lines cost, in batched steps of the BWT.

use super::scope::Scope;
use crate::engine::View;

/// The bytes that a step pays for: decoded from stored text, decoded by unpacked LF, and read by a
/// DFA that has no literal to look for.
const STORED_BYTES: u64 = 40;
const UNPACKED_BYTES: u64 = 3;
const DFA_BYTES: u64 = 24;
/// Finding the line at a position; and a jump in stored text, which misses the caches.
const LINE: u64 = 16;
const JUMP: u64 = 32;

/// The most bytes of a document that are decoded at a time: of stored text in a search that may
/// leave a document early, and otherwise.
pub(super) const SHORT_PART: u64 = 8 << 10;
pub(super) const LONG_PART: u64 = 256 << 10;

#[derive(Clone, Copy)]
pub(super) struct Costs {
    /// Those of the documents that are searched.
    bytes: u64,
    /// The bytes that are decoded around a position: its lines, or without line starts its document.
    bytes_around: u64,
    is_stored: bool,
    /// For one row.
    pub locate: u64,
    /// For all of those documents.
    pub scan: u64,
    /// Locating one of many adjacent rows, of which the runs profile gets each from the last by φ.
    pub locate_neighbours: u64,
    /// Scanning each document only up to its first match, if matches are frequent.
    pub first_lines: u64,
}

impl Costs {
    /// `None` if the file cannot locate.
    pub fn new(
        view: View,
        scope: &Scope,
        [before, after]: [u64; 2],
        is_matched_fast: bool,
    ) -> Option<Self> {
        let rows = view.rows();
        let alphabet = view.alphabet();
        let feed = alphabet.symbol(b'\n').filter(|_| scope.has_lines);
        let lines = feed.map_or(0, |symbol| alphabet.count(symbol)) + alphabet.documents();
        let wanted = feed.map_or(0, |_| before.saturating_add(after)).saturating_add(1);
        let is_stored = view.has_text();
        let approach = match view.line_spacing().filter(|_| scope.has_lines) {
            // A passage starts and ends near samples. Context takes in the one on either side.
            Some(spacing) => spacing * (1 + u64::from(before > 0) + u64::from(after > 0)),
            None if is_stored => 0,
            None => view.seek_distance()? / 2,
        };
        let bytes = scope.bytes;
        let scan = match is_stored {
            true => bytes / STORED_BYTES,
            false if view.would_unpack() => bytes.min(rows / UNPACKED_BYTES),
            false => bytes,
        };
        let scan = scan + if is_matched_fast { 0 } else { bytes / DFA_BYTES };
        // Half as many steps, each with a look at the marks, and then a sort.
        let locate = view.sample_rate()? + 8;
        let first_bytes =
            scope.count.saturating_mul(if is_stored { SHORT_PART } else { LONG_PART });
        Some(Self {
            bytes,
            bytes_around: (rows / lines.max(1)).saturating_mul(wanted).min(rows) + approach,
            is_stored,
            locate,
            scan,
            locate_neighbours: if view.stored_runs().is_some() { 8 } else { locate },
            first_lines: scan / (bytes / first_bytes.max(1)).max(1),
        })
    }

    /// The bytes that are decoded around so many positions.
    pub fn bytes(self, positions: u64) -> u64 {
        positions.saturating_mul(self.bytes_around).min(self.bytes)
    }

    /// Decoding and matching those.
    pub fn read(self, positions: u64) -> u64 {
        let bytes = self.bytes(positions);
        match self.is_stored {
            true => positions.saturating_mul(JUMP).saturating_add(bytes / STORED_BYTES),
            false => bytes,
        }
        .min(self.scan)
    }

    /// Locating so many rows, and reading around each.
    pub fn candidates(self, rows: u64) -> u64 {
        rows.saturating_mul(self.locate + LINE).saturating_add(self.read(rows))
    }
}
