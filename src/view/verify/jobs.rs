//! Spreads numbered jobs over the cores, with nothing but the standard library.

use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::error::{Fallible, Fault};
use crate::progress::{Progress, Report};

/// An index of fewer rows is checked faster than threads start.
const LEAST_ROWS: u64 = 1 << 16;

/// Runs jobs `0..total` for an index of `rows`. Of those that fail it reports the first, whatever the timing.
pub(super) fn run(
    rows: u64,
    total: u64,
    stage: &'static str,
    report: Report,
    job: impl Fn(u64) -> Fallible<()> + Sync,
) -> Fallible<()> {
    let (next, finished, failed) =
        (AtomicUsize::new(0), AtomicUsize::new(0), AtomicBool::new(false));
    report(Progress { stage, done: 0, total });
    let work = || -> Option<(u64, Fault)> {
        while !failed.load(Relaxed) {
            let number =
                Some(next.fetch_add(1, Relaxed) as u64).filter(|&number| number < total)?;
            if let Err(fault) = job(number) {
                failed.store(true, Relaxed);
                return Some((number, fault));
            }
            report(Progress { stage, done: finished.fetch_add(1, Relaxed) as u64 + 1, total });
        }
        None
    };
    let failure = if rows < LEAST_ROWS { work() } else { on_all_cores(total, &work) };
    failure.map_or(Ok(()), |(_, fault)| Err(fault))
}

type Work<'a> = &'a (dyn Fn() -> Option<(u64, Fault)> + Sync);

#[cfg(feature = "std")]
fn on_all_cores(total: u64, work: Work) -> Option<(u64, Fault)> {
    use std::thread;

    let threads = thread::available_parallelism().map_or(1, |cores| total.min(cores.get() as u64));
    thread::scope(|scope| {
        // A thread that cannot be started leaves its share to the others.
        let start = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..threads).filter_map(start).collect();
        let own = work();
        let results = others.into_iter().map(|other| other.join());
        let failures = results.filter_map(|r| r.unwrap_or_else(|p| std::panic::resume_unwind(p)));
        failures.chain(own).min_by_key(|failure| failure.0)
    })
}

#[cfg(not(feature = "std"))]
fn on_all_cores(_: u64, work: Work) -> Option<(u64, Fault)> {
    work()
}
