//! A search that grows at either end.

use std::sync::Arc;

use bwix::BiCursor;
use bwix::internal::rebound_cursor;
use pyo3::prelude::*;
use self_cell::self_cell;

use crate::errors::exception;
use crate::index::Index;
use crate::patterns::with_pattern;
use crate::streams::{Columns, sorted_hits};
use crate::waiting::{detach, detach_if_remote};

self_cell!(
    struct OwnedCursor {
        owner: Arc<bwix::Index<'static>>,
        #[covariant]
        dependent: BiCursor,
    }
);

/// A cursor that keeps its index open.
#[pyclass(frozen, module = "bwix._native")]
pub struct Cursor {
    cursor: OwnedCursor,
    is_remote: bool,
}

#[pymethods]
impl Cursor {
    #[staticmethod]
    fn start(py: Python, index: &Index, pattern: &Bound<PyAny>) -> PyResult<Self> {
        let cursor = with_pattern(pattern, |pattern| {
            let start = || OwnedCursor::try_new(index.0.clone(), |index| index.bi_cursor(pattern));
            detach(py, start)?.map_err(exception)
        })?;
        Ok(Self { cursor, is_remote: index.is_remote() })
    }

    fn extend(&self, py: Python, bytes: &Bound<PyAny>, is_right: bool) -> PyResult<Self> {
        let cursor = with_pattern(bytes, |bytes| {
            let extend = || {
                OwnedCursor::try_new(self.cursor.borrow_owner().clone(), |index| {
                    let cursor = rebound_cursor(self.cursor.borrow_dependent(), index);
                    if is_right { cursor.extend_right(bytes) } else { cursor.extend_left(bytes) }
                })
            };
            detach_if_remote(py, self.is_remote, extend)?.map_err(exception)
        })?;
        Ok(Self { cursor, ..*self })
    }

    fn count(&self) -> u64 {
        self.cursor.borrow_dependent().count()
    }

    fn next_bytes(&self, py: Python, is_right: bool) -> PyResult<Vec<([u8; 1], u64)>> {
        let cursor = self.cursor.borrow_dependent();
        let next = || if is_right { cursor.right_bytes() } else { cursor.left_bytes() };
        let found = detach_if_remote(py, self.is_remote, next)?.map_err(exception)?;
        Ok(found.into_iter().map(|(byte, count)| ([byte], count)).collect())
    }

    fn locate<'py>(&self, py: Python<'py>, most: usize) -> PyResult<Columns<'py>> {
        let hits = self.cursor.borrow_dependent().locate().map_err(exception)?;
        sorted_hits(py, &mut hits.limit(most as u64), most)
    }
}
