//! The documents whose whole text meets a condition, as SQL's `WHERE` filters a column.
//!
//! A condition is a regular expression. The index gives the documents that have each of some
//! *pieces* of it, and the documents that have all pieces are read and matched. If one piece is the
//! whole expression, no text is read.

use regex_automata::{Input, meta};
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::conditions::{Filter, NULL_FIELD};
use super::documents::is_decided_by_rows;
use super::{automaton, matcher, syntax};
use crate::engine::View;
use crate::error::Fallible;
use crate::index::Shard;
use crate::query::documents::scan::{Parts, Scope};
use crate::query::documents::{DocumentSet, documents_of};
use crate::query::explore::total_len;
use crate::sections::bwt::{Rows, TERMINATOR};
use crate::{Index, Result};

/// The most pieces of one condition that are searched for.
const MOST_PIECES: usize = 16;
/// A class of more characters than this ends a piece, since the search would branch too often.
const MOST_MEMBERS: usize = 16;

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
    regex: meta::Regex,
}

/// A part of an expression that has no assertions and a bounded length.
struct Piece {
    hir: Hir,
    /// Whether the piece has to lie at the start of its document.
    at_start: bool,
    /// Whether the piece has to lie at the end of its document.
    at_end: bool,
}

/// Where a piece occurs: its rows or, for a piece at the start, the ranks among the BWT's
/// terminators of those that precede it.
struct Occurrences {
    ranges: Vec<Rows>,
    are_ranks: bool,
}

impl Condition {
    fn new(hir: Hir) -> Result<Self> {
        Ok(Self { regex: matcher::compile(&hir)?, hir })
    }

    /// The documents that match, of those in `among`, which by default are all.
    fn documents(&self, view: View, among: Option<Vec<u64>>) -> Fallible<Vec<u64>> {
        let scan_cost = Scope::new(view, among.as_deref())?.cost();
        let (items, anchors) = without_anchors(&self.hir);
        let mut docs = if items.is_empty() && anchors != [true; 2] {
            among.unwrap_or_else(|| (0..view.document_count()).collect())
        } else if let Some(whole) = whole_piece(view, items, anchors)
            && let Some(found) = whole.search(view, scan_cost / 64)?
            && found.cost(view) <= scan_cost
        {
            intersection(among, found.documents(view)?)
        } else {
            let candidates = candidates(view, &self.hir, among, scan_cost)?;
            self.read_and_match(view, candidates.as_deref(), anchors == [true; 2])?
        };
        if self.regex.is_match("") && view.field_names()?.contains(&NULL_FIELD.as_bytes()) {
            docs = without_nulls(view, &docs)?;
        }
        Ok(docs)
    }

    fn read_and_match(
        &self,
        view: View,
        docs: Option<&[u64]>,
        spans_whole_text: bool,
    ) -> Fallible<Vec<u64>> {
        let properties = self.hir.properties();
        let least = properties.minimum_len().unwrap_or(0) as u64;
        let most = properties.maximum_len().filter(|_| spans_whole_text);
        let lens = [least, most.map_or(u64::MAX, |most| most as u64)];
        let matches = |text: &[u8]| u64::from(self.regex.is_match(Input::new(text)));
        let tally = Scope::new(view, docs)?.scan(Parts::Whole(lens), &matches)?;
        Ok(tally.into_iter().map(|(doc, _)| doc).collect())
    }
}

/// The items of an expression, less the anchors at its ends, and whether it has each of those.
fn without_anchors(hir: &Hir) -> (&[Hir], [bool; 2]) {
    let mut items = match hir.kind() {
        HirKind::Concat(items) => &items[..],
        HirKind::Empty => &[],
        _ => std::slice::from_ref(hir),
    };
    let is = |item: Option<&Hir>, look| item.is_some_and(|it| *it.kind() == HirKind::Look(look));
    let at_start = is(items.first(), Look::Start);
    items = &items[usize::from(at_start)..];
    let at_end = is(items.last(), Look::End);
    (&items[..items.len() - usize::from(at_end)], [at_start, at_end])
}

/// All `items` as one piece, if the piece's occurrences in the index are exactly the matches.
fn whole_piece(view: View, items: &[Hir], [at_start, at_end]: [bool; 2]) -> Option<Piece> {
    let hir = Hir::concat(items.to_vec());
    let lengths = (hir.properties().minimum_len(), hir.properties().maximum_len());
    let is_exact = matches!(lengths, (Some(1..), Some(_)))
        && is_decided_by_rows(&hir, view.alphabet().folded, &[])
        && (!at_start || is_fixed(&hir));
    is_exact.then_some(Piece { hir, at_start, at_end })
}

/// Whether no match of `hir` ends with a shorter match. A walk of the automaton finds only the
/// shortest match that ends at each place, so only then does it find all that start a document.
fn is_fixed(hir: &Hir) -> bool {
    let properties = hir.properties();
    match hir.kind() {
        HirKind::Look(_) => false,
        HirKind::Class(_) => true,
        HirKind::Concat(items) => items.iter().all(is_fixed),
        HirKind::Repetition(it) => it.max == Some(it.min) && is_fixed(&it.sub),
        _ => {
            properties.look_set().is_empty() && properties.maximum_len() == properties.minimum_len()
        }
    }
}

/// Pieces that every match of `hir` has: its start and its end if they are anchored, and each run
/// of items that branch little.
fn pieces(hir: &Hir) -> Vec<Piece> {
    let (items, [at_start, at_end]) = without_anchors(hir);
    let piece = |items: &[Hir], at_start, at_end| {
        let hir = Hir::concat(items.to_vec());
        (hir.properties().minimum_len() > Some(0)).then_some(Piece { hir, at_start, at_end })
    };
    let head = items.iter().take_while(|item| at_start && is_fixed(item)).count();
    let tail = items.iter().rev().take_while(|item| at_end && is_fixed(item)).count();
    let ends =
        [piece(&items[..head], true, false), piece(&items[items.len() - tail..], false, true)];
    let runs = items.split(|item| !is_narrow(item)).map(|run| piece(run, false, false));
    ends.into_iter().chain(runs).flatten().take(MOST_PIECES).collect()
}

/// Whether `hir` has no assertions, and few ways to match.
fn is_narrow(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Look(_) => false,
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().map(|range| range.len()).sum::<usize>() <= MOST_MEMBERS
        }
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().map(|range| range.len()).sum::<usize>() <= MOST_MEMBERS
        }
        HirKind::Repetition(it) if it.max.is_none() => false,
        kind => kind.subs().iter().all(is_narrow),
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
    for piece in pieces(hir) {
        let relaxed = Piece { hir: syntax::relax(&piece.hir), ..piece };
        found.extend(relaxed.search(view, scan_cost / 256)?);
    }
    found.sort_by_cached_key(|occurrences| occurrences.cost(view));
    for occurrences in found {
        if occurrences.cost(view) > scan_cost / 2 {
            break;
        }
        among = Some(intersection(among, occurrences.documents(view)?));
        scan_cost = Scope::new(view, among.as_deref())?.cost();
    }
    Ok(among)
}

impl Piece {
    /// `None` if the search would take over `steps` steps, besides one for each byte.
    fn search(&self, view: View, steps: u64) -> Fallible<Option<Occurrences>> {
        let ends = if self.at_end { view.alphabet().rows_of(TERMINATOR) } else { [0, view.rows()] };
        let ranges = match self.hir.kind() {
            HirKind::Literal(literal) if self.at_end => Some(vec![view.extend(ends, &literal.0)?]),
            HirKind::Literal(literal) => Some(vec![view.search(&literal.0)?]),
            _ => automaton::walk(view, &self.hir, vec![ends], steps + 2048, u64::MAX)?,
        };
        let Some(mut ranges) = ranges else { return Ok(None) };
        for rows in ranges.iter_mut().filter(|_| self.at_start) {
            *rows = view.step(*rows, TERMINATOR)?;
        }
        Ok(Some(Occurrences { ranges, are_ranks: self.at_start }))
    }
}

impl Occurrences {
    fn cost(&self, view: View) -> u64 {
        let count = total_len(&self.ranges);
        if self.are_ranks { view.array_cost(4 * count) } else { view.listing_cost(count) }
    }

    fn documents(&self, view: View) -> Fallible<Vec<u64>> {
        if !self.are_ranks {
            return documents_of(view, &self.ranges);
        }
        let mut docs = DocumentSet::new(view.document_count())?;
        for rank in self.ranges.iter().flat_map(|&[start, end]| start..end) {
            docs.insert(view.document_after(rank)?);
        }
        Ok(docs.into_sorted())
    }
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
