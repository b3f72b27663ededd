//! A lock with or without the standard library. It is only ever held for a moment.

#[cfg(feature = "std")]
#[derive(Default)]
pub(crate) struct Lock<T>(std::sync::Mutex<T>);

#[cfg(feature = "std")]
impl<T> Lock<T> {
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        work(&mut self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
    }

    /// `with`, unless that would have to wait.
    pub fn try_with<R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        Some(work(&mut *self.0.try_lock().ok()?))
    }
}

#[cfg(not(feature = "std"))]
pub(crate) use spinning::Lock;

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

    // SAFETY: the flag lets one thread at a time at the value, which may move between threads.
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
            // SAFETY: this thread has just set the flag.
            unsafe { self.while_held(work) }
        }

        /// `with`, unless that would have to wait.
        pub fn try_with<R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
            // SAFETY: `work` runs only if this thread has just set the flag.
            (!self.is_held.swap(true, Ordering::Acquire)).then(|| unsafe { self.while_held(work) })
        }

        /// # Safety
        /// The caller must be the one who has set the flag. It is cleared here.
        unsafe fn while_held<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
            let _release = Release(&self.is_held);
            // SAFETY: no other thread gets here until the flag is cleared.
            work(unsafe { &mut *self.value.get() })
        }
    }
}
