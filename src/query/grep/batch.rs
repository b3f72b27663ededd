//! The result of scanning a job (the ranges of text that one thread decodes and searches together),
//! which the thread passes on to `join`.

use std::ops::Range;

use super::jobs::Part;

/// The decoded text of one job, a thread's unit of work, and the matches in that text.
#[derive(Default)]
pub(super) struct Batch {
    pub text: Vec<u8>,
    pub parts: Vec<ScannedPart>,
    /// The matching lines of all parts, in order.
    pub hits: Vec<MatchingLine>,
    /// The matches of all `hits`, as offsets from the start of their line.
    pub matches: Vec<Range<usize>>,
}

/// The result of searching one `Part`: a range of one document's text.
pub(super) struct ScannedPart {
    pub part: Part,
    /// The part's range in `Batch::text`.
    pub bytes: Range<usize>,
    /// The range in `Batch::text` of the whole lines that were searched.
    pub body: Range<usize>,
    /// Number of lines in `body`. Lines after the last match are counted only if their number is
    /// needed.
    pub line_count: u64,
    /// The range in `Batch::hits` of the matching lines in `body`.
    pub hits: Range<usize>,
}

pub(super) struct MatchingLine {
    /// The line's range in `Batch::text`, with its line feed. In a multiline search it may be
    /// several lines.
    pub bytes: Range<usize>,
    /// Number of lines before this line in its part's `body`.
    pub index: u64,
    /// Number of lines in `bytes`.
    pub lines: u64,
    /// How much the line counts towards `max_count`: 1, or in a multiline search the number of its
    /// matches that are within that limit.
    pub weight: u64,
    /// The range of the line's matches in `Batch::matches`.
    pub matches: Range<usize>,
}

pub(super) fn count_feeds(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}
