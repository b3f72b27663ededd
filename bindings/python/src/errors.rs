//! From the library's errors to Python's exceptions.

use std::io::{self, ErrorKind};
use std::path::Path;

use bwix::{Error, input};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;

mod class {
    pyo3::import_exception!(bwix._errors, Error);
    pyo3::import_exception!(bwix._errors, DamagedError);
    pyo3::import_exception!(bwix._errors, InputError);
    pyo3::import_exception!(bwix._errors, MissingSectionError);
    pyo3::import_exception!(bwix._errors, NotAnIndexError);
    pyo3::import_exception!(bwix._errors, UnsupportedError);
}

/// An option of the library as the keyword argument of that name.
pub fn keyword(option: &str, value: Option<&str>) -> String {
    match (option, value) {
        (_, None) => format!("`{option}`"),
        ("format" | "encoding", Some(value)) => format!("{option}=\"{value}\""),
        ("header", Some(_)) => "header=False".into(),
        ("max_memory", Some(value)) => format!("{option}={}", value.replace('M', " * 2**20")),
        (_, Some(value)) => format!("`{option}` set to {value}"),
    }
}

/// The exception for files that could not be indexed.
pub fn input_exception(error: &input::Error) -> PyErr {
    let message = error.message(keyword);
    let source = std::error::Error::source(error);
    if let Some(cause) = source.and_then(|source| source.downcast_ref::<Error>()) {
        return with_message(cause, cause.message(keyword), error.path());
    }
    match (error.kind(), source.and_then(|source| source.downcast_ref::<io::Error>())) {
        (input::ErrorKind::OutOfMemory, _) => PyMemoryError::new_err(message),
        (input::ErrorKind::BadArgument, _) => PyValueError::new_err(message),
        (input::ErrorKind::Io, Some(cause)) => {
            let path = error.path().map(|path| format!("{}: ", path.display())).unwrap_or_default();
            os_error(cause, message.strip_prefix(&path).unwrap_or(&message), error.path())
        }
        _ => class::InputError::new_err(message),
    }
}

pub fn exception(error: Error) -> PyErr {
    with_message(&error, error.message(keyword), None)
}

/// The exception for an error that concerns the file or directory at `path`.
pub fn exception_at(error: Error, path: &Path) -> PyErr {
    with_message(&error, error.message(keyword), Some(path))
}

/// The exception for an error in the item that `place` names.
pub fn exception_in(error: Error, place: &str, path: &Path) -> PyErr {
    match error {
        Error::BadArgument(_) | Error::OutOfMemory { .. } => {
            with_message(&error, format!("{place}: {}", error.message(keyword)), None)
        }
        _ => exception_at(error, path),
    }
}

/// Adds the place to an exception from Python, whose class and message stay as they are.
pub fn noted(py: Python, error: PyErr, place: &str) -> PyErr {
    error.add_note(py, format!("in {place}")).err().unwrap_or(error)
}

fn with_message(error: &Error, message: String, path: Option<&Path>) -> PyErr {
    let full = after_path(path, &message);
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
        Error::Io(error) => os_error(error, &message, path),
        // What a file object has raised.
        Error::Source(cause) => match cause.downcast_ref::<PyErr>() {
            Some(raised) => Python::attach(|py| raised.clone_ref(py)),
            None => PyOSError::new_err(full),
        },
        _ => class::Error::new_err(full),
    }
}

fn os_error(error: &io::Error, message: &str, path: Option<&Path>) -> PyErr {
    let Some(number) = Python::attach(|py| errno(py, error)) else {
        return io::Error::new(error.kind(), after_path(path, message)).into();
    };
    // `OSError` picks its subclass by the number, and prints the number and the path.
    let message = message.replace(&format!(" (os error {number})"), "");
    match path {
        Some(path) => PyOSError::new_err((number, message, path.as_os_str().to_owned())),
        None => PyOSError::new_err((number, message)),
    }
}

fn after_path(path: Option<&Path>, message: &str) -> String {
    path.map_or_else(|| message.into(), |path| format!("{}: {message}", path.display()))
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
