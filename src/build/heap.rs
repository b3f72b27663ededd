//! Has the allocator give freed memory back, which glibc's would keep by the hundred megabytes.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
mod glibc {
    use std::ffi::c_int;

    pub const M_TRIM_THRESHOLD: c_int = -1;
    pub const M_MMAP_THRESHOLD: c_int = -3;

    // SAFETY: these are the signatures in <malloc.h>. Both functions take the allocator's locks,
    // accept any arguments and touch no memory that is in use.
    unsafe extern "C" {
        pub safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        pub safe fn malloc_trim(pad: usize) -> c_int;
    }
}

/// From now on large blocks are mapped: they grow without a copy, and go back when freed. Left to
/// itself, glibc raises this threshold to 32 MiB, and each thread keeps twice that.
pub(super) fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // Above the buffers for one block of the BWT, which come and go by the thousand.
        glibc::mallopt(glibc::M_MMAP_THRESHOLD, 256 << 10);
        glibc::mallopt(glibc::M_TRIM_THRESHOLD, 512 << 10);
    }
}

/// Gives back the pages between the small blocks that are still in use.
pub(super) fn trim() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    glibc::malloc_trim(0);
}
