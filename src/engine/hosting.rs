//! What the sections for hosting tell besides rows, and what it takes to write and to check them
//! (spec: "Hosting").

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::View;
use crate::error::Fallible;
use crate::format::Label;
use crate::sections::bwt::{Move, Scratch, Step};
use crate::sections::fold::Excerpt;
use crate::sections::text::{Paged, StoredText};

/// The rows of the BWT that are decoded at a time.
const CHUNK_ROWS: u64 = 4096;

/// The documents whose titles may have a string.
pub(crate) struct TitleMatches {
    /// Sorted.
    pub docs: Vec<u64>,
    /// Whether every one of `docs` has the string. If not, their titles have to be read.
    pub is_certain: bool,
}

impl<'a> View<'a> {
    pub fn is_for_hosting(self) -> bool {
        self.sections.separators.is_some()
    }

    /// The stored text, if it is in pages. Unlike other forms, pages have the letters' own case.
    #[inline]
    pub(super) fn text_pages(self) -> Option<&'a Paged> {
        match &self.sections.text {
            Some(StoredText::Paged(paged)) => Some(paged),
            _ => None,
        }
    }

    /// Reads the pages of text for `offsets` in the indexed document `doc`, if the file has pages. A
    /// remote file keeps the document's name and title from them, which would take four requests
    /// from their own sections. If the pages have their edits, this gives their text, and the
    /// position at which that starts.
    pub fn read_excerpt(self, doc: u64, offsets: Range<u64>) -> Fallible<Option<(u64, Excerpt)>> {
        let is_folded = self.fold().is_some();
        let Some(paged) = self.text_pages().filter(|_| is_folded || self.is_remote()) else {
            return Ok(None);
        };
        let Range { start, end } = self.document_range(doc)?;
        // The terminator counts, so that even an empty document has a page.
        let positions = start + offsets.start..start.saturating_add(offsets.end).min(end) + 1;
        let (mut first, mut excerpt) = (u64::MAX, is_folded.then(Excerpt::default));
        paged.for_each_page(self.pages, positions, &mut |page| {
            if let Some(label) = page.labels(self.pages)?.iter().find(|label| label.doc == doc) {
                self.pages.keep_label(Label::Name, doc, label.name);
                self.pages.keep_label(Label::Title, doc, label.title);
            }
            first = first.min(page.positions.start);
            if is_folded {
                excerpt.take_if(|excerpt| excerpt.push(page.text(), page.edits()).is_none());
            }
            Ok(())
        })?;
        Ok(excerpt.map(|excerpt| (first, excerpt)))
    }

    /// The matches of each of `strings`, which are folded and in upper case, among the values of
    /// the field `title`. `None` if the file has no section that tells them.
    pub fn title_matches(self, strings: &[&[u8]]) -> Fallible<Option<Vec<TitleMatches>>> {
        let Some(titles) = &self.sections.titles else { return Ok(None) };
        let mut all = Vec::with_capacity(strings.len());
        let read = |view: View, item: usize| titles.documents(view.pages, strings[item]).map(drop);
        self.for_each_warmed(strings.len(), &read, |item| {
            let docs = titles.documents(self.pages, strings[item])?;
            all.push(TitleMatches { docs, is_certain: strings[item].len() <= titles.k });
            Ok(())
        })?;
        Ok(Some(all))
    }

    /// The number of suffixes that sort below a string, which is spelled as the separators are.
    pub fn rows_below(self, spelled: &[u8]) -> Fallible<u64> {
        let mut step = [Step { rows: [0, 0], symbol: 0, lane: 0 }];
        let mut scratch = Scratch::default();
        for &byte in spelled.iter().rev() {
            step[0].symbol = u16::from(byte) + 1;
            self.step_many(&mut step, &mut scratch)?;
        }
        Ok(step[0].rows[0])
    }

    /// How often each symbol from 1 on occurs in the BWT before `row`.
    pub fn ranks_at(self, row: u64) -> Fallible<Vec<u64>> {
        let step = |symbol| Step { rows: [row, row], symbol, lane: 0 };
        let mut steps = Vec::from_iter((1..self.alphabet().len() as u16).map(step));
        self.step_many(&mut steps, &mut Scratch::default())?;
        let firsts = &self.alphabet().first_rows()[1..];
        Ok(steps.iter().zip(firsts).map(|(step, first)| step.rows[0] - first).collect())
    }

    /// The BWT's symbols from `row` to its end.
    pub fn symbols_from(self, row: u64) -> impl Iterator<Item = Fallible<u16>> {
        (row..self.rows()).step_by(CHUNK_ROWS as usize).flat_map(move |first| {
            let mut moves = vec![Move::default(); CHUNK_ROWS.min(self.rows() - first) as usize];
            let mut spare = moves.clone();
            let failure = self.read_bwt(first, &mut moves, &mut spare).err().map(Err);
            failure.into_iter().chain(moves.into_iter().map(|it| Ok(it.symbol())))
        })
    }
}
