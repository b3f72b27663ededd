//! The documents as they were given. In a folded file, all else in the engine is about the indexed
//! text; in any other file the two are the same.

use alloc::{borrow::Cow, vec::Vec};
use core::ops::Range;

use super::View;
use crate::error::{Error, Fallible, Fault, reserved};
use crate::sections::fold::{Fold, Folded, Table};
use crate::sys::small_code::NO_FOLDING;

/// A document and a range of offsets in it.
pub(crate) type Span = (u64, Range<u64>);

impl<'a> View<'a> {
    #[inline]
    pub fn fold(self) -> Option<&'a Fold> {
        if NO_FOLDING { None } else { self.sections.fold.as_ref() }
    }

    pub fn fold_table(self) -> Fallible<Option<Table<'a>>> {
        self.fold().map(|fold| fold.table(self.pages)).transpose()
    }

    #[cfg(feature = "build")]
    pub fn folding(self) -> Fallible<Option<crate::sections::fold::Folding>> {
        self.fold()
            .map(|fold| crate::sections::fold::Folding::of_file(fold, self.pages))
            .transpose()
    }

    /// `text` as the file's table folds it. It may be empty though `text` is not.
    #[inline]
    pub fn fold_text(self, text: &[u8]) -> Fallible<Cow<'_, [u8]>> {
        self.fold().map_or(Ok(text.into()), |fold| fold.apply(self.pages, text))
    }

    /// `fold_text` for a pattern, which would match everywhere if nothing of it were left.
    #[inline]
    pub fn fold_pattern(self, pattern: &[u8]) -> Fallible<Cow<'_, [u8]>> {
        let folded = self.fold_text(pattern)?;
        if folded.is_empty() && !pattern.is_empty() { Err(nothing_left()) } else { Ok(folded) }
    }

    /// `fold_pattern` for each of `patterns`. Those that change are kept in `buffer`.
    pub fn fold_patterns<'p>(
        self,
        patterns: &mut [&'p [u8]],
        buffer: &'p mut Vec<u8>,
    ) -> Fallible<()> {
        let Some(fold) = self.fold() else { return Ok(()) };
        let Some(first) = patterns.iter().position(|pattern| fold.may_change(pattern)) else {
            return Ok(());
        };
        let table = fold.table(self.pages)?;
        let mut changed = Vec::new();
        for pattern in patterns[first..].iter_mut().filter(|pattern| fold.may_change(pattern)) {
            let start = buffer.len();
            table.fold(pattern, true, buffer, None);
            if buffer.len() == start {
                return Err(nothing_left());
            }
            changed.push((pattern, start..buffer.len()));
        }
        let buffer: &'p [u8] = buffer;
        changed.into_iter().for_each(|(pattern, range)| *pattern = &buffer[range]);
        Ok(())
    }

    /// `query` folded, with the way back to its offsets; `None` if the file is not folded.
    pub fn fold_query(self, query: &[u8]) -> Fallible<Option<Folded>> {
        Ok(self.fold_table()?.map(|table| Folded::new(table, query)))
    }

    /// The length of the original text, terminators included.
    #[cfg(any(feature = "build", feature = "regex"))]
    pub fn original_rows(self) -> u64 {
        self.fold().map_or(self.rows(), |fold| fold.original.rows())
    }

    /// `document_range` in the original text.
    #[inline]
    pub fn original_range(self, doc: u64) -> Fallible<Range<u64>> {
        match self.fold() {
            Some(fold) => fold.original.document_range(self.pages, doc),
            None => self.document_range(doc),
        }
    }

    pub fn original_len(self, doc: u64) -> Fallible<u64> {
        self.original_range(doc).map(|range| range.end - range.start)
    }

    /// `document_at` for a position of the original text.
    #[inline]
    pub fn original_at(self, position: u64) -> Fallible<(u64, u64)> {
        let Some(fold) = self.fold() else { return self.document_at(position) };
        let doc = fold.original.document_at(self.pages, position)?;
        Ok((doc, position.saturating_sub(self.original_range(doc)?.start)))
    }

    /// Replaces indexed positions with those in the original at which their units start.
    pub fn to_original_positions(self, positions: &mut [u64]) -> Fallible<()> {
        let Some(Fold { original, .. }) = self.fold() else { return Ok(()) };
        let indexed = positions.to_vec();
        let read = |view: View, item: usize| {
            original.cursor(view.pages).original_unit(indexed[item]).map(drop)
        };
        let mut cursor = original.cursor(self.pages);
        self.for_each_warmed(indexed.len(), &read, |item| {
            positions[item] = cursor.original_unit(indexed[item])?.start;
            Ok(())
        })
    }

    /// Gives `take` the number of each of `count` spans of the indexed documents, and the offsets
    /// that it covers in the original document. It does nothing if the file is not folded.
    pub fn to_original_spans(
        self,
        count: usize,
        span: &dyn Fn(usize) -> Span,
        take: &mut dyn FnMut(usize, Range<u64>),
    ) -> Fallible<()> {
        let Some(Fold { original, .. }) = self.fold() else { return Ok(()) };
        let positions = |view: View, (doc, offsets): Span| {
            let start = view.document_range(doc)?.start;
            Fallible::Ok(start + offsets.start..start + offsets.end)
        };
        let read = |view: View, item: usize| {
            let edits =
                || original.cursor(view.pages).original(positions(view, span(item))?).map(drop);
            view.side_by_side(&[&edits, &|| view.original_range(span(item).0).map(drop)])
        };
        let mut cursor = original.cursor(self.pages);
        self.for_each_warmed(count, &read, |item| {
            let span = span(item);
            let document = self.original_range(span.0)?;
            let Range { start, end } = cursor.original(positions(self, span)?)?;
            if !(document.start <= start && start <= end && end <= document.end) {
                return Err(self.inconsistent("a hit leaves its original document"));
            }
            take(item, start - document.start..end - document.start);
            Ok(())
        })
    }

    /// `read_pieces` for positions in the original text.
    pub fn read_original_pieces(self, pieces: &[Span]) -> Fallible<(Vec<u8>, Vec<usize>)> {
        if self.fold().is_none() {
            return self.read_pieces(pieces, true);
        }
        let offsets = |(doc, positions): &Span| {
            let first = self.original_range(*doc)?.start;
            Ok((*doc, positions.start - first..positions.end - first))
        };
        let texts =
            self.extract_original(&pieces.iter().map(offsets).collect::<Fallible<Vec<_>>>()?)?;
        let starts =
            texts.iter().scan(0, |end, text| Some(core::mem::replace(end, *end + text.len())));
        Ok((texts.concat(), starts.collect()))
    }

    /// The indexed text for the `original` text that a document has from `offset` on, and its offset
    /// in the indexed document. It is read, since folding would need the table, which is large.
    pub fn as_indexed(self, doc: u64, offset: u64, original: &[u8]) -> Fallible<(u64, Vec<u8>)> {
        let Some(fold) = self.fold() else { return Ok((offset, self.folded(original))) };
        let span = (doc, offset..offset + original.len() as u64);
        let offsets = self.to_indexed(fold, &span)?.1;
        Ok((offsets.start, self.extract_folded(&[(doc, offsets)])?.swap_remove(0)))
    }

    /// The positions of a span of the original, and its offsets in the indexed document.
    fn to_indexed(self, fold: &Fold, (doc, offsets): &Span) -> Fallible<(Range<u64>, Range<u64>)> {
        let first = self.original_range(*doc)?.start;
        let positions = first + offsets.start..first + offsets.end;
        let mut cursor = fold.original.cursor(self.pages);
        let [start, end] = [cursor.indexed(positions.start)?, cursor.indexed(positions.end)?];
        let document = self.document_range(*doc)?;
        if !(document.start <= start && start <= end && end <= document.end) {
            return Err(self.inconsistent("a piece of text leaves its document"));
        }
        Ok((positions, start - document.start..end - document.start))
    }

    /// The bytes of each range of offsets in an original document.
    pub fn extract_original(self, pieces: &[Span]) -> Fallible<Vec<Vec<u8>>> {
        let Some(fold) = self.fold() else { return self.extract_many(pieces) };
        let (mut places, mut indexed) = (Vec::new(), Vec::new());
        let read = |view: View, item: usize| view.to_indexed(fold, &pieces[item]).map(drop);
        self.for_each_warmed(pieces.len(), &read, |item| {
            let (doc, (positions, offsets)) =
                (pieces[item].0, self.to_indexed(fold, &pieces[item])?);
            places.push((positions, self.document_range(doc)?.start + offsets.start));
            indexed.push((doc, offsets));
            Ok(())
        })?;

        let mut texts = self.extract_many(&indexed)?;
        self.together(texts.len(), &mut |view, item| {
            let (positions, first) = places[item].clone();
            let mut text = reserved(positions.end - positions.start)?;
            fold.original.cursor(view.pages).restore(
                positions,
                (first, &texts[item]),
                &mut text,
            )?;
            texts[item] = text;
            Ok(())
        })?;
        Ok(texts)
    }
}

#[cold]
fn nothing_left() -> Fault {
    Error::BadArgument("a pattern has only marks that the index drops".into()).into()
}
