//! Where an index's bytes come from, if not from memory: a Python function, or a URL.

use std::io;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

pub struct Ranges {
    /// Takes a list of offsets and lengths, and returns a list of as many `bytes`.
    pub read: Py<PyAny>,
    pub size: u64,
}

impl bwix::Source for Ranges {
    fn size(&self) -> u64 {
        self.size
    }

    fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> bwix::Result<()> {
        let wanted: Vec<(u64, usize)> = ranges.iter().map(|own| (own.0, own.1.len())).collect();
        let call =
            |py: Python| self.read.bind(py).call1((wanted,))?.extract::<Vec<PyBackedBytes>>();
        let parts = Python::attach(call).map_err(|error| bwix::Error::Source(error.into()))?;
        if !parts.iter().map(|part| part.len()).eq(ranges.iter().map(|own| own.1.len())) {
            return Err(io::Error::other("the file has become shorter since it was opened").into());
        }
        ranges.iter_mut().zip(parts).for_each(|(own, part)| own.1.copy_from_slice(&part));
        Ok(())
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct HttpOptions {
    headers: Vec<(String, String)>,
    cache: u64,
    connections: usize,
    timeout_ms: u64,
}

impl HttpOptions {
    pub fn http(self) -> bwix::Http {
        let http = bwix::Http::new()
            .cache(self.cache)
            .connections(self.connections)
            .timeout(Duration::from_millis(self.timeout_ms))
            .on_large_read(warn_of_large_read);
        self.headers.into_iter().fold(http, |http, (name, value)| http.header(name, value))
    }
}

fn warn_of_large_read(bytes: u64) {
    let size = bytes / 1_000_000;
    let message = format!("this reads much of a file of {size} MB; a download may be faster");
    Python::attach(|py| {
        let category = py.get_type::<PyRuntimeWarning>();
        let warn = || py.import("warnings")?.call_method1("warn", (message, category, 2));
        // The query cannot be stopped from here, even if warnings are errors.
        warn().map(drop).unwrap_or_else(|error| error.write_unraisable(py, None));
    });
}
