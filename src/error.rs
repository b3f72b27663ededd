//! The one error type, and its pointer-sized form for the query loops.

use alloc::{boxed::Box, format, string::String, string::ToString, vec::Vec};
use core::fmt;
use core::ops::Deref;
use core::panic::AssertUnwindSafe;

/// The result of anything that can fail in this crate.
///
/// ```
/// fn has_banana(index: &bwix::Index) -> bwix::Result<bool> {
///     Ok(index.count(b"banana")? > 0)
/// }
///
/// let empty = bwix::Index::from_bytes(bwix::Builder::new().write_to_vec()?)?;
/// assert!(!has_banana(&empty)?);
/// # Ok::<(), bwix::Error>(())
/// ```
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// How an interface writes an option in a message. It gets the option's name in this crate, and
/// perhaps a value: `("sample_rate", Some("1 or more"))`, or `("lcp", None)`.
///
/// ```
/// let flag: bwix::Spelling = |option, _| format!("--{}", option.replace('_', "-"));
/// assert_eq!(flag("line_numbers", None), "--line-numbers");
/// ```
pub type Spelling = fn(&str, Option<&str>) -> String;

/// The `Spelling` that `Display` uses.
pub(crate) fn as_in_rust(option: &str, value: Option<&str>) -> String {
    match value {
        Some(value) => format!("`{option}` set to {value}"),
        None => format!("`{option}`"),
    }
}

/// Why a file could not be built, opened or queried.
///
/// ```
/// let error = bwix::Index::from_bytes(b"not an index at all").unwrap_err();
/// assert!(matches!(error, bwix::Error::NotAnIndex { .. }));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not start with the format's signature.
    #[non_exhaustive]
    NotAnIndex {
        /// What the bytes seem to be instead.
        hint: &'static str,
    },
    /// The file has a format version that this release does not read.
    #[non_exhaustive]
    UnsupportedVersion {
        /// The file's version.
        version: u32,
    },
    /// The file has a required section that this release does not know.
    #[non_exhaustive]
    UnsupportedSection {
        /// The section's tag.
        section: String,
        /// Where the section starts in the file.
        offset: u64,
    },
    /// The file is cut short.
    #[non_exhaustive]
    Truncated {
        /// The least length that the file would need.
        expected: u64,
        /// The file's length.
        actual: u64,
    },
    /// Some bytes do not match their checksum: the file is damaged.
    #[non_exhaustive]
    Checksum {
        /// The sections that the damaged page holds.
        section: String,
        /// Where the damaged page starts in the file.
        offset: u64,
    },
    /// The file breaks a rule of the format.
    #[non_exhaustive]
    Invalid {
        /// The rule's number in the specification, such as `"T3"`. A query that meets
        /// inconsistent values may not know it; [`Index::verify`](crate::Index::verify) does.
        rule: Option<&'static str>,
        /// The section at fault.
        section: String,
        /// Where in the file the fault was seen.
        offset: u64,
        /// What is wrong.
        detail: &'static str,
    },
    /// The query needs a section that the index was built without.
    #[non_exhaustive]
    MissingSection {
        /// The section's name.
        section: &'static str,
        /// The `bwix build` option that adds it. [`Error::message`] has other interfaces' words.
        option: &'static str,
    },
    /// One shard of a set is at fault.
    #[non_exhaustive]
    Shard {
        /// Its file's name in the set's directory.
        name: String,
        /// What is wrong with it.
        error: Box<Error>,
    },
    /// An argument or option is out of range.
    BadArgument(String),
    /// The work would not fit in memory.
    #[non_exhaustive]
    OutOfMemory {
        /// The bytes of memory that the work needs.
        needed: u64,
        /// The bytes of memory that are available, if the system reports them.
        available: Option<u64>,
    },
    /// A [`Source`](crate::Source) could not read, for a cause that is no `std::io::Error`.
    Source(SourceError),
    /// Reading or writing failed.
    #[cfg(feature = "std")]
    Io(std::io::Error),
}

/// What went wrong, for a caller that acts on it. Unlike the cases of [`Error`], it is the same for
/// a file and for a shard of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes are no index.
    NotAnIndex,
    /// The index needs a later release.
    Unsupported,
    /// The file is cut short, fails a checksum or breaks a rule of the format.
    Damaged,
    /// The query needs a section that the index was built without.
    MissingSection,
    /// A regular expression is not well formed. The message has several lines, and marks the fault
    /// below the pattern.
    BadRegex,
    /// Any other argument or option is refused.
    BadArgument,
    /// The work would not fit in memory.
    OutOfMemory,
    /// A file or a [`Source`](crate::Source) could not be read or written. Another try may succeed.
    Io,
}

/// How `regex-syntax` starts its messages. Released programs match a bad pattern as
/// `Error::BadArgument`, which holds nothing else that could tell it apart.
const REGEX_ERROR: &str = "regex parse error";

impl Error {
    /// The kind of this error or, for a shard's error, of the error in that shard.
    ///
    /// ```
    /// # let index = bwix::Index::from_bytes(bwix::Builder::new().write_to_vec()?)?;
    /// let error = index.grep(&bwix::Grep::new("(")).unwrap_err();
    /// assert_eq!(error.kind(), bwix::ErrorKind::BadRegex);
    /// assert_eq!(index.extract(7, 0..1).unwrap_err().kind(), bwix::ErrorKind::BadArgument);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::NotAnIndex { .. } => ErrorKind::NotAnIndex,
            Self::UnsupportedVersion { .. } | Self::UnsupportedSection { .. } => {
                ErrorKind::Unsupported
            }
            Self::Truncated { .. } | Self::Checksum { .. } | Self::Invalid { .. } => {
                ErrorKind::Damaged
            }
            Self::MissingSection { .. } => ErrorKind::MissingSection,
            Self::Shard { error, .. } => error.kind(),
            Self::BadArgument(message) if message.starts_with(REGEX_ERROR) => ErrorKind::BadRegex,
            Self::BadArgument(_) => ErrorKind::BadArgument,
            Self::OutOfMemory { .. } => ErrorKind::OutOfMemory,
            Self::Source(_) => ErrorKind::Io,
            #[cfg(feature = "std")]
            Self::Io(_) => ErrorKind::Io,
        }
    }

    /// What `Display` gives, with options named as the caller's own users know them.
    ///
    /// ```
    /// # let index = bwix::Index::from_bytes(bwix::Builder::new().write_to_vec()?)?;
    /// let message = index.root().unwrap_err().message(|option, _| format!("--{option}"));
    /// assert_eq!(message, "the index has no lcp section: build it with --lcp");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn message(&self, spell: Spelling) -> String {
        match self {
            Self::MissingSection { section, .. } => {
                let option = match *section {
                    "samples" => spell("sample_rate", Some("1 or more")),
                    "line starts" => format!("samples and {}", spell("line_numbers", None)),
                    "level" => spell("levels", None),
                    "reversed BWT" => spell("bidirectional", None),
                    same => spell(same, None),
                };
                format!("the index has no {section} section: build it with {option}")
            }
            Self::Shard { name, error } => format!("shard {name}: {}", error.message(spell)),
            _ => self.to_string(),
        }
    }

    pub(crate) fn no_samples() -> Self {
        Self::MissingSection { section: "samples", option: "--sample 1 or more" }
    }

    pub(crate) fn no_line_starts() -> Self {
        let option = "samples, and without --no-line-numbers";
        Self::MissingSection { section: "line starts", option }
    }

    pub(crate) fn no_levels() -> Self {
        Self::MissingSection { section: "level", option: "--levels" }
    }

    pub(crate) fn no_lcp() -> Self {
        Self::MissingSection { section: "lcp", option: "--lcp" }
    }

    pub(crate) fn not_bidirectional() -> Self {
        Self::MissingSection { section: "reversed BWT", option: "--bidirectional" }
    }

    pub(crate) fn in_shard(self, name: &str) -> Self {
        Self::Shard { name: name.into(), error: Box::new(self) }
    }
}

/// Why a [`Source`](crate::Source) could not read. Any error or message converts into it, and it
/// dereferences to that error.
///
/// ```
/// let bwix::Error::Source(cause) = bwix::Error::Source(core::fmt::Error.into()) else { panic!() };
/// assert!(cause.is::<core::fmt::Error>());
/// ```
// Without `std`, `Error` is promised to be unwind safe. bwix never changes the cause.
#[derive(Debug)]
pub struct SourceError(AssertUnwindSafe<Box<Cause>>);

type Cause = dyn core::error::Error + Send + Sync;

impl<E: Into<Box<Cause>>> From<E> for SourceError {
    fn from(cause: E) -> Self {
        Self(AssertUnwindSafe(cause.into()))
    }
}

impl Deref for SourceError {
    type Target = Cause;

    fn deref(&self) -> &Cause {
        &**self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAnIndex { hint } => write!(f, "not a bwix index: {hint}"),
            Self::UnsupportedVersion { version } => {
                write!(f, "unsupported format version {version}: this release reads version 1")
            }
            Self::UnsupportedSection { section, offset } => write!(
                f,
                "unsupported required section {section} at offset {offset}: \
                 the index needs a later release of bwix"
            ),
            Self::Truncated { expected, actual } => {
                write!(f, "truncated index: it has {actual} bytes and needs at least {expected}")
            }
            Self::Checksum { section, offset } => {
                write!(f, "damaged index: checksum mismatch in {section} at offset {offset}")
            }
            Self::Invalid { rule, section, offset, detail } => {
                write!(f, "invalid index: {detail} (")?;
                if let Some(rule) = rule {
                    write!(f, "rule {rule}, ")?;
                }
                write!(f, "in {section} at offset {offset})")
            }
            Self::MissingSection { .. } | Self::Shard { .. } => {
                f.write_str(&self.message(as_in_rust))
            }
            Self::BadArgument(message) => f.write_str(message),
            Self::OutOfMemory { needed, available } => {
                write!(f, "not enough memory: {} MiB are needed", needed.div_ceil(1 << 20))?;
                match available {
                    Some(bytes) => write!(f, " and {} MiB are available", bytes >> 20),
                    None => Ok(()),
                }
            }
            Self::Source(error) => fmt::Display::fmt(&**error, f),
            #[cfg(feature = "std")]
            Self::Io(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for Error {
    /// The underlying I/O, source or shard error. This error's message already includes its text.
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match self {
            Self::Shard { error, .. } => Some(&**error),
            Self::Source(error) => Some(&**error),
            #[cfg(feature = "std")]
            Self::Io(error) => Some(error),
            _ => None,
        }
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error)
    }
}

/// Why a query stopped. It is boxed, so that a `Fallible<u64>` travels in registers.
#[derive(Debug)]
pub(crate) struct Fault(Box<Stop>);

#[derive(Debug)]
enum Stop {
    Error(Error),
    /// A lane of `Pages::together` needs a page that has not been fetched yet. `together` fetches
    /// the page and runs the lane again, so users never see this case.
    MissingPage,
}

pub(crate) type Fallible<T> = Result<T, Fault>;

impl Fault {
    #[cold]
    pub fn missing_page() -> Self {
        Self(Box::new(Stop::MissingPage))
    }

    pub fn is_missing_page(&self) -> bool {
        matches!(*self.0, Stop::MissingPage)
    }

    /// Whether the file's bytes are wrong, as opposed to unreadable.
    pub fn is_damage(&self) -> bool {
        matches!(*self.0, Stop::Error(Error::Checksum { .. } | Error::Invalid { .. }))
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new(Stop::Error(error)))
    }
}

/// The cause of a read that has to be tried again once its bytes have been fetched. A string as
/// the cause would add Unicode's tables, for its `Debug`, to the WebAssembly reader.
#[derive(Debug)]
pub struct NotFetched;

impl fmt::Display for NotFetched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a page was not fetched")
    }
}

impl core::error::Error for NotFetched {}

impl From<Fault> for Error {
    #[cold]
    fn from(fault: Fault) -> Self {
        match *fault.0 {
            Stop::Error(error) => error,
            Stop::MissingPage => Self::Source(NotFetched.into()),
        }
    }
}

/// An empty vector with room for `len` items, or an error where that would abort the process.
pub(crate) fn reserved<T>(len: u64) -> Fallible<Vec<T>> {
    let mut items = Vec::new();
    match usize::try_from(len).map(|len| items.try_reserve_exact(len)) {
        Ok(Ok(())) => Ok(items),
        _ => Err(out_of_memory(len, size_of::<T>())),
    }
}

/// Makes room for `more` items, or gives an error where that would abort the process.
pub(crate) fn grow<T>(items: &mut Vec<T>, more: u64) -> Fallible<()> {
    match usize::try_from(more).map(|more| items.try_reserve(more)) {
        Ok(Ok(())) => Ok(()),
        _ => Err(out_of_memory(more.saturating_add(items.len() as u64), size_of::<T>())),
    }
}

#[cold]
fn out_of_memory(items: u64, size: usize) -> Fault {
    Error::OutOfMemory { needed: items.saturating_mul(size as u64), available: None }.into()
}
