//! The one executor: runs numbered jobs on scoped threads, and hands on their results in order.
//! No thread outlives a call, so a process may fork between queries.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Starting a thread costs some hundreds of steps in the BWT, so each must get several times that.
const STEPS_FOR_A_THREAD: u64 = 2000;
/// As many as an index at a URL has connections by default.
const WAITING_THREADS: usize = 32;

/// The cores that this process may use.
pub(crate) fn cores() -> usize {
    #[cfg(feature = "std")]
    {
        // Not a lock, which another thread might hold when the process is forked.
        static CORES: AtomicUsize = AtomicUsize::new(0);
        if CORES.load(Relaxed) == 0 {
            CORES.store(std::thread::available_parallelism().map_or(1, usize::from), Relaxed);
        }
        CORES.load(Relaxed)
    }
    #[cfg(not(feature = "std"))]
    1
}

/// Gives `take` the result of `work` for each job, in the jobs' order, up to the first error.
///
/// Each thread fetches, works and hands on in turn, so `threads` is all there are; 0 means one for
/// each core. The caller is one of them, and does a lone job without starting another. At most two
/// results a thread are held at a time.
pub fn in_order<J, T: Send, E: Send>(
    threads: usize,
    mut jobs: impl Iterator<Item = J> + Send,
    work: impl Fn(J) -> Result<T, E> + Sync,
    mut take: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let threads = match (jobs.size_hint().1.unwrap_or(usize::MAX), threads) {
        (0 | 1, _) => 1,
        (most, 0) => most.min(cores()),
        (most, _) => most.min(threads),
    };
    match threads {
        #[cfg(feature = "std")]
        2.. => threaded::in_order(threads, &mut jobs, &work, &mut take),
        _ => jobs.try_for_each(|job| take(work(job)?)),
    }
}

/// Runs `work` on `threads` threads, the caller's among them, or on as many as can be started.
#[cfg(feature = "std")]
pub(crate) fn side_by_side(threads: usize, work: &(dyn Fn() + Sync)) {
    use crate::sys::interrupt;

    std::thread::scope(|scope| {
        let (running, finished) = std::sync::mpsc::channel::<()>();
        let spawn = |_| {
            let running = running.clone();
            let helper = interrupt::inherited(move || {
                let _running = running;
                work();
            });
            std::thread::Builder::new().spawn_scoped(scope, helper).ok()
        };
        let others: Vec<_> = (1..threads).map_while(spawn).collect();
        drop(running);
        work();
        if interrupt::is_possible() {
            interrupt::wait_for_end(&finished);
        }
        // Leaving this to the scope would detach the threads, and glibc can crash if a thread ends
        // just as it is detached.
        for thread in others {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}

/// Limits the threads that work on one index at a time, those of its callers included.
#[derive(Default)]
pub(crate) struct ThreadBudget {
    /// 0 for one on each core.
    pub most: usize,
    busy: AtomicUsize,
}

/// Threads that count as busy until this is dropped.
struct Acquired<'a> {
    budget: &'a ThreadBudget,
    count: usize,
}

impl Drop for Acquired<'_> {
    fn drop(&mut self) {
        self.budget.busy.fetch_sub(self.count, Relaxed);
    }
}

impl ThreadBudget {
    pub fn limit(&self) -> usize {
        if self.most == 0 { cores() } else { self.most }
    }

    /// The caller's thread and, up to `wanted` in all, as many others as there is room for.
    fn acquire(&self, wanted: usize) -> Acquired<'_> {
        let granted = |busy: usize| wanted.min(self.limit().saturating_sub(busy)).max(1);
        let update = self.busy.fetch_update(Relaxed, Relaxed, |busy| Some(busy + granted(busy)));
        Acquired { budget: self, count: granted(update.unwrap_or_else(|busy| busy)) }
    }

    /// [`in_order`] on as many threads as are free, and as `steps` in the BWT keep busy.
    pub fn run<J, T: Send, E: Send>(
        &self,
        steps: u64,
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(J) -> Result<T, E> + Sync,
        take: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let wanted = usize::try_from(steps / STEPS_FOR_A_THREAD).unwrap_or(usize::MAX);
        let wanted = wanted.min(jobs.size_hint().1.unwrap_or(usize::MAX));
        let acquired = (wanted > 1).then(|| self.acquire(wanted));
        in_order(acquired.as_ref().map_or(1, |acquired| acquired.count), jobs, work, take)
    }

    /// [`in_order`] for jobs that mostly wait for a network. Each is worth a thread, and unless a
    /// limit is set there may be more threads than cores.
    pub fn run_waiting<J, T: Send, E: Send>(
        &self,
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(J) -> Result<T, E> + Sync,
        take: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        match self.most {
            0 => in_order(WAITING_THREADS, jobs, work, take),
            _ => self.run(u64::MAX, jobs, work, take),
        }
    }
}

#[cfg(feature = "std")]
mod threaded {
    use std::any::Any;
    use std::collections::BTreeMap;
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::sync::{Condvar, Mutex, PoisonError};

    /// The results that wait for an earlier one, and where they go then.
    struct Results<'a, T, E> {
        waiting: BTreeMap<usize, Result<T, E>>,
        next: usize,
        take: &'a mut (dyn FnMut(T) -> Result<(), E> + Send),
        error: Option<E>,
        panic: Option<Box<dyn Any + Send>>,
    }

    impl<T, E> Results<'_, T, E> {
        fn has_failed(&self) -> bool {
            self.error.is_some() || self.panic.is_some()
        }

        fn add(&mut self, number: usize, result: Result<T, E>) {
            self.waiting.insert(number, result);
            while !self.has_failed()
                && let Some(result) = self.waiting.remove(&self.next)
            {
                self.error = result.and_then(&mut self.take).err();
                self.next += 1;
            }
        }
    }

    pub(super) fn in_order<J, T: Send, E: Send>(
        threads: usize,
        jobs: &mut (dyn Iterator<Item = J> + Send),
        work: &(dyn Fn(J) -> Result<T, E> + Sync),
        take: &mut (dyn FnMut(T) -> Result<(), E> + Send),
    ) -> Result<(), E> {
        // Results that take no memory need not hold a thread back.
        let ahead = if size_of::<T>() == 0 { usize::MAX } else { threads };
        let jobs = Mutex::new(jobs.fuse().enumerate());
        let waiting = BTreeMap::new();
        let results = Mutex::new(Results { waiting, next: 0, take, error: None, panic: None });
        let lock = || results.lock().unwrap_or_else(PoisonError::into_inner);
        let advanced = Condvar::new();

        let run_jobs = || loop {
            let Some((number, job)) = jobs.lock().ok().and_then(|mut jobs| jobs.next()) else {
                return;
            };
            let result = work(job);
            let mut results = lock();
            results.add(number, result);
            advanced.notify_all();
            while !results.has_failed() && number >= results.next.saturating_add(ahead) {
                results = crate::sys::interrupt::wait(&advanced, results);
            }
            if results.has_failed() {
                return;
            }
        };
        // A job that never delivered would leave the other threads waiting.
        let worker = || {
            if let Err(panic) = catch_unwind(AssertUnwindSafe(run_jobs)) {
                lock().panic = Some(panic);
                advanced.notify_all();
            }
        };
        super::side_by_side(threads, &worker);
        let mut results = lock();
        if let Some(panic) = results.panic.take() {
            resume_unwind(panic);
        }
        results.error.take().map_or(Ok(()), Err)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::thread;

    use super::*;

    #[test]
    fn jobs_run_side_by_side_and_are_taken_in_order() {
        let budget = ThreadBudget { most: 3, ..Default::default() };
        // It would wait for ever on fewer threads.
        let barrier = Barrier::new(3);
        let work = |number: usize| {
            if number < 3 {
                barrier.wait();
            }
            if number % 70 == 69 { Err(number) } else { Ok(number) }
        };
        let mut taken = Vec::new();
        let take = |number| {
            taken.push(number);
            Ok(())
        };
        assert_eq!(budget.run(u64::MAX, 0..200, work, take), Err(69));
        assert_eq!(taken, Vec::from_iter(0..69));
        assert_eq!(budget.busy.into_inner(), 0);
    }

    #[test]
    fn small_work_and_a_spent_budget_stay_on_the_callers_thread() {
        let budget = ThreadBudget { most: 2, ..Default::default() };
        let own = thread::current().id();
        let work = |_| {
            thread::sleep(std::time::Duration::from_millis(1));
            if thread::current().id() == own { Ok(()) } else { Err(()) }
        };
        assert!(budget.run(100, 0..9, work, Ok).is_ok());
        let _other_caller = budget.acquire(1);
        assert!(budget.run(u64::MAX, 0..9, work, Ok).is_ok());
    }

    /// A scope alone does not wait for the destructors of thread-local values.
    #[test]
    fn threads_are_joined_and_not_detached() {
        static ENDED: AtomicUsize = AtomicUsize::new(0);
        struct SlowEnd;
        impl Drop for SlowEnd {
            fn drop(&mut self) {
                thread::sleep(std::time::Duration::from_millis(50));
                ENDED.fetch_add(1, Relaxed);
            }
        }
        thread_local!(static END: SlowEnd = const { SlowEnd });
        let barrier = Barrier::new(3);
        let work = |_| END.with(|_| Ok::<_, ()>(barrier.wait()));
        in_order(3, 0..3, work, |_| Ok(())).unwrap();
        assert_eq!(ENDED.load(Relaxed), 2);
    }

    #[test]
    #[should_panic = "in job 5"]
    fn a_panic_reaches_the_caller() {
        let work = |number| if number == 5 { panic!("in job 5") } else { Ok::<_, ()>(number) };
        let _ = in_order(3, 0..100, work, |_| Ok(()));
    }
}
