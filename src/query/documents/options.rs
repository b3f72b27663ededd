//! What a search for documents asks for.

use alloc::vec::Vec;
use core::ops::Range;

/// What [`Index::search`](crate::Index::search) looks for: the documents that have all of some
/// *terms*. A term is a literal string of at least one byte, which may occur anywhere, even within
/// a word.
///
/// ```
/// use bwix::documents::Search;
///
/// let mut builder = bwix::Builder::new();
/// builder.add("pie", "apples, butter and flour")?;
/// builder.add("crumble", "apples, more apples, butter")?;
/// builder.add("salad", "apples and nuts")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
///
/// let results = index.search(&Search::new(["apple"]).without("nut").top(1).context(5))?;
/// assert_eq!((results.total, results.found[0].doc, results.found[0].hits), (2, 1, 2));
/// assert_eq!(results.snippets[0].text, b"apples, mo");
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Search {
    pub(super) terms: Vec<Vec<u8>>,
    pub(super) excluded: Vec<Vec<u8>>,
    pub(super) is_any: bool,
    pub(super) both_strands: bool,
    pub(super) is_ranked: bool,
    pub(super) title_field: Option<Vec<u8>>,
    pub(super) page: Range<u64>,
    pub(super) context: Option<u64>,
    pub(super) max_hits: u64,
}

impl Search {
    /// A search for the documents that have every one of `terms`. With no terms, that is all
    /// documents. A term that is given twice counts once.
    pub fn new(terms: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        Self {
            terms: terms.into_iter().map(|term| term.as_ref().to_vec()).collect(),
            excluded: Vec::new(),
            is_any: false,
            both_strands: false,
            is_ranked: false,
            title_field: None,
            page: 0..u64::MAX,
            context: None,
            max_hits: u64::MAX,
        }
    }

    /// Makes one of the terms enough.
    #[must_use]
    pub fn any(self, is_any: bool) -> Self {
        Self { is_any, ..self }
    }

    /// Leaves out the documents that have `term`. It may be called again for further terms.
    #[must_use]
    pub fn without(mut self, term: impl AsRef<[u8]>) -> Self {
        self.excluded.push(term.as_ref().to_vec());
        self
    }

    /// Lets a term of DNA occur as its reverse complement too. Terms are then read as
    /// [`MatchOptions::both_strands`](crate::MatchOptions::both_strands) reads queries.
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Orders the results by their [`score`](super::Found::score), the highest first, and not by
    /// their numbers. Ties go to the lower number.
    #[must_use]
    pub fn ranked(self, is_ranked: bool) -> Self {
        Self { is_ranked, ..self }
    }

    /// The best `count` results: the first [`page`](Self::page) of a [`ranked`](Self::ranked)
    /// search.
    #[must_use]
    pub fn top(self, count: u64) -> Self {
        self.ranked(true).page(0..count)
    }

    /// Gives only the results at these places in their order, such as `10..20` for the second ten.
    /// [`Results::total`](super::Results::total) still counts all, so `0..0` only counts.
    #[must_use]
    pub fn page(self, page: Range<u64>) -> Self {
        Self { page, ..self }
    }

    /// Names the field that holds each document's title, for ranking. The index must have it. The
    /// default is `title`, if there is such a field.
    #[must_use]
    pub fn title_field(self, field: impl AsRef<[u8]>) -> Self {
        Self { title_field: Some(field.as_ref().to_vec()), ..self }
    }

    /// Adds a [`Snippet`](super::Snippet) for each result on the page, with up to `bytes` bytes on
    /// both sides of a hit.
    #[must_use]
    pub fn context(self, bytes: u64) -> Self {
        Self { context: Some(bytes), ..self }
    }

    /// Bounds the work, and at a URL the download, by looking at only about `hits` hits of the
    /// terms. The most frequent terms are then sampled, and the results are
    /// [an estimate](super::Results::is_estimate). Terms given to [`without`](Self::without) are
    /// never sampled.
    #[must_use]
    pub fn max_hits(self, hits: u64) -> Self {
        Self { max_hits: hits, ..self }
    }
}
