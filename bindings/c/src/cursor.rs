//! A search that grows at either end.

use std::ffi::c_void;
use std::ptr::null_mut;

use bwix::BiCursor;

use crate::handle::{opened, Handle};
use crate::pointers::{input, null, output, outputs};
use crate::search::{write_byte_counts, write_hits, Hit};
use crate::status::{guard, Result, Status};

/// The occurrences of a string. A cursor never changes, so threads may share one.
pub struct Cursor(
    /// The index is not really static, but the caller keeps it open while the cursor is used.
    BiCursor<'static>,
);

/// # Safety
/// Unless it is NULL, `cursor` comes from `create`, and is not freed for `'a`.
unsafe fn borrowed<'a>(cursor: *const Cursor) -> Result<&'a BiCursor<'static>> {
    // SAFETY: `as_ref` tests for NULL, and the caller promises the rest.
    Ok(&unsafe { cursor.as_ref() }.ok_or_else(|| null("cursor"))?.0)
}

/// # Safety
/// As for `output`.
unsafe fn create(
    place: *mut *mut Cursor,
    make: impl FnOnce() -> Result<BiCursor<'static>>,
) -> Status {
    guard(|| {
        // SAFETY: the caller promises the same.
        let place = unsafe { output(place, "result") }?.write(null_mut());
        *place = Box::into_raw(Box::new(Cursor(make()?)));
        Ok(())
    })
}

/// Makes a cursor for a pattern, which may be empty. On failure `*result` is NULL.
/// Use a cursor only while its index is open, and release it with bwix_cursor_free().
///
/// In an index built with `--fold` only this pattern is folded: the bytes that extend it, and that
/// may come next, are those of the folded text.
#[no_mangle]
pub unsafe extern "C" fn bwix_cursor_new(
    index: *const Handle,
    pattern: *const c_void,
    len: usize,
    result: *mut *mut Cursor,
) -> Status {
    // SAFETY: by the contract, each pointer is NULL or valid, and the index outlasts the cursor's use.
    unsafe {
        create(result, || {
            Ok(opened(index)?.bi_cursor(input(pattern.cast::<u8>(), len, "pattern")?)?)
        })
    }
}

/// Makes the cursor for `len` bytes followed by this one's string, in a time that does not depend on
/// that string. On failure `*result` is NULL.
#[no_mangle]
pub unsafe extern "C" fn bwix_cursor_extend_left(
    cursor: *const Cursor,
    bytes: *const c_void,
    len: usize,
    result: *mut *mut Cursor,
) -> Status {
    // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
    unsafe {
        create(result, || {
            Ok(borrowed(cursor)?.extend_left(input(bytes.cast::<u8>(), len, "bytes")?)?)
        })
    }
}

/// bwix_cursor_extend_left() at the other end. It needs an index built with `--bidirectional`.
#[no_mangle]
pub unsafe extern "C" fn bwix_cursor_extend_right(
    cursor: *const Cursor,
    bytes: *const c_void,
    len: usize,
    result: *mut *mut Cursor,
) -> Status {
    // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
    unsafe {
        create(result, || {
            Ok(borrowed(cursor)?.extend_right(input(bytes.cast::<u8>(), len, "bytes")?)?)
        })
    }
}

/// How often the cursor's string occurs.
#[no_mangle]
pub unsafe extern "C" fn bwix_cursor_count(cursor: *const Cursor, count: *mut u64) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (cursor, count) = unsafe { (borrowed(cursor)?, output(count, "count")?) };
        count.write(cursor.count());
        Ok(())
    })
}

/// bwix_locate() for the cursor's string.
#[no_mangle]
pub unsafe extern "C" fn bwix_cursor_locate(
    cursor: *const Cursor,
    hits: *mut Hit,
    capacity: usize,
    written: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the outputs stand apart.
        let (cursor, room, written) = unsafe {
            (borrowed(cursor)?, outputs(hits, capacity, "hits")?, output(written, "written")?)
        };
        write_hits(|| cursor.locate(), room, written)
    })
}

/// Writes 256 counts: how often each byte stands before the cursor's string. The rest of its
/// occurrences are at the starts of documents.
#[no_mangle]
pub unsafe extern "C" fn bwix_cursor_left_bytes(cursor: *const Cursor, counts: *mut u64) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (cursor, counts) = unsafe { (borrowed(cursor)?, outputs(counts, 256, "counts")?) };
        write_byte_counts(cursor.left_bytes()?, counts);
        Ok(())
    })
}

/// bwix_cursor_left_bytes() at the other end. It needs an index built with `--bidirectional`.
#[no_mangle]
pub unsafe extern "C" fn bwix_cursor_right_bytes(
    cursor: *const Cursor,
    counts: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, each pointer is NULL or valid, and the output stands apart.
        let (cursor, counts) = unsafe { (borrowed(cursor)?, outputs(counts, 256, "counts")?) };
        write_byte_counts(cursor.right_bytes()?, counts);
        Ok(())
    })
}

/// Releases a cursor, before its index is closed. Those made from it stay usable. NULL is ignored.
#[no_mangle]
pub unsafe extern "C" fn bwix_cursor_free(cursor: *mut Cursor) {
    if !cursor.is_null() {
        // SAFETY: it comes from `create`, and by the contract nothing uses it any more.
        drop(unsafe { Box::from_raw(cursor) });
    }
}
