//! The genedex crate.

use crate::{Hits, Peer, SAMPLE_RATE, cache::Cache, count_each};
use anyhow::Result;
use bench_abi::{Query, table_depth};
use genedex::text_with_rank_support::{
    Block64, Block512, CondensedTextWithRankSupport, FlatTextWithRankSupport, TextWithRankSupport,
};
use genedex::{Alphabet, FmIndex, FmIndexConfig, IndexStorage, PerformancePriority};
use std::fs::File;
use std::os::fd::AsRawFd;

pub type Flat64 = FlatTextWithRankSupport<i32, Block64>;
pub type Flat512 = FlatTextWithRankSupport<i32, Block512>;
pub type Condensed64 = CondensedTextWithRankSupport<i32, Block64>;
pub type Condensed512 = CondensedTextWithRankSupport<i32, Block512>;
/// For a text of 2^31 bytes or more.
pub type LargeFlat64 = FlatTextWithRankSupport<u32, Block64>;

struct Genedex<I, R> {
    index: FmIndex<I, R>,
    /// The length of the saved file, which holds the arrays as they are in memory.
    size: u64,
}

pub fn is_large(text: &[u8]) -> bool {
    text.len() >= i32::MAX as usize
}

pub fn open<I, R>(text: &[u8], dna: bool, cache: &Cache, variant: &str) -> Result<Box<dyn Peer>>
where
    I: IndexStorage,
    R: TextWithRankSupport<I> + Send + 'static,
{
    // The faster sort would take 8 bytes an entry for a large text. The index is the same.
    let priority = match is_large(text) {
        true => PerformancePriority::LowMemory,
        false => PerformancePriority::HighSpeed,
    };
    let build = |depth| {
        FmIndexConfig::<I, R>::new()
            .construction_performance_priority(priority)
            .suffix_array_sampling_rate(SAMPLE_RATE)
            .lookup_table_depth(depth)
            .construct_index(
                [text],
                if dna { genedex::alphabet::ascii_dna() } else { alphabet(text) },
            )
    };
    if cache.is_off() {
        // This build is on the clock, and filling a deep table would add seconds to it.
        return Ok(Box::new(Genedex { index: build(if dna { 10 } else { 2 }), size: 0 }));
    }
    let depth = table_depth(dna);
    let extension = format!("genedex-{variant}-depth{depth}");
    let path = cache.file(&extension, |path| Ok(build(depth).save_to_file(path)?))?;
    let index = FmIndex::<I, R>::load_from_file(&path)?;
    // A second copy of several gigabytes would push the other entrants' files out of memory.
    let file = File::open(path)?;
    // SAFETY: the descriptor is open, and the call touches no memory of ours.
    unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) };
    Ok(Box::new(Genedex { index, size: file.metadata()?.len() }))
}

/// Only the bytes that occur, since the size and the speed depend on how many there are.
fn alphabet(text: &[u8]) -> Alphabet {
    let mut seen = [false; 256];
    for &byte in text {
        seen[usize::from(byte)] = true;
    }
    Alphabet::from_io_symbols((0..=255).filter(|&byte| seen[usize::from(byte)]), 0)
}

impl<I: IndexStorage, R: TextWithRankSupport<I> + Send> Peer for Genedex<I, R> {
    fn size(&self) -> u64 {
        self.size
    }

    fn count(&self, query: &Query, counts: &mut [u64]) {
        if query.batched {
            for (slot, count) in counts.iter_mut().zip(self.index.count_many(query.patterns())) {
                *slot = count as u64;
            }
        } else {
            count_each(query, counts, |pattern| self.index.count(pattern) as u64);
        }
    }

    fn locate(&self, query: &Query, hits: &mut Hits) {
        if query.batched {
            for found in self.index.locate_many(query.patterns()) {
                hits.push(found.map(|hit| hit.position as u64));
            }
        } else {
            for pattern in query.patterns() {
                hits.push(self.index.locate(pattern).map(|hit| hit.position as u64));
            }
        }
    }
}
