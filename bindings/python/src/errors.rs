//! From the library's errors to Python's exceptions.

use std::io::{self, ErrorKind};
use std::path::Path;

use bwix::Error;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;

mod class {
    pyo3::import_exception!(bwix._errors, Error);
    pyo3::import_exception!(bwix._errors, DamagedError);
    pyo3::import_exception!(bwix._errors, MissingSectionError);
    pyo3::import_exception!(bwix._errors, NotAnIndexError);
    pyo3::import_exception!(bwix._errors, UnsupportedError);
}

pub fn exception(error: Error) -> PyErr {
    with_message(&error, error.to_string(), None)
}

/// The exception for an error that concerns the file or directory at `path`.
pub fn exception_at(error: Error, path: &Path) -> PyErr {
    with_message(&error, error.to_string(), Some(path))
}

/// The exception for an error in the item that `place` names.
pub fn exception_in(error: Error, place: &str, path: &Path) -> PyErr {
    match error {
        Error::BadArgument(_) | Error::OutOfMemory { .. } => {
            with_message(&error, format!("{place}: {error}"), None)
        }
        _ => exception_at(error, path),
    }
}

/// Adds the place to an exception from Python, whose class and message stay as they are.
pub fn noted(py: Python, error: PyErr, place: &str) -> PyErr {
    error.add_note(py, format!("in {place}")).err().unwrap_or(error)
}

fn with_message(error: &Error, message: String, path: Option<&Path>) -> PyErr {
    let full =
        path.map_or_else(|| message.clone(), |path| format!("{}: {message}", path.display()));
    match error {
        Error::Shard { error, .. } => with_message(error, message, path),
        Error::NotAnIndex { .. } => class::NotAnIndexError::new_err(full),
        Error::UnsupportedVersion { .. } | Error::UnsupportedSection { .. } => {
            class::UnsupportedError::new_err(full)
        }
        Error::Truncated { .. } | Error::Checksum { .. } | Error::Invalid { .. } => {
            class::DamagedError::new_err(full)
        }
        Error::MissingSection { .. } => class::MissingSectionError::new_err(full),
        Error::BadArgument(_) => PyValueError::new_err(message),
        Error::OutOfMemory { .. } => PyMemoryError::new_err(message),
        Error::Io(error) => Python::attach(|py| {
            let Some(number) = errno(py, error) else {
                return io::Error::new(error.kind(), full).into();
            };
            // `OSError` picks its subclass by the number, and prints the number and the path.
            let message = message.replace(&format!(" (os error {number})"), "");
            match path {
                Some(path) => PyOSError::new_err((number, message, path.as_os_str().to_owned())),
                None => PyOSError::new_err((number, message)),
            }
        }),
        _ => class::Error::new_err(full),
    }
}

/// The library's own errors have no number, and those of Windows are no `errno`.
fn errno(py: Python, error: &io::Error) -> Option<i32> {
    let name = match error.kind() {
        _ if cfg!(unix) && error.raw_os_error().is_some() => return error.raw_os_error(),
        ErrorKind::IsADirectory => "EISDIR",
        ErrorKind::NotADirectory => "ENOTDIR",
        ErrorKind::NotFound => "ENOENT",
        ErrorKind::PermissionDenied => "EACCES",
        ErrorKind::ReadOnlyFilesystem => "EROFS",
        ErrorKind::ResourceBusy => "EBUSY",
        ErrorKind::StorageFull => "ENOSPC",
        _ => return None,
    };
    py.import("errno").and_then(|module| module.getattr(name)?.extract()).ok()
}
