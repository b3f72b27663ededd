//! The parts of a filter's expression that the index can find, and the documents that have each.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::documents::is_decided_by_rows;
use super::{automaton, syntax};
use crate::engine::View;
use crate::error::Fallible;
use crate::query::documents::{DocumentSet, documents_of};
use crate::query::explore::total_len;
use crate::sections::bwt::{Rows, Scratch, TERMINATOR, Walk};

/// A class of more characters than this ends a piece, since the search would branch too often.
const MOST_MEMBERS: usize = 16;

/// A part of an expression that has no assertions and a bounded length.
pub(super) struct Piece {
    hir: Hir,
    /// Whether the piece has to lie at the start of its document.
    at_start: bool,
    /// Whether the piece has to lie at the end of its document.
    at_end: bool,
}

/// Where a piece occurs, in a form that tells what listing its documents costs.
pub(super) enum Occurrences {
    Rows(Vec<Rows>),
    /// For a piece at the start: the ranks among the BWT's terminators of those that precede it.
    Ranks(Vec<Rows>),
    /// A literal that ends so many documents that reading the end of each is faster than locating.
    Ending(Box<[u8]>, u64),
    /// A literal that occurs so often that searching the stored tokens is faster than locating.
    InTokens(Box<[u8]>, u64),
}

/// The items of an expression, less the anchors at its ends, and whether it has each of those.
pub(super) fn without_anchors(hir: &Hir) -> (&[Hir], [bool; 2]) {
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
pub(super) fn whole_piece(
    view: View,
    items: &[Hir],
    [at_start, at_end]: [bool; 2],
) -> Option<Piece> {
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
pub(super) fn pieces(hir: &Hir) -> Vec<Piece> {
    let (items, [at_start, at_end]) = without_anchors(hir);
    let piece = |items: &[Hir], at_start, at_end| {
        let hir = syntax::relax(&Hir::concat(items.to_vec()));
        (hir.properties().minimum_len() > Some(0)).then_some(Piece { hir, at_start, at_end })
    };
    let mut head = Vec::from_iter(items.iter().take_while(|it| at_start && is_fixed(it)).cloned());
    // `^a+` starts with `a`.
    if let Some(HirKind::Repetition(next)) = items.get(head.len()).map(Hir::kind)
        && at_start
        && next.min > 0
        && is_fixed(&next.sub)
    {
        head.push((*next.sub).clone());
    }
    let tail = items.iter().rev().take_while(|item| at_end && is_fixed(item)).count();
    let ends = [piece(&head, true, false), piece(&items[items.len() - tail..], false, true)];
    let runs = items.split(|item| !is_narrow(item)).map(|run| piece(run, false, false));
    ends.into_iter().chain(runs).flatten().collect()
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

impl Piece {
    /// `None` if the search would take over `steps` steps, besides one for each byte.
    pub fn search(&self, view: View, steps: u64) -> Fallible<Option<Occurrences>> {
        let ends = if self.at_end { view.alphabet().rows_of(TERMINATOR) } else { [0, view.rows()] };
        let ranges = match self.hir.kind() {
            HirKind::Literal(literal) if self.at_end => Some(vec![view.extend(ends, &literal.0)?]),
            HirKind::Literal(literal) => Some(vec![view.search(&literal.0)?]),
            _ => automaton::walk(view, &self.hir, vec![ends], steps + 2048, u64::MAX)?,
        };
        let Some(mut ranges) = ranges else { return Ok(None) };
        if self.at_start {
            for rows in &mut ranges {
                *rows = view.step(*rows, TERMINATOR)?;
            }
            return Ok(Some(Occurrences::Ranks(ranges)));
        }
        let count = total_len(&ranges);
        let in_text = match self.hir.kind() {
            HirKind::Literal(it) if self.at_end => Some(Occurrences::Ending(it.0.clone(), count)),
            HirKind::Literal(it) => Some(Occurrences::InTokens(it.0.clone(), count)),
            _ => None,
        };
        Ok(in_text.into_iter().chain([Occurrences::Rows(ranges)]).min_by_key(|it| it.cost(view)))
    }
}

impl Occurrences {
    pub fn count(&self) -> u64 {
        match self {
            Self::Rows(ranges) | Self::Ranks(ranges) => total_len(ranges),
            Self::Ending(_, count) | Self::InTokens(_, count) => *count,
        }
    }

    pub fn cost(&self, view: View) -> u64 {
        match self {
            Self::Rows(_) => view.listing_cost(self.count()),
            Self::Ranks(_) => view.array_cost(4 * self.count()),
            Self::InTokens(literal, count) => view.token_search_cost(literal, *count),
            Self::Ending(literal, count) => {
                view.document_count().saturating_add(count.saturating_mul(literal.len() as u64))
            }
        }
    }

    pub fn documents(&self, view: View) -> Fallible<Vec<u64>> {
        match self {
            Self::Rows(ranges) => documents_of(view, ranges),
            Self::Ranks(ranges) => {
                let mut docs = DocumentSet::new(view.document_count())?;
                for rank in ranges.iter().flat_map(|&[start, end]| start..end) {
                    docs.insert(view.document_after(rank)?);
                }
                Ok(docs.into_sorted())
            }
            Self::InTokens(literal, _) => {
                let mut docs = DocumentSet::new(view.document_count())?;
                view.count_in_tokens(literal)?.into_iter().for_each(|(doc, _)| docs.insert(doc));
                Ok(docs.into_sorted())
            }
            Self::Ending(literal, _) => documents_ending_with(view, literal),
        }
    }
}

/// Walks back from every terminator for as long as the text agrees with `literal`. A terminator's
/// row is its document's number.
fn documents_ending_with(view: View, literal: &[u8]) -> Fallible<Vec<u64>> {
    let mut docs = Vec::new();
    let mut scratch = Scratch::default();
    for first in (0..view.document_count()).step_by(view.lanes()) {
        let rows = (first..view.document_count()).take(view.lanes());
        let mut walks = Vec::from_iter(rows.enumerate().map(|(lane, row)| Walk::new(row, lane)));
        let mut bytes = literal.iter().rev();
        while let Some(&byte) = bytes.next().filter(|_| !walks.is_empty()) {
            view.read_symbols(&mut walks, &mut scratch)?;
            walks.retain(|walk| Some(walk.symbol) == view.alphabet().symbol(byte));
        }
        docs.extend(walks.iter().map(|walk| first + u64::from(walk.lane)));
    }
    Ok(docs)
}
