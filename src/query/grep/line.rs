//! A line in the results of a search, and the options that decide which lines are reported.

use std::ops::Range;

pub(super) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// A line that matches, or that is context for one.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let line = index.grep(&bwix::Grep::new("(an)+"))?.next().unwrap()?;
/// assert_eq!(&line.text[line.matches[0].clone()], b"anan");
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The document's number.
    pub doc: u64,
    /// The line's number in its document, from 1.
    pub number: u64,
    /// The offset of `text` in the document.
    pub offset: u64,
    /// The line without its line feed, and without a UTF-8 byte order mark that starts a document.
    /// In a [multiline](crate::Grep::multiline) search it may be several lines.
    pub text: Vec<u8>,
    /// Where in `text` the matches lie, leftmost first and not overlapping. Context has none,
    /// except in an [inverted](crate::Grep::invert) search, where only context has any.
    pub matches: Vec<Range<usize>>,
    /// Whether the line is reported only as context for a nearby line.
    pub is_context: bool,
}

/// The options of a search that decide what is reported, and not what the pattern matches.
#[derive(Clone, Copy, Debug)]
pub(super) struct Output {
    /// Numbers of context lines before and after each reported line.
    pub context: [u64; 2],
    pub max_count: Option<u64>,
    pub spans: bool,
    pub inverts: bool,
}

impl Output {
    /// The most matching lines of one document that can be reported, counting those that appear as
    /// context.
    pub fn most_hits(self) -> u64 {
        let most = self.max_count.filter(|_| !self.inverts);
        most.map_or(u64::MAX, |most| most.saturating_add(self.context[1]))
    }
}
