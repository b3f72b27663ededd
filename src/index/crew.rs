//! Threads for the length of one query. None outlives it, so a process may fork between queries.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use crate::Result;

/// Starting a thread costs some hundreds of steps, so each must get several times that.
const STEPS_FOR_A_THREAD: u64 = 2000;
/// The results that are held at a time, for each thread.
const HELD: usize = 16;

pub(crate) struct Crew {
    most: usize,
    /// The threads that are in a query now, callers included.
    busy: AtomicUsize,
}

/// Threads that count as busy until this is dropped.
struct Hired<'a>(&'a AtomicUsize, usize);

impl Drop for Hired<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(self.1, Relaxed);
    }
}

impl Default for Crew {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Crew {
    /// With 0, one thread for each core.
    pub fn new(threads: usize) -> Self {
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        Self { most: if threads == 0 { cores() } else { threads }, busy: AtomicUsize::new(0) }
    }

    /// The caller, and as many of the `wanted` others as there is room for.
    fn hire(&self, wanted: usize) -> Hired<'_> {
        let granted = |busy: usize| wanted.min(self.most.saturating_sub(busy)).max(1);
        let update = self.busy.fetch_update(Relaxed, Relaxed, |busy| Some(busy + granted(busy)));
        Hired(&self.busy, granted(update.unwrap_or_else(|busy| busy)))
    }

    /// Gives `take` the results of jobs `0..count` in order, up to the first error.
    pub fn run<T: Send>(
        &self,
        count: usize,
        steps: u64,
        job: &(dyn Fn(usize) -> Result<T> + Sync),
        take: &mut dyn FnMut(T),
    ) -> Result<()> {
        let wanted = (steps / STEPS_FOR_A_THREAD).min(count as u64) as usize;
        let hired = (wanted > 1).then(|| self.hire(wanted));
        let Some(threads @ 2..) = hired.as_ref().map(|hired| hired.1) else {
            return (0..count).try_for_each(|number| job(number).map(&mut *take));
        };
        for first in (0..count).step_by(HELD * threads) {
            let (next, end) = (AtomicUsize::new(first), count.min(first + HELD * threads));
            let work = || -> Vec<_> {
                let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
                numbers.take_while(|&number| number < end).map(|at| (at, job(at))).collect()
            };
            let mut results = thread::scope(|scope| {
                // A thread that cannot be started leaves its share to the others.
                let start = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
                let others: Vec<_> = (1..threads.min(end - first)).filter_map(start).collect();
                let mut results = work();
                for other in others {
                    results.extend(other.join().unwrap_or_else(|p| std::panic::resume_unwind(p)));
                }
                results
            });
            results.sort_unstable_by_key(|result| result.0);
            results.into_iter().try_for_each(|(_, result)| result.map(&mut *take))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::Error;

    #[test]
    fn jobs_run_side_by_side_and_are_taken_in_order() {
        // It would wait for ever on fewer threads.
        let (crew, barrier, mut taken) = (Crew::new(3), Barrier::new(3), Vec::new());
        let job = |number: usize| {
            if number < 3 {
                barrier.wait();
            }
            if number % 70 == 69 { Err(Error::BadArgument(number.to_string())) } else { Ok(number) }
        };
        let error = crew.run(200, u64::MAX, &job, &mut |number| taken.push(number)).unwrap_err();
        assert_eq!((error.to_string(), taken), ("69".into(), (0..69).collect()));
        assert_eq!(crew.busy.into_inner(), 0);
    }

    #[test]
    fn small_work_and_a_busy_crew_stay_on_the_callers_thread() {
        let (crew, own) = (Crew::new(2), thread::current().id());
        let job = |_| {
            thread::sleep(std::time::Duration::from_millis(1));
            Ok(thread::current().id())
        };
        crew.run(9, 100, &job, &mut |id| assert_eq!(id, own)).unwrap();
        let _other_caller = crew.hire(1);
        crew.run(9, u64::MAX, &job, &mut |id| assert_eq!(id, own)).unwrap();
    }
}
