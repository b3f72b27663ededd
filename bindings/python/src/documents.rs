//! Questions about documents, and about the groups of a field.

use std::sync::Arc;

use bwix::documents::{Filter, Groups as BorrowedGroups, Search};
use pyo3::prelude::*;
use self_cell::self_cell;

use crate::arrays::Array;
use crate::errors::{exception, noted};
use crate::find::FindOptions;
use crate::frozen::Frozen;
use crate::index::Index;
use crate::patterns::in_batches;
use crate::waiting::detach;

self_cell!(
    struct OwnedGroups {
        owner: Arc<bwix::Index<'static>>,
        #[covariant]
        dependent: BorrowedGroups,
    }
);

/// It keeps its index open.
#[pyclass(frozen, module = "bwix._native")]
pub struct Groups(OwnedGroups);

impl Groups {
    pub fn get(&self) -> &BorrowedGroups<'_> {
        self.0.borrow_dependent()
    }
}

#[pymethods]
impl Groups {
    #[staticmethod]
    fn read(py: Python, index: &Index, field: &[u8]) -> PyResult<Self> {
        let read = || OwnedGroups::try_new(index.0.clone(), |index| index.groups(field));
        detach(py, read)?.map(Self).map_err(exception)
    }

    fn values(&self) -> Vec<&[u8]> {
        self.get().values().to_vec()
    }

    fn of_document(&self, py: Python, doc: u64) -> PyResult<u64> {
        detach(py, || self.get().of_document(doc))?.map_err(exception)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SearchOptions<'py> {
    terms: Vec<Bound<'py, PyAny>>,
    without: Vec<Bound<'py, PyAny>>,
    any: bool,
    both_strands: bool,
    ranked: bool,
    title_field: Option<Vec<u8>>,
    start: u64,
    stop: u64,
    context: Option<u64>,
    max_hits: Option<u64>,
}

impl SearchOptions<'_> {
    fn search(&self) -> PyResult<Search> {
        let term = |term| Frozen::text(term, "a term");
        let mut search = Search::new(self.terms.iter().map(term).collect::<PyResult<Vec<_>>>()?);
        for excluded in &self.without {
            search = search.without(term(excluded)?);
        }
        if let Some(field) = &self.title_field {
            search = search.title_field(field);
        }
        if let Some(bytes) = self.context {
            search = search.context(bytes);
        }
        if let Some(hits) = self.max_hits {
            search = search.max_hits(hits);
        }
        let search = search.any(self.any).both_strands(self.both_strands);
        Ok(search.ranked(self.ranked).page(self.start..self.stop))
    }
}

/// The fields of `bwix.Snippet`.
type Snippet = (u64, u64, Vec<u8>, (usize, usize), Vec<(usize, usize)>);
/// The fields of `bwix.Results`, with the scores as a list that is empty unless they are ranked.
type Results<'py> = (u64, Array<'py>, Array<'py>, Vec<f64>, Vec<Snippet>, bool);

#[pyfunction]
pub fn search<'py>(
    py: Python<'py>,
    index: &Index,
    groups: Option<&Groups>,
    options: SearchOptions,
) -> PyResult<Results<'py>> {
    let search = options.search()?;
    let run = || groups.map_or_else(|| index.0.search(&search), |it| it.get().search(&search));
    let bwix::documents::Results { total, found, snippets, is_estimate, .. } =
        detach(py, run)?.map_err(exception)?;
    let snippets = snippets.into_iter().map(|it| {
        let marks = it.marks.iter().map(|mark| (mark.start, mark.end)).collect();
        (it.doc, it.offset, it.text, (it.hit.start, it.hit.end), marks)
    });
    Ok((
        total,
        Array::of(py, found.iter().map(|found| found.doc))?,
        Array::of(py, found.iter().map(|found| found.hits))?,
        found.iter().filter(|_| options.ranked).map(|found| found.score).collect(),
        snippets.collect(),
        is_estimate,
    ))
}

/// The columns of `bwix.Counts`.
#[pyfunction]
pub fn count_by_document<'py>(
    index: &Index,
    groups: Option<&Groups>,
    patterns: &Bound<'py, PyAny>,
    options: FindOptions,
) -> PyResult<(Array<'py>, Array<'py>, Array<'py>)> {
    let py = patterns.py();
    let (numbers, keys, counts) = (Array::new(py)?, Array::new(py)?, Array::new(py)?);
    let mut first = 0;
    in_batches(patterns, |batch| {
        let queries = Vec::from_iter(batch.iter().map(|pattern| options.query(pattern)));
        let tallies: Vec<_> = detach(py, || match groups {
            Some(groups) => groups.get().count_many(&queries).collect(),
            None => index.0.count_by_document_many(&queries).collect(),
        })?;
        let mut cells = Vec::new();
        for (number, tally) in (first..).zip(tallies) {
            let about = |error| noted(py, exception(error), &format!("pattern {number}"));
            cells
                .extend(tally.map_err(about)?.into_iter().map(|(key, count)| [number, key, count]));
        }
        first += batch.len() as u64;
        let mut columns = [&numbers, &keys, &counts].into_iter().enumerate();
        columns.try_for_each(|(column, array)| array.extend(cells.iter().map(|cell| cell[column])))
    })?;
    Ok((numbers, keys, counts))
}

#[pyfunction]
pub fn filter<'py>(
    py: Python<'py>,
    index: &Index,
    like: Vec<String>,
    ilike: Vec<String>,
    regex: Vec<String>,
    escape: Option<char>,
) -> PyResult<Array<'py>> {
    let mut filter = like.into_iter().fold(Filter::new(), Filter::like);
    filter = ilike.into_iter().fold(filter, Filter::ilike);
    filter = regex.into_iter().fold(filter, Filter::regex);
    if let Some(character) = escape {
        filter = filter.escape(character);
    }
    Array::of(py, detach(py, || index.0.filter(&filter))?.map_err(exception)?)
}

/// The document and the offset of each hit.
#[pyfunction]
pub fn locate_random(
    index: &Index,
    pattern: &Bound<PyAny>,
    count: u64,
    seed: u64,
) -> PyResult<Vec<(u64, u64)>> {
    let py = pattern.py();
    let pattern = Frozen::text(pattern, "a pattern")?;
    let hits = detach(py, || index.0.locate_random(pattern, count, seed))?.map_err(exception)?;
    Ok(hits.into_iter().map(|hit| (hit.doc, hit.offset)).collect())
}
