//! The executor of queries and of `verify`: runs numbered jobs on scoped threads, and delivers
//! their results in order. No thread outlives a call, so a process may fork between queries. The
//! writer uses rayon instead.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The fewest steps in the BWT that are worth a thread. Starting one costs some hundreds of steps.
const STEPS_FOR_A_THREAD: u64 = 2000;
/// The number of threads for jobs that wait for a network: as many as an index at a URL has
/// connections by default.
const WAITING_THREADS: usize = 32;

/// The number of cores that this process may use.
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
/// The same threads fetch jobs, work and call `take`, so there are at most `threads`; 0 means one
/// for each core. The caller is one of them, and does a lone job without starting another. At most
/// two results a thread are held at a time.
pub fn in_order<J, T: Send, E: Send>(
    threads: usize,
    mut jobs: impl Iterator<Item = J> + Send,
    work: impl Fn(J) -> Result<T, E> + Sync,
    mut take: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let threads = threads_for(jobs.size_hint().1, threads);
    match threads {
        #[cfg(feature = "std")]
        2.. => threaded::in_order(threads, &mut jobs, &work, &mut take),
        _ => jobs.try_for_each(|job| take(work(job)?)),
    }
}

/// The threads to start for at most `jobs` jobs, when the caller allows `threads`.
fn threads_for(jobs: Option<usize>, threads: usize) -> usize {
    match (jobs.unwrap_or(usize::MAX), threads) {
        (0 | 1, _) => 1,
        (jobs, 0) => jobs.min(cores()),
        (jobs, _) => jobs.min(threads),
    }
}

/// Runs `work` on `threads` threads, the caller's among them, or on as many as can be started.
#[cfg(feature = "std")]
pub(crate) fn side_by_side(threads: usize, work: &(dyn Fn() + Sync)) {
    use std::sync::{Condvar, Mutex, PoisonError};

    use crate::sys::interrupt;

    /// Counts a helper thread as ended when it is dropped, even by a panic.
    struct Ended<'a>(&'a (Mutex<usize>, Condvar));

    impl Drop for Ended<'_> {
        fn drop(&mut self) {
            *self.0.0.lock().unwrap_or_else(PoisonError::into_inner) += 1;
            self.0.1.notify_all();
        }
    }

    let ended = &(Mutex::new(0), Condvar::new());
    std::thread::scope(|scope| {
        let mut others = Vec::new();
        for _ in 1..threads {
            let helper = interrupt::inherited(move || {
                let _ended = Ended(ended);
                work();
            });
            let Ok(thread) = std::thread::Builder::new().spawn_scoped(scope, helper) else { break };
            others.push(thread);
        }
        work();
        // Unlike a join, this wait lets the caller be interrupted, which then stops the helpers.
        let mut count = ended.0.lock().unwrap_or_else(PoisonError::into_inner);
        while *count < others.len() {
            count = interrupt::wait(&ended.1, count);
        }
        drop(count);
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
    /// The caller's limit; 0 means one thread for each core.
    pub max_threads: usize,
    busy: AtomicUsize,
}

/// Threads that count as busy until this is dropped.
pub(crate) struct Acquired<'a> {
    /// `None` if the threads do not count against a budget.
    budget: Option<&'a ThreadBudget>,
    count: usize,
}

impl Acquired<'_> {
    pub fn count(&self) -> usize {
        self.count
    }
}

impl Drop for Acquired<'_> {
    fn drop(&mut self) {
        if let Some(budget) = self.budget {
            budget.busy.fetch_sub(self.count, Relaxed);
        }
    }
}

impl ThreadBudget {
    pub fn limit(&self) -> usize {
        if self.max_threads == 0 { cores() } else { self.max_threads }
    }

    /// Reserves up to `wanted` threads, as far as the limit allows, and always the caller's own.
    fn acquire(&self, wanted: usize) -> Acquired<'_> {
        let granted = |busy: usize| wanted.min(self.limit().saturating_sub(busy)).max(1);
        let update = self.busy.fetch_update(Relaxed, Relaxed, |busy| Some(busy + granted(busy)));
        Acquired { budget: Some(self), count: granted(update.unwrap_or_else(|busy| busy)) }
    }

    /// Reserves threads for `jobs` jobs, which take `steps` in the BWT in all. Jobs that mostly
    /// wait for a network are each worth a thread, and unless a limit is set they may get more than
    /// the cores.
    pub fn for_jobs(&self, jobs: usize, steps: u64, wait_for_network: bool) -> Acquired<'_> {
        if wait_for_network && self.max_threads == 0 {
            return Acquired { budget: None, count: WAITING_THREADS };
        }
        let worthwhile = usize::try_from(steps / STEPS_FOR_A_THREAD).unwrap_or(usize::MAX);
        let wanted = if wait_for_network { jobs } else { jobs.min(worthwhile) };
        if wanted > 1 { self.acquire(wanted) } else { Acquired { budget: None, count: 1 } }
    }

    /// [`in_order`] on as many threads as are free and as `steps`, the jobs' total in the BWT, is
    /// worth.
    pub fn run<J, T: Send, E: Send>(
        &self,
        steps: u64,
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(J) -> Result<T, E> + Sync,
        take: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let acquired = self.for_jobs(jobs.size_hint().1.unwrap_or(usize::MAX), steps, false);
        in_order(acquired.count, jobs, work, take)
    }
}

/// The threads see only boxed closures, so that their code is compiled once for all callers.
#[cfg(feature = "std")]
mod threaded {
    use std::any::Any;
    use std::collections::VecDeque;
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::sync::{Condvar, Mutex, PoisonError};

    /// Does a job's work, on the thread that has fetched the job.
    type Task<'a> = Box<dyn FnOnce() -> Delivery<'a> + 'a>;
    /// Hands a job's result to the caller, and returns whether to go on.
    type Delivery<'a> = Box<dyn FnOnce() -> bool + Send + 'a>;

    pub(super) fn in_order<J, T: Send, E: Send>(
        threads: usize,
        jobs: &mut (dyn Iterator<Item = J> + Send),
        work: &(dyn Fn(J) -> Result<T, E> + Sync),
        take: &mut (dyn FnMut(T) -> Result<(), E> + Send),
    ) -> Result<(), E> {
        // Results that take no memory need not hold a thread back.
        let ahead = if size_of::<T>() == 0 { usize::MAX } else { threads };
        let mut outcome = Ok(());
        let receiver = Mutex::new((take, &mut outcome));
        let deliver = &|result: Result<T, E>| {
            let (take, outcome) = &mut *receiver.lock().unwrap_or_else(PoisonError::into_inner);
            **outcome = result.and_then(take);
            outcome.is_ok()
        };
        run(threads, ahead, &mut || {
            let job = jobs.next()?;
            Some(Box::new(move || {
                let result = work(job);
                Box::new(move || deliver(result))
            }))
        });
        outcome
    }

    /// Results that wait for an earlier one.
    #[derive(Default)]
    struct Queue<'a> {
        /// The deliveries from job number `next` on; `None` for a job that is still running.
        waiting: VecDeque<Option<Delivery<'a>>>,
        next: usize,
        has_failed: bool,
        panic: Option<Box<dyn Any + Send>>,
    }

    impl<'a> Queue<'a> {
        fn add(&mut self, number: usize, delivery: Delivery<'a>) {
            let slot = number - self.next;
            self.waiting.resize_with(self.waiting.len().max(slot + 1), || None);
            self.waiting[slot] = Some(delivery);
            while !self.has_failed
                && let Some(Some(deliver)) = self.waiting.pop_front_if(|first| first.is_some())
            {
                self.next += 1;
                // Set first, so that it stays set if the delivery panics.
                self.has_failed = true;
                self.has_failed = !deliver();
            }
        }
    }

    /// Runs all tasks on `threads` threads, and their deliveries in order. A thread waits while its
    /// last job is `ahead` or more past the next one to be delivered.
    fn run<'a>(
        threads: usize,
        ahead: usize,
        next_task: &mut (dyn FnMut() -> Option<Task<'a>> + Send),
    ) {
        let tasks = Mutex::new(std::iter::from_fn(next_task).fuse().enumerate());
        let queue = Mutex::new(Queue::default());
        let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let advanced = Condvar::new();

        let run_tasks = || loop {
            let Some((number, task)) = tasks.lock().ok().and_then(|mut tasks| tasks.next()) else {
                return;
            };
            let delivery = task();
            let mut queue = lock();
            queue.add(number, delivery);
            advanced.notify_all();
            while !queue.has_failed && number >= queue.next.saturating_add(ahead) {
                queue = crate::sys::interrupt::wait(&advanced, queue);
            }
            if queue.has_failed {
                return;
            }
        };
        // Catch panics, since a job that never delivered would leave the other threads waiting.
        let worker = || {
            if let Err(panic) = catch_unwind(AssertUnwindSafe(run_tasks)) {
                let mut queue = lock();
                queue.has_failed = true;
                queue.panic = Some(panic);
                advanced.notify_all();
            }
        };
        super::side_by_side(threads, &worker);
        let panic = lock().panic.take();
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::thread;

    use super::*;

    #[test]
    fn jobs_run_side_by_side_and_are_taken_in_order() {
        let budget = ThreadBudget { max_threads: 3, ..Default::default() };
        // With fewer than three threads this barrier would wait for ever.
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
        let budget = ThreadBudget { max_threads: 2, ..Default::default() };
        let caller = thread::current().id();
        let work = |_| {
            thread::sleep(std::time::Duration::from_millis(1));
            if thread::current().id() == caller { Ok(()) } else { Err(()) }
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
