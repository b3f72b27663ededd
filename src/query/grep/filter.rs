//! The documents whose whole text meets a condition, as SQL's `WHERE` filters a column.
//!
//! A condition is a regular expression. The index gives the documents that have each of some
//! *pieces* of it, and the documents that have all pieces are read and matched. If one piece is the
//! whole expression, no text is read.

use regex_syntax::hir::{Hir, HirKind};

use super::conditions::{Filter, NULL_FIELD};
use super::indexed::on_indexed_text;
use super::pieces::{pieces, whole_piece, without_anchors};
use super::values::ValueMatcher;
use crate::engine::View;
use crate::error::Fallible;
use crate::index::Shard;
use crate::query::documents::DocumentSet;
use crate::query::documents::scan::Scope;
use crate::{Index, Result};

/// The most pieces of one condition that are searched for.
const MOST_PIECES: usize = 16;
/// Half of the hits up to which a piece is always worth listing, even among few long documents.
const FEW_HITS: u64 = 1 << 14;

/// # Filtering a table
///
/// With the feature `regex`.
impl Index<'_> {
    /// The numbers of the documents that meet all conditions of `filter`, in order. Each document
    /// is one value, however many lines it has. [`Filter`] has an example.
    ///
    /// A string between two `%` needs no text, and with the
    /// [document array](crate::Builder::document_array) no lookup either. Other conditions read the
    /// documents that the index cannot rule out, which is fast only if the text is
    /// [stored](crate::Builder::store_text).
    pub fn filter(&self, filter: &Filter) -> Result<Vec<u64>> {
        let conditions = Vec::from_iter(filter.parse()?.into_iter().map(Condition::new));
        let conditions = conditions.into_iter().collect::<Result<Vec<_>>>()?;
        let in_shard = |shard: Shard| {
            let mut kept = None;
            for condition in &conditions {
                kept = Some(condition.documents(shard.view, kept)?);
            }
            let mut docs = kept.unwrap_or_else(|| (0..shard.view.document_count()).collect());
            docs.iter_mut().for_each(|doc| *doc += shard.first_doc);
            Ok(docs)
        };
        self.concat_shards(|| u64::MAX, in_shard)
    }
}

struct Condition {
    hir: Hir,
    matcher: ValueMatcher,
}

impl Condition {
    fn new(hir: Hir) -> Result<Self> {
        Ok(Self { matcher: ValueMatcher::new(&hir, without_anchors(&hir).1 == [true; 2])?, hir })
    }

    /// The documents that match, of those in `among`, which by default are all.
    fn documents(&self, view: View, among: Option<Vec<u64>>) -> Fallible<Vec<u64>> {
        let scan_cost = Scope::new(view, among.as_deref())?.cost();
        let (items, anchors) = without_anchors(&self.hir);
        let mut docs = if items.is_empty() && anchors != [true; 2] {
            among.unwrap_or_else(|| (0..view.document_count()).collect())
        } else if view.fold().is_none()
            && let Some(whole) = whole_piece(view, items, anchors)
            && let Some(found) = whole.search(view, scan_cost / 64)?
            && found.cost(view) <= scan_cost
        {
            intersection(among, found.documents(view)?)
        } else {
            let indexed = view.fold_table()?.map(|table| on_indexed_text(&self.hir, table));
            let candidates =
                candidates(view, indexed.as_ref().unwrap_or(&self.hir), among, scan_cost)?;
            self.matcher.documents(&Scope::new(view, candidates.as_deref())?)?
        };
        if self.matcher.matches_empty_text() && view.field_names()?.contains(&NULL_FIELD.as_bytes())
        {
            docs = without_nulls(view, &docs)?;
        }
        Ok(docs)
    }
}

/// The documents of `among` that may match `hir`; `None` for all of the file's. Pieces narrow them
/// down, the cheapest first, for as long as that costs much less than reading them would.
fn candidates(
    view: View,
    hir: &Hir,
    mut among: Option<Vec<u64>>,
    mut scan_cost: u64,
) -> Fallible<Option<Vec<u64>>> {
    if let HirKind::Alternation(branches) = hir.kind()
        && branches.len() <= MOST_PIECES
    {
        let mut any = DocumentSet::new(view.document_count())?;
        for branch in branches {
            let Some(docs) = candidates(view, branch, None, scan_cost / branches.len() as u64)?
            else {
                return Ok(among);
            };
            docs.into_iter().for_each(|doc| any.insert(doc));
        }
        return Ok(Some(intersection(among, any.into_sorted())));
    }
    let mut found = Vec::new();
    for piece in pieces(hir).into_iter().take(MOST_PIECES) {
        found.extend(piece.search(view, scan_cost / 256)?);
    }
    found.sort_by_cached_key(|occurrences| occurrences.cost(view));
    // A piece that occurs several times for each document is in most of them.
    found.retain(|occurrences| occurrences.count() / 2 < view.document_count().max(FEW_HITS));
    for occurrences in found {
        if occurrences.cost(view) > scan_cost / 2 {
            break;
        }
        among = Some(intersection(among, occurrences.documents(view)?));
        scan_cost = Scope::new(view, among.as_deref())?.cost();
    }
    Ok(among)
}

/// The numbers that are in both sorted lists, where `None` has all numbers.
fn intersection(among: Option<Vec<u64>>, mut docs: Vec<u64>) -> Vec<u64> {
    if let Some(among) = among {
        let mut among = among.into_iter().peekable();
        docs.retain(|&doc| {
            while among.next_if(|&other| other < doc).is_some() {}
            among.peek() == Some(&doc)
        });
    }
    docs
}

fn without_nulls(view: View, docs: &[u64]) -> Fallible<Vec<u64>> {
    let is_null = |view: View, item: usize| {
        Ok(!view.document_field(docs[item], NULL_FIELD.as_bytes())?.is_empty())
    };
    let mut kept = Vec::with_capacity(docs.len());
    view.for_each_warmed(docs.len(), &|view, item| is_null(view, item).map(drop), |item| {
        kept.extend((!is_null(view, item)?).then_some(docs[item]));
        Ok(())
    })?;
    Ok(kept)
}
