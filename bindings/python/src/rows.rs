//! The suffix array and its relatives.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::Array;
use crate::errors::exception;
use crate::frozen::Frozen;
use crate::index::Index;
use crate::waiting::detach;

/// The value at `key` of the table that has this name in Rust.
#[pyfunction]
pub fn table_entry(py: Python, index: &Index, table: &str, key: u64) -> PyResult<u64> {
    let read = match table {
        "lookup" => bwix::Index::lookup,
        "inverse_lookup" => bwix::Index::inverse_lookup,
        "lf" => bwix::Index::lf,
        "psi" => bwix::Index::psi,
        "lcp" => bwix::Index::lcp,
        _ => return Err(PyValueError::new_err(format!("there is no table {table}"))),
    };
    index.look_up(py, || read(&index.0, key))
}

#[pyfunction]
pub fn lookup_many<'py>(py: Python<'py>, index: &Index, rows: Vec<u64>) -> PyResult<Array<'py>> {
    Array::of(py, detach(py, || index.0.lookup_many(&rows))?.map_err(exception)?)
}

#[pyfunction]
pub fn lcp_many<'py>(py: Python<'py>, index: &Index, rows: Vec<u64>) -> PyResult<Array<'py>> {
    Array::of(py, detach(py, || index.0.lcp_many(&rows))?.map_err(exception)?)
}

#[pyfunction]
pub fn resolve(py: Python, index: &Index, position: u64) -> PyResult<(u64, u64)> {
    index.look_up(py, || index.0.resolve(position)).map(|hit| (hit.doc, hit.offset))
}

#[pyfunction]
pub fn rows_of(py: Python, index: &Index, pattern: &Bound<PyAny>) -> PyResult<(u64, u64)> {
    let pattern = Frozen::text(pattern, "a pattern")?;
    let rows = detach(py, || index.0.cursor().extend_by(pattern).map(|cursor| cursor.rows()))?;
    rows.map(|rows| (rows.start, rows.end)).map_err(exception)
}
