//! Clocks and medians.

use anyhow::Result;
use std::time::Instant;

pub fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let output = std::hint::black_box(work());
    (start.elapsed().as_secs_f64(), output)
}

/// The CPU seconds that this process has spent on threads other than the calling one.
pub fn on_other_threads() -> f64 {
    let read = |clock| {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the pointer is to a live `timespec`.
        unsafe { libc::clock_gettime(clock, &mut time) };
        time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
    };
    read(libc::CLOCK_PROCESS_CPUTIME_ID) - read(libc::CLOCK_THREAD_CPUTIME_ID)
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// Calls `measure` for entrants `0..count` in turn, `rounds` times over, and returns their medians.
pub fn alternate(
    rounds: u32,
    count: usize,
    mut measure: impl FnMut(usize) -> Result<f64>,
) -> Result<Vec<f64>> {
    let mut values = vec![Vec::new(); count];
    for _ in 0..rounds {
        for (entrant, values) in values.iter_mut().enumerate() {
            values.push(measure(entrant)?);
        }
    }
    Ok(values.into_iter().map(median).collect())
}
