//! A lock with or without the standard library. It is only ever held for a moment, and guards only
//! data that can be lost: a forked process that finds it held goes on with a default value.

#[cfg(feature = "std")]
#[derive(Default)]
pub(crate) struct Lock<T: Default>(crate::sys::process::PerProcess<std::sync::Mutex<T>>);

#[cfg(feature = "std")]
impl<T: Default> Lock<T> {
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        // If an inherited lock is held, its holder may be a thread that the fork has left behind.
        let free = self.0.newest().try_lock().ok();
        let wait =
            || self.0.for_this_process().lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        work(&mut free.unwrap_or_else(wait))
    }

    /// `with`, unless that would have to wait.
    pub fn try_with<R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        Some(work(&mut *self.0.newest().try_lock().ok()?))
    }
}

#[cfg(not(feature = "std"))]
#[derive(Default)]
pub(crate) struct Lock<T>(spin::mutex::SpinMutex<T>);

#[cfg(not(feature = "std"))]
impl<T> Lock<T> {
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        work(&mut self.0.lock())
    }

    /// `with`, unless that would have to wait.
    pub fn try_with<R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        Some(work(&mut *self.0.try_lock()?))
    }
}

#[cfg(all(test, feature = "std"))]
mod tests {
    use super::Lock;

    #[test]
    fn a_forked_process_keeps_the_value_unless_the_lock_was_held() {
        let mut lock = Lock::<Vec<u8>>::default();
        lock.with(|bytes| bytes.push(1));
        lock.0.pretend_fork();
        assert_eq!(lock.with(|bytes| bytes.clone()), [1]);

        std::mem::forget(lock.0.newest().lock());
        lock.with(|bytes| bytes.push(2));
        assert_eq!(lock.with(|bytes| bytes.clone()), [2]);
    }
}
