//! Documents as JSON Lines, written to a file object.

use std::io::{self, Write};

use bwix::Export;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::exception;
use crate::find::Place;
use crate::index::Index;
use crate::waiting::detach;

/// The `write` method of a buffered file, and what it or a signal's handler has raised.
struct FileObject {
    write: Py<PyAny>,
    result: PyResult<()>,
}

impl Write for FileObject {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.result.is_ok() {
            self.result = Python::attach(|py| {
                py.check_signals()?;
                self.write.call1(py, (PyBytes::new(py, bytes),)).map(drop)
            });
        }
        if self.result.is_ok() { Ok(bytes.len()) } else { Err(io::ErrorKind::Other.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Returns the fields of `bwix.Exported`.
#[pyfunction]
pub fn write_jsonl(
    py: Python,
    index: &Index,
    write: Py<PyAny>,
    cuts: Vec<Place>,
    fields: Option<Vec<Vec<u8>>>,
    lossy: bool,
) -> PyResult<(String, String, u64, u64)> {
    let mut file = FileObject { write, result: Ok(()) };
    let exported = detach(py, || {
        let cuts = cuts.into_iter().map(|(doc, start, end, _)| (doc, start..end));
        let mut export = Export::new(&index.0).lossy(lossy).cut(cuts)?;
        if let Some(fields) = fields {
            export = export.fields(&fields)?;
        }
        export.write_jsonl(&mut file)
    })?;
    file.result?;
    let exported = exported.map_err(exception)?;
    Ok((exported.name_key, exported.text_key, exported.emptied, exported.replaced))
}
