//! Tunes glibc's allocator, which by default keeps hundreds of megabytes of freed memory. With any
//! other allocator, these functions do nothing.
#![allow(unsafe_code)]

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::ffi::c_int;

    const M_TRIM_THRESHOLD: c_int = -1;
    const M_MMAP_THRESHOLD: c_int = -3;

    // SAFETY: these are the signatures in <malloc.h>. `malloc_trim` takes the allocator's locks,
    // accepts any argument and touches no memory that is in use.
    unsafe extern "C" {
        /// Changes settings that other threads read without a lock.
        fn mallopt(parameter: c_int, value: c_int) -> c_int;
        pub safe fn malloc_trim(pad: usize) -> c_int;
    }

    /// Has large blocks mapped, so that they grow without a copy and return to the system when
    /// freed. By default glibc raises the threshold for that to 32 MiB, and each thread keeps twice
    /// as much.
    ///
    /// # Safety
    ///
    /// The process must have no other thread.
    pub unsafe fn map_large_blocks() {
        // SAFETY: the caller promises that no other thread reads the settings.
        unsafe {
            // 256 KiB is more than the buffers for one BWT block, which come and go by the
            // thousand.
            mallopt(M_MMAP_THRESHOLD, 256 << 10);
            mallopt(M_TRIM_THRESHOLD, 512 << 10);
        }
    }

    /// Under `ulimit -v`, keeps to one arena: each further one reserves 64 MiB of address space.
    ///
    /// # Safety
    ///
    /// The process must have no other thread.
    #[cfg(feature = "cli")]
    pub unsafe fn spare_address_space() {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: `limit` is valid to write, and the caller promises that there is no other thread.
        unsafe {
            libc::getrlimit(libc::RLIMIT_AS, &mut limit);
            if limit.rlim_cur != libc::RLIM_INFINITY {
                mallopt(libc::M_ARENA_MAX, 1);
            }
        }
    }
}

/// Sets the allocator up for the `bwix` program: to live within a limit on address space, and if
/// `has_budget`, to return large freed blocks to the system.
///
/// # Safety
///
/// The process must have no other thread.
#[cfg(feature = "cli")]
#[cfg_attr(not(all(target_os = "linux", target_env = "gnu")), allow(unused_variables))]
pub unsafe fn tune_allocator(has_budget: bool) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the caller promises that there is no other thread.
    unsafe {
        glibc::spare_address_space();
        if has_budget {
            glibc::map_large_blocks();
        }
    }
}

/// Has large freed blocks return to the system from now on, unless the process has other threads.
pub(crate) fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if std::fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() == 1) {
        // SAFETY: this is the only thread, so no other can have started since they were counted.
        unsafe { glibc::map_large_blocks() }
    }
}

/// Returns to the system the free pages between the small blocks that are still in use.
pub(crate) fn trim() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    glibc::malloc_trim(0);
}
