//! A count of the work that queries do, so that tests can bound it without a clock. It is kept
//! only with the feature `unstable`.

#[cfg(feature = "unstable")]
std::thread_local! {
    /// Number of BWT steps taken, plus bytes read by a matcher, on this thread.
    pub(crate) static DONE: core::cell::Cell<u64> = const { core::cell::Cell::new(0) };
}

#[inline(always)]
pub(crate) fn count(_units: usize) {
    #[cfg(feature = "unstable")]
    DONE.set(DONE.get() + _units as u64);
}
