//! Queries that stand for one or two plain strings, and so need no filter and no check.

use alloc::{borrow::Cow, vec::Vec};

use super::Query;
use crate::query::nucleotides::Spelling;
use crate::{Index, Result};

/// The most queries that are searched for in one batch.
const BATCH_QUERIES: usize = 4096;

/// Cuts `queries` into batches whose queries have the same options.
pub(in crate::query) fn batches<'q>(
    queries: &'q [Query<'q>],
) -> impl Iterator<Item = &'q [Query<'q>]> {
    let alike = queries.chunk_by(|a, b| a.has_options_of(*b));
    alike.flat_map(|alike| alike.chunks(BATCH_QUERIES))
}

/// The string of the indexed text for each strand of each query of `batch`. `None` if any query is
/// more than its strings, or invalid. With `are_indexed` the patterns are not folded again.
pub(in crate::query) fn strings<'q>(
    index: &Index,
    batch: &[Query<'q>],
    are_indexed: bool,
) -> Option<Vec<Cow<'q, [u8]>>> {
    let spelling = Spelling::of(index.alphabet());
    let mut strings = Vec::with_capacity(batch.len() * batch[0].strand_count());
    // The empty pattern also matches at a document's end, which a scan would miss.
    let is_plain =
        |query: &Query<'q>| !query.pattern.is_empty() && query.push_strings(spelling, &mut strings);
    batch.iter().all(is_plain).then_some(())?;
    for string in strings.iter_mut().take_while(|_| index.is_folded() && !are_indexed) {
        *string = index.fold_pattern(string).ok()?.into_owned().into();
    }
    Some(strings)
}

/// The result of `Index::count_matches` for each query of a batch.
pub(super) fn counts(index: &Index, batch: &[Query]) -> Vec<Result<u64>> {
    match strings(index, batch, false).map(|strings| index.count_indexed(&strings)) {
        Some(Ok(counts)) => {
            counts.chunks(batch[0].strand_count()).map(|it| Ok(it.iter().sum())).collect()
        }
        // One query at a time gives each error in its query's turn.
        _ => batch.iter().map(|query| index.count_matches(query)).collect(),
    }
}
