//! Results that are worked out as they are asked for. Each keeps its index open.

use std::sync::Arc;

use bwix::{Hits as BorrowedHits, Lines as BorrowedLines, SortedHits as BorrowedSortedHits};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use self_cell::self_cell;

use crate::arrays::Array;
use crate::errors::exception;
use crate::waiting::{detach, detach_if_remote};

type Shared = Arc<bwix::Index<'static>>;

self_cell!(
    struct OwnedHits {
        owner: Shared,
        #[not_covariant]
        dependent: BorrowedHits,
    }
);

#[pyclass(module = "bwix._native")]
pub struct Hits(OwnedHits);

impl Hits {
    pub fn new(index: Shared, pattern: &[u8], limit: u64) -> bwix::Result<Self> {
        OwnedHits::try_new(index, |index| index.locate(pattern).map(|hits| hits.limit(limit)))
            .map(Self)
    }
}

#[pymethods]
impl Hits {
    /// The documents and offsets of the next `most` hits, sorted among themselves.
    fn take<'py>(&mut self, py: Python<'py>, most: usize) -> PyResult<Columns<'py>> {
        self.0.with_dependent_mut(|_, hits| sorted_hits(py, hits, most))
    }
}

/// The documents and the offsets of some hits.
pub type Columns<'py> = (Array<'py>, Array<'py>);

/// The first `most` of `hits`, sorted. It heeds Ctrl-C meanwhile.
pub fn sorted_hits<'py>(
    py: Python<'py>,
    hits: &mut (dyn Iterator<Item = bwix::Result<bwix::Hit>> + Send),
    most: usize,
) -> PyResult<Columns<'py>> {
    const BETWEEN_SIGNALS: usize = 1 << 16;
    let mut found = Vec::new();
    while found.len() < most {
        let before = found.len();
        let wanted = BETWEEN_SIGNALS.min(most - found.len());
        detach(py, || {
            hits.take(wanted).try_for_each(|hit| {
                let full = |_| PyMemoryError::new_err("not enough memory for the hits");
                found.try_reserve(1).map_err(full)?;
                found.push(hit.map_err(exception)?);
                PyResult::Ok(())
            })
        })??;
        if found.len() < before + wanted {
            break;
        }
        py.check_signals()?;
    }
    py.detach(|| found.sort_unstable());
    let docs = Array::of(py, found.iter().map(|hit| hit.doc))?;
    Ok((docs, Array::of(py, found.iter().map(|hit| hit.offset))?))
}

self_cell!(
    struct OwnedSortedHits {
        owner: Shared,
        #[not_covariant]
        dependent: BorrowedSortedHits,
    }
);

/// Yields the pattern's number, the document and the offset.
#[pyclass(module = "bwix._native")]
pub struct SortedHits {
    hits: OwnedSortedHits,
    is_remote: bool,
}

impl SortedHits {
    pub fn new(index: Shared, patterns: &[Vec<u8>], is_remote: bool) -> bwix::Result<Self> {
        let hits = OwnedSortedHits::try_new(index, |index| index.locate_sorted(patterns))?;
        Ok(Self { hits, is_remote })
    }
}

#[pymethods]
impl SortedHits {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&mut self, py: Python) -> PyResult<Option<(usize, u64, u64)>> {
        let next = || self.hits.with_dependent_mut(|_, hits| hits.next());
        let hit = detach_if_remote(py, self.is_remote, next)?.transpose().map_err(exception)?;
        Ok(hit.map(|(pattern, hit)| (pattern, hit.doc, hit.offset)))
    }
}

self_cell!(
    struct OwnedLines {
        owner: Shared,
        #[not_covariant]
        dependent: BorrowedLines,
    }
);

#[pyclass(module = "bwix._native")]
pub struct Lines(OwnedLines);

/// The fields of `bwix.Line`, and whether it is context.
type Line = ((u64, u64, u64, Vec<u8>, Vec<(usize, usize)>), bool);

impl Lines {
    pub fn new(index: Shared, grep: &bwix::Grep) -> bwix::Result<Self> {
        OwnedLines::try_new(index, |index| index.grep(grep)).map(Self)
    }
}

#[pymethods]
impl Lines {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&mut self, py: Python) -> PyResult<Option<Line>> {
        let line = detach(py, || self.0.with_dependent_mut(|_, lines| lines.next()))?;
        Ok(line.transpose().map_err(exception)?.map(|line| {
            let matches = line.matches.iter().map(|range| (range.start, range.end)).collect();
            ((line.doc, line.number, line.offset, line.text, matches), line.is_context)
        }))
    }
}
