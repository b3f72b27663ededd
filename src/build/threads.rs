//! The threads of a build: as many as are asked for, unless the system has no room for them.

use std::io;

use crate::Result;
use crate::sys::memory;

/// The address space of a thread: its stack, and the arena that glibc reserves for it.
const THREAD_SPACE: u64 = (2 + 64) << 20;

/// The most threads that a build of `rows` has under a budget.
pub(super) fn most(rows: u64) -> u64 {
    (2 + (rows >> 23)).min(256)
}

/// Their memory: for each, a stack, buffers for one block of the BWT, and what its heap keeps.
pub(super) fn bytes(rows: u64) -> u64 {
    most(rows) << 20
}

/// At most `wanted`, and few enough to leave `needed` bytes of a limited address space.
pub(super) fn fitting(wanted: usize, needed: u64) -> usize {
    let Some(space) = memory::address_space() else { return wanted };
    // Vectors that grow by doubling reserve up to twice what they use.
    let room = space.saturating_sub(needed.saturating_mul(2)) / THREAD_SPACE;
    room.min(wanted as u64).max(1) as usize
}

/// What 0 threads stand for. Rayon's variable counts, as in any program that uses it.
pub(super) fn default_count() -> usize {
    let chosen = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok());
    chosen.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
}

/// Runs `work` in a pool of its own. Dropping a pool does not wait for its threads, so this does.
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
        // The file is the same with any number.
        Err((_, work)) if threads > 1 => run(started.clamp(1, threads - 1), work),
        Err((error, _)) => Err(io::Error::other(format!("cannot start a thread: {error}")).into()),
    }
}
