//! 64-bit numbers that threads share, also on processors with no atomics of that width.

#[cfg(target_has_atomic = "64")]
pub(crate) use std::sync::atomic::AtomicU64;

#[cfg(not(target_has_atomic = "64"))]
pub(crate) use narrow::AtomicU64;

/// Eight bytes of a buffer. One thread stores them, and they are read as a `u64` once it has ended.
#[cfg(all(feature = "build", target_has_atomic = "64"))]
pub(crate) type Slot = AtomicU64;

#[cfg(all(feature = "build", not(target_has_atomic = "64")))]
pub(crate) type Slot = narrow::Halves;

#[cfg(feature = "build")]
#[inline(always)]
pub(crate) fn fill(slot: &Slot, value: u64) {
    #[cfg(target_has_atomic = "64")]
    slot.store(value, std::sync::atomic::Ordering::Relaxed);
    #[cfg(not(target_has_atomic = "64"))]
    narrow::write(slot, value);
}

#[cfg(any(test, not(target_has_atomic = "64")))]
#[allow(dead_code, reason = "each feature uses only some of the methods")]
mod narrow {
    use std::sync::atomic::{AtomicU32, Ordering, Ordering::Relaxed};
    use std::sync::{Mutex, PoisonError};

    /// The bytes of a `u64`, in the processor's order.
    pub type Halves = [AtomicU32; 2];

    pub fn write(halves: &Halves, value: u64) {
        let [first, second]: [u32; 2] = zerocopy::transmute!(value);
        halves[0].store(first, Relaxed);
        halves[1].store(second, Relaxed);
    }

    fn read(halves: &Halves) -> u64 {
        zerocopy::transmute!([halves[0].load(Relaxed), halves[1].load(Relaxed)])
    }

    /// One for all numbers, so that each takes the eight bytes that the estimates of memory count.
    static LOCK: Mutex<()> = Mutex::new(());

    /// Stands in for the standard type. The lock gives every ordering.
    #[derive(Debug, Default)]
    pub struct AtomicU64(Halves);

    impl AtomicU64 {
        pub fn new(value: u64) -> Self {
            let number = Self::default();
            write(&number.0, value);
            number
        }

        pub fn into_inner(self) -> u64 {
            read(&self.0)
        }

        pub fn load(&self, _: Ordering) -> u64 {
            self.update(|old| old)
        }

        pub fn store(&self, value: u64, _: Ordering) {
            self.update(|_| value);
        }

        pub fn fetch_add(&self, value: u64, _: Ordering) -> u64 {
            self.update(|old| old.wrapping_add(value))
        }

        pub fn fetch_max(&self, value: u64, _: Ordering) -> u64 {
            self.update(|old| old.max(value))
        }

        /// Gives the old value.
        fn update(&self, change: impl FnOnce(u64) -> u64) -> u64 {
            let _held = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
            let old = read(&self.0);
            write(&self.0, change(old));
            old
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::Relaxed;

    use super::narrow::{self, AtomicU64};

    #[test]
    fn no_thread_loses_a_carry_between_the_halves() {
        let sum = AtomicU64::new(5);
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| (0..10_000).for_each(|_| _ = sum.fetch_add(3 << 30, Relaxed)));
            }
        });
        assert_eq!(sum.fetch_max(7, Relaxed), 5 + 40_000 * (3 << 30));
        assert_eq!(sum.fetch_max(1 << 63, Relaxed), 5 + 40_000 * (3 << 30));
        assert_eq!(sum.load(Relaxed), 1 << 63);
        sum.store(9, Relaxed);
        assert_eq!(sum.into_inner(), 9);
    }

    #[test]
    fn halves_lie_in_memory_as_a_u64_does() {
        let halves = narrow::Halves::default();
        narrow::write(&halves, 0x0102_0304_0506_0708);
        let bytes = halves.map(|half| half.into_inner().to_ne_bytes());
        assert_eq!(bytes.concat(), 0x0102_0304_0506_0708_u64.to_ne_bytes());
    }
}
