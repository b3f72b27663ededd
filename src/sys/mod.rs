//! What depends on the platform: threads, locks, memory and files. Nothing here knows of an index.

#[cfg(any(feature = "build", feature = "http", feature = "regex"))]
pub(crate) mod atomic;
pub(crate) mod budget;
pub(crate) mod finder;
#[cfg(feature = "build")]
pub(crate) mod heap;
#[cfg(feature = "std")]
pub(crate) mod interrupt;
pub(crate) mod jobs;
pub(crate) mod lock;
#[cfg(feature = "mmap")]
pub(crate) mod map;
#[cfg(feature = "mmap")]
pub(crate) mod memory;
pub(crate) mod prefetch;
#[cfg(feature = "std")]
pub(crate) mod process;
#[cfg(feature = "build")]
pub(crate) mod read;
#[cfg(feature = "build")]
pub(crate) mod replace;
pub(crate) mod small_code;
pub(crate) mod sort;
pub(crate) mod sorted_map;
#[cfg(feature = "build")]
pub(crate) mod spool;
#[cfg(feature = "build")]
pub(crate) mod waves;
pub(crate) mod work;
