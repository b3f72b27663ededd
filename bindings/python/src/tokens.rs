//! Indexes of token ids. A sequence comes as the bytes of an `array("I")`.

use std::path::PathBuf;
use std::sync::Arc;

use bwix::internal::rebound_token_cursor;
use bwix::tokens::{TokenCursor as BorrowedCursor, TokenWriter, Tokens as BorrowedTokens};
use bytemuck::pod_collect_to_vec;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use self_cell::self_cell;

use crate::build::Options;
use crate::errors::{exception, exception_at, exception_in, noted};
use crate::frozen::Frozen;
use crate::index::Index;
use crate::streams::{Columns, sorted_hits};
use crate::waiting::{detach, detach_if_remote};

type Shared = Arc<bwix::Index<'static>>;

/// `documents` yields a name and a sequence.
#[pyfunction]
pub fn build_tokens(
    py: Python,
    path: PathBuf,
    documents: &Bound<PyAny>,
    vocabulary_size: u64,
    options: Options,
) -> PyResult<()> {
    let (builder, budget) = (options.builder()?, options.max_memory);
    let at_path = |error| exception_at(error, &path);
    let writer = py.detach(|| TokenWriter::create(builder, &path, vocabulary_size, budget));
    let mut writer = writer.map_err(at_path)?;
    for (number, document) in documents.try_iter()?.enumerate() {
        let place = || format!("document {number}");
        let (name, ids): (Bound<PyAny>, PyBackedBytes) = document?.extract()?;
        let name = Frozen::text(&name, "a name").map_err(|error| noted(py, error, &place()))?;
        let added = py.detach(|| writer.add(&name, &pod_collect_to_vec(&ids)));
        added.map_err(|error| exception_in(error, &place(), &path))?;
        py.check_signals()?;
    }
    py.detach(|| writer.finish()).map_err(at_path)
}

self_cell!(
    struct OwnedTokens {
        owner: Shared,
        #[covariant]
        dependent: BorrowedTokens,
    }
);

/// The queries on tokens, with a hold on their index that keeps it open.
#[pyclass(frozen, module = "bwix._native")]
pub struct Tokens {
    tokens: OwnedTokens,
    is_remote: bool,
}

#[pymethods]
impl Tokens {
    #[staticmethod]
    fn read(py: Python, index: &Index) -> PyResult<Self> {
        let read = || OwnedTokens::try_new(index.0.clone(), |index| index.tokens());
        Ok(Self { tokens: detach(py, read)?.map_err(exception)?, is_remote: index.is_remote() })
    }

    fn cursor(&self, py: Python, ids: &[u8]) -> PyResult<TokenCursor> {
        let start = || self.tokens.borrow_dependent().cursor(&pod_collect_to_vec(ids));
        let cursor = detach_if_remote(py, self.is_remote, start)?.map_err(exception)?;
        Ok(TokenCursor::new(self.tokens.borrow_owner(), &cursor, self.is_remote))
    }

    fn longest_suffix(&self, py: Python, ids: &[u8]) -> PyResult<usize> {
        let tokens = self.tokens.borrow_dependent();
        detach(py, || tokens.longest_suffix(&pod_collect_to_vec(ids)))?.map_err(exception)
    }

    fn document_len(&self, py: Python, doc: u64) -> PyResult<u64> {
        let tokens = self.tokens.borrow_dependent();
        detach_if_remote(py, self.is_remote, || tokens.document_len(doc))?.map_err(exception)
    }

    fn extract(&self, py: Python, doc: u64, start: u64, stop: u64) -> PyResult<Vec<u32>> {
        detach(py, || self.tokens.borrow_dependent().extract(doc, start..stop))?.map_err(exception)
    }
}

self_cell!(
    struct OwnedCursor {
        owner: Shared,
        #[covariant]
        dependent: BorrowedCursor,
    }
);

/// A cursor that keeps its index open.
#[pyclass(frozen, module = "bwix._native")]
pub struct TokenCursor {
    cursor: OwnedCursor,
    is_remote: bool,
}

impl TokenCursor {
    fn new(index: &Shared, cursor: &BorrowedCursor, is_remote: bool) -> Self {
        let cursor = OwnedCursor::new(index.clone(), |index| rebound_token_cursor(cursor, index));
        Self { cursor, is_remote }
    }
}

#[pymethods]
impl TokenCursor {
    fn extend(&self, py: Python, id: u32) -> PyResult<Self> {
        let longer =
            detach_if_remote(py, self.is_remote, || self.cursor.borrow_dependent().extend(id))?;
        Ok(Self::new(self.cursor.borrow_owner(), &longer.map_err(exception)?, self.is_remote))
    }

    fn count(&self) -> u64 {
        self.cursor.borrow_dependent().count()
    }

    fn next_tokens(&self, py: Python) -> PyResult<Vec<(u32, u64)>> {
        detach(py, || self.cursor.borrow_dependent().next_tokens())?.map_err(exception)
    }

    fn locate<'py>(&self, py: Python<'py>, most: usize) -> PyResult<Columns<'py>> {
        sorted_hits(py, &mut self.cursor.borrow_dependent().locate().map_err(exception)?, most)
    }
}
