//! The threads of a build: as many as are asked for, unless the system has no room for them.

use std::io;

use crate::Result;
use crate::sys::memory;

/// The address space of a thread: its stack, and the arena that glibc reserves for it.
const THREAD_SPACE: u64 = (2 + 64) << 20;

/// The most threads that a build of `rows` may use under a memory budget.
pub(super) fn max_count(rows: u64) -> u64 {
    (2 + (rows >> 23)).min(256)
}

/// Memory for `max_count(rows)` threads. Each has a stack, buffers for one block of the BWT, and
/// freed memory that its heap keeps.
pub(super) fn bytes(rows: u64) -> u64 {
    max_count(rows) << 20
}

/// A thread count from 1 to `wanted`, low enough to leave `needed` bytes if the address space is
/// limited.
pub(super) fn count_that_fits(wanted: usize, needed: u64) -> usize {
    let Some(space) = memory::address_space() else { return wanted };
    // Vectors that grow by doubling reserve up to twice what they use.
    let room = space.saturating_sub(needed.saturating_mul(2)) / THREAD_SPACE;
    room.min(wanted as u64).max(1) as usize
}

/// The thread count that the option asks for. With 0 it is `RAYON_NUM_THREADS` if that is set, as
/// in any program that uses Rayon, or else one for each core.
pub(super) fn wanted(option: usize) -> usize {
    if option > 0 {
        return option;
    }
    let chosen = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok());
    chosen.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
}

/// Runs `work` in a new thread pool, and joins the pool's threads, which dropping a pool does not
/// do.
pub(super) fn run<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let mut workers = Vec::new();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|worker| {
        workers.push(std::thread::Builder::new().spawn(|| worker.run())?);
        Ok(())
    });
    let result = match pool.build() {
        Ok(pool) => Ok(pool.install(work)),
        Err(error) => Err((error, work)),
    };
    let started = workers.len();
    workers.into_iter().for_each(|worker| _ = worker.join());
    match result {
        Ok(done) => done,
        // Retry with fewer threads: the file is the same with any number.
        Err((_, work)) if threads > 1 => run(started.clamp(1, threads - 1), work),
        Err((error, _)) => Err(io::Error::other(format!("cannot start a thread: {error}")).into()),
    }
}
