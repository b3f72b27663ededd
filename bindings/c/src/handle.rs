//! Opening, verifying and closing.

use std::ffi::{c_char, c_void};
use std::path::Path;
use std::ptr::null_mut;
use std::sync::OnceLock;

use bwix::Index;

use crate::pointers::{self, input, null, output, Bytes};
use crate::status::{guard, Failure, Result, Status};

/// An open index.
pub struct Handle {
    /// Borrowed bytes are not really static, but the caller keeps them until `bwix_close`.
    pub(crate) index: Index<'static>,
    /// What `bwix_metadata` lends. It points into `index`.
    pub(crate) metadata: OnceLock<Vec<Entry>>,
}

impl Handle {
    pub(crate) fn into_raw(index: Index<'static>) -> *mut Self {
        // C shares a handle between threads, where the compiler cannot see it.
        fn shared<T: Send + Sync>(index: T) -> T {
            index
        }
        Box::into_raw(Box::new(Self { index: shared(index), metadata: OnceLock::new() }))
    }

    /// # Safety
    /// Unless it is NULL, `handle` comes from `into_raw`, and is not closed for `'a`.
    pub(crate) unsafe fn get<'a>(handle: *const Self) -> Result<&'a Self> {
        // SAFETY: `as_ref` tests for NULL, and the caller promises the rest.
        unsafe { handle.as_ref() }.ok_or_else(|| null("index"))
    }
}

/// # Safety
/// As for `Handle::get`.
pub(crate) unsafe fn opened<'a>(handle: *const Handle) -> Result<&'a Index<'static>> {
    // SAFETY: the caller promises the same.
    Ok(&unsafe { Handle::get(handle) }?.index)
}

/// # Safety
/// As for `output`.
pub(crate) unsafe fn create(
    place: *mut *mut Handle,
    open: impl FnOnce() -> Result<Index<'static>>,
) -> Status {
    guard(|| {
        // SAFETY: the caller promises the same.
        let place = unsafe { output(place, "index") }?.write(null_mut());
        *place = Handle::into_raw(open()?);
        Ok(())
    })
}

fn at_path<'p>(
    path: &'p Path,
    open: fn(&'p Path) -> bwix::Result<Index<'static>>,
) -> Result<Index<'static>> {
    open(path).map_err(|error| Failure::from(error).about(path.display()))
}

/// Maps the index at `path`, in constant time. On failure `*index` is NULL.
/// The file must not be changed in place while it is open; replacing it by a rename is safe.
#[no_mangle]
pub unsafe extern "C" fn bwix_open(path: *const c_char, index: *mut *mut Handle) -> Status {
    // SAFETY: by the contract, each pointer is NULL or valid during the call.
    unsafe { create(index, || at_path(pointers::path(path)?, Index::open)) }
}

/// Like bwix_open(), but reads the file into memory, so that later changes to it do no harm.
#[no_mangle]
pub unsafe extern "C" fn bwix_load(path: *const c_char, index: *mut *mut Handle) -> Status {
    // SAFETY: by the contract, each pointer is NULL or valid during the call.
    unsafe { create(index, || at_path(pointers::path(path)?, Index::load)) }
}

/// Opens the index in `len` bytes, without a copy. On failure `*index` is NULL.
/// The bytes stay yours, and must stay in place and unchanged until bwix_close().
/// Any alignment works, and a multiple of 64 is fastest.
#[no_mangle]
pub unsafe extern "C" fn bwix_open_bytes(
    bytes: *const c_void,
    len: usize,
    index: *mut *mut Handle,
) -> Status {
    // SAFETY: by the contract, each pointer is NULL or valid. Only the handle keeps the slice,
    // and the caller keeps the bytes until it is closed.
    unsafe { create(index, || Ok(Index::from_bytes(input(bytes.cast::<u8>(), len, "bytes")?)?)) }
}

/// Limits the threads that work on an index at one time, and the bytes that a long extraction or
/// bwix_verify() takes only to be faster. At first they are 0, which is one for each core, and half
/// of the free memory. No other call may use the index meanwhile.
#[no_mangle]
pub unsafe extern "C" fn bwix_set_limits(
    index: *mut Handle,
    threads: usize,
    max_memory: u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, the index is NULL or open, and no other call is using it. What
        // it has lent lies in the file or on the heap, and not in the fields that change.
        let index = &mut unsafe { index.as_mut() }.ok_or_else(|| null("index"))?.index;
        index.set_threads(threads);
        index.set_max_memory(max_memory);
        Ok(())
    })
}

/// Releases an index and all that it has lent. NULL is ignored.
#[no_mangle]
pub unsafe extern "C" fn bwix_close(index: *mut Handle) {
    guard(|| {
        if !index.is_null() {
            // SAFETY: it comes from `into_raw`, and by the contract nothing uses it any more.
            drop(unsafe { Box::from_raw(index) });
        }
        Ok(())
    });
}

/// Checks every checksum and every rule of the format, on all cores, in time linear in the text.
/// Once it has passed, every answer is right, even if the file came from a stranger.
#[no_mangle]
pub unsafe extern "C" fn bwix_verify(index: *const Handle) -> Status {
    // SAFETY: by the contract, the index is NULL or open.
    guard(|| Ok(unsafe { opened(index) }?.verify()?))
}

/// bwix_verify(), unless that takes more than `max_steps` steps: then it gives
/// BWIX_ERROR_BAD_ARGUMENT at once. Either way it sets `*steps` to about how many it takes. A core does 10
/// to 50 million a second, and in the runs profile a tiny file may take 2^40.
#[no_mangle]
pub unsafe extern "C" fn bwix_verify_within(
    index: *const Handle,
    max_steps: u64,
    steps: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: by the contract, the index is NULL or open, and `steps` is NULL or can be written.
        let (index, steps) = unsafe { (opened(index)?, output(steps, "steps")?) };
        steps.write(index.verify_steps());
        Ok(index.verify_within(max_steps, |_| {})?)
    })
}

/// Checks every checksum, in one read of the file. This finds damage, but not forgery.
#[no_mangle]
pub unsafe extern "C" fn bwix_verify_checksums(index: *const Handle) -> Status {
    // SAFETY: by the contract, the index is NULL or open.
    guard(|| Ok(unsafe { opened(index) }?.verify_checksums()?))
}

/// A key of the metadata, which is UTF-8, and its value.
#[repr(C)]
pub struct Entry {
    pub key: Bytes,
    pub value: Bytes,
}
