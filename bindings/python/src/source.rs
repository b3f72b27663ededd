//! A Python function as the source of an index's bytes.

use std::io;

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
