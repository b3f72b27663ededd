//! Scores documents by BM25 (Robertson and Zaragoza, "The probabilistic relevance framework",
//! 2009), with lengths in bytes. `Found::score` has the formula.

use alloc::{collections::BinaryHeap, vec, vec::Vec};

use super::counter::in_shard;
use super::terms::Terms;
use super::{Groups, Search, Tally, titles};
use crate::engine::View;
use crate::index::Shard;
use crate::sections::hosting::TITLE_FIELD;
use crate::{Index, Result};

/// BM25's `k1`: how slowly further hits of a term stop adding to the score.
const SATURATION: f64 = 1.2;
/// BM25's `b`: how much a document's length counts against its hits.
const LENGTH_WEIGHT: f64 = 0.75;
/// What a term in the title adds. Hits in the text add at most `SATURATION + 1`, so a page that is
/// named after a term comes before nearly all that only mention it.
const TITLE_WEIGHT: f64 = 2.0;

/// The score of each key of `kept`. `tallies` has the whole tally of each wanted term.
pub(super) fn scores(
    index: &Index,
    groups: Option<&Groups>,
    search: &Search,
    terms: &Terms,
    tallies: &[Tally],
    kept: &Tally,
) -> Result<Vec<f64>> {
    let title_field = search.title_field.as_deref().unwrap_or(TITLE_FIELD.as_bytes());
    // A sampled term is in most documents, so its titles would add little but many reads.
    let titled = Vec::from_iter((0..tallies.len()).filter(|&term| terms.weight(term).is_none()));
    let (key_count, lens, titles) = match groups {
        Some(groups) => (groups.values().len() as f64, group_lens(groups, kept)?, Vec::new()),
        None => {
            let upper =
                Vec::from_iter(titled.iter().map(|&it| terms.string(it).to_ascii_uppercase()));
            let upper = Vec::from_iter(upper.iter().map(Vec::as_slice));
            let titles = titles::with_terms(index, title_field, &upper, kept)?;
            (index.document_count() as f64, document_lens(index, kept)?, titles)
        }
    };
    let mean_len = index.rows().saturating_sub(index.document_count()).max(1) as f64 / key_count;
    let mut scores = vec![0.0; kept.len()];
    for (term, tally) in tallies.iter().enumerate() {
        let with_term = tally.len() as f64;
        let idf = ln(1.0 + (key_count - with_term + 0.5) / (with_term + 0.5));
        let in_titles = titled.binary_search(&term).ok().and_then(|at| titles.get(at));
        let mut at = 0;
        for &(key, hits) in tally {
            if kept.get(at).is_some_and(|pair| pair.0 < key) {
                at += kept[at..].partition_point(|pair| pair.0 < key);
            }
            if kept.get(at).is_none_or(|pair| pair.0 != key) {
                continue;
            }
            let norm = 1.0 - LENGTH_WEIGHT + LENGTH_WEIGHT * lens[at] as f64 / mean_len;
            let of_text = hits as f64 * (SATURATION + 1.0) / (hits as f64 + SATURATION * norm);
            let is_in_title = in_titles.is_some_and(|docs| docs.binary_search(&key).is_ok());
            let of_title = if is_in_title { TITLE_WEIGHT } else { 0.0 };
            scores[at] += idf * (of_text + of_title);
            at += 1;
        }
    }
    Ok(scores)
}

fn document_lens(index: &Index, kept: &Tally) -> Result<Vec<u64>> {
    let read_shard = |shard: Shard| {
        let docs = in_shard(kept, shard);
        let len = |view: View, item: usize| view.document_len(docs[item].0 - shard.first_doc);
        let mut lens = Vec::with_capacity(docs.len());
        shard.view.for_each_warmed(
            docs.len(),
            &|view, item| len(view, item).map(drop),
            |item| len(shard.view, item).map(|len| lens.push(len)),
        )?;
        Ok(lens)
    };
    index.concat_shards(|| kept.len() as u64, read_shard)
}

fn group_lens(groups: &Groups, kept: &Tally) -> Result<Vec<u64>> {
    let mut lens = vec![0u64; groups.values().len()];
    for shard in groups.index.all_shards() {
        shard.name_in_error(groups.for_each_document(shard, &mut |doc, group| {
            let len = &mut lens[group as usize];
            *len = len.saturating_add(shard.view.document_len(doc)?);
            Ok(())
        }))?;
    }
    Ok(kept.iter().map(|&(group, _)| lens[group as usize]).collect())
}

/// The indices of the `count` highest scores, the highest first. Ties go to the lower index.
pub(super) fn best(scores: &[f64], count: usize) -> Vec<usize> {
    // Scores are not negative, so their bits sort as they do. The worst is on top of the heap.
    let mut heap = BinaryHeap::with_capacity(count);
    for entry in scores.iter().map(|score| !score.to_bits()).zip(0..) {
        if heap.len() < count {
            heap.push(entry);
        } else if let Some(mut worst) = heap.peek_mut().filter(|worst| entry < **worst) {
            *worst = entry;
        }
    }
    heap.into_sorted_vec().into_iter().map(|(_, index)| index).collect()
}

/// The natural logarithm of a number from 1 on. `core` has none, and that of `std` may differ
/// between systems, which would reorder near ties.
fn ln(value: f64) -> f64 {
    // With value = m · 2^exponent for m in 1..2, ln m = 2·atanh(z), whose series has z below 1/3.
    let exponent = (value.to_bits() >> 52) as i32 - 1023;
    let m = f64::from_bits(value.to_bits() & ((1 << 52) - 1) | 1f64.to_bits());
    let z = (m - 1.0) / (m + 1.0);
    let series = (0..18).rev().fold(0.0, |sum, k| sum * z * z + 1.0 / f64::from(2 * k + 1));
    f64::from(exponent) * core::f64::consts::LN_2 + 2.0 * z * series
}

#[cfg(test)]
mod tests {
    #[test]
    fn ln_agrees_with_the_standard_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        for power in -40..42 {
            let value = 1.0 + rng.f64() * 2f64.powi(power);
            assert!((super::ln(value) - value.ln()).abs() <= 1e-15 * value.ln(), "{value}");
        }
    }
}
