//! The text whose suffixes are merged.

use std::ops::Range;

use crate::sys::spool::Spool;

#[derive(Clone, Copy)]
pub(in crate::build) struct Text<'a> {
    /// The documents as they are indexed, each followed by a zero that stands for its terminator.
    pub bytes: &'a Spool,
    /// The first position of each document, and then the length of the text.
    pub starts: &'a [u64],
}

impl Text<'_> {
    /// The first positions of documents among `positions`. The text's end counts as one.
    pub(super) fn starts_in(&self, positions: Range<u64>) -> &[u64] {
        let index = |position: u64| self.starts.partition_point(|&start| start < position);
        &self.starts[index(positions.start)..index(positions.end)]
    }

    /// The number of bytes from `position` to its document's terminator.
    pub(super) fn bytes_left(&self, position: u64) -> u64 {
        self.starts[self.starts.partition_point(|&start| start <= position)] - 1 - position
    }
}
