//! Huge pages under arrays that another crate allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

static WANTED: AtomicBool = AtomicBool::new(false);

/// Asks for huge pages under the big allocations of `work`.
pub fn during<T>(work: impl FnOnce() -> T) -> T {
    WANTED.store(true, Relaxed);
    let output = work();
    WANTED.store(false, Relaxed);
    output
}

struct Advising;

#[global_allocator]
static ALLOCATOR: Advising = Advising;

// SAFETY: every call goes to the system allocator unchanged, and the advice alters no byte.
unsafe impl GlobalAlloc for Advising {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the ones that `System` needs.
        let block = unsafe { System.alloc(layout) };
        if layout.size() >= HUGE_PAGE && WANTED.load(Relaxed) && !block.is_null() {
            let skip = block.align_offset(PAGE);
            // SAFETY: the range starts on a page within the block and ends with it.
            unsafe {
                libc::madvise(block.add(skip).cast(), layout.size() - skip, libc::MADV_HUGEPAGE)
            };
        }
        block
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the ones that `System` needs.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the block came from `System`, with this layout.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from `System`, with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}
