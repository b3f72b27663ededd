//! Tallies strings. The number of a string's rows is known before any is looked at, so each string
//! takes the cheapest way in each shard:
//!
//! | way | cost |
//! | --- | --- |
//! | read the document array | a nanosecond or two a hit |
//! | locate the rows | hundreds of nanoseconds a hit |
//! | search the stored text's tokens | under a nanosecond a byte of the whole shard |
//! | decode and scan the text | by the bytes of the documents that are still in question |

use alloc::{borrow::Cow, vec, vec::Vec};
use core::ops::Range;

use super::counter::{Counter, combine, hits_of, in_shard};
use super::scan::{Parts, Scope};
use super::terms::Terms;
use super::{Groups, Tally};
use crate::Result;
use crate::engine::{ArrayView, Order, View};
use crate::error::Fallible;
use crate::index::{Shard, append};
use crate::sections::bwt::Rows;
use crate::sys::finder::Finder;

/// A string that costs at most this many steps to list is never scanned for, so the cost of a scan
/// need not be worked out.
const CHEAP: u64 = 256;
/// How many strings ahead the document array is prefetched.
const AHEAD: usize = 16;

impl Terms<'_> {
    /// Has remote shards fetch the document array's rows for all of `terms` in one round trip.
    pub fn warm(&self, terms: Range<usize>, groups: Option<&Groups>) -> Result<()> {
        let work = |shard: Shard| match (ShardKeys { shard, groups }).array() {
            Some((array, _)) => array.warm(self.in_shard(shard, terms.clone()).1),
            None => Ok(()),
        };
        self.index.each_shard(|| 0, work, drop)
    }

    /// The tally of each of `terms`, by document or by group. If `among` is given, only its keys
    /// matter: the tallies may leave out other keys.
    pub fn tally(
        &self,
        terms: Range<usize>,
        groups: Option<&Groups>,
        among: Option<&Tally>,
    ) -> Result<Vec<Tally>> {
        let work = |shard: Shard| {
            let (strings, rows) = self.in_shard(shard, terms.clone());
            // A scan would find the hits outside a sample too.
            let scannable = if self.has_samples() { &[] } else { strings };
            ShardKeys { shard, groups }.tally(scannable, rows, self.parts, among)
        };
        let hits = || terms.clone().map(|term| self.hits(term)).fold(0, u64::saturating_add);
        let mut all = Vec::new();
        self.index.each_shard(
            || self.index.shard(0).view.listing_cost(hits()),
            work,
            |tallies| {
                if all.is_empty() {
                    all = tallies;
                } else {
                    all.iter_mut().zip(tallies).for_each(|(all, more)| append(all, more));
                }
            },
        )?;
        // Unlike a document, a group may have hits in several shards.
        if groups.is_some() && self.index.shards().len() > 1 {
            all.iter_mut().for_each(combine);
        }
        for (term, tally) in terms.zip(&mut all).filter(|_| self.has_samples()) {
            if let Some(weight) = self.weight(term) {
                tally.iter_mut().for_each(|(_, hits)| *hits = (*hits as f64 * weight) as u64);
            }
        }
        Ok(all)
    }
}

/// A shard, and what its hits are counted by.
#[derive(Clone, Copy)]
struct ShardKeys<'a> {
    shard: Shard<'a>,
    groups: Option<&'a Groups<'a>>,
}

impl<'a> ShardKeys<'a> {
    /// The tally of each `parts` consecutive ranges of `rows`. The first ranges are all the rows of
    /// `strings`, which may be scanned for instead.
    fn tally(
        self,
        strings: &[Cow<[u8]>],
        rows: &[Rows],
        parts: usize,
        among: Option<&Tally>,
    ) -> Fallible<Vec<Tally>> {
        let mut rows = Vec::from(rows);
        let scanned = self.scan_frequent(strings, &mut rows, among)?;
        let mut tallies = match self.array() {
            Some((array, groups)) => self.by_array(array, groups, &rows, parts)?,
            None => self.by_locating(&rows, parts)?,
        };
        for (string, more) in scanned {
            let tally = &mut tallies[string / parts];
            append(tally, more);
            combine(tally);
        }
        Ok(tallies)
    }

    /// The document array if it tells the keys, and for groups the group of each unit.
    fn array(self) -> Option<(ArrayView<'a>, Option<&'a [u64]>)> {
        match self.groups {
            Some(groups) => groups.array(self.shard).map(|(array, units)| (array, Some(units))),
            None => self.shard.view.passages().map(|array| (array, None)),
        }
    }

    /// The key of the shard's document `doc`.
    #[inline]
    fn key_of(self, doc: u64) -> Fallible<u64> {
        self.groups.map_or(Ok(self.shard.first_doc + doc), |all| all.in_shard(self.shard, doc))
    }

    /// Scans for the strings for which that is the cheapest way, and empties their `rows`. Returns
    /// the number of each with its hits by key, in no order.
    fn scan_frequent(
        self,
        strings: &[Cow<[u8]>],
        rows: &mut [Rows],
        among: Option<&Tally>,
    ) -> Fallible<Vec<(usize, Tally)>> {
        let view = self.shard.view;
        let has_array = self.array().is_some();
        let listing_cost = |[start, end]: Rows| {
            if has_array { view.array_cost(end - start) } else { view.locating_cost(end - start) }
        };
        let most_rows = rows.iter().copied().max_by_key(|[start, end]| end - start);
        let is_cheap = most_rows.is_none_or(|rows| listing_cost(rows) <= CHEAP);
        if is_cheap || (has_array && self.groups.is_some()) {
            return Ok(Vec::new());
        }
        let chosen = among.map(|keys| self.documents_with(keys)).transpose()?;
        let scope = Scope::new(view, chosen.as_deref())?;
        let scan_cost = scope.cost();
        let mut scanned = Vec::new();
        for (number, (string, rows)) in strings.iter().zip(rows).enumerate() {
            // A scan starts anew after each hit, and compares the whole string again.
            let restarts = (rows[1] - rows[0]).saturating_mul(1 + string.len() as u64 / 64);
            let restarts = if chosen.is_some() { restarts.min(scan_cost) } else { restarts };
            let decoding = scan_cost.saturating_add(restarts);
            let in_tokens = view.token_search_cost(string, rows[1] - rows[0]);
            if listing_cost(*rows) > CHEAP.max(decoding.min(in_tokens)) {
                *rows = [0, 0];
                let mut tally = if in_tokens < decoding {
                    view.count_in_tokens(string)?
                } else {
                    scan_for(view, &scope, string)?
                };
                for (doc, _) in &mut tally {
                    *doc = self.key_of(*doc)?;
                }
                scanned.push((number, tally));
            }
        }
        Ok(scanned)
    }

    /// The shard's documents that have one of `keys`, by their numbers in the shard.
    fn documents_with(self, keys: &Tally) -> Fallible<Vec<u64>> {
        let Some(groups) = self.groups else {
            let held = in_shard(keys, self.shard);
            return Ok(held.iter().map(|(doc, _)| doc - self.shard.first_doc).collect());
        };
        let mut docs = Vec::new();
        groups.for_each_document(self.shard, &mut |doc, group| {
            docs.extend(hits_of(keys, group).map(|_| doc));
            Ok(())
        })?;
        Ok(docs)
    }

    fn by_array(
        self,
        array: ArrayView,
        unit_groups: Option<&[u64]>,
        rows: &[Rows],
        parts: usize,
    ) -> Fallible<Vec<Tally>> {
        array.warm(rows)?;
        let mut counter =
            Counter::new(self.groups.map_or(array.count(), |all| all.values().len() as u64));
        let mut units = Vec::new();
        let mut tallies = Vec::with_capacity(rows.len() / parts);
        for (string, &[start, end]) in rows.iter().enumerate() {
            if let Some(&later) = rows.get(string + AHEAD) {
                array.prefetch(later);
            }
            counter.expect(end - start)?;
            array.read([start, end], &mut units, |units| {
                if let Some(groups) = unit_groups {
                    units.iter_mut().for_each(|unit| *unit = groups[*unit as usize]);
                }
                counter.add(units)
            })?;
            if (string + 1) % parts == 0 {
                tallies.push(counter.finish());
            }
        }
        // Passages are counted first, so that the document of each is looked up only once.
        for tally in tallies.iter_mut().filter(|_| unit_groups.is_none()) {
            array.to_owners(tally, |(unit, _)| unit)?;
            tally.iter_mut().for_each(|(doc, _)| *doc += self.shard.first_doc);
            combine(tally);
        }
        Ok(tallies)
    }

    fn by_locating(self, rows: &[Rows], parts: usize) -> Fallible<Vec<Tally>> {
        let view = self.shard.view;
        let mut positions = view.locate(rows, Order::EachRange)?;
        let mut tallies = vec![Tally::new(); rows.len() / parts];
        for tally in &mut tallies {
            for _ in 0..parts {
                view.documents_at(positions.next()?.unwrap_or_default(), |doc, _| {
                    match tally.last_mut() {
                        Some((last, hits)) if *last == doc => *hits += 1,
                        _ => tally.push((doc, 1)),
                    }
                })?;
            }
            for (doc, _) in tally.iter_mut() {
                *doc = self.key_of(*doc)?;
            }
            combine(tally);
        }
        Ok(tallies)
    }
}

/// The hits of `string` in each document of `scope`, found in the text.
fn scan_for(view: View, scope: &Scope, string: &[u8]) -> Fallible<Tally> {
    let string = view.folded(string);
    let finder = Finder::new(&string);
    let count = |text: &[u8], mut hit: usize| {
        let mut hits = 1;
        // Hits may overlap, so the search goes on from the byte after a hit's start.
        while let Some(further) = finder.find(&text[hit + 1..]) {
            hits += 1;
            hit += 1 + further;
        }
        hits
    };
    scope.scan(Parts::Overlapping(string.len() as u64 - 1), Some(&finder), &count)
}

/// The documents in which some row of `ranges` starts, in order. The ranges must not overlap. It
/// costs `View::listing_cost`.
#[cfg(feature = "regex")]
pub(in crate::query) fn documents_of(view: View, ranges: &[Rows]) -> Fallible<Vec<u64>> {
    let Some(array) = view.passages() else {
        let mut docs = Vec::new();
        let mut positions = view.locate(ranges, Order::Text)?;
        while let Some(part) = positions.next()? {
            view.documents_at(part, |doc, _| {
                docs.extend((docs.last() != Some(&doc)).then_some(doc))
            })?;
        }
        return Ok(docs);
    };
    array.warm(ranges)?;
    let mut passages = super::DocumentSet::new(array.count())?;
    let mut units = Vec::new();
    for &rows in ranges {
        array.read(rows, &mut units, |units| {
            units.iter().for_each(|&unit| passages.insert(unit));
            Ok(())
        })?;
    }
    let mut docs = passages.into_sorted();
    array.to_owners(&mut docs, |unit| unit)?;
    docs.dedup();
    // Only a forged file has owners out of order, and callers rely on the order.
    if !docs.is_sorted() {
        return Err(view.inconsistent("the passages' documents are out of order"));
    }
    Ok(docs)
}
