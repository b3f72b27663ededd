//! An index whose bytes a callback reads.

use std::ffi::{c_int, c_void};
use std::io;

use bwix::{Index, Source};

use crate::handle::{create, Handle};
use crate::pointers::null;
use crate::status::Status;

/// Room for `len` bytes of a file from `offset` on.
#[repr(C)]
pub struct Range {
    pub offset: u64,
    pub data: *mut c_void,
    pub len: usize,
}

struct Callback {
    read: unsafe extern "C" fn(*mut c_void, *const Range, usize) -> c_int,
    context: *mut c_void,
    size: u64,
}

// SAFETY: by the contract of `bwix_open_source`, any thread may call `read` with `context`.
unsafe impl Send for Callback {}
// SAFETY: and several may at once.
unsafe impl Sync for Callback {}

impl Source for Callback {
    fn size(&self) -> u64 {
        self.size
    }

    fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> bwix::Result<()> {
        let range = |(offset, bytes): &mut (u64, &mut [u8])| Range {
            offset: *offset,
            data: bytes.as_mut_ptr().cast(),
            len: bytes.len(),
        };
        let ranges: Vec<Range> = ranges.iter_mut().map(range).collect();
        // SAFETY: each range is a buffer that is borrowed until this returns, and by the contract
        // the callback writes nowhere else and does not unwind.
        match unsafe { (self.read)(self.context, ranges.as_ptr(), ranges.len()) } {
            0 => Ok(()),
            code => Err(io::Error::other(format!("the read callback has returned {code}")).into()),
        }
    }
}

/// Opens an index file of `size` bytes, which `read` fetches as queries need them. On failure
/// `*index` is NULL. Up to `cache_bytes` of it are kept, but at least 1 MiB.
/// `read` fills all `count` ranges, side by side if it can, and returns 0. Anything else ends the
/// query with BWIX_ERROR_IO; it can be asked again. Until bwix_close(), `read` may be called from any
/// thread and from several at once. It must not query the index, throw or longjmp.
#[no_mangle]
pub unsafe extern "C" fn bwix_open_source(
    read: Option<
        unsafe extern "C" fn(context: *mut c_void, ranges: *const Range, count: usize) -> c_int,
    >,
    context: *mut c_void,
    size: u64,
    cache_bytes: u64,
    index: *mut *mut Handle,
) -> Status {
    let open = || {
        let read = read.ok_or_else(|| null("read"))?;
        Ok(Index::from_source(Callback { read, context, size }, cache_bytes)?)
    };
    // SAFETY: by the contract, `index` is NULL or valid.
    unsafe { create(index, open) }
}
