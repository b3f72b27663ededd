//! Parallel work whose results are used in order, without holding them all.

use std::convert::Infallible;

use rayon::prelude::*;

/// Runs `work` for `0..count` in the current rayon pool, and gives `take` the results in order. The
/// jobs run in waves of `per_thread` for each thread. One wave is taken while the next runs, so at
/// most two waves of results are held.
pub(crate) fn try_in_waves<T: Send, E: Send>(
    count: u64,
    per_thread: usize,
    work: impl Fn(u64) -> Result<T, E> + Sync,
    mut take: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let wave = per_thread * rayon::current_num_threads();
    let mut ready = Vec::new();
    for first in (0..count).step_by(wave) {
        let jobs = (first..count.min(first + wave as u64)).into_par_iter();
        let (taken, next) = rayon::join(
            || ready.into_iter().try_for_each(&mut take),
            || jobs.map(&work).collect::<Result<_, E>>(),
        );
        taken?;
        ready = next?;
    }
    ready.into_iter().try_for_each(take)
}

/// `try_in_waves` for work that cannot fail.
pub(crate) fn in_waves<T: Send>(
    count: u64,
    per_thread: usize,
    work: impl Fn(u64) -> T + Sync,
    mut take: impl FnMut(T) + Send,
) {
    let take = |result| {
        take(result);
        Ok::<(), Infallible>(())
    };
    let Ok(()) = try_in_waves(count, per_thread, |job| Ok(work(job)), take);
}
