//! Counts each query of a list by document or by group.

use alloc::{boxed::Box, vec::Vec};
use core::iter;

use super::counter::combine;
use super::terms::Terms;
use super::{Groups, Tally};
use crate::query::find::plain;
use crate::{Index, Match, Query, Result};

/// The most hits that are tallied at a time, unless they are one query's. It bounds the memory.
const BATCH_HITS: u64 = 1 << 19;

type Tallies<'a> = Box<dyn Iterator<Item = Result<Tally>> + Send + 'a>;

/// # Counting by document
impl Index<'_> {
    /// The documents in which `query` matches, in order, each with its number of matches. For a
    /// query without errors, ambiguity codes, a PAM or an anchor, it uses the
    /// [document array](crate::Builder::document_array), or scans the text where that is faster
    /// than locating.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_by_document(&bwix::Query::new("an"))?, [(0, 2)]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count_by_document(&self, query: &Query) -> Result<Vec<(u64, u64)>> {
        counts(self, None, core::slice::from_ref(query), false).next().expect("one for each query")
    }

    /// [`count_by_document`](Self::count_by_document) for each query, in order. Neighbouring
    /// queries with the same options are searched together. The iterator ends after an error.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let queries = ["a", "x"].map(bwix::Query::new);
    /// let counts = index.count_by_document_many(&queries).collect::<bwix::Result<Vec<_>>>()?;
    /// assert_eq!(counts, [vec![(0, 3)], vec![]]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count_by_document_many<'q>(
        &'q self,
        queries: &'q [Query<'q>],
    ) -> impl Iterator<Item = Result<Vec<(u64, u64)>>> + Send + 'q {
        counts(self, None, queries, false)
    }
}

impl Groups<'_> {
    /// For each query, the groups in which it matches, in order, each with its number of matches.
    /// It is [`Index::count_by_document_many`] for groups, and [`Groups`] has an example.
    pub fn count_many<'q>(
        &'q self,
        queries: &'q [Query<'q>],
    ) -> impl Iterator<Item = Result<Vec<(u64, u64)>>> + Send + 'q {
        counts(self.index, Some(self), queries, false)
    }
}

/// The tally of each query, up to and including the first error. With `are_indexed` the queries
/// are plain strings of the indexed text, which are not folded again.
pub(in crate::query) fn counts<'a>(
    index: &'a Index,
    groups: Option<&'a Groups>,
    queries: &'a [Query<'a>],
    are_indexed: bool,
) -> impl Iterator<Item = Result<Tally>> + Send + use<'a> {
    let mut tallies = plain::batches(queries).flat_map(move |batch| {
        of_strings(index, groups, batch, are_indexed)
            .unwrap_or_else(|error| Some(Box::new(iter::once(Err(error)))))
            .unwrap_or_else(|| of_matches(index, groups, batch))
    });
    let mut has_failed = false;
    iter::from_fn(move || {
        let tally = if has_failed { None } else { tallies.next() }?;
        has_failed = tally.is_err();
        Some(tally)
    })
}

/// The tallies of queries that have the same options; `None` unless each stands for plain strings.
fn of_strings<'a>(
    index: &'a Index,
    groups: Option<&'a Groups>,
    batch: &'a [Query<'a>],
    are_indexed: bool,
) -> Result<Option<Tallies<'a>>> {
    // `of_matches` gives any error in its query's turn.
    let strings = plain::strings(index, batch, are_indexed).filter(|_| index.can_locate());
    let Some(strings) = strings else { return Ok(None) };
    let terms = Terms::search(index, strings, batch[0].strand_count())?;
    let mut next = 0;
    let parts = iter::from_fn(move || {
        let mut hits = 0u64;
        let fitting = (next..terms.len()).take_while(|&term| {
            hits = hits.saturating_add(terms.hits(term));
            hits <= BATCH_HITS
        });
        let part = next..terms.len().min(next + fitting.count().max(1));
        next = part.end;
        (!part.is_empty()).then(|| {
            let tallies = terms.tally(part, groups, None)?;
            if groups.is_none() && index.is_remote() {
                let docs = tallies.concat();
                index.warm_names(docs.len(), &|item| docs[item].0)?;
            }
            Ok(tallies)
        })
    });
    Ok(Some(Box::new(parts.flat_map(|part| {
        let (tallies, error) = part.map_or_else(|error| (Vec::new(), Some(error)), |it| (it, None));
        tallies.into_iter().map(Ok).chain(error.map(Err))
    }))))
}

/// The tallies of any queries, from their matches.
fn of_matches<'a>(
    index: &'a Index,
    groups: Option<&'a Groups>,
    batch: &'a [Query<'a>],
) -> Tallies<'a> {
    let count = move |in_document: &[Match]| {
        let doc = in_document[0].doc;
        Ok((groups.map_or(Ok(doc), |groups| groups.of_document(doc))?, in_document.len() as u64))
    };
    Box::new(index.find_many(batch).map(move |matches| {
        let mut tally =
            matches?.chunk_by(|a, b| a.doc == b.doc).map(count).collect::<Result<_>>()?;
        combine(&mut tally);
        Ok(tally)
    }))
}
