//! Runs jobs on several threads, and hands on their results in order.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, LazyLock, Mutex};
use std::thread;

use anyhow::{Error, Result, anyhow};

/// The results that wait for an earlier one, and where they go then.
struct Finished<T, F> {
    waiting: BTreeMap<usize, Result<T>>,
    next: usize,
    take: F,
    error: Option<Error>,
}

impl<T, F: FnMut(T) -> Result<()>> Finished<T, F> {
    fn add(&mut self, number: usize, result: Result<T>) {
        self.waiting.insert(number, result);
        while self.error.is_none()
            && let Some(result) = self.waiting.remove(&self.next)
        {
            self.error = result.and_then(&mut self.take).err();
            self.next += 1;
        }
    }
}

/// Gives `take` the result of `work` for each job, in the jobs' order, up to the first error.
///
/// Each thread fetches, works and hands on in turn, so `threads` is all there are; 0 means one for
/// each core. The caller is one of them, and does a lone job without starting another. At most two
/// results a thread are held at a time.
pub fn in_order<J, T: Send>(
    threads: usize,
    jobs: impl Iterator<Item = Result<J>> + Send,
    work: impl Fn(J) -> Result<T> + Sync,
    take: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
    let threads = match (jobs.size_hint().1.unwrap_or(usize::MAX), threads) {
        (0 | 1, _) => 1,
        (most, 0) => most.min(*CORES),
        (most, _) => most.min(threads),
    };
    let jobs = Mutex::new(jobs.fuse().enumerate());
    let finished = Mutex::new(Finished { waiting: BTreeMap::new(), next: 0, take, error: None });
    let advanced = Condvar::new();

    let worker = || loop {
        let Some((number, job)) = jobs.lock().unwrap().next() else { return };
        // A job that never delivered would leave the other threads waiting.
        let result = catch_unwind(AssertUnwindSafe(|| job.and_then(&work)));
        let mut state = finished.lock().unwrap();
        state.add(number, result.unwrap_or_else(|_| Err(anyhow!("stopped by a bug in bwix"))));
        advanced.notify_all();
        while state.error.is_none() && number >= state.next + threads {
            state = advanced.wait(state).unwrap();
        }
        if state.error.is_some() {
            return;
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no more threads, the others do the work.
            let _ = thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    finished.lock().unwrap().error.take().map_or(Ok(()), Err)
}

/// Parses `--threads`.
pub fn thread_count() -> clap::builder::RangedU64ValueParser<usize> {
    (0..=1024).into()
}
