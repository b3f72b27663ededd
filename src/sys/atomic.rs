//! 64-bit numbers that threads share, also on processors with no atomics of that width.

#[cfg(not(target_has_atomic = "64"))]
pub(crate) use portable_atomic::AtomicU64;
#[cfg(target_has_atomic = "64")]
pub(crate) use std::sync::atomic::AtomicU64;

/// Eight bytes of a buffer, which one thread stores and which are read as a `u64` once that thread
/// has ended. They are two halves, since a buffer cannot be viewed as `portable_atomic`'s type.
#[cfg(feature = "build")]
pub(crate) type Slot = [std::sync::atomic::AtomicU32; 2];

#[cfg(feature = "build")]
#[inline(always)]
pub(crate) fn fill(slot: &Slot, value: u64) {
    let halves: [u32; 2] = bytemuck::cast(value);
    slot[0].store(halves[0], std::sync::atomic::Ordering::Relaxed);
    slot[1].store(halves[1], std::sync::atomic::Ordering::Relaxed);
}
