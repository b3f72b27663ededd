//! Lets the caller of a query give up on it while it waits for a server.
//!
//! The caller supplies a `should_stop` function. The caller's thread calls it several times a
//! second whenever it waits: for an answer, for a retry, or for the threads that help with the
//! query. Only that thread calls it, because Python handles signals on its main thread alone. The
//! helper threads learn the result from a flag that they inherit.
#![cfg_attr(not(feature = "http"), allow(dead_code))]

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Condvar, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The time between two checks for an interruption.
pub(crate) const INTERVAL: Duration = Duration::from_millis(50);

/// The state of the interruptible query that a thread works on.
struct Watch {
    is_interrupted: Arc<AtomicBool>,
    /// The caller's function, or `None` on a helper thread.
    should_stop: Option<Box<dyn Fn() -> bool>>,
    last_asked: Cell<Instant>,
}

thread_local!(static WATCH: RefCell<Option<Rc<Watch>>> = const { RefCell::new(None) });

/// When dropped, restores the `Watch` of the enclosing query.
struct Restore(Option<Rc<Watch>>);

impl Drop for Restore {
    fn drop(&mut self) {
        WATCH.set(self.0.take());
    }
}

fn watched<T>(
    is_interrupted: Arc<AtomicBool>,
    should_stop: Option<Box<dyn Fn() -> bool>>,
    work: impl FnOnce() -> T,
) -> T {
    let watch = Watch { is_interrupted, should_stop, last_asked: Instant::now().into() };
    let _restore = Restore(WATCH.replace(Some(Rc::new(watch))));
    work()
}

/// Runs `query`, which is interrupted once `should_stop` returns true.
pub(crate) fn watch<T>(should_stop: Box<dyn Fn() -> bool>, query: impl FnOnce() -> T) -> T {
    watched(Arc::default(), Some(should_stop), query)
}

/// Wraps the work of a helper thread, so that it is interrupted when the current thread is.
pub(crate) fn inherited(work: impl FnOnce() + Send) -> impl FnOnce() + Send {
    let flag = WATCH.with_borrow(|watch| watch.as_ref().map(|watch| watch.is_interrupted.clone()));
    move || match flag {
        Some(flag) => watched(flag, None, work),
        None => work(),
    }
}

/// Whether the current thread works on a query that can be interrupted.
pub(crate) fn is_possible() -> bool {
    WATCH.with_borrow(Option::is_some)
}

/// Whether the current thread's query is interrupted. Calls `should_stop` if `INTERVAL` has passed
/// since the last call.
pub(crate) fn poll() -> bool {
    // Clone the `Rc` to end the borrow, since `should_stop` may itself run a query.
    let Some(watch) = WATCH.with_borrow(Clone::clone) else { return false };
    if let Some(should_stop) = &watch.should_stop
        && !watch.is_interrupted.load(Relaxed)
        && watch.last_asked.get().elapsed() >= INTERVAL
    {
        watch.is_interrupted.store(should_stop(), Relaxed);
        watch.last_asked.set(Instant::now());
    }
    watch.is_interrupted.load(Relaxed)
}

/// Waits until all senders of a channel are dropped. Returns false if the query is interrupted
/// first.
pub(crate) fn wait_for_end(finished: &Receiver<()>) -> bool {
    while finished.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
        if poll() {
            return false;
        }
    }
    true
}

/// Like `Condvar::wait`, but polls for an interruption. It may return without a notification, as
/// `Condvar::wait` may.
pub(crate) fn wait<'a, T>(condition: &Condvar, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
    if !is_possible() {
        return condition.wait(guard).unwrap_or_else(PoisonError::into_inner);
    }
    let (guard, _) =
        condition.wait_timeout(guard, INTERVAL).unwrap_or_else(PoisonError::into_inner);
    poll();
    guard
}
