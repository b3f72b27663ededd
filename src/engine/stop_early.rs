//! Ends the search for a long pattern early. Once few rows are left, locating them and comparing the
//! rest of the pattern with the stored text costs less than a step for each of its bytes.

use alloc::{vec, vec::Vec};

use super::View;
use crate::error::Fallible;
use crate::sections::bwt::{Rows, Scratch, Step};
use crate::sections::text::StoredText;
use crate::sys::small_code::SMALL_CODE;

/// The cost, in steps, of reading and comparing the text at one position, besides its length.
const COMPARISON_COST: u64 = 12;
/// The most rows that are compared for one pattern.
const MAX_ROWS: u64 = 32;
/// The bytes that a lone search takes between two looks at its rows. It prefetches for them together.
const LONE_STEPS: usize = 12;
/// The number of positions whose text is prefetched together, so that their page-table walks overlap.
const GROUP: usize = 8;

/// What a batch of searches has found. A pattern's hits are in one of the two lists.
pub(crate) struct Searched {
    /// For each pattern, the rows of its hits, if it was searched to its start.
    pub rows: Vec<Rows>,
    /// The hits of the other patterns, each as its pattern's number and its position. A
    /// pattern's hits stand together, and are at most `MAX_ROWS`.
    pub hits: Vec<(usize, u64)>,
}

impl Searched {
    /// The number of each pattern's hits.
    pub fn counts(&self) -> Vec<u64> {
        let mut counts = Vec::from_iter(self.rows.iter().map(|[start, end]| end - start));
        self.hits.iter().for_each(|&(pattern, _)| counts[pattern] += 1);
        counts
    }
}

impl View<'_> {
    /// The cost, in steps, of dropping or confirming a row by the text, if the file has what that
    /// takes. A caller that `will_locate` the hits has to look them up anyway.
    fn stopping_cost(self, will_locate: bool) -> Option<u64> {
        // A page of text takes microseconds to decode, and at a URL a lookup takes round trips.
        let is_quick = !SMALL_CODE && self.has_text() && self.text_pages().is_none();
        let lookup = self.lookup_cost().filter(|_| is_quick && !self.is_remote())?;
        Some(COMPARISON_COST + if will_locate { 0 } else { lookup })
    }

    /// The number of bytes after which most patterns have a row or a few, if that is all they have.
    fn unique_len(self) -> usize {
        self.rows().max(1).ilog2() as usize / 2 + 8
    }

    /// Whether `search_or_compare` may stop early for a pattern of `len` bytes.
    #[inline]
    pub fn may_stop_early(self, len: usize, will_locate: bool) -> bool {
        // The first test spares a short count the others.
        len > 2 * COMPARISON_COST as usize
            && self
                .stopping_cost(will_locate)
                .is_some_and(|cost| len > self.unique_len() + cost as usize)
    }

    /// `search_many`, except that a search may end by comparing with the text.
    pub fn search_or_compare(self, patterns: &[&[u8]], will_locate: bool) -> Fallible<Searched> {
        let mut rows = vec![[0, 0]; patterns.len()];
        let longest = || patterns.iter().map(|pattern| pattern.len()).max().unwrap_or(0);
        let cost = self.stopping_cost(will_locate);
        let Some(cost) = cost.filter(|_| self.may_stop_early(longest(), will_locate)) else {
            self.search_many(patterns, &mut rows)?;
            return Ok(Searched { rows, hits: Vec::new() });
        };
        let split = |pattern: &&'_ [u8]| {
            let is_long = pattern.len() > self.unique_len() + cost as usize;
            if is_long { pattern.len() - self.unique_len() } else { 0 }
        };
        let mut lefts = Vec::from_iter(patterns.iter().map(split));
        let tails = Vec::from_iter(patterns.iter().zip(&lefts).map(|(all, &left)| &all[left..]));
        self.search_many(&tails, &mut rows)?;

        let open = (0..).zip(&rows).filter(|&(lane, _)| lefts[lane as usize] > 0);
        let mut steps = Vec::from_iter(open.map(|(lane, &rows)| Step { rows, symbol: 0, lane }));
        let (mut owners, mut candidates) = (Vec::new(), Vec::new());
        let mut scratch = Scratch::default();
        while !steps.is_empty() {
            let mut kept = 0;
            for at in 0..steps.len() {
                let mut step = steps[at];
                let (number, [start, end]) = (step.lane as usize, self.checked_range(step.rows)?);
                let left = &mut lefts[number];
                rows[number] = if *left == 0 { [start, end] } else { [0, 0] };
                if *left == 0 {
                    continue;
                }
                // Rows beyond the first are likely to be no hits, and so to be looked up in vain.
                let in_vain = (end - start).saturating_sub(1) * 64;
                let is_few = end - start <= MAX_ROWS && in_vain + cost < *left as u64;
                if is_few || start == end {
                    candidates.extend(start..end);
                    owners.resize(candidates.len(), number);
                } else if let Some(symbol) = self.alphabet().symbol(patterns[number][*left - 1]) {
                    (step.symbol, *left) = (symbol, *left - 1);
                    steps[kept] = step;
                    kept += 1;
                }
            }
            steps.truncate(kept);
            if let [Step { rows, lane, .. }] = &mut steps[..] {
                let (pattern, left) = (patterns[*lane as usize], &mut lefts[*lane as usize]);
                let end = *left + 1;
                *left = end.saturating_sub(LONE_STEPS);
                *rows = self.extend(*rows, &pattern[*left..end])?;
            } else {
                self.step_many(&mut steps, &mut scratch)?;
            }
        }

        if !candidates.is_empty() {
            self.lookup_many(&mut candidates)?;
        }
        let before = |candidate: usize| &patterns[owners[candidate]][..lefts[owners[candidate]]];
        let mut hits = Vec::with_capacity(candidates.len());
        self.keep_preceded(&candidates, &before, &mut |at, start| hits.push((owners[at], start)))?;
        Ok(Searched { rows, hits })
    }

    /// Calls `take` with the index of each of `positions` that has its string `before` it in the
    /// same document, and with that string's position.
    fn keep_preceded<'p>(
        self,
        positions: &[u64],
        before: &impl Fn(usize) -> &'p [u8],
        take: &mut impl FnMut(usize, u64),
    ) -> Fallible<()> {
        let Some(stored): Option<&StoredText> = self.sections.text.as_ref() else { return Ok(()) };
        let start = |at: usize| positions.get(at)?.checked_sub(before(at).len() as u64);
        let mut text = Vec::new();
        for (at, &end) in positions.iter().enumerate() {
            if at % GROUP == 0 {
                let first = if at == 0 { 0 } else { at + 2 * GROUP };
                let later = (first..at + 3 * GROUP).filter_map(start);
                later.for_each(|start| stored.prefetch(self.pages, start));
                let mut next = (at + GROUP..at + 2 * GROUP).filter_map(start);
                next.try_for_each(|start| stored.prefetch_rest(self.pages, start))?;
            }
            let (Some(start), string) = (start(at), before(at)) else { continue };
            text.clear();
            self.read_text(start..end, &mut text)?;
            let folds = self.alphabet().folded;
            let is_equal = text == string || folds && text.eq_ignore_ascii_case(string);
            // The stored text has any byte in place of a terminator.
            if is_equal && self.document_at(end)?.1 >= string.len() as u64 {
                take(at, start);
            }
        }
        Ok(())
    }
}
