//! Backward search (spec: "Backward search").

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::{Sections, View};
use crate::error::{Fallible, reserved};
use crate::sections::bwt::{Rows, Scratch, Step};
use crate::sections::tables::{Grams, KmerKeys};
use crate::sys::prefetch::prefetch;

/// The number of new patterns whose bytes, and then whose table entries, are prefetched together.
const GROUP: usize = 64;

/// The searches in flight. A search's lane is its pattern's number.
#[derive(Default)]
struct Searches<'p> {
    steps: Vec<Step>,
    /// For each search, the prefix of its pattern that is not matched yet.
    rests: Vec<&'p [u8]>,
}

/// The keys under which the end of a pattern is looked up in the k-mer and k-gram tables.
#[derive(Clone, Copy)]
pub(super) struct Keys {
    kmer: Option<KmerKeys>,
    pub tail: u64,
}

impl View<'_> {
    #[cfg_attr(not(small_code), inline(always))]
    pub(super) fn keys(self, pattern: &[u8]) -> Keys {
        let Sections { kmers, grams, alphabet, .. } = self.sections;
        let tail = if grams.is_empty() { 0 } else { Grams::tail(pattern, alphabet.folded) };
        Keys { kmer: kmers.as_ref().and_then(|kmers| kmers.keys(pattern)), tail }
    }

    #[inline(always)]
    pub(super) fn prefetch_entries(self, keys: Keys) {
        if let (Some(kmers), Some(key)) = (&self.sections.kmers, keys.kmer) {
            kmers.prefetch(self.pages, key);
        }
        self.sections.grams.iter().for_each(|grams| grams.prefetch(self.pages, keys.tail));
    }

    /// Starts a backward search: the rows of the longest suffix of `pattern` that a table has, or
    /// else of its last byte, and the prefix that is left to match.
    #[cfg_attr(not(small_code), inline(always))]
    pub(super) fn start(self, pattern: &[u8], keys: Keys) -> Fallible<(Rows, &[u8])> {
        if let (Some(kmers), Some(key)) = (&self.sections.kmers, keys.kmer)
            && let Some(rows) = kmers.get(self.pages, key)?
        {
            return Ok((rows, &pattern[..pattern.len().saturating_sub(kmers.k)]));
        }
        for grams in self.sections.grams.iter().filter(|grams| grams.k <= pattern.len()) {
            if let Some(rows) = grams.get(self.pages, keys.tail)? {
                return Ok((rows, &pattern[..pattern.len() - grams.k]));
            }
        }
        let Some((&last, rest)) = pattern.split_last() else { return Ok(([0, self.rows()], &[])) };
        let alphabet = &self.sections.alphabet;
        Ok((alphabet.symbol(last).map_or([0, 0], |symbol| alphabet.rows_of(symbol)), rest))
    }

    /// Gives every empty range as `[0, 0]`, and refuses one that lies outside the index.
    #[cfg_attr(not(small_code), inline(always))]
    pub fn checked_range(self, rows: Rows) -> Fallible<Rows> {
        if rows[0] < rows[1] { self.checked_row(rows[1] - 1).map(|_| rows) } else { Ok([0, 0]) }
    }

    /// Continues a backward search: the rows that start with `prefix` followed by the string of
    /// `rows`.
    pub fn extend(self, rows: Rows, prefix: &[u8]) -> Fallible<Rows> {
        self.access().extend(self, rows, prefix)
    }

    /// How many searches are best passed to `step_many` at a time.
    pub fn lanes(self) -> usize {
        self.sections.bwt.lanes()
    }

    /// Takes one step of each search. Even an empty range ends up where it would lie. The rows are
    /// not checked: see `checked_range`.
    #[inline]
    pub fn step_many(self, steps: &mut [Step], scratch: &mut Scratch) -> Fallible<()> {
        self.access().step_many(self, steps, scratch)
    }

    /// `extend` by one symbol, which may be the terminator.
    pub fn step(self, rows: Rows, symbol: u16) -> Fallible<Rows> {
        let mut step = [Step { rows, symbol, lane: 0 }];
        self.step_many(&mut step, &mut Scratch::default())?;
        self.checked_range(step[0].rows)
    }

    /// The rows that start with `pattern`.
    #[inline]
    pub fn search(self, pattern: &[u8]) -> Fallible<Rows> {
        self.access().search(self, pattern)
    }

    /// `search`, with a shortcut for a pattern that the k-mer table has whole. That takes so few
    /// instructions that the cache misses of a caller's loop overlap.
    #[inline(always)]
    pub fn search_short(self, pattern: &[u8]) -> Fallible<Rows> {
        if let Some(kmers) = &self.sections.kmers
            && pattern.len() <= kmers.k
            && !self.is_remote()
            && let Some(keys) = kmers.keys(pattern)
            && let Some(rows) = kmers.get(self.pages, keys)?
        {
            return self.checked_range(rows);
        }
        self.search(pattern)
    }

    /// Puts the rows of each pattern in `found`.
    pub fn search_many(self, patterns: &[&[u8]], found: &mut [Rows]) -> Fallible<()> {
        self.pages.advise_reads(8 * patterns.len() as u64);
        self.access().search_many(self, patterns, found)
    }

    /// The loop of `search_many`. Without `use_tables` it ignores the k-mer and k-gram tables, so
    /// that it can serve to build and check them.
    pub fn run_batch(
        self,
        patterns: &[&[u8]],
        found: &mut [Rows],
        use_tables: bool,
    ) -> Fallible<()> {
        // A lane's number has 32 bits.
        const MAX_PATTERNS: usize = 1 << 30;
        let lanes = self.lanes();
        let mut searches = Searches::default();
        let mut scratch = Scratch::default();
        for (patterns, found) in patterns.chunks(MAX_PATTERNS).zip(found.chunks_mut(MAX_PATTERNS)) {
            let mut next = 0;
            while next < patterns.len() || !searches.steps.is_empty() {
                // Patterns are admitted many at a time, so that their table lookups overlap too.
                if searches.steps.len() <= lanes / 2 {
                    let new = next..patterns.len().min(next + lanes - searches.steps.len());
                    next = new.end;
                    self.admit(&mut searches, patterns, new, found, use_tables)?;
                }
                self.take_symbols(&mut searches, found)?;
                self.step_many(&mut searches.steps, &mut scratch)?;
            }
        }
        Ok(())
    }

    /// Starts the searches for the patterns with these numbers.
    fn admit<'p>(
        self,
        searches: &mut Searches<'p>,
        patterns: &[&'p [u8]],
        numbers: Range<usize>,
        found: &mut [Rows],
        use_tables: bool,
    ) -> Fallible<()> {
        let mut keys = [Keys { kmer: None, tail: 0 }; GROUP];
        for (first, group) in numbers.clone().step_by(GROUP).zip(patterns[numbers].chunks(GROUP)) {
            let keys = &mut keys[..group.len()];
            keys.iter_mut().zip(group).for_each(|(keys, pattern)| *keys = self.keys(pattern));
            keys.iter().for_each(|&keys| self.prefetch_entries(keys));
            for later in patterns.iter().skip(first + GROUP).take(GROUP) {
                prefetch(later, later.len().wrapping_sub(1));
                prefetch(later, later.len().saturating_sub(64));
            }
            for (lane, (&pattern, &keys)) in (first as u32..).zip(group.iter().zip(&*keys)) {
                let (rows, rest) = if use_tables {
                    self.start(pattern, keys)?
                } else {
                    ([0, self.rows()], pattern)
                };
                let rows = self.checked_range(rows)?;
                if rest.is_empty() {
                    found[lane as usize] = rows;
                } else {
                    searches.steps.push(Step { rows, symbol: 0, lane });
                    searches.rests.push(rest);
                }
            }
        }
        Ok(())
    }

    /// Gives each search its next symbol, or ends it.
    #[inline(never)]
    fn take_symbols(self, searches: &mut Searches, found: &mut [Rows]) -> Fallible<()> {
        let alphabet = self.alphabet();
        let Searches { steps, rests } = searches;
        let mut next = 0;
        loop {
            let goes_on = |(step, rest): (&mut Step, &mut &[u8])| {
                let (&byte, before) = rest.split_last().filter(|_| step.rows[0] < step.rows[1])?;
                step.symbol = alphabet.symbol(byte)?;
                *rest = before;
                Some(())
            };
            next += steps[next..].iter_mut().zip(&mut rests[next..]).map_while(goes_on).count();
            if next == steps.len() {
                break;
            }
            let Step { rows, lane, .. } = steps.swap_remove(next);
            let is_whole = rests.swap_remove(next).is_empty();
            found[lane as usize] = if is_whole { self.checked_range(rows)? } else { [0, 0] };
        }
        Ok(())
    }

    /// The rows of every string of `k` of these symbols, in their order. One that does not occur
    /// has an empty range in the place where it would be.
    pub fn all_kmers(self, symbols: [u16; 4], k: usize) -> Fallible<Vec<Rows>> {
        let mut ranges = vec![[0, self.rows()]];
        let mut scratch = Scratch::default();
        for _ in 0..k {
            let mut longer = reserved(4 * ranges.len() as u64)?;
            for symbol in symbols {
                for group in ranges.chunks(self.lanes()) {
                    let step = |&rows| Step { rows, symbol, lane: 0 };
                    let mut steps: Vec<Step> = group.iter().map(step).collect();
                    self.step_many(&mut steps, &mut scratch)?;
                    longer.extend(steps.iter().map(|step| step.rows));
                }
            }
            ranges = longer;
        }
        Ok(ranges)
    }
}
