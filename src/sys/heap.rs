//! Has the allocator give freed memory back, which glibc's would keep by the hundred megabytes.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
mod glibc {
    use std::ffi::c_int;

    pub const M_TRIM_THRESHOLD: c_int = -1;
    pub const M_MMAP_THRESHOLD: c_int = -3;

    // SAFETY: these are the signatures in <malloc.h>. `malloc_trim` takes the allocator's locks,
    // accepts any argument and touches no memory that is in use.
    unsafe extern "C" {
        /// Changes settings that other threads read without a lock.
        pub fn mallopt(parameter: c_int, value: c_int) -> c_int;
        pub safe fn malloc_trim(pad: usize) -> c_int;
    }
}

/// From now on large blocks are mapped: they grow without a copy, and go back when freed. Left to
/// itself, glibc raises this threshold to 32 MiB, and each thread keeps twice that.
///
/// It does nothing in a process that has other threads.
pub(crate) fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if std::fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() == 1) {
        // SAFETY: this is the only thread, so no other can have started since they were counted.
        #[allow(unsafe_code)]
        unsafe {
            // Above the buffers for one block of the BWT, which come and go by the thousand.
            glibc::mallopt(glibc::M_MMAP_THRESHOLD, 256 << 10);
            glibc::mallopt(glibc::M_TRIM_THRESHOLD, 512 << 10);
        }
    }
}

/// Gives back the pages between the small blocks that are still in use.
pub(crate) fn trim() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    glibc::malloc_trim(0);
}
