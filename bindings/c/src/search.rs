//! Counting and locating patterns.

use std::ffi::c_void;

use crate::handle::{opened, Handle};
use crate::pointers::{input, output, outputs, Bytes};
use crate::status::{guard, Result, Status};

/// The items of a batch that go to the reader at a time, which bounds the memory for copies.
pub(crate) const GROUP: usize = 1 << 16;

/// A place where a pattern occurs.
#[repr(C)]
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Hit {
    pub doc: u64,
    /// In bytes from the document's start.
    pub offset: u64,
}

/// How often a pattern of `len` bytes occurs. Matches may overlap, and none spans two documents.
/// The empty pattern matches at every offset from 0 to a document's length.
#[no_mangle]
pub unsafe extern "C" fn bwix_count(
    index: *const Handle,
    pattern: *const c_void,
    len: usize,
    count: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, pattern, count) = unsafe {
            (opened(index)?, input(pattern.cast::<u8>(), len, "pattern")?, output(count, "count")?)
        };
        count.write(index.count(pattern)?);
        Ok(())
    })
}

/// bwix_count() for `n` patterns, into `n` counts. On a large index it is several times as fast
/// as a loop.
#[no_mangle]
pub unsafe extern "C" fn bwix_count_many(
    index: *const Handle,
    patterns: *const Bytes,
    n: usize,
    counts: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, patterns, counts) = unsafe {
            (opened(index)?, input(patterns, n, "patterns")?, outputs(counts, n, "counts")?)
        };
        let mut slices = patterns.iter().enumerate().map(|(i, pattern)| {
            // SAFETY: the contract covers the pointers in the array too.
            unsafe { input(pattern.data.cast::<u8>(), pattern.len, "data") }
                .map_err(|failure| failure.about(format_args!("pattern {i}")))
        });
        for counts in counts.chunks_mut(GROUP) {
            let group = slices.by_ref().take(GROUP).collect::<Result<Vec<_>>>()?;
            counts.write_copy_of_slice(&index.count_many(&group)?);
        }
        Ok(())
    })
}

/// Writes up to `capacity` hits of a pattern, sorted by document and offset, and their number to
/// `*written`. If the pattern has more, these are any of them, and no fair sample; the rest cost no
/// time. bwix_count() gives the capacity for all.
///
/// In an index built with `--fold`, a hit may be longer or shorter than the pattern, and two may
/// have one offset. bwix_find() with 0 errors gives the same hits with their ends.
#[no_mangle]
pub unsafe extern "C" fn bwix_locate(
    index: *const Handle,
    pattern: *const c_void,
    len: usize,
    hits: *mut Hit,
    capacity: usize,
    written: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the outputs stand apart.
        let (index, pattern, room, written) = unsafe {
            (
                opened(index)?,
                input(pattern.cast::<u8>(), len, "pattern")?,
                outputs(hits, capacity, "hits")?,
                output(written, "written")?,
            )
        };
        let written = written.write(0);
        for (place, hit) in room.iter_mut().zip(index.locate(pattern)?.limit(capacity as u64)) {
            let bwix::Hit { doc, offset, .. } = hit?;
            place.write(Hit { doc, offset });
            *written += 1;
        }
        // SAFETY: the loop has just written so many.
        unsafe { room[..*written].assume_init_mut() }.sort_unstable();
        Ok(())
    })
}

/// bwix_locate() for a uniform sample of up to `capacity` hits. It takes one lookup for each. The
/// same `seed` gives the same sample.
#[no_mangle]
pub unsafe extern "C" fn bwix_locate_random(
    index: *const Handle,
    pattern: *const c_void,
    len: usize,
    seed: u64,
    hits: *mut Hit,
    capacity: usize,
    written: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the outputs stand apart.
        let (index, pattern, room, written) = unsafe {
            (
                opened(index)?,
                input(pattern.cast::<u8>(), len, "pattern")?,
                outputs(hits, capacity, "hits")?,
                output(written, "written")?,
            )
        };
        let written = written.write(0);
        let drawn = index.locate_random(pattern, capacity as u64, seed)?;
        for (place, bwix::Hit { doc, offset, .. }) in room.iter_mut().zip(drawn) {
            place.write(Hit { doc, offset });
            *written += 1;
        }
        Ok(())
    })
}
