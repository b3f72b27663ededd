//! The public error of the readers.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use super::diagnostic::{Diagnostic, Message};
use super::memory::Need;
use crate::Spelling;
use crate::error::as_in_rust;

pub(super) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why input could not be read or indexed.
///
/// ```
/// use bwix::input::{ErrorKind, Options};
///
/// let error = bwix::input::read(&["absent.fa"], &Options::default(), &drop, |_, _| Ok(())).unwrap_err();
/// assert_eq!((error.kind(), error.path()), (ErrorKind::Io, Some("absent.fa".as_ref())));
/// ```
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    diagnostic: Diagnostic<ErrorKind>,
    /// The system's error or the writer's, if one of them is the cause.
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
    /// The memory that would have been enough, if a reader has gone over its share of a budget.
    need: Option<Need>,
}

/// What kind of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system would not read a file. The error's `source()` is its [`io::Error`].
    Io,
    /// A file is damaged, or is not in the format or the encoding that it is read in.
    Malformed,
    /// Something is past a fixed limit, such as that on the length of a name.
    TooLarge,
    /// The system's memory, or the budget, is too small.
    OutOfMemory,
    /// The paths or options are wrong, or do not go together.
    BadArgument,
    /// The index could not be written or added to. The `source()` is a [`crate::Error`].
    Index,
}

impl Error {
    /// What kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.diagnostic.kind
    }

    /// The file at fault, which is `<stdin>` for standard input.
    pub fn path(&self) -> Option<&Path> {
        self.0.diagnostic.path.as_deref()
    }

    /// The line at fault, from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.diagnostic.line
    }

    /// The text that `Display` gives, with options spelled as the caller's users know them.
    pub fn message(&self, spell: Spelling) -> String {
        self.0.diagnostic.message.render(spell).into()
    }

    pub(super) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        let diagnostic = Diagnostic::new(kind, message);
        Self(Box::new(Details { diagnostic, source: None, need: None }))
    }

    pub(super) fn malformed(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Malformed, message)
    }

    pub(super) fn too_large(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::TooLarge, message)
    }

    pub(super) fn out_of_memory(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::OutOfMemory, message)
    }

    pub(super) fn bad_argument(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::BadArgument, message)
    }

    /// The error for a line or a text for which the system refuses memory.
    pub(super) fn no_memory_for_text() -> Self {
        Self::out_of_memory("not enough memory for so long a text")
    }

    /// Converts `cause`, and names the file in it unless it names a file already.
    pub(super) fn in_file(cause: impl Into<Self>, path: &Path) -> Self {
        let mut error = cause.into();
        error.0.diagnostic = error.0.diagnostic.in_file(path);
        error
    }

    pub(super) fn at_line(mut self, line: u64) -> Self {
        self.0.diagnostic = self.0.diagnostic.at_line(line);
        self
    }

    pub(super) fn with_source(mut self, source: Arc<dyn std::error::Error + Send + Sync>) -> Self {
        self.0.source = Some(source);
        self
    }

    /// The memory that would have been enough, if a reader has gone over its share of a budget.
    pub(super) fn need(&self) -> Option<&Need> {
        self.0.need.as_ref()
    }

    pub(super) fn into_diagnostic(self) -> Diagnostic<ErrorKind> {
        self.0.diagnostic
    }

    /// Wraps the error for an implementation of `Read`, which can return nothing but an
    /// `io::Error`. `Error::from` unwraps it again.
    pub(super) fn into_io(self) -> io::Error {
        let kind = match self.kind() {
            ErrorKind::OutOfMemory => io::ErrorKind::OutOfMemory,
            ErrorKind::TooLarge => io::ErrorKind::FileTooLarge,
            _ => io::ErrorKind::InvalidData,
        };
        io::Error::new(kind, self)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(as_in_rust))
    }
}

impl std::error::Error for Error {
    /// The system's error, or the writer's. This error's message includes the message of its
    /// source.
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_deref()?)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| {
            let is_memory = error.kind() == io::ErrorKind::OutOfMemory;
            let kind = if is_memory { ErrorKind::OutOfMemory } else { ErrorKind::Io };
            Self::new(kind, error.to_string()).with_source(Arc::new(error))
        })
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        let is_memory = matches!(error, crate::Error::OutOfMemory { .. });
        let kind = if is_memory { ErrorKind::OutOfMemory } else { ErrorKind::Index };
        let error = Arc::new(error);
        let source = error.clone();
        Self::new(kind, Message::with_options(move |spell| error.message(spell)))
            .with_source(source)
    }
}

impl From<Need> for Error {
    fn from(need: Need) -> Self {
        let mut error = Self::out_of_memory(need.description.clone());
        error.0.need = Some(need);
        error
    }
}
