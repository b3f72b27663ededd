//! The fm-index crate. It cannot save an index, so every run builds one.

use crate::{Hits, Peer, SAMPLE_RATE, count_each};
use anyhow::{Result, anyhow};
use bench_abi::Query;
use fm_index::{FMIndexWithLocate, MatchWithLocate, Search, SearchIndex, Text};

struct Fm {
    index: FMIndexWithLocate<u8>,
    /// Each byte's rank among those that occur: the wavelet matrix has a level for each bit of the largest.
    codes: [u8; 256],
}

pub fn open(text: &[u8]) -> Result<Box<dyn Peer>> {
    let mut codes = [0; 256];
    for &byte in text {
        codes[usize::from(byte)] = 1;
    }
    let mut largest = 0;
    for code in codes.iter_mut().filter(|code| **code != 0) {
        largest += 1;
        *code = largest;
    }
    let coded: Vec<u8> = text.iter().map(|&byte| codes[usize::from(byte)]).chain([0]).collect();
    let text = Text::with_max_character(coded, largest);
    let index = FMIndexWithLocate::new(&text, SAMPLE_RATE.ilog2() as usize)
        .map_err(|error| anyhow!("fm-index: {error:?}"))?;
    Ok(Box::new(Fm { index, codes }))
}

impl Fm {
    fn encode(&self, pattern: &[u8]) -> Vec<u8> {
        pattern.iter().map(|&byte| self.codes[usize::from(byte)]).collect()
    }
}

impl Peer for Fm {
    fn size(&self) -> u64 {
        self.index.heap_size() as u64
    }

    fn count(&self, query: &Query, counts: &mut [u64]) {
        count_each(query, counts, |pattern| self.index.search(self.encode(pattern)).count() as u64);
    }

    fn locate(&self, query: &Query, hits: &mut Hits) {
        for pattern in query.patterns() {
            let search = self.index.search(self.encode(pattern));
            hits.push(search.iter_matches().map(|hit| hit.locate() as u64));
        }
    }
}
