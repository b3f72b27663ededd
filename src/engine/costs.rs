//! What locating and reading cost, for the planners that choose between them. The unit is one step
//! of a batch in the BWT, which takes some 15 ns in memory.

use super::View;

/// Bytes of stored text that are decoded for the cost of one step.
pub(crate) const STORED_BYTES: u64 = 40;
/// `STORED_BYTES` for a remote file, where a step costs a page.
const REMOTE_STORED_BYTES: u64 = 4096;
/// Bytes that are decoded by an unpacked LF table for the cost of one step.
pub(crate) const UNPACKED_BYTES: u64 = 3;
/// Cost of a jump in stored text, which misses the caches.
pub(crate) const JUMP_COST: u64 = 32;
/// Rows of the document array that are counted for the cost of one step.
const ARRAY_ROWS: u64 = 12;
/// `ARRAY_ROWS` for a remote file.
const REMOTE_ARRAY_ROWS: u64 = 2048;

impl View<'_> {
    /// The cost of locating one row alone: on average half the sample rate in steps, each of which
    /// also reads a mark, and then a sort. `None` if the file cannot locate.
    pub fn lookup_cost(self) -> Option<u64> {
        Some(self.sample_rate()? + 8)
    }

    /// The cost of locating `rows` rows that are mostly adjacent. The runs profile gets each
    /// position from its neighbour's by φ.
    pub fn locating_cost(self, rows: u64) -> u64 {
        let each = |alone| if self.stored_runs().is_some() { 8 } else { alone };
        self.lookup_cost().map_or(u64::MAX, |alone| rows.saturating_mul(each(alone)))
    }

    /// The cost of reading the document array for `rows` rows.
    pub fn array_cost(self, rows: u64) -> u64 {
        rows / if self.is_remote() { REMOTE_ARRAY_ROWS } else { ARRAY_ROWS }
    }

    /// The cost of finding the documents of `rows` rows, by the document array or else by locating.
    pub fn listing_cost(self, rows: u64) -> u64 {
        if self.passages().is_some() { self.array_cost(rows) } else { self.locating_cost(rows) }
    }

    /// The cost of decoding and searching `pieces` pieces of text that have `bytes` bytes in all.
    pub fn reading_cost(self, pieces: u64, bytes: u64) -> u64 {
        if self.has_text() {
            let per_step = if self.is_remote() { REMOTE_STORED_BYTES } else { STORED_BYTES };
            // Pieces that lie close together are decoded as one.
            let apart = pieces.saturating_mul(JUMP_COST).saturating_add(bytes / per_step);
            return apart.min(pieces.saturating_mul(2).saturating_add(self.rows() / per_step));
        }
        let seeks = pieces.saturating_mul(self.seek_distance().unwrap_or(0) / 2);
        let walked = bytes.saturating_add(seeks.min(self.rows()));
        let unpacked = self.rows() / UNPACKED_BYTES;
        if walked > unpacked && self.may_unpack() { unpacked } else { walked }
    }
}
