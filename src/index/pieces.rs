//! Cuts an extraction into jobs of about equal size: long ranges are split into pieces, and short
//! ones are grouped.

use alloc::{boxed::Box, collections::VecDeque, vec::Vec};
use core::{fmt, iter::FusedIterator, ops::Range};

use super::{Index, Shard};
use crate::Result;
use crate::engine::{Decoder, Span, View};
use crate::error::reserved;

/// The bytes that a thread extracts at a time.
pub(super) const JOB_BYTES: u64 = 1 << 20;
/// The number of ranges that are read ahead, to estimate how much of a file will be extracted.
const LOOK_AHEAD: usize = 1 << 15;

/// Takes ranges in order, and gives them back as jobs.
pub(crate) struct Cutter {
    /// The length of the longest piece.
    piece_bytes: u64,
    /// What is left of a range that was cut.
    rest: Option<Span>,
}

impl Cutter {
    /// A cutter for ranges in the files `views`. Pieces have `piece_bytes`, or more if a file's
    /// samples are too far apart for that.
    pub fn new<'a>(views: impl Iterator<Item = View<'a>>, piece_bytes: u64) -> Self {
        // A piece needs many stretches to walk side by side. Without samples, every piece would be
        // walked to from its document's end.
        let least = |view: View| view.seek_distance().map_or(u64::MAX, |distance| 64 * distance);
        Self { piece_bytes: views.map(least).fold(piece_bytes, u64::max), rest: None }
    }

    /// Forgets what is left of a range that was cut.
    pub fn drop_rest(&mut self) {
        self.rest = None;
    }

    /// The number of bytes that are left of a range that was cut.
    fn rest(&self) -> u64 {
        self.rest.as_ref().map_or(0, |(_, range)| range.end - range.start)
    }

    /// The next job, of `job_bytes` and at most a piece more. It is empty once `next_range` has no
    /// more.
    pub fn next_job<E>(
        &mut self,
        job_bytes: u64,
        mut next_range: impl FnMut() -> Result<Option<Span>, E>,
    ) -> Result<Vec<Span>, E> {
        let mut job = Vec::new();
        let mut bytes = 0;
        while bytes < job_bytes {
            let next = if self.rest.is_some() { self.rest.take() } else { next_range()? };
            let Some((doc, range)) = next else { break };
            let end = range.end.min(range.start.saturating_add(self.piece_bytes));
            self.rest = (end < range.end).then_some((doc, end..range.end));
            job.push((doc, range.start..end));
            // An empty range takes memory too.
            bytes += end - range.start + 64;
        }
        Ok(job)
    }
}

/// A part of a document's text.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let piece = index.extract_pieces([(0, 1..4)]).next().unwrap()?;
/// assert_eq!((piece.doc, piece.offset, &piece.text[..]), (0, 1, &b"ana"[..]));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Piece {
    /// The document's number.
    pub doc: u64,
    /// The offset of `text` in the document.
    pub offset: u64,
    /// The bytes. They are empty only for an empty range.
    pub text: Vec<u8>,
}

/// # Streaming text
impl Index<'_> {
    /// Streams any amount of text: each document's range in order, in one piece or several. It
    /// uses all [threads](Self::set_threads) and a few megabytes for each, and for much of a file
    /// [more memory](Self::set_max_memory) if there is room. An index without samples gives each
    /// range whole.
    ///
    /// A range that ends at `u64::MAX` goes to the end of its document.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let mut text = Vec::new();
    /// let all = (0..index.document_count()).map(|doc| (doc, 0..u64::MAX));
    /// for piece in index.extract_pieces(all) {
    ///     text.extend(piece?.text);
    /// }
    /// assert_eq!(text, b"banana");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn extract_pieces<'a>(
        &'a self,
        ranges: impl IntoIterator<Item = (u64, Range<u64>), IntoIter: Send + Sync + 'a>,
    ) -> Pieces<'a> {
        Pieces {
            index: self,
            ranges: Ranges { source: Some(Box::new(ranges.into_iter())), ahead: VecDeque::new() },
            decoder: None,
            cutter: Cutter::new(self.all_shards().map(|shard| shard.view), JOB_BYTES),
            ready: VecDeque::new(),
        }
    }
}

/// The pieces from [`Index::extract_pieces`]. It ends after an error.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// assert_eq!(index.extract_pieces([(0, 0..2), (0, 4..6)]).count(), 2);
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct Pieces<'a> {
    index: &'a Index<'a>,
    ranges: Ranges<'a>,
    cutter: Cutter,
    /// The shard that the latest jobs started in, and its decoder.
    decoder: Option<(Shard<'a>, Decoder<'a>)>,
    ready: VecDeque<Result<Piece>>,
}

/// The caller's ranges, each checked against its document's length.
#[derive(Default)]
struct Ranges<'a> {
    /// `None` after the end or an error.
    source: Option<Box<dyn Iterator<Item = Span> + Send + Sync + 'a>>,
    ahead: VecDeque<Result<Span>>,
}

impl Ranges<'_> {
    fn read_ahead(&mut self, index: &Index, count: usize) {
        let checked = |(doc, range): Span| {
            let end = if range.end == u64::MAX { index.document_len(doc)? } else { range.end };
            index.check_range(doc, &(range.start..end)).map(|()| (doc, range.start..end))
        };
        while let Some(source) = &mut self.source
            && self.ahead.len() < count
        {
            let next = source.next().map(checked);
            if !matches!(next, Some(Ok(_))) {
                self.source = None;
            }
            self.ahead.extend(next);
        }
    }

    fn next(&mut self, index: &Index) -> Result<Option<Span>> {
        self.read_ahead(index, 1);
        self.ahead.pop_front().transpose()
    }

    /// Estimates how many bytes the coming ranges want of `docs`, up to the first range in another
    /// document.
    fn bytes_ahead(&mut self, index: &Index, docs: &Range<u64>) -> u64 {
        self.read_ahead(index, LOOK_AHEAD);
        let in_docs = || self.ahead.iter().flatten().take_while(|span| docs.contains(&span.0));
        let bytes = bytes_of(in_docs());
        // Assume that the ranges not yet read are as long, on average, as those read ahead.
        let unread = self.source.as_ref().map_or(0, |source| source.size_hint().0);
        let more_windows = if in_docs().count() == LOOK_AHEAD { unread / LOOK_AHEAD } else { 0 };
        bytes.saturating_mul(1 + more_windows as u64)
    }
}

pub(super) fn bytes_of<'a>(spans: impl IntoIterator<Item = &'a Span>) -> u64 {
    spans.into_iter().map(|(_, range)| range.end - range.start).fold(0, u64::saturating_add)
}

impl Pieces<'_> {
    /// Passes the decoder of the shard where `jobs` start the number of bytes that are about to be
    /// extracted from it, so that it can unpack LF.
    fn prepare(&mut self, jobs: &[Result<Vec<Span>>]) -> Result<()> {
        let spans = jobs.iter().flatten().flatten();
        let Some(&(doc, _)) = spans.clone().next() else { return Ok(()) };
        let shard = self.index.shard_of(doc)?.0;
        if shard.view.has_text() {
            self.decoder = None;
            return Ok(());
        }
        self.decoder.take_if(|(last, _)| last.number != shard.number);
        let docs = shard.docs();
        let now = bytes_of(spans.clone().filter(|span| docs.contains(&span.0)));
        let later = if spans.last().is_some_and(|span| docs.contains(&span.0)) {
            self.ranges.bytes_ahead(self.index, &docs).saturating_add(self.cutter.rest())
        } else {
            0
        };
        let decoder = self.decoder.get_or_insert_with(|| (shard, Decoder::new(shard.view)));
        shard.name_in_error(decoder.1.expect_bytes(now, later))
    }

    /// Extracts a few jobs for each thread.
    fn advance(&mut self) -> Result<()> {
        let index = self.index;
        let mut jobs = Vec::new();
        while jobs.len() < 2 * index.threads.limit() && jobs.last().is_none_or(Result::is_ok) {
            match self.cutter.next_job(JOB_BYTES, || self.ranges.next(index)) {
                Ok(job) if job.is_empty() => break,
                job => jobs.push(job),
            }
        }
        self.prepare(&jobs)?;
        let extract = |job: Result<Vec<Span>>| {
            let job = job?;
            let texts = match &self.decoder {
                Some((shard, decoder)) if job.iter().all(|span| shard.docs().contains(&span.0)) => {
                    let in_shard = |(doc, range): &Span| (doc - shard.first_doc, range.clone());
                    shard.name_in_error(
                        decoder.view().extract_original(&Vec::from_iter(job.iter().map(in_shard))),
                    )
                }
                _ => index.extract_batch(&job),
            };
            Ok(texts?.into_iter().zip(job))
        };
        index.threads.run(u64::MAX, jobs.into_iter(), extract, |texts| {
            let piece = |(text, (doc, range)): (_, Span)| Piece { doc, offset: range.start, text };
            self.ready.extend(texts.map(piece).map(Ok));
            Ok(())
        })
    }

    /// Joins the pieces of the range that starts with `first` and has `len` bytes.
    pub(super) fn join(&mut self, first: Piece, len: u64) -> Result<Vec<u8>> {
        if first.text.len() as u64 == len {
            return Ok(first.text);
        }
        let mut text = reserved(len)?;
        text.extend(first.text);
        while (text.len() as u64) < len
            && let Some(piece) = self.next()
        {
            text.extend(piece?.text);
        }
        Ok(text)
    }
}

impl Iterator for Pieces<'_> {
    type Item = Result<Piece>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty()
            && let Err(error) = self.advance()
        {
            self.ranges = Ranges::default();
            self.cutter.drop_rest();
            self.ready.push_back(Err(error));
        }
        if self.ready.is_empty() {
            self.decoder = None;
        }
        self.ready.pop_front()
    }
}

impl FusedIterator for Pieces<'_> {}

impl fmt::Debug for Pieces<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pieces").finish_non_exhaustive()
    }
}
