//! Lines and their numbers, from all line starts or from samples of them (spec: "LINE", "LINS").
//! In a folded file, lines and positions here are the original text's.

#[cfg(feature = "regex")]
use {alloc::vec::Vec, core::ops::Range};

use super::View;
use crate::error::{Error, Fallible};
use crate::sections::bwt::{Scratch, Walk};
use crate::sections::tables::{LineSamples, LineStarts};
use crate::sys::small_code::FAST_PROFILE_ONLY;

impl<'a> View<'a> {
    pub fn has_line_starts(self) -> bool {
        self.sections.lines.is_some() || self.sections.line_samples.is_some()
    }

    fn line_starts(self) -> Fallible<LineStarts> {
        Ok(self.sections.lines.ok_or_else(Error::no_line_starts)?)
    }

    /// The sampled line starts; `None` if the file has all line starts, or none.
    fn line_samples(self) -> Option<&'a LineSamples> {
        self.sections
            .line_samples
            .as_ref()
            .filter(|_| !FAST_PROFILE_ONLY && self.sections.lines.is_none())
    }

    /// The number of line feeds in all documents before `doc`.
    pub fn line_feeds_before_document(self, doc: u64) -> Fallible<u64> {
        match self.line_samples() {
            Some(samples) => samples.before_document(self.pages, doc),
            None => self.line_feeds_before(self.original_range(doc)?.start),
        }
    }

    /// The number of line feeds in the whole text before `position`.
    pub fn line_feeds_before(self, position: u64) -> Fallible<u64> {
        let Some(samples) = self.line_samples() else {
            return self.line_starts()?.rank(self.cpu, self.pages, position);
        };
        let doc = self.document_at(position)?.0;
        let end = self.document_range(doc)?.end;
        let (anchor, row) = self.anchor(position, doc, end)?;
        let mut feeds = if anchor == end {
            samples.before_document(self.pages, doc + 1)?
        } else {
            samples.before_sample(self.pages, anchor / samples.rate)?
        };
        let feed = self.alphabet().symbol(b'\n');
        let mut walk = [Walk::new(row, 0)];
        let mut scratch = Scratch::default();
        for _ in position..anchor {
            self.lf_many(&mut walk, &mut scratch)?;
            feeds = feeds.saturating_sub((Some(walk[0].symbol) == feed).into());
        }
        Ok(feeds)
    }
}

#[cfg(feature = "regex")]
impl View<'_> {
    pub fn line_feed_count(self) -> u64 {
        self.sections.lines.map_or(self.alphabet().count_of_byte(b'\n'), LineStarts::count)
    }

    /// The sample rate of the line starts, in positions; `None` unless the file has only samples.
    pub fn line_spacing(self) -> Option<u64> {
        Some(self.line_samples()?.rate)
    }

    /// The number of the *passage* at a position: the lines from one known line start to the next.
    /// With all line starts that is one line, numbered by the line feeds before it.
    pub fn passage_at(self, position: u64) -> Fallible<u64> {
        match self.line_samples() {
            Some(samples) => samples.sample_at(self.pages, position),
            None => self.line_feeds_before(position),
        }
    }

    /// The positions of a passage with at least `context[0]` lines before it and `context[1]`
    /// after, even across documents, and the number of line feeds before those positions.
    pub fn passage(self, number: u64, context: [u64; 2]) -> Fallible<(Range<u64>, u64)> {
        if let Some(samples) = self.line_samples() {
            return samples.lines(self.pages, number, context);
        }
        let end_of =
            |line| Fallible::Ok(self.after_line_feed(line)?.unwrap_or(self.original_rows()));
        let first = number.saturating_sub(context[0]);
        let start = first.checked_sub(1).map_or(Ok(0), end_of)?;
        Ok((start..end_of(number.saturating_add(context[1]))?, first))
    }

    /// The position after the line feed that has `rank` others before it.
    pub fn after_line_feed(self, rank: u64) -> Fallible<Option<u64>> {
        self.line_starts()?.get(self.cpu, self.pages, rank)
    }

    /// Replaces `starts` with the positions after some consecutive line feeds, from number `rank`
    /// on. It is left empty only if there is no such line feed.
    pub fn after_line_feeds(self, rank: u64, starts: &mut Vec<u64>) -> Fallible<()> {
        self.line_starts()?.read_from(self.pages, rank, starts)
    }
}
