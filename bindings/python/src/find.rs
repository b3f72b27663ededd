//! Patterns with errors, and the text at and around what they find.

use std::path::PathBuf;

use bwix::{Anchor, Difference, Match, PamSide, Query, Region};
use pyo3::prelude::*;

use crate::errors::{exception, input_exception, noted};
use crate::frozen::Frozen;
use crate::index::Index;
use crate::waiting::detach;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct FindOptions {
    mismatches: u32,
    edits: u32,
    characters: bool,
    both_strands: bool,
    iupac: bool,
    at_start: bool,
    at_end: bool,
    pam: String,
    pam_is_before: bool,
    force: bool,
}

impl FindOptions {
    pub fn query<'a>(&'a self, pattern: &'a impl AsRef<[u8]>) -> Query<'a> {
        let anchor = match (self.at_start, self.at_end) {
            (true, true) => Anchor::Whole,
            (true, false) => Anchor::Start,
            (false, true) => Anchor::End,
            (false, false) => Anchor::Anywhere,
        };
        let side = if self.pam_is_before { PamSide::FivePrime } else { PamSide::ThreePrime };
        let query = Query::new(pattern).both_strands(self.both_strands).iupac(self.iupac);
        let query =
            query.anchor(anchor).pam(&self.pam, side).force(self.force).characters(self.characters);
        if self.edits > 0 { query.edits(self.edits) } else { query.mismatches(self.mismatches) }
    }
}

/// The fields of `bwix.Region`.
pub type Place = (u64, u64, u64, bool);
/// Those of `bwix.Difference`.
type Differing = (u64, Vec<u8>, Vec<u8>);
/// A match, its errors, and perhaps its text and differences.
type Found = (Place, u32, Option<(Vec<u8>, Vec<Differing>)>);

pub fn place(region: impl Into<Region>) -> Place {
    let Region { doc, start, end, reverse } = region.into();
    (doc, start, end, reverse)
}

/// `first` is the number of the first pattern among all of the caller's, if those are many.
#[pyfunction]
pub fn find(
    py: Python,
    index: &Index,
    patterns: Vec<Bound<PyAny>>,
    first: Option<usize>,
    options: FindOptions,
    aligns: bool,
) -> PyResult<Vec<Vec<Found>>> {
    let about = |number: usize, error| match first {
        Some(first) => noted(py, error, &format!("pattern {}", first + number)),
        None => error,
    };
    let text = |(number, pattern)| {
        Frozen::text(pattern, "a pattern").map_err(|error| about(number, error))
    };
    let patterns = patterns.iter().enumerate().map(text).collect::<PyResult<Vec<_>>>()?;
    let queries = Vec::from_iter(patterns.iter().map(|pattern| options.query(pattern)));
    let index = &*index.0;
    let describe = |query, matches: Vec<Match>| {
        let mut alignments =
            if aligns { index.align(query, &matches)? } else { Vec::new() }.into_iter();
        let differing = |difference: Difference| {
            (difference.offset, difference.expected_bytes().into(), difference.found_bytes().into())
        };
        let found = |one: Match| {
            let aligned = alignments
                .next()
                .map(|own| (own.text, own.differences.into_iter().map(differing).collect()));
            (place(one), one.errors, aligned)
        };
        Ok(matches.into_iter().map(found).collect())
    };
    let all = detach(py, || {
        let answers = queries.iter().zip(index.find_many(&queries)).enumerate();
        let described = answers.map(|(number, (query, matches))| {
            matches.and_then(|own| describe(query, own)).map_err(|error| (number, error))
        });
        described.collect::<Result<Vec<_>, _>>()
    })?;
    all.map_err(|(number, error)| about(number, exception(error)))
}

/// The seconds and the matches.
#[pyfunction]
pub fn estimate(
    py: Python,
    index: &Index,
    pattern: &Bound<PyAny>,
    options: FindOptions,
) -> PyResult<(f64, f64)> {
    let pattern = Frozen::text(pattern, "a pattern")?;
    let query = options.query(&pattern);
    let estimate = index.look_up(py, || index.0.estimate(&query))?;
    Ok((estimate.seconds, estimate.matches))
}

#[pyfunction]
pub fn parse_regions(py: Python, index: &Index, texts: Vec<Vec<u8>>) -> PyResult<Vec<Place>> {
    let regions = detach(py, || index.0.parse_regions(&texts))?.map_err(exception)?;
    Ok(regions.into_iter().map(place).collect())
}

#[pyfunction]
pub fn read_bed(py: Python, index: &Index, path: PathBuf) -> PyResult<Vec<Place>> {
    let intervals = detach(py, || bwix::input::read_bed(path, &index.0))?;
    let intervals = intervals.map_err(|error| input_exception(&error))?;
    Ok(intervals.into_iter().map(|interval| place(interval.region)).collect())
}

#[pyfunction]
pub fn extract_regions(
    py: Python,
    index: &Index,
    places: Vec<Place>,
    flank: u64,
) -> PyResult<Vec<(Place, Vec<u8>)>> {
    let region = |(doc, start, end, reverse)| Region { doc, start, end, reverse };
    let regions = Vec::from_iter(places.into_iter().map(region));
    let found = detach(py, || index.0.extract_regions(&regions, flank))?.map_err(exception)?;
    Ok(found.into_iter().map(|(region, text)| (place(region), text)).collect())
}

#[pyfunction]
pub fn snippets(
    py: Python,
    index: &Index,
    places: Vec<Place>,
    context: u64,
    utf8: bool,
) -> PyResult<Vec<(Place, Vec<u8>)>> {
    let ranges = Vec::from_iter(places.into_iter().map(|(doc, start, end, _)| (doc, start..end)));
    let found = detach(py, || index.0.snippets(&ranges, context, utf8))?.map_err(exception)?;
    let excerpt = |own: bwix::Piece| {
        ((own.doc, own.offset, own.offset + own.text.len() as u64, false), own.text)
    };
    Ok(found.into_iter().map(excerpt).collect())
}
