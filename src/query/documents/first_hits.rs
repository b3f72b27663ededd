//! Finds the hit for each result's snippet: the first of the rarest term that the result has.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::counter::{hits_of, in_shard};
use super::snippet::{Snippet, around_hits};
use super::terms::Terms;
use super::{Groups, Tally};
use crate::engine::{Order, Span, View};
use crate::error::Fallible;
use crate::index::Shard;
use crate::sections::bwt::Rows;
use crate::sys::finder::Finder;
use crate::sys::sort::sort_by_key;
use crate::{Index, Result};

/// The bytes that are read first from each place, in the hope of an early hit.
const FIRST_READ: u64 = 512;
/// About the most bytes of text that are held at a time.
const BATCH_BYTES: u64 = 4 << 20;

/// The snippet of each of `keys`. `leads` are the terms with their tallies, the rarest first.
pub(super) fn snippets(
    index: &Index,
    groups: Option<&Groups>,
    keys: &[u64],
    terms: &Terms,
    leads: &[(usize, &Tally)],
    context: u64,
) -> Result<Vec<Snippet>> {
    let mut pending = documents_of(index, groups, keys)?;
    // Without a term, the hit is the empty string at the start of a result's first document.
    let mut hits: Vec<Span> = vec![(0, 0..0); keys.len()];
    pending.iter().rev().for_each(|&(doc, result)| hits[result].0 = doc);
    for &(term, tally) in leads {
        let with_term: Vec<_>;
        (with_term, pending) =
            pending.iter().partition(|&&(_, result)| hits_of(tally, keys[result]).is_some());
        let find_firsts = |shard: Shard| {
            let held = in_shard(&with_term, shard);
            let docs = Vec::from_iter(held.iter().map(|(doc, _)| doc - shard.first_doc));
            let mut firsts = vec![None; docs.len()];
            let (strings, rows) = terms.in_shard(shard, term..term + 1);
            let ranges = terms.parts / terms.strands;
            for (strings, rows) in strings.chunks(ranges).zip(rows.chunks(ranges)) {
                lower_to_first_hits(shard.view, &strings[0], rows, &docs, &mut firsts)?;
            }
            let span = |start: u64| start..start + strings[0].len() as u64;
            Ok(Vec::from_iter(firsts.into_iter().map(|first| first.map(span))))
        };
        let firsts = index.concat_shards(|| 64 * with_term.len() as u64, find_firsts)?;
        // Backwards, so that a group keeps the hit in its first document that has one.
        for (&(doc, result), first) in with_term.iter().zip(firsts).rev() {
            if let Some(offsets) = first {
                hits[result] = (doc, offsets);
            }
        }
    }
    let strings = terms.in_shard(index.shard(0), 0..leads.len()).0;
    let strings = strings.iter().step_by(terms.parts / terms.strands).map(AsRef::as_ref);
    around_hits(index, hits, &Vec::from_iter(strings), context)
}

/// The documents of the results `keys`, in order, each with the index of its result.
fn documents_of(index: &Index, groups: Option<&Groups>, keys: &[u64]) -> Result<Vec<(u64, usize)>> {
    let mut by_key = Vec::from_iter(keys.iter().copied().zip(0..));
    sort_by_key(&mut by_key, |pair| pair.0);
    let Some(groups) = groups else { return Ok(by_key) };
    let mut docs = Vec::new();
    for shard in index.all_shards() {
        shard.name_in_error(groups.for_each_document(shard, &mut |doc, group| {
            if let Ok(at) = by_key.binary_search_by_key(&group, |pair| pair.0) {
                docs.push((shard.first_doc + doc, by_key[at].1));
            }
            Ok(())
        }))?;
    }
    Ok(docs)
}

/// Lowers each of `firsts` to the offset of the first hit of `string`, whose rows are `ranges`, in
/// the document of `docs` that has the same index. It locates all rows, or reads the documents up
/// to their first hits, whichever is likely to be faster.
fn lower_to_first_hits(
    view: View,
    string: &[u8],
    ranges: &[Rows],
    docs: &[u64],
    firsts: &mut [Option<u64>],
) -> Fallible<()> {
    let count = ranges.iter().map(|[start, end]| end - start).sum();
    if count == 0 || docs.is_empty() {
        return Ok(());
    }
    let mut lower = |item: usize, offset: u64| {
        firsts[item] = Some(firsts[item].map_or(offset, |first| first.min(offset)));
    };
    let places = places_to_read(view, ranges, count, docs)?;
    let likely_bytes = FIRST_READ + 2 * view.rows() / count;
    let bytes = places.iter().map(|(_, offsets)| likely_bytes.min(offsets.end - offsets.start));
    // At a URL, passages take one round trip, and even one lookup takes one for each of its steps.
    let has_passages = view.is_remote() && view.is_for_hosting() && view.passages().is_some();
    if has_passages
        || view.reading_cost(places.len() as u64, bytes.sum()) < view.locating_cost(count)
    {
        return read_to_first_hits(view, string, docs, places, &mut lower);
    }
    let mut positions = view.locate(ranges, Order::EachRange)?;
    while let Some(positions) = positions.next()? {
        view.documents_at(positions, |doc, offset| {
            if let Ok(item) = docs.binary_search(&doc) {
                lower(item, offset);
            }
        })?;
    }
    Ok(())
}

/// For each of `docs` that may have a hit, its index and the offsets at which its first hit may
/// start. The document array narrows those down to a passage. `ranges` have `count` rows in all.
fn places_to_read(
    view: View,
    ranges: &[Rows],
    count: u64,
    docs: &[u64],
) -> Fallible<Vec<(usize, Range<u64>)>> {
    let mut places = Vec::new();
    let read = |view: View, item: usize| view.document_len(docs[item]).map(drop);
    view.for_each_warmed(docs.len(), &read, |item| {
        places.push((item, 0..view.document_len(docs[item])?));
        Ok(())
    })?;
    let bytes = places.iter().map(|(_, offsets)| offsets.end).fold(0, u64::saturating_add);
    // A remote file has fetched the array's rows already, to tally the term.
    let pays = view.is_remote() || view.array_cost(count) < view.reading_cost(0, bytes);
    let Some(array) = view.passages().filter(|_| pays) else { return Ok(places) };

    let mut counter = super::counter::Counter::new(array.count());
    ranges.iter().try_for_each(|&rows| array.read(rows, &mut Vec::new(), |it| counter.add(it)))?;
    let mut passages = Vec::from_iter(counter.finish().into_iter().map(|(unit, _)| (unit, unit)));
    array.to_owners(&mut passages, |(unit, _)| unit)?;
    passages.dedup_by_key(|&mut (doc, _)| doc);
    places.clear();
    for (doc, unit) in passages {
        if let Ok(item) = docs.binary_search(&doc) {
            places.push((item, array.offsets_of(unit, doc)?));
        }
    }
    Ok(places)
}

/// Gives `take` the index and the offset of the first hit that starts in each of `places`. The
/// reads double in length, so at most about as many bytes are read after a hit as before it.
fn read_to_first_hits(
    view: View,
    string: &[u8],
    docs: &[u64],
    mut places: Vec<(usize, Range<u64>)>,
    take: &mut dyn FnMut(usize, u64),
) -> Fallible<()> {
    let string = view.folded(string);
    let finder = Finder::new(&string);
    let overlap = string.len() as u64 - 1;
    // Each round costs a remote file a round trip, so there the first read takes a whole passage.
    let mut read_len = overlap + if view.is_remote() { 32 * FIRST_READ } else { FIRST_READ };
    while !places.is_empty() {
        let batch_len = BATCH_BYTES.div_ceil(read_len) as usize;
        for batch in core::mem::take(&mut places).chunks(batch_len) {
            let piece = |(item, offsets): &(usize, Range<u64>)| {
                let end = offsets.end.min(offsets.start + read_len) + overlap;
                Ok((docs[*item], offsets.start..end.min(view.document_len(docs[*item])?)))
            };
            let pieces = batch.iter().map(piece).collect::<Fallible<Vec<_>>>()?;
            for ((item, offsets), text) in batch.iter().zip(view.extract_folded(&pieces)?) {
                let rest = offsets.start + read_len..offsets.end;
                match finder.find(&text) {
                    Some(at) => take(*item, offsets.start + at as u64),
                    None if !rest.is_empty() => places.push((*item, rest)),
                    None => {}
                }
            }
        }
        read_len = (2 * read_len).min(BATCH_BYTES + overlap);
    }
    Ok(())
}
