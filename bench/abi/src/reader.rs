//! The calls to a version of bwix: this tree's, or the release's.

use crate::{Handle, Query, Span, SpanMut};

/// The name under which the release's library exports its [`ReaderApi`].
pub const READER_SYMBOL: &[u8] = b"BENCH_READER";

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub doc: u64,
    pub offset: u64,
}

#[repr(C)]
pub struct Document<'a> {
    pub name: Span<'a, u8>,
    pub bytes: Span<'a, u8>,
}

/// What to index, at sample rate 32.
#[repr(C)]
pub struct Build<'a> {
    pub documents: Span<'a, Document<'a>>,
    pub fold_case: bool,
    pub small: bool,
    pub path: Span<'a, u8>,
}

/// A call that returns `f64` gives the seconds spent in bwix, without those for copying the
/// answers. If it fails, it prints why and returns NaN. A `bool` before the answers asks for one
/// batched call. The unsafe calls need a handle that this `open` returned and this `close` has not
/// seen.
#[repr(C)]
pub struct ReaderApi {
    pub build: extern "C" fn(&Build) -> f64,
    /// Takes a path, and the name of a kernel or nothing. Returns null, after printing why, if it fails.
    pub open: extern "C" fn(Span<u8>, Span<u8>) -> Handle,
    pub close: unsafe extern "C" fn(Handle),
    pub rows: unsafe extern "C" fn(Handle) -> u64,
    pub count: unsafe extern "C" fn(Handle, &Query, SpanMut<u64>) -> f64,
    /// Fills in each pattern's count, then as many hits as fit, pattern after pattern.
    pub locate: unsafe extern "C" fn(Handle, &Query, SpanMut<u64>, SpanMut<Place>) -> f64,
    /// Fills the buffer with pieces of equal length, one for each place.
    pub extract: unsafe extern "C" fn(Handle, Span<Place>, bool, SpanMut<u8>) -> f64,
    /// Fills in the position of each row.
    pub lookup: unsafe extern "C" fn(Handle, Span<u64>, bool, SpanMut<u64>) -> f64,
}
