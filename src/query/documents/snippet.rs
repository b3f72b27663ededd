//! The text around a hit, with the hits of all terms marked.

use alloc::vec::Vec;
use core::ops::Range;

use crate::engine::{Span, View};
use crate::error::Fallible;
use crate::index::Shard;
use crate::query::characters::MOST_TAIL;
use crate::query::regions::whole_character_context;
use crate::sys::finder::Finder;
use crate::sys::sort::sort_by_key;
use crate::{Index, Result};

/// The text around a result's first hit of the rarest term that the result has. No UTF-8 character
/// is cut. A search without terms gives the start of the text. [`Search`](super::Search) has an
/// example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Snippet {
    /// The document that the text is from.
    pub doc: u64,
    /// The offset of `text` in the document.
    pub offset: u64,
    /// The hit and its context.
    pub text: Vec<u8>,
    /// Where the hit lies in `text`.
    pub hit: Range<usize>,
    /// The parts of `text` that hits of any of the terms cover, in order and apart from each other.
    pub marks: Vec<Range<usize>>,
}

/// A snippet for each of `hits`, which are in the indexed text, with marks for `strings`.
pub(super) fn around_hits(
    index: &Index,
    mut hits: Vec<Span>,
    strings: &[&[u8]],
    context: u64,
) -> Result<Vec<Snippet>> {
    let of_shard = |shard: Shard, hits: &[&Span]| {
        let read = |view: View, item: usize| {
            let (doc, hit) = hits[item];
            let snippet = from_pages(view, doc - shard.first_doc, hit.clone(), strings, context)?;
            Ok(snippet.map(|snippet| Snippet { doc: *doc, ..snippet }))
        };
        let mut snippets = Vec::with_capacity(hits.len());
        shard.view.for_each_warmed(
            hits.len(),
            &|view, item| read(view, item).map(drop),
            |item| read(shard.view, item).map(|snippet| snippets.push(snippet)),
        )?;
        Ok(snippets)
    };
    let mut snippets = index.map_by_shard(&hits, |hit| index.shard_number(hit.0), 0, of_shard)?;

    let mut is_open = snippets.iter().map(Option::is_none);
    hits.retain(|_| is_open.next() == Some(true));
    index.to_original_ranges(&mut hits)?;
    let pieces = index.snippets(&hits, context, true)?.into_iter().zip(hits);
    for (open, (piece, (doc, hit))) in snippets.iter_mut().filter(|it| it.is_none()).zip(pieces) {
        let (shard, own_doc) = index.shard_of(doc)?;
        let hits = original_hits(shard.view, own_doc, piece.offset, &piece.text, strings);
        *open = Some(Snippet::new(doc, piece.offset, piece.text, hit, shard.name_in_error(hits)?));
    }
    Ok(snippets.into_iter().flatten().collect())
}

impl Snippet {
    /// `hit` and `hits` are offsets in the document. `hits` are sorted, and may leave the text.
    fn new(doc: u64, offset: u64, text: Vec<u8>, hit: Range<u64>, hits: Vec<Range<u64>>) -> Self {
        let inside = |range: Range<u64>| {
            let within = |at: u64| at.saturating_sub(offset).min(text.len() as u64) as usize;
            within(range.start)..within(range.end.max(range.start))
        };
        let is_whole = |it: &Range<u64>| offset <= it.start && it.end <= offset + text.len() as u64;
        let mut marks: Vec<Range<usize>> = Vec::new();
        for mark in hits.into_iter().filter(is_whole).map(inside) {
            match marks.last_mut() {
                Some(last) if mark.start <= last.end => last.end = last.end.max(mark.end),
                _ => marks.push(mark),
            }
        }
        Self { doc, offset, hit: inside(hit), marks, text }
    }
}

/// Where `strings` occur in `text`, by their starts.
fn find_all(text: &[u8], strings: &[&[u8]]) -> Vec<Range<u64>> {
    let mut hits = Vec::new();
    for string in strings {
        let finder = Finder::new(string);
        let mut from = 0;
        while let Some(skipped) = finder.find(&text[from..]) {
            hits.push((from + skipped) as u64..(from + skipped + string.len()) as u64);
            from += skipped + 1;
        }
    }
    sort_by_key(&mut hits, |hit| hit.start);
    hits
}

/// The hits of `strings` in the `text` that the original document has from `offset` on.
fn original_hits(
    view: View,
    doc: u64,
    offset: u64,
    text: &[u8],
    strings: &[&[u8]],
) -> Fallible<Vec<Range<u64>>> {
    let (first, indexed) = view.as_indexed(doc, offset, text)?;
    let mut hits = find_all(&indexed, strings);
    hits.iter_mut().for_each(|hit| *hit = first + hit.start..first + hit.end);
    let indexed = hits.clone();
    let span = |item: usize| (doc, indexed[item].clone());
    view.to_original_spans(indexed.len(), &span, &mut |item, offsets| hits[item] = offsets)?;
    Ok(hits)
}

/// The snippet of a folded file, if the pages of text around the hit have all that it takes.
fn from_pages(
    view: View,
    doc: u64,
    hit: Range<u64>,
    strings: &[&[u8]],
    context: u64,
) -> Fallible<Option<Snippet>> {
    let margin = context.saturating_add(MOST_TAIL);
    let around = hit.start.saturating_sub(margin)..hit.end.saturating_add(margin);
    // Without folding, the pages have only their labels to add to the usual extraction.
    let excerpt = view.read_excerpt(doc, around)?.filter(|_| view.fold().is_some());
    let Some((first, excerpt)) = excerpt else { return Ok(None) };
    let (start, document) = (view.document_range(doc)?.start, view.original_range(doc)?);
    // The offsets in the original document, for offsets in the excerpt's indexed text.
    let to_original = |indexed: Range<u64>| {
        let Range { start, end } = excerpt.folded.original(indexed);
        let offset = |at: u64| (excerpt.original_start + at).checked_sub(document.start);
        Some(offset(start)?..offset(end)?)
    };
    let snippet = || {
        let hit = to_original(start + hit.start - first..start + hit.end - first)?;
        let len = document.end - document.start;
        let wide = hit.start.saturating_sub(margin)..hit.end.saturating_add(margin).min(len);
        // Where folding has made the text longer, the context may reach beyond the pages.
        let skip = (document.start + wide.start).checked_sub(excerpt.original_start)?;
        let text = excerpt.original.get(skip.try_into().ok()?..)?;
        let text = text.get(..wide.end.checked_sub(wide.start)?.try_into().ok()?)?;
        let inner = (hit.start - wide.start) as usize..(hit.end - wide.start) as usize;
        text.get(inner.clone())?;
        let kept = whole_character_context(text, inner, context.try_into().unwrap_or(usize::MAX));
        let hits = find_all(&view.folded(&excerpt.folded.text), strings);
        let hits = hits.into_iter().filter_map(to_original).collect();
        Some(Snippet::new(doc, wide.start + kept.start as u64, text[kept].to_vec(), hit, hits))
    };
    Ok(snippet())
}
