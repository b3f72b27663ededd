//! An open index and its queries.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};

use crate::arrays::Array;
use crate::errors::{exception, exception_at};
use crate::frozen::Frozen;
use crate::patterns::{in_batches, with_pattern};
use crate::source::{HttpOptions, Ranges};
use crate::streams::{Hits, SortedHits};
use crate::waiting::{detach, detach_if_remote};

/// A count of up to this many steps keeps the GIL, which can take longer to get back.
const QUICK_STEPS: usize = 256;

#[pyclass(frozen, module = "bwix._native")]
pub struct Index(pub Arc<bwix::Index<'static>>, Reach);

/// Where the bytes are. A query may have to wait for any that are not local.
enum Reach {
    Local,
    FileObject,
    Url(bwix::Http),
}

impl Index {
    fn limited(mut index: bwix::Index<'static>, threads: usize, max_memory: Option<u64>) -> Self {
        index.set_threads(threads);
        max_memory.into_iter().for_each(|bytes| index.set_max_memory(bytes));
        Self(Arc::new(index), Reach::Local)
    }

    fn at(self, reach: Reach) -> Self {
        Self(self.0, reach)
    }

    pub fn is_remote(&self) -> bool {
        !matches!(self.1, Reach::Local)
    }

    /// Runs a query that reads only a few pages.
    pub fn look_up<T: Send>(
        &self,
        py: Python,
        query: impl FnOnce() -> bwix::Result<T> + Send,
    ) -> PyResult<T> {
        detach_if_remote(py, self.is_remote(), query)?.map_err(exception)
    }
}

#[pymethods]
impl Index {
    #[staticmethod]
    fn open(py: Python, path: PathBuf, threads: usize, max_memory: Option<u64>) -> PyResult<Self> {
        let index = py.detach(|| bwix::Index::open(&path));
        Ok(Self::limited(index.map_err(|error| exception_at(error, &path))?, threads, max_memory))
    }

    #[staticmethod]
    fn open_within(
        py: Python,
        path: PathBuf,
        offset: u64,
        length: Option<u64>,
        threads: usize,
        max_memory: Option<u64>,
    ) -> PyResult<Self> {
        let index = py.detach(|| bwix::Index::open_within(&path, offset, length));
        Ok(Self::limited(index.map_err(|error| exception_at(error, &path))?, threads, max_memory))
    }

    /// One of `list_shards`, for queries on one thread.
    #[staticmethod]
    fn open_shard(py: Python, path: PathBuf, size: u64, checksum: u32) -> PyResult<Self> {
        let shard = bwix::ShardFile { path, size, checksum };
        let folder = shard.path.parent().unwrap_or(&shard.path);
        let mut index = py.detach(|| shard.open()).map_err(|error| exception_at(error, folder))?;
        index.set_threads(1);
        Ok(Self(Arc::new(index), Reach::Local))
    }

    #[staticmethod]
    fn from_buffer(
        view: &Bound<PyMemoryView>,
        threads: usize,
        max_memory: Option<u64>,
    ) -> PyResult<Self> {
        let index = bwix::Index::from_bytes(Frozen::view(view)?).map_err(exception)?;
        Ok(Self::limited(index, threads, max_memory))
    }

    #[staticmethod]
    fn open_url(
        py: Python,
        url: &str,
        options: HttpOptions,
        threads: usize,
        max_memory: Option<u64>,
    ) -> PyResult<Self> {
        let http = options.http();
        let index =
            detach(py, || http.open(url))?.map_err(|error| exception_at(error, url.as_ref()))?;
        Ok(Self::limited(index, threads, max_memory).at(Reach::Url(http)))
    }

    #[staticmethod]
    fn from_ranges(
        py: Python,
        read: Py<PyAny>,
        size: u64,
        cache: u64,
        threads: usize,
        max_memory: Option<u64>,
    ) -> PyResult<Self> {
        let index = detach(py, || bwix::Index::from_source(Ranges { read, size }, cache))?;
        Ok(Self::limited(index.map_err(exception)?, threads, max_memory).at(Reach::FileObject))
    }

    fn traffic(&self) -> Option<(u64, u64, u64)> {
        let Reach::Url(http) = &self.1 else { return None };
        let bwix::Traffic { requests, round_trips, bytes, .. } = http.traffic();
        Some((requests, round_trips, bytes))
    }

    fn count(&self, py: Python, pattern: &Bound<PyAny>) -> PyResult<u64> {
        with_pattern(pattern, |pattern| {
            let count = || self.0.count(pattern);
            let quick = pattern.len().saturating_mul(self.0.shards().len()) <= QUICK_STEPS;
            if quick { self.look_up(py, count) } else { detach(py, count)?.map_err(exception) }
        })
    }

    fn count_many<'py>(&self, py: Python<'py>, patterns: &Bound<PyAny>) -> PyResult<Array<'py>> {
        let counts = Array::new(py)?;
        in_batches(patterns, |batch| {
            counts.extend(detach(py, || self.0.count_many(batch))?.map_err(exception)?)
        })?;
        Ok(counts)
    }

    fn locate(&self, py: Python, pattern: &Bound<PyAny>, limit: u64) -> PyResult<Hits> {
        with_pattern(pattern, |pattern| {
            detach(py, || Hits::new(self.0.clone(), pattern, limit))?.map_err(exception)
        })
    }

    /// Three columns: the pattern's number, the document and the offset.
    fn locate_many<'py>(
        &self,
        py: Python<'py>,
        patterns: &Bound<PyAny>,
    ) -> PyResult<(Array<'py>, Array<'py>, Array<'py>)> {
        let numbers = Array::new(py)?;
        let docs = Array::new(py)?;
        let offsets = Array::new(py)?;
        let mut first = 0;
        in_batches(patterns, |batch| {
            let found = detach(py, || self.0.locate_many(batch))?.map_err(exception)?;
            numbers
                .extend((first..).zip(&found).flat_map(|(n, hits)| hits.iter().map(move |_| n)))?;
            first += batch.len() as u64;
            docs.extend(found.iter().flatten().map(|hit| hit.doc))?;
            offsets.extend(found.iter().flatten().map(|hit| hit.offset))
        })?;
        Ok((numbers, docs, offsets))
    }

    fn locate_sorted(&self, py: Python, patterns: Vec<Vec<u8>>) -> PyResult<SortedHits> {
        detach(py, || SortedHits::new(self.0.clone(), &patterns, self.is_remote()))?
            .map_err(exception)
    }

    fn extract<'py>(
        &self,
        py: Python<'py>,
        doc: u64,
        start: u64,
        stop: u64,
    ) -> PyResult<Bound<'py, PyBytes>> {
        // Straight into the result, which no other thread can see yet.
        PyBytes::new_with(py, stop.saturating_sub(start).try_into()?, |text| {
            detach(py, || self.0.extract_to(doc, start..stop, text))?.map_err(exception)
        })
    }

    fn matching_statistics<'py>(
        &self,
        py: Python<'py>,
        query: &Bound<PyAny>,
    ) -> PyResult<Array<'py>> {
        let query = Frozen::text(query, "a query")?;
        Array::of(py, detach(py, || self.0.matching_statistics(&query))?.map_err(exception)?)
    }

    #[pyo3(signature = (max_steps = None))]
    fn verify(&self, py: Python, max_steps: Option<u64>) -> PyResult<()> {
        detach(py, || self.0.verify_within(max_steps.unwrap_or(u64::MAX), |_| {}))?
            .map_err(exception)
    }

    fn verify_checksums(&self, py: Python) -> PyResult<()> {
        detach(py, || self.0.verify_checksums())?.map_err(exception)
    }

    fn line_number(&self, py: Python, doc: u64, offset: u64) -> PyResult<u64> {
        self.look_up(py, || self.0.line_number(doc, offset))
    }

    fn rows(&self) -> u64 {
        self.0.rows()
    }

    fn verify_steps(&self) -> u64 {
        self.0.verify_steps()
    }

    fn document_count(&self) -> u64 {
        self.0.document_count()
    }

    fn document_len(&self, py: Python, doc: u64) -> PyResult<u64> {
        self.look_up(py, || self.0.document_len(doc))
    }

    fn document_name(&self, py: Python, doc: u64) -> PyResult<&[u8]> {
        self.look_up(py, || self.0.document_name(doc))
    }

    fn document_field(&self, py: Python, doc: u64, name: &[u8]) -> PyResult<&[u8]> {
        self.look_up(py, || self.0.document_field(doc, name))
    }

    fn field_names(&self, py: Python) -> PyResult<Vec<&[u8]>> {
        self.look_up(py, || self.0.field_names())
    }

    fn metadata(&self, py: Python) -> PyResult<Vec<(&str, &[u8])>> {
        self.look_up(py, || self.0.metadata())
    }

    fn can_locate(&self) -> bool {
        self.0.can_locate()
    }

    fn folds_case(&self) -> bool {
        self.0.folds_case()
    }

    fn folding(&self) -> Option<&str> {
        self.0.folding()
    }

    fn folding_identity(&self) -> Option<(u64, u64)> {
        bwix::internal::folding_identity(&self.0).map(Into::into)
    }
}

/// The path, size and checksum of each shard.
#[pyfunction]
pub fn list_shards(py: Python, path: PathBuf) -> PyResult<Vec<(PathBuf, u64, u32)>> {
    let shards = py.detach(|| bwix::ShardFile::list(&path));
    let shards = shards.map_err(|error| exception_at(error, &path))?;
    Ok(shards.into_iter().map(|shard| (shard.path, shard.size, shard.checksum)).collect())
}
