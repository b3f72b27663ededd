//! Sets the allocator up, and turns its failure into status 2.
//!
//! The library checks its large allocations. Under `ulimit -v` any small one can fail too, and then
//! Rust aborts. Only a handler of that signal can step in, as the hook for it is not stable.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// The system's allocator, which notes a failure.
struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

fn noted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        HAS_FAILED.store(true, Relaxed);
    }
    block
}

// SAFETY: every call goes to the system's allocator, and its result comes back, unchanged.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        noted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        noted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the block came from the system, and the caller's promises are passed on.
        noted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from the system with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Call it before any thread is started.
pub fn prepare_build(has_budget: bool) {
    tune(has_budget);
    exit_on_failure(if has_budget {
        b"bwix: not enough memory; lower --max-memory\n"
    } else {
        b"bwix: not enough memory; --max-memory builds in shards\n"
    });
}

/// For every other command. Call it before any thread is started.
pub fn prepare_query() {
    tune(false);
    exit_on_failure(b"bwix: not enough memory\n");
}

fn exit_on_failure(message: &'static [u8]) {
    let on_abort = move || {
        // A thread that starts maps memory without the allocator.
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

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn tune(has_budget: bool) {
    let mut space = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: `space` is valid to write. `mallopt` must not run beside another thread, and the
    // program has not started one.
    unsafe {
        libc::getrlimit(libc::RLIMIT_AS, &mut space);
        if space.rlim_cur != libc::RLIM_INFINITY {
            // Each further arena would reserve 64 MiB of it.
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
        if has_budget {
            // What a `ShardWriter` sets, but cannot once the progress bar has its thread.
            libc::mallopt(libc::M_MMAP_THRESHOLD, 256 << 10);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 512 << 10);
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn tune(_: bool) {}
