//! The text and its suffix array from libsais, with binary search and nothing else.

use crate::{Hits, Peer, sort_into};
use bench_abi::Query;
use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
use std::cmp::Ordering;

/// The searches of a batch that wait for memory together.
const LANES: usize = 64;

struct Plain {
    text: Vec<u8>,
    sa: Vec<u32>,
}

pub fn open(text: &[u8]) -> Box<dyn Peer> {
    let mut sa = vec![0; text.len()];
    sort_into(text, &mut sa);
    Box::new(Plain { text: text.into(), sa })
}

fn prefetch<T>(values: &[T], at: usize) {
    // SAFETY: a prefetch reads nothing, whatever its address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().wrapping_add(at).cast()) }
}

impl Plain {
    /// The order of the suffix at `start` and a pattern. They are equal if it begins with the pattern.
    fn compare(&self, start: u32, pattern: &[u8]) -> Ordering {
        let suffix = &self.text[start as usize..];
        // The first word decides most comparisons, without a call.
        if let (Some(ours), Some(theirs)) = (suffix.first_chunk(), pattern.first_chunk())
            && ours != theirs
        {
            return u64::from_be_bytes(*ours).cmp(&u64::from_be_bytes(*theirs));
        }
        suffix[..suffix.len().min(pattern.len())].cmp(pattern)
    }

    fn first_row(&self, pattern: &[u8]) -> usize {
        let (mut low, mut high) = (0, self.sa.len());
        while low < high {
            let middle = (low + high) / 2;
            // Either of these is next.
            prefetch(&self.sa, (low + middle) / 2);
            prefetch(&self.sa, (middle + 1 + high) / 2);
            match self.compare(self.sa[middle], pattern) {
                Ordering::Less => low = middle + 1,
                _ => high = middle,
            }
        }
        low
    }

    /// The first rows of up to `LANES` patterns, whose searches take each step together.
    fn first_rows(&self, patterns: &[&[u8]]) -> [usize; LANES] {
        let mut rows = [0; LANES];
        let mut starts = [0; LANES];
        // Each answer is one of the `choices` rows from its entry of `rows` on.
        let mut choices = self.sa.len() + 1;
        while choices > 1 {
            let half = choices / 2;
            choices -= half;
            for (start, row) in starts.iter_mut().zip(&rows[..patterns.len()]) {
                *start = self.sa[row + half - 1];
                prefetch(&self.text, *start as usize);
            }
            for ((row, &start), pattern) in rows.iter_mut().zip(&starts).zip(patterns) {
                *row += half * usize::from(self.compare(start, pattern).is_lt());
                prefetch(&self.sa, (*row + choices / 2).saturating_sub(1));
            }
        }
        rows
    }

    /// Most patterns have few hits, so their end is sought in steps that double.
    fn hits_from(&self, first: usize, pattern: &[u8]) -> &[u32] {
        let rest = &self.sa[first..];
        let is_hit = |&start: &u32| self.compare(start, pattern).is_eq();
        let mut reach = 1;
        while rest.get(reach - 1).is_some_and(is_hit) {
            reach *= 2;
        }
        let unknown = &rest[reach / 2..rest.len().min(reach - 1)];
        &rest[..reach / 2 + unknown.partition_point(is_hit)]
    }

    /// Calls `take` with the positions of each pattern in turn.
    fn search(&self, query: &Query, mut take: impl FnMut(&[u32])) {
        if !query.batched {
            for pattern in query.patterns() {
                take(self.hits_from(self.first_row(pattern), pattern));
            }
            return;
        }
        for patterns in Vec::from_iter(query.patterns()).chunks(LANES) {
            for (pattern, first) in patterns.iter().zip(self.first_rows(patterns)) {
                take(self.hits_from(first, pattern));
            }
        }
    }
}

impl Peer for Plain {
    fn size(&self) -> u64 {
        (self.text.len() + size_of_val(&self.sa[..])) as u64
    }

    fn count(&self, query: &Query, counts: &mut [u64]) {
        let mut slots = counts.iter_mut();
        self.search(query, |found| {
            *slots.next().expect("one count for each pattern") = found.len() as u64;
        });
    }

    fn locate(&self, query: &Query, hits: &mut Hits) {
        self.search(query, |found| hits.push(found.iter().map(|&start| start.into())));
    }
}
