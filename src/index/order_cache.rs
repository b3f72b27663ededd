//! Remembers long substrings that two documents have in common, and how the suffixes compare after
//! them. Without this cache, two copies of a large document would be read to their ends again and
//! again.

use alloc::collections::BTreeMap;
use core::cmp::Ordering;

use crate::sys::lock::Lock;

const MAX_ENTRIES: usize = 1 << 16;

/// An alignment of two documents, in which each offset of the first faces one of the second.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Alignment {
    pub docs: [u64; 2],
    /// An offset in the second document less the offset that it faces in the first, wrapping.
    pub shift: u64,
}

/// The offset in the first document where a common substring ends, and how that document's suffix
/// compares with the second's there.
#[derive(Clone, Copy)]
pub(super) struct Divergence {
    pub end: u64,
    pub order: Ordering,
}

struct CommonSubstring {
    start: u64,
    divergence: Divergence,
}

/// The common substrings, by alignment and end.
#[derive(Default)]
pub(crate) struct SuffixOrderCache(Lock<BTreeMap<(Alignment, u64), CommonSubstring>>);

// The lock is only ever tried: another thread may have held it when this process was forked.
impl SuffixOrderCache {
    /// The end of a known common substring that includes the offset `at` of the first document.
    pub(super) fn find(&self, alignment: Alignment, at: u64) -> Option<Divergence> {
        self.0.try_with(|substrings| {
            let (_, substring) =
                substrings.range((alignment, at)..=(alignment, u64::MAX)).next()?;
            (substring.start <= at).then_some(substring.divergence)
        })?
    }

    pub(super) fn add(&self, alignment: Alignment, start: u64, divergence: Divergence) {
        self.0.try_with(|substrings| {
            if substrings.len() >= MAX_ENTRIES {
                substrings.clear();
            }
            let known = substrings
                .entry((alignment, divergence.end))
                .or_insert(CommonSubstring { start, divergence });
            known.start = known.start.min(start);
        });
    }
}
