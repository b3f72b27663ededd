//! What a thread hands on of a job.

use std::ops::Range;

use super::jobs::Part;

/// A job's text and what was found in it. Ranges are of `text`, unless they name another list.
#[derive(Default)]
pub(super) struct Batch {
    pub text: Vec<u8>,
    pub parts: Vec<Scanned>,
    pub hits: Vec<MatchingLine>,
    pub matches: Vec<Range<usize>>,
}

pub(super) struct Scanned {
    pub part: Part,
    pub bytes: Range<usize>,
    /// The lines that were searched, their number, and those of `hits` that are among them.
    pub body: Range<usize>,
    pub line_count: u64,
    pub hits: Range<usize>,
}

pub(super) struct MatchingLine {
    /// With its line feed. In a multiline search it may be several lines.
    pub bytes: Range<usize>,
    /// The lines before it in the body.
    pub index: u64,
    /// Its own lines, and how much it counts towards the most that are wanted.
    pub lines: u64,
    pub weight: u64,
    /// Its entries in `matches`.
    pub matches: Range<usize>,
}

pub(super) fn count_feeds(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}
