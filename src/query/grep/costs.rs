//! The costs of the strategies for finding lines, measured in batched steps of the BWT.

use super::scope::Scope;
use crate::engine::View;
use crate::engine::costs::{JUMP_COST, STORED_BYTES, UNPACKED_BYTES};

/// Bytes that a DFA with no literal to look for reads for the cost of one step.
const DFA_BYTES: u64 = 24;
/// Cost of finding the line at a position.
const LINE_COST: u64 = 16;

/// The most bytes of a document that are decoded at a time, if the text is stored and the search
/// may leave a document early.
pub(super) const SHORT_PART: u64 = 8 << 10;
/// The most bytes of a document that are decoded at a time, where `SHORT_PART` does not apply.
pub(super) const LONG_PART: u64 = 256 << 10;

#[derive(Clone, Copy)]
pub(super) struct Costs {
    /// Number of bytes in the search's scope.
    bytes: u64,
    /// Estimated number of bytes that are decoded for one candidate position: its line and context,
    /// or without line starts its document.
    bytes_around: u64,
    is_stored: bool,
    /// Cost of locating one row.
    pub locate: u64,
    /// Cost of decoding and matching every document in the search's scope.
    pub scan: u64,
    /// Cost of scanning each document only up to its first match, if matches are frequent.
    pub first_lines: u64,
}

impl Costs {
    /// The costs of a search with `before` and `after` lines of context; `None` if the file cannot
    /// locate.
    pub fn new(
        view: View,
        scope: &Scope,
        [before, after]: [u64; 2],
        is_matched_fast: bool,
    ) -> Option<Self> {
        let rows = view.rows();
        let feeds = if scope.has_lines { view.line_feed_count() } else { 0 };
        let lines = feeds + view.document_count();
        let lines_per_candidate =
            if feeds > 0 { before.saturating_add(after) } else { 0 }.saturating_add(1);
        let is_stored = view.has_text();
        let extra_bytes = match view.line_spacing().filter(|_| scope.has_lines) {
            // With sampled line starts, decoding runs from one sample to the next. Context adds one
            // more such passage on its side.
            Some(spacing) => spacing * (1 + u64::from(before > 0) + u64::from(after > 0)),
            None if is_stored => 0,
            None => view.seek_distance()? / 2,
        };
        let bytes = scope.bytes;
        let scan = if is_stored {
            bytes / STORED_BYTES
        } else if view.would_unpack() {
            bytes.min(rows / UNPACKED_BYTES)
        } else {
            bytes
        };
        let scan = scan + if is_matched_fast { 0 } else { bytes / DFA_BYTES };
        let locate = view.lookup_cost()?;
        let first_bytes =
            scope.count.saturating_mul(if is_stored { SHORT_PART } else { LONG_PART });
        Some(Self {
            bytes,
            bytes_around: (rows / lines.max(1)).saturating_mul(lines_per_candidate).min(rows)
                + extra_bytes,
            is_stored,
            locate,
            scan,
            first_lines: scan / (bytes / first_bytes.max(1)).max(1),
        })
    }

    /// Estimated number of bytes that are decoded for `positions` candidate positions.
    pub fn bytes(self, positions: u64) -> u64 {
        positions.saturating_mul(self.bytes_around).min(self.bytes)
    }

    /// Cost of decoding and matching the text around `positions` candidate positions.
    pub fn read(self, positions: u64) -> u64 {
        let bytes = self.bytes(positions);
        let cost = if self.is_stored {
            positions.saturating_mul(JUMP_COST).saturating_add(bytes / STORED_BYTES)
        } else {
            bytes
        };
        cost.min(self.scan)
    }

    /// Cost of locating `rows` candidate rows, and of decoding and matching the text around each.
    pub fn candidates(self, rows: u64) -> u64 {
        rows.saturating_mul(self.locate + LINE_COST).saturating_add(self.read(rows))
    }
}
