//! Sets the allocator up, and turns a failed allocation into a message and exit status 2.
//!
//! The library checks its large allocations. Under `ulimit -v` any small allocation can fail too,
//! and then Rust aborts. Rust's hook for that is not stable, so a handler of SIGABRT steps in.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// The system's allocator, wrapped to set `HAS_FAILED` when an allocation fails.
struct WatchedAllocator;

#[global_allocator]
static ALLOCATOR: WatchedAllocator = WatchedAllocator;

fn note_failure(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        HAS_FAILED.store(true, Relaxed);
    }
    block
}

// SAFETY: every call goes to the system's allocator, and its result comes back, unchanged.
unsafe impl GlobalAlloc for WatchedAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        note_failure(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        note_failure(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the block came from the system, and the caller's promises are passed on.
        note_failure(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from the system with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Sets the allocator up for a command that writes an index. No thread may have been started yet.
pub fn prepare_build(has_budget: bool) {
    prepare(
        has_budget,
        if has_budget {
            b"bwix: not enough memory; lower --max-memory\n"
        } else {
            b"bwix: not enough memory; --max-memory builds in shards\n"
        },
    );
}

/// Sets the allocator up for a command that only reads. No thread may have been started yet.
pub fn prepare_query() {
    prepare(false, b"bwix: not enough memory\n");
}

/// Tunes the allocator, and has a failed allocation print `message` and exit.
fn prepare(has_budget: bool, message: &'static [u8]) {
    // A `ShardWriter` would tune it for a budget too, but cannot once the progress bar has a
    // thread. SAFETY: the program has not started a thread yet.
    unsafe { bwix::internal::tune_allocator(has_budget) };
    let on_abort = move || {
        // A new thread maps its memory without the allocator, so only `errno` shows that failure.
        if HAS_FAILED.load(Relaxed)
            || io::Error::last_os_error().kind() == io::ErrorKind::OutOfMemory
        {
            // SAFETY: the pointer and the length are those of one slice.
            unsafe { libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len()) };
            signal_hook::low_level::exit(2);
        }
    };
    // SAFETY: the handler reads an atomic and `errno`, and calls `write` and `_exit`, all of which
    // a signal handler may.
    let _ = unsafe { signal_hook::low_level::register(libc::SIGABRT, on_abort) };
}
