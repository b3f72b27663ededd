//! Counting and locating patterns.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

use crate::handle::{opened, Handle};
use crate::pointers::{byte_strings, input, null, output, outputs, Bytes};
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

/// A range of a document.
#[repr(C)]
pub struct Region {
    pub doc: u64,
    pub start: u64,
    pub end: u64,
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
            unsafe { pattern.get("data") }
                .map_err(|failure| failure.about(format_args!("pattern {i}")))
        });
        for counts in counts.chunks_mut(GROUP) {
            let group = slices.by_ref().take(GROUP).collect::<Result<Vec<_>>>()?;
            counts.write_copy_of_slice(&index.count_many(&group)?);
        }
        Ok(())
    })
}

/// Writes 256 counts: how often each byte follows a pattern. The rest of its occurrences are at the
/// ends of documents.
#[no_mangle]
pub unsafe extern "C" fn bwix_count_next(
    index: *const Handle,
    pattern: *const c_void,
    len: usize,
    counts: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (index, pattern, counts) = unsafe {
            (
                opened(index)?,
                input(pattern.cast::<u8>(), len, "pattern")?,
                outputs(counts, 256, "counts")?,
            )
        };
        let found = index.count_next(pattern, false)?.into_iter();
        write_byte_counts(found.filter_map(|(next, count)| Some((*next.first()?, count))), counts);
        Ok(())
    })
}

/// Fills all 256 `counts`.
pub(crate) fn write_byte_counts(
    found: impl IntoIterator<Item = (u8, u64)>,
    counts: &mut [MaybeUninit<u64>],
) {
    let counts = counts.write_copy_of_slice(&[0; 256]);
    found.into_iter().for_each(|(byte, count)| counts[usize::from(byte)] = count);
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
        write_hits(|| index.locate(pattern), room, written)
    })
}

/// Fills `room` with some of the hits that `locate` gives, in order.
pub(crate) fn write_hits<'a>(
    locate: impl FnOnce() -> bwix::Result<bwix::Hits<'a>>,
    room: &mut [MaybeUninit<Hit>],
    written: &mut MaybeUninit<usize>,
) -> Result<()> {
    let written = written.write(0);
    let hits = locate()?.limit(room.len() as u64);
    for (place, hit) in room.iter_mut().zip(hits) {
        let bwix::Hit { doc, offset, .. } = hit?;
        place.write(Hit { doc, offset });
        *written += 1;
    }
    // SAFETY: the loop has just written so many.
    unsafe { room[..*written].assume_init_mut() }.sort_unstable();
    Ok(())
}

/// Visits all hits of `n` patterns, each with its pattern's number: by pattern, document and offset.
/// The call is faster than a loop, and takes little memory however many hits there are.
#[no_mangle]
pub unsafe extern "C" fn bwix_locate_many(
    index: *const Handle,
    patterns: *const Bytes,
    n: usize,
    visit: Option<
        unsafe extern "C" fn(context: *mut c_void, pattern: usize, hit: *const Region) -> c_int,
    >,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, also those in the array.
        let (index, patterns) =
            unsafe { (opened(index)?, byte_strings(input(patterns, n, "patterns")?, "pattern")?) };
        let visit = visit.ok_or_else(|| null("visit"))?;
        for hit in index.locate_sorted(&patterns)?.regions() {
            let (pattern, bwix::Region { doc, start, end, .. }) = hit?;
            // SAFETY: by the contract, `visit` takes the context, and a hit for the call.
            if unsafe { visit(context, pattern, &Region { doc, start, end }) } != 0 {
                break;
            }
        }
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
