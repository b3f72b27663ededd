//! Remembers which positions were located together. Callers ask for line numbers one hit at a time,
//! if at all, and the first request can then fetch the pages for the rest of its batch.

use alloc::vec::Vec;

use crate::sys::lock::Lock;
use crate::sys::sort::sort_words;

const MAX_BATCHES: usize = 16;

/// The latest batches of positions, the newest first, and each sorted.
#[derive(Default)]
pub(crate) struct Located(Lock<Vec<Vec<u64>>>);

impl Located {
    pub fn add(&self, positions: &[u64]) {
        if positions.len() < 2 {
            return;
        }
        let mut batch = positions.to_vec();
        sort_words(&mut batch);
        self.0.with(|batches| {
            batches.truncate(MAX_BATCHES - 1);
            batches.insert(0, batch);
        });
    }

    /// Takes out the newest batch that has `position`.
    pub fn take(&self, position: u64) -> Option<Vec<u64>> {
        self.0.with(|batches| {
            let newest = batches.iter().position(|batch| batch.binary_search(&position).is_ok())?;
            Some(batches.remove(newest))
        })
    }
}
