//! How errors and panics become a code and a message.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{c_char, CString};
use std::panic::{catch_unwind, AssertUnwindSafe};

use bwix::Error;

/// The outcome of a call. Later releases may add codes: take any but BWIX_OK as a failure.
#[repr(i32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::enum_variant_names, reason = "C has one namespace")]
pub enum Status {
    /// Success.
    BwixOk = 0,
    /// A pointer is NULL, or a document, range, row, position or table does not exist.
    BwixErrorBadArgument = 1,
    /// The system could not open or read a file.
    BwixErrorIo = 2,
    /// The work would not fit in memory.
    BwixErrorOutOfMemory = 3,
    /// The bytes do not start with the format's signature.
    BwixErrorNotAnIndex = 4,
    /// The file has a format version that this release does not read.
    BwixErrorUnsupportedVersion = 5,
    /// The file has a required section that this release does not know.
    BwixErrorUnsupportedSection = 6,
    /// The file is cut short.
    BwixErrorTruncated = 7,
    /// The file is damaged: some bytes do not match their checksum.
    BwixErrorChecksum = 8,
    /// The file breaks a rule of the format.
    BwixErrorInvalid = 9,
    /// The index was built without a section that the call needs.
    BwixErrorMissingSection = 10,
    /// A bug in bwix, such as a Rust panic.
    BwixErrorInternal = 11,
}

pub(crate) struct Failure {
    status: Status,
    message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn bad_argument(message: String) -> Self {
        Self { status: Status::BwixErrorBadArgument, message }
    }

    /// Puts what the failure is about before its message.
    pub fn about(self, subject: impl std::fmt::Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }

    fn from_panic(payload: &(dyn Any + Send)) -> Self {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Self { status: Status::BwixErrorInternal, message: format!("a bug in bwix: {cause}") }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        // Most indexes are built with the program, and the header names `bwix_build`'s options so.
        let flag = |option: &str, value: Option<&str>| {
            format!("bwix build {}", bwix::internal::as_flag(option, value))
        };
        Self { status: status_of(&error), message: error.message(flag) }
    }
}

fn status_of(error: &Error) -> Status {
    match error {
        Error::BadArgument(_) => Status::BwixErrorBadArgument,
        Error::Io(_) => Status::BwixErrorIo,
        Error::OutOfMemory { .. } => Status::BwixErrorOutOfMemory,
        Error::NotAnIndex { .. } => Status::BwixErrorNotAnIndex,
        Error::UnsupportedVersion { .. } => Status::BwixErrorUnsupportedVersion,
        Error::UnsupportedSection { .. } => Status::BwixErrorUnsupportedSection,
        Error::Truncated { .. } => Status::BwixErrorTruncated,
        Error::Checksum { .. } => Status::BwixErrorChecksum,
        Error::Invalid { .. } => Status::BwixErrorInvalid,
        Error::MissingSection { .. } => Status::BwixErrorMissingSection,
        // An error without a code is a bug here.
        Error::Shard { error, .. } => status_of(error),
        _ => Status::BwixErrorInternal,
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Runs the body of an exported function, so that no panic reaches C.
pub(crate) fn guard(body: impl FnOnce() -> Result<()>) -> Status {
    // A query changes nothing in an index but caches, so a panic leaves none half-changed.
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => Status::BwixOk,
        Ok(Err(failure)) => record(failure),
        Err(payload) => record(Failure::from_panic(&*payload)),
    }
}

#[cold]
fn record(Failure { status, message }: Failure) -> Status {
    // A message may quote bytes of a forged file.
    let message = CString::new(message.replace('\0', "\\0")).unwrap_or_default();
    // The variable is gone when an `atexit` handler or a C++ destructor calls late.
    let _ = MESSAGE.try_with(|last| last.replace(message));
    status
}

/// Why this thread's latest failed call failed, in UTF-8; "" before the first. Never NULL.
/// The string lasts until the thread's next failure or its end.
#[no_mangle]
pub extern "C" fn bwix_error_message() -> *const c_char {
    const GONE: &str = "no message is kept while a thread exits\0";
    MESSAGE.try_with(|last| last.borrow().as_ptr()).unwrap_or(GONE.as_ptr().cast())
}
