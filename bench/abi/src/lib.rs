//! The calls between the benchmark and its libraries: the peers, and the release of bwix.
//!
//! They are compiled apart, with other CPU flags or from other sources, so they meet at a C interface.
//! Each call covers a whole timed pass: crossing it costs nothing measurable.

mod reader;
mod tree;

pub use reader::{Build, Document, Place, READER_SYMBOL, ReaderApi};
pub use tree::{Ask, Rows, Sampling, Trail, TreeApi, TreeSizes};

use std::ffi::c_void;
use std::marker::PhantomData;

/// The name under which the library exports its [`Api`].
pub const SYMBOL: &[u8] = b"BENCH_PEERS";

/// A `&[T]` with a C layout.
#[repr(C)]
pub struct Span<'a, T> {
    start: *const T,
    len: usize,
    borrow: PhantomData<&'a [T]>,
}

impl<'a, T> Span<'a, T> {
    pub fn new(slice: &'a [T]) -> Self {
        Self { start: slice.as_ptr(), len: slice.len(), borrow: PhantomData }
    }

    pub fn get(&self) -> &'a [T] {
        // SAFETY: `new` took both fields from a slice that is borrowed for 'a.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }
    }
}

/// A `&mut [T]` with a C layout.
#[repr(C)]
pub struct SpanMut<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

impl<'a, T> SpanMut<'a, T> {
    pub fn new(slice: &'a mut [T]) -> Self {
        Self { start: slice.as_mut_ptr(), len: slice.len(), borrow: PhantomData }
    }

    pub fn get(self) -> &'a mut [T] {
        // SAFETY: `new` took both fields from a slice that is borrowed uniquely
        // for 'a, and this call consumes the span.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.len) }
    }
}

#[repr(C)]
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    GenedexFlat64,
    GenedexFlat512,
    GenedexCondensed64,
    GenedexCondensed512,
    Quadrank,
    Sview,
    FmIndex,
    SdslRrr,
    SdslHuff,
    SdslSada,
    SdslRrrText,
    SdslHuffText,
    SdslSadaText,
    SuffixArray,
}

/// How many symbols genedex and the quadrank loop look up in a table.
pub const fn table_depth(dna: bool) -> usize {
    if dna { 12 } else { 3 }
}

/// What to index, and how.
#[repr(C)]
pub struct Request<'a> {
    pub kind: Kind,
    /// Shorter than 2^31 bytes, or 2^32 for genedex's Flat64, with no NUL or 0xFF.
    pub text: Span<'a, u8>,
    /// Whether the text is all `ACGT`.
    pub dna: bool,
    /// The path, less its extension, of saved indexes. Empty to build afresh and save nothing.
    pub stem: Span<'a, u8>,
    pub threads: usize,
}

/// Patterns of one length, end to end.
#[repr(C)]
pub struct Query<'a> {
    pub bytes: Span<'a, u8>,
    pub len: usize,
    /// Whether to use the peer's batched call.
    pub batched: bool,
}

impl<'a> Query<'a> {
    pub fn patterns(&self) -> std::slice::ChunksExact<'a, u8> {
        self.bytes.get().chunks_exact(self.len)
    }
}

/// An index inside the library. The unsafe calls need one that `open` returned and `close` has not seen.
pub type Handle = *mut c_void;

#[repr(C)]
pub struct Api {
    /// Returns null, after printing why, if it fails.
    pub open: extern "C" fn(&Request) -> Handle,
    pub close: unsafe extern "C" fn(Handle),
    /// The size in bytes.
    pub size: unsafe extern "C" fn(Handle) -> u64,
    pub count: unsafe extern "C" fn(Handle, &Query, SpanMut<u64>),
    /// Fills in each pattern's count, then as many positions as fit, pattern after pattern.
    pub locate: unsafe extern "C" fn(Handle, &Query, SpanMut<u64>, SpanMut<u64>),
    /// Fills the buffer with pieces of equal length, one for each start.
    pub extract: unsafe extern "C" fn(Handle, Span<u64>, SpanMut<u8>),
    /// libsais on one thread.
    pub suffix_sort: extern "C" fn(Span<u8>, SpanMut<u32>),
    /// libsais on one thread: from a text and its suffix array, the LCP array in text order and then in row order.
    pub lcp: unsafe extern "C" fn(Span<u8>, Span<u32>, SpanMut<u32>, SpanMut<u32>),
    /// crc32fast.
    pub crc32: extern "C" fn(Span<u8>) -> u32,
    pub tree: TreeApi,
}
