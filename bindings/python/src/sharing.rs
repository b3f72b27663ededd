//! What a query shares with the documents, and what those share with each other.

use bwix::{MatchOptions, OverlapOptions};
use pyo3::prelude::*;

use crate::documents::Groups;
use crate::errors::exception;
use crate::find::{Place, place};
use crate::frozen::Frozen;
use crate::index::Index;
use crate::waiting::detach;

/// The fields of `bwix.MaximalMatch`.
type Maximal = (u64, u64, u64, Vec<Place>);
/// The fields of `bwix.GroupMatch`.
type GroupMatch = (u64, u64, u64, Vec<(u64, u64)>);
/// The fields of `bwix.Overlap`.
type Overlap = (f64, u64, u64, Option<Maximal>, Vec<(u64, u64)>, bool);

#[pyfunction]
pub fn maximal_matches(
    index: &Index,
    query: &Bound<PyAny>,
    min_length: u64,
    both_strands: bool,
    max_hits: u64,
    utf8: bool,
) -> PyResult<Vec<Maximal>> {
    let py = query.py();
    let query = Frozen::text(query, "a query")?;
    let options = MatchOptions::new(min_length).both_strands(both_strands);
    let options = options.max_hits(max_hits).whole_characters(utf8);
    let found =
        detach(py, || index.0.maximal_matches_with(&[query], &options))?.map_err(exception)?;
    let maximal = found.into_iter().flatten().map(|(one, places)| {
        (one.start, one.end, one.count, places.into_iter().map(place).collect())
    });
    Ok(maximal.collect())
}

#[pyfunction]
pub fn matches_by_group(
    groups: &Groups,
    query: &Bound<PyAny>,
    min_length: u64,
    both_strands: bool,
    utf8: bool,
) -> PyResult<Vec<GroupMatch>> {
    let py = query.py();
    let query = Frozen::text(query, "a query")?;
    let options = MatchOptions::new(min_length).both_strands(both_strands).whole_characters(utf8);
    let found = detach(py, || groups.get().maximal_matches_with(&[query], &options))?;
    let matches = found.map_err(exception)?.into_iter().flatten();
    Ok(matches.map(|(one, tally)| (one.start, one.end, one.count, tally)).collect())
}

#[pyfunction]
pub fn overlap(
    index: &Index,
    groups: Option<&Groups>,
    query: &Bound<PyAny>,
    min_length: u64,
    max_hits: u64,
    both_strands: bool,
) -> PyResult<Overlap> {
    let py = query.py();
    let query = Frozen::text(query, "a query")?;
    let options = OverlapOptions::new(min_length).max_hits(max_hits).both_strands(both_strands);
    let found = detach(py, || match groups {
        Some(groups) => groups.get().overlap_with(&query, &options),
        None => index.0.overlap_with(&query, &options),
    })?;
    let found = found.map_err(exception)?;
    let longest = detach(py, || longest_of(&index.0, query.as_ref(), &found, both_strands))?;
    let longest = longest.map_err(exception)?;
    Ok((found.fraction(), found.covered, found.len, longest, found.documents, found.is_partial))
}

/// The longest match of an overlap, with a place where it occurs.
fn longest_of(
    index: &bwix::Index,
    query: &[u8],
    overlap: &bwix::Overlap,
    both_strands: bool,
) -> bwix::Result<Option<Maximal>> {
    let Some(bwix::MaximalMatch { start, end, count, hit, .. }) = overlap.longest else {
        return Ok(None);
    };
    let places = if index.folding().is_some() {
        // A hit has no end, and folded text may have another length than its piece of the query.
        let options = MatchOptions::new(1).both_strands(both_strands).longest_only(true);
        let found =
            index.maximal_matches_with(&[&query[start as usize..end as usize]], &options)?;
        found.into_iter().flatten().flat_map(|(_, places)| places).take(1).map(place).collect()
    } else {
        let (len, reverse) = (end - start, overlap.is_longest_reverse);
        Vec::from_iter(hit.map(|hit| (hit.doc, hit.offset, hit.offset + len, reverse)))
    };
    Ok(Some((start, end, count, places)))
}

#[pyfunction]
pub fn count_next(
    index: &Index,
    pattern: &Bound<PyAny>,
    utf8: bool,
) -> PyResult<Vec<(Vec<u8>, u64)>> {
    let py = pattern.py();
    let pattern = Frozen::text(pattern, "a pattern")?;
    detach(py, || index.0.count_next(pattern, utf8))?.map_err(exception)
}

#[pyfunction]
pub fn repeats(
    py: Python,
    index: &Index,
    min_length: u64,
    keep_first: bool,
    utf8: bool,
) -> PyResult<Vec<Place>> {
    let index = &*index.0;
    let spans = detach(py, || {
        let spans =
            if keep_first { index.later_repeats(min_length) } else { index.repeats(min_length) }?;
        if utf8 { index.whole_characters(&spans) } else { Ok(spans) }
    })?;
    Ok(spans
        .map_err(exception)?
        .into_iter()
        .map(|(doc, span)| (doc, span.start, span.end, false))
        .collect())
}
