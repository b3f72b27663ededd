//! Prefetching. Any index will do, in the slice or not.
#![allow(unsafe_code)]

/// Asks for the cache line that holds `slice[index]`.
#[inline(always)]
pub(crate) fn prefetch<T>(slice: &[T], index: usize) {
    hint::<T, false>(slice.as_ptr().wrapping_add(index));
}

/// `prefetch` into the second-level cache only, which can have more lines in flight.
#[inline(always)]
pub(crate) fn prefetch_far<T>(slice: &[T], index: usize) {
    hint::<T, true>(slice.as_ptr().wrapping_add(index));
}

#[inline(always)]
fn hint<T, const FAR: bool>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and never faults, whatever the address.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        match FAR {
            true => _mm_prefetch::<_MM_HINT_T1>(address.cast()),
            false => _mm_prefetch::<_MM_HINT_T0>(address.cast()),
        }
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch reads nothing and never faults, whatever the address.
    unsafe {
        use core::arch::asm;
        match FAR {
            true => asm!("prfm pldl2keep, [{}]", in(reg) address, options(nostack, readonly)),
            false => asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly)),
        }
    }
    let _ = address;
}
