//! Search in which an error is of one UTF-8 character.
//!
//! A pattern with K errors is cut into K + 1 pieces of whole characters, one of which must occur
//! exactly (`pattern`). Each occurrence of a piece gives a short range of offsets where a match may
//! start, and `check` compares the pattern with the text there. If the pieces are so frequent that
//! reading all documents costs less (`costs`), every offset is checked instead.

mod check;
mod costs;
mod pattern;

use alloc::{vec, vec::Vec};

use super::{Match, Query};
use crate::engine::{Order, View};
use crate::error::Fallible;
use crate::index::Shard;
use crate::query::explore::total_len;
use crate::sections::bwt::Rows;
use check::Checker;
pub(super) use costs::estimate;
use pattern::Pattern;

/// Whether the search by bytes, which is faster, could give `query` other matches in this file.
pub(super) fn is_needed(view: View, query: &Query) -> bool {
    query.depends_on_characters()
        && !(query.pattern.is_ascii() && view.alphabet().bytes().is_ascii())
}

/// The sorted matches of the leading `queries` whose pieces have at most `room` rows, and always
/// of the first; and whether twice as many queries would be likely to fit. All queries have the
/// same options.
pub(super) fn answer(
    shard: Shard,
    queries: &[Query],
    room: usize,
) -> Fallible<(Vec<Vec<Match>>, bool)> {
    let view = shard.view;
    let patterns = queries.iter().map(|&query| Pattern::new(view, query));
    let patterns = patterns.collect::<Fallible<Vec<_>>>()?;
    if !queries[0].at_start() {
        view.require_samples()?;
    }
    let pieces: Vec<&[u8]> = patterns.iter().flat_map(Pattern::pieces).collect();
    let mut piece_rows = vec![[0, 0]; pieces.len()];
    view.search_many(&pieces, &mut piece_rows)?;

    let piece_count = pieces.len() / patterns.len();
    let mut rows = 0;
    let fitting = piece_rows.chunks(piece_count).take_while(|of_query| {
        rows += total_len(of_query);
        rows <= room as u64
    });
    let count = fitting.count().max(1);
    piece_rows.truncate(count * piece_count);

    let mut checker = Checker::new(view, &patterns[..count]);
    for (number, of_query) in piece_rows.chunks_mut(piece_count).enumerate() {
        if costs::prefers_scan(view, &patterns[number], total_len(of_query)) {
            of_query.fill([0, 0]);
            add_all_documents(view, number, &mut checker)?;
        }
    }
    add_occurrences(view, &patterns, &piece_rows, &mut checker)?;
    Ok((checker.finish(shard.first_doc)?, count == queries.len() && rows <= room as u64 / 2))
}

/// Has pattern `number` checked at every offset of every document.
fn add_all_documents(view: View, number: usize, checker: &mut Checker) -> Fallible<()> {
    /// The most documents whose bounds are fetched together from a remote file.
    const DOCUMENTS: usize = 1 << 16;

    for first in (0..view.document_count()).step_by(DOCUMENTS) {
        let count = (view.document_count() - first).min(DOCUMENTS as u64) as usize;
        let doc = |item: usize| first + item as u64;
        let read = |view: View, item| view.document_len(doc(item)).map(drop);
        view.for_each_warmed(count, &read, |item| checker.add(number, doc(item), 0..u64::MAX))?;
    }
    Ok(())
}

/// Locates `piece_rows`, which has a range for each piece of the leading `patterns`, and has each
/// pattern checked around its pieces.
fn add_occurrences(
    view: View,
    patterns: &[Pattern],
    piece_rows: &[Rows],
    checker: &mut Checker,
) -> Fallible<()> {
    // An index without samples gets here with a start anchor, and has been scanned.
    if total_len(piece_rows) == 0 {
        return Ok(());
    }
    let piece_count = patterns[0].pieces().count();
    let mut owners = piece_rows.iter().enumerate().flat_map(|(piece, &[start, end])| {
        (start..end).map(move |_| (piece / piece_count, piece % piece_count))
    });
    let mut positions = view.locate(piece_rows, Order::Rows)?;
    while let Some(part) = positions.next()? {
        for (&position, (number, piece)) in part.iter().zip(&mut owners) {
            let (doc, offset) = view.document_at(position)?;
            checker.add(number, doc, patterns[number].starts_around(piece, offset))?;
        }
    }
    Ok(())
}
