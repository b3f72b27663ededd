//! A query as the index folds it. Matches are found in the folded query, and then get their offsets
//! in the original one.

use alloc::vec::Vec;

use super::MaximalMatch;
use super::holders::QueryRange;
use crate::sections::fold::Folded;
use crate::{Index, Result};

pub(super) enum FoldedQuery<'q> {
    Plain(&'q [u8]),
    Folded(Folded),
}

impl<'q> FoldedQuery<'q> {
    pub fn new(index: &Index, query: &'q [u8]) -> Result<Self> {
        let shard = index.shard(0);
        Ok(shard
            .name_in_error(shard.view.fold_query(query))?
            .map_or(Self::Plain(query), Self::Folded))
    }

    pub fn text(&self) -> &[u8] {
        match self {
            Self::Plain(text) => text,
            Self::Folded(folded) => &folded.text,
        }
    }

    pub fn original(&self, [start, end]: QueryRange) -> QueryRange {
        let Self::Folded(folded) = self else { return [start, end] };
        let range = folded.original(start..end);
        [range.start, range.end]
    }

    pub fn original_match(&self, found: MaximalMatch) -> MaximalMatch {
        let [start, end] = self.original([found.start, found.end]);
        MaximalMatch { start, end, ..found }
    }
}

/// The matches of each query, with anything that comes with them.
pub(super) type Matches<T> = Vec<Vec<(MaximalMatch, T)>>;

/// The matches that `find` gives for the folded `queries`, with offsets in the original ones.
pub(super) fn match_folded<T>(
    index: &Index,
    queries: &[impl AsRef<[u8]>],
    find: impl FnOnce(&[&[u8]]) -> Result<Matches<T>>,
) -> Result<Matches<T>> {
    let queries = queries.iter().map(|query| FoldedQuery::new(index, query.as_ref()));
    let queries = queries.collect::<Result<Vec<_>>>()?;
    let mut matches = find(&Vec::from_iter(queries.iter().map(FoldedQuery::text)))?;
    for (query, matches) in queries.iter().zip(&mut matches) {
        matches.iter_mut().for_each(|(found, _)| *found = query.original_match(*found));
    }
    Ok(matches)
}
