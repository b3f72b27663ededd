//! A lock with or without the standard library. It is never held while a source reads.

#[cfg(feature = "std")]
#[derive(Default)]
pub(super) struct Lock<T>(std::sync::Mutex<T>);

#[cfg(feature = "std")]
impl<T> Lock<T> {
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        work(&mut self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
    }
}

#[cfg(not(feature = "std"))]
pub(super) use spinning::Lock;

#[cfg(not(feature = "std"))]
#[allow(unsafe_code)]
mod spinning {
    use core::cell::UnsafeCell;
    use core::sync::atomic::{AtomicBool, Ordering};

    #[derive(Default)]
    pub struct Lock<T> {
        is_held: AtomicBool,
        value: UnsafeCell<T>,
    }

    // SAFETY: `with` lets one thread at a time at the value, which may move between threads.
    unsafe impl<T: Send> Sync for Lock<T> {}

    struct Release<'a>(&'a AtomicBool);

    impl Drop for Release<'_> {
        fn drop(&mut self) {
            self.0.store(false, Ordering::Release);
        }
    }

    impl<T> Lock<T> {
        pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
            while self.is_held.swap(true, Ordering::Acquire) {
                core::hint::spin_loop();
            }
            let _release = Release(&self.is_held);
            // SAFETY: this thread has set the flag, and no other gets here until it is cleared.
            work(unsafe { &mut *self.value.get() })
        }
    }
}
