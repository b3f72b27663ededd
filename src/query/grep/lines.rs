//! Decodes regions, cuts them into lines, and keeps those that match and their context.

use std::collections::VecDeque;
use std::{fmt, iter::FusedIterator, ops::Range};

use super::matcher::{Caches, Matcher};
use super::regions::{Region, Regions};
use crate::Result;
use crate::error::Fallible;
use crate::index::{Cutter, Shard};

/// The bytes that are decoded at a time.
const BATCH: u64 = 1 << 17;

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
    pub text: Vec<u8>,
    /// Where in `text` the matches lie, leftmost first and not overlapping. Context has none.
    pub matches: Vec<Range<usize>>,
}

/// The lines from [`Index::grep`](crate::Index::grep), which are decoded as the iterator advances.
/// It ends after an error.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// assert_eq!(index.grep(&bwix::Grep::new("^nan"))?.count(), 0);
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct Lines<'a> {
    /// What is left to read of each shard.
    plans: VecDeque<(Shard<'a>, Regions<'a>)>,
    cutter: Cutter,
    lines: LineMatcher,
}

/// Takes the bytes of one region after the other.
struct LineMatcher {
    matcher: Matcher,
    caches: Caches,
    context: [u64; 2],
    /// The document, number and offset of the next line, and its bytes so far.
    doc: u64,
    number: u64,
    offset: u64,
    partial: Vec<u8>,
    /// Lines that will be context if a match comes soon, and how many are owed to the last match.
    held: VecDeque<Line>,
    owed: u64,
    ready: VecDeque<Line>,
}

impl LineMatcher {
    fn start(&mut self, first_doc: u64, region: &Region) {
        self.doc = first_doc + region.doc;
        self.number = region.line;
        self.offset = region.bytes.start;
        self.held.clear();
        self.owed = 0;
    }

    fn push(&mut self, bytes: &[u8], ends_region: bool) {
        let mut partial = std::mem::take(&mut self.partial);
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            partial.extend_from_slice(piece);
            if partial.ends_with(b"\n") {
                self.take_line(&partial);
                partial.clear();
            }
        }
        if ends_region && !partial.is_empty() {
            self.take_line(&partial);
            partial.clear();
        }
        self.partial = partial;
    }

    fn take_line(&mut self, whole: &[u8]) {
        let ended =
            whole.strip_prefix(b"\xef\xbb\xbf").filter(|_| self.offset == 0).unwrap_or(whole);
        let text = ended.strip_suffix(b"\n").unwrap_or(ended);
        let doc = self.doc;
        let number = self.number;
        let offset = self.offset + (whole.len() - ended.len()) as u64;
        let line = |matches| Line { doc, number, offset, text: text.to_vec(), matches };
        self.number = number + 1;
        self.offset += whole.len() as u64;

        let matches = self.matcher.find_all(&mut self.caches, ended, text.len());
        if !matches.is_empty() {
            self.ready.append(&mut self.held);
            self.ready.push_back(line(matches));
            self.owed = self.context[1];
        } else if self.owed > 0 {
            self.owed -= 1;
            self.ready.push_back(line(Vec::new()));
        } else if self.context[0] > 0 {
            if self.held.len() as u64 == self.context[0] {
                self.held.pop_front();
            }
            self.held.push_back(line(Vec::new()));
        }
    }
}

impl<'a> Lines<'a> {
    pub(super) fn new(
        plans: Vec<(Shard<'a>, Regions<'a>)>,
        matcher: Matcher,
        context: [u64; 2],
    ) -> Self {
        let (partial, held, ready) = Default::default();
        let lines = LineMatcher {
            caches: matcher.caches(),
            matcher,
            context,
            doc: 0,
            number: 0,
            offset: 0,
            partial,
            held,
            owed: 0,
            ready,
        };
        let cutter = Cutter::new(plans.iter().map(|(shard, _)| shard.view), BATCH);
        Self { plans: plans.into(), cutter, lines }
    }

    /// Decodes and matches a batch of the first shard. Says whether more of it may follow.
    fn advance(&mut self) -> Fallible<bool> {
        let Some((shard, regions)) = self.plans.front_mut() else { return Ok(false) };
        let mut started = vec![None; usize::from(self.cutter.rest() > 0)];
        let pieces = self.cutter.next_job(|| {
            let region = regions.next()?;
            started.push(region.clone());
            Fallible::Ok(region.map(|region| (region.doc, region.bytes)))
        })?;
        for (i, text) in shard.view.extract_many(&pieces)?.iter().enumerate() {
            if let Some(region) = &started[i] {
                self.lines.start(shard.first_doc, region);
            }
            self.lines.push(text, i + 1 < pieces.len() || self.cutter.rest() == 0);
        }
        Ok(!pieces.is_empty())
    }
}

impl Iterator for Lines<'_> {
    type Item = Result<Line>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.lines.ready.is_empty() {
            match self.plans.front()?.0.blame(self.advance()) {
                Ok(true) => {}
                Ok(false) => _ = self.plans.pop_front(),
                Err(error) => {
                    self.plans.clear();
                    return Some(Err(error));
                }
            }
        }
        self.lines.ready.pop_front().map(Ok)
    }
}

impl FusedIterator for Lines<'_> {}

impl fmt::Debug for Lines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lines").finish_non_exhaustive()
    }
}
