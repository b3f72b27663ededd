//! Calls into the library that may take long, or wait for a server or a file object.

use std::cell::Cell;
use std::rc::Rc;

use pyo3::prelude::*;

/// Runs `query` without the GIL. If a signal's handler raises while the query waits for a server,
/// as Ctrl-C's does, the query is given up and that exception is the result.
pub fn detach<T: Send>(py: Python, query: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| {
        let raised = Rc::new(Cell::new(None));
        let noted = raised.clone();
        let should_stop = move || {
            Python::attach(|py| py.check_signals()).map_err(|error| noted.set(Some(error))).is_err()
        };
        let result = bwix::Http::interruptible(should_stop, query);
        raised.take().map_or(Ok(result), Err)
    })
}

/// `detach` for a query that is quick on a local index, where it keeps the GIL: getting that back
/// can take longer.
pub fn detach_if_remote<T: Send>(
    py: Python,
    is_remote: bool,
    query: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    if is_remote { detach(py, query) } else { Ok(query()) }
}

/// Runs a writer's `work` on another thread, since Python handles signals only on its main one. If
/// a handler raises, `cancel` is called. The caller must not hold the GIL.
pub fn cancellable<T: Send>(cancel: impl Fn(), work: impl FnOnce() -> T + Send) -> PyResult<T> {
    use std::sync::mpsc::{RecvTimeoutError::Timeout, channel};

    let (running, finished) = channel::<()>();
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().spawn_scoped(scope, move || {
            let _running = running;
            work()
        })?;
        while finished.recv_timeout(std::time::Duration::from_millis(50)) == Err(Timeout) {
            Python::attach(|py| py.check_signals()).inspect_err(|_| cancel())?;
        }
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
