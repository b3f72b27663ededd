//! Lists the *regions* that a search has to read, in order. A region is a range of whole lines in
//! one document.

use std::ops::Range;

use super::long_lines::LongLines;
use super::plan::Strategy;
use super::scope::Scope;
use crate::engine::{Order, View};
use crate::error::{Fallible, reserved};
use crate::query::explore::total_len;
use crate::sections::bwt::Rows;

/// Consecutive whole lines of one document that a search has to read, also called a *region*.
#[derive(Clone)]
pub(super) struct LineRange {
    pub doc: u64,
    /// Offsets in the document.
    pub bytes: Range<u64>,
    /// The number of the region's first line in the document, from 1.
    pub line: u64,
}

/// The positions of a cover that have not been passed yet, in rising order.
type CoverPositions = std::vec::IntoIter<u64>;

/// The most candidate positions for which a remote file's stored text is fetched together with
/// their line starts. With more, text is fetched only once the caller asks for its lines.
const FEW_POSITIONS: usize = 64;
/// The most bytes around one position that are fetched ahead from a remote file.
const SHORT_TEXT: u64 = 4096;

/// Where the candidate lines come from.
enum CandidateSource<'a> {
    /// Whole documents, by their indexes in the scope.
    Documents(Range<u64>),
    /// The lines that contain a position of the first cover, and also of the second if there is
    /// one.
    Covers(CoverPositions, Option<CoverPositions>),
    /// The lines that are long enough. The pair describes the current line: the number of line
    /// feeds before it, and its positions that have not been read.
    LongLines(LongLines<'a>, (u64, Range<u64>)),
}

/// A document's range of positions, and where its lines start.
#[derive(Clone)]
struct DocumentSpan {
    number: u64,
    positions: Range<u64>,
    /// Number of line feeds in all earlier documents; `None` if the document is read whole.
    first_line: Option<u64>,
}

/// Yields the regions to read, joining candidate lines that overlap or touch.
pub(super) struct LineRanges<'a> {
    view: View<'a>,
    pub scope: Scope,
    source: CandidateSource<'a>,
    context: [u64; 2],
    /// The document of the most recent candidate position.
    document: Option<DocumentSpan>,
    /// The region that later positions may still extend.
    open: Option<LineRange>,
    /// Number of trailing candidate positions whose pages have not been fetched from a remote file.
    unfetched: usize,
}

impl<'a> LineRanges<'a> {
    pub fn new(
        view: View<'a>,
        strategy: Strategy,
        scope: Scope,
        context: [u64; 2],
    ) -> Fallible<Self> {
        let mut unfetched = 0;
        let source = match strategy {
            Strategy::Scan => CandidateSource::Documents(0..scope.count),
            Strategy::LongLines(least) => {
                CandidateSource::LongLines(LongLines::new(view, least), (0, 0..0))
            }
            Strategy::Covers(first, second) => {
                let second = second.map(|cover| locate(view, &cover)).transpose()?;
                let first = locate(view, &first)?;
                let are_all_read = second.is_none() && !scope.is_narrowed();
                let with_text = view.has_text()
                    && view.fold().is_none()
                    && are_all_read
                    && first.len() <= FEW_POSITIONS;
                unfetched = warm(view, &scope, &first, context, with_text)?;
                CandidateSource::Covers(first.into_iter(), second.map(Vec::into_iter))
            }
        };
        Ok(Self { view, scope, source, context, document: None, open: None, unfetched })
    }

    pub fn next(&mut self) -> Fallible<Option<LineRange>> {
        if let CandidateSource::Documents(docs) = &mut self.source {
            let Some(doc) = docs.next().map(|number| self.scope.document(number)) else {
                return Ok(None);
            };
            return Ok(Some(LineRange { doc, bytes: 0..self.view.original_len(doc)?, line: 1 }));
        }
        while let Some(next) = self.next_line()? {
            match &mut self.open {
                _ if !self.scope.has(next.doc) => {}
                Some(open) if open.doc == next.doc && next.bytes.start <= open.bytes.end => {
                    open.bytes.end = open.bytes.end.max(next.bytes.end);
                }
                Some(_) => return Ok(self.open.replace(next)),
                None => self.open = Some(next),
            }
        }
        Ok(self.open.take())
    }

    /// The next line that may match, with its context.
    fn next_line(&mut self) -> Fallible<Option<LineRange>> {
        let Self { view, scope, source, context, document: last, unfetched, .. } = self;
        match source {
            CandidateSource::Documents(_) => Ok(None),
            CandidateSource::LongLines(lines, current) => {
                if current.1.is_empty() {
                    let Some(next) = lines.next()? else { return Ok(None) };
                    *current = next;
                }
                let document = DocumentSpan::at(*view, scope, current.1.start, last)?;
                current.1.start = document.positions.end + 1;
                document.around(*view, current.0, *context).map(Some)
            }
            CandidateSource::Covers(positions, second) => loop {
                if positions.len() <= *unfetched {
                    *unfetched = warm(*view, scope, positions.as_slice(), *context, false)?;
                }
                let Some(position) = positions.next() else { return Ok(None) };
                let document = DocumentSpan::at(*view, scope, position, last)?;
                if !scope.has(document.number) {
                    skip_to(positions, document.positions.end);
                    continue;
                }
                let passage = if scope.has_lines { view.passage_at(position)? } else { 0 };
                let without_context = document.around(*view, passage, [0, 0])?;
                let [start, end] = [without_context.bytes.start, without_context.bytes.end]
                    .map(|at| document.positions.start + at);
                skip_to(positions, end);
                if second
                    .as_mut()
                    .is_none_or(|list| skip_to(list, start).is_some_and(|at| at < end))
                {
                    return match *context {
                        [0, 0] => Ok(Some(without_context)),
                        context => document.around(*view, passage, context).map(Some),
                    };
                }
            },
        }
    }
}

/// Drops the positions before `start`, and returns the next without consuming it.
fn skip_to(positions: &mut CoverPositions, start: u64) -> Option<u64> {
    while *positions.as_slice().first()? < start {
        positions.next();
    }
    positions.as_slice().first().copied()
}

/// Fetches the pages of a remote file that hold the line starts and the document names at
/// `positions`, and with `with_text` their short lines too. Returns the number of positions that
/// are left for another call, as `View::warm` does.
fn warm(
    view: View,
    scope: &Scope,
    positions: &[u64],
    context: [u64; 2],
    with_text: bool,
) -> Fallible<usize> {
    view.warm(positions.len(), &|view, item| {
        let position = positions[item];
        let read = |text: Range<u64>| match text.end.checked_sub(text.start) {
            Some(..=SHORT_TEXT) if with_text => view.read_text(text, &mut Vec::new()),
            _ => Ok(()),
        };
        let passage = || {
            if scope.has_lines {
                read(view.passage(view.passage_at(position)?, context)?.0)
            } else {
                Ok(())
            }
        };
        view.side_by_side(&[
            &|| view.document_name(view.original_at(position)?.0).map(drop),
            &|| DocumentSpan::at(view, scope, position, &mut None).map(drop),
            &passage,
            &|| read(position..position + 1),
        ])
    })
}

/// The original positions of the rows of disjoint ranges, in order.
fn locate(view: View, ranges: &[Rows]) -> Fallible<Vec<u64>> {
    let mut positions = reserved(total_len(ranges))?;
    view.locate(ranges, Order::Text)?.append_to(&mut positions)?;
    view.to_original_positions(&mut positions)?;
    Ok(positions)
}

impl DocumentSpan {
    /// The document at `position`. `last` caches it for the next call.
    fn at<'d>(
        view: View,
        scope: &Scope,
        position: u64,
        last: &'d mut Option<Self>,
    ) -> Fallible<&'d Self> {
        if let Some(same) = last.take().filter(|last| last.positions.contains(&position)) {
            return Ok(last.insert(same));
        }
        let number = view.original_at(position)?.0;
        let positions = view.original_range(number)?;
        let first_line =
            scope.has_lines.then(|| view.line_feeds_before_document(number)).transpose()?;
        Ok(last.insert(Self { number, positions, first_line }))
    }

    /// The region of this document that holds a passage (see `View::passage_at`) and its context;
    /// or the whole document if single lines cannot be read.
    fn around(&self, view: View, passage: u64, context: [u64; 2]) -> Fallible<LineRange> {
        let Range { start, end } = self.positions;
        let Some(first_line) = self.first_line else {
            return Ok(LineRange { doc: self.number, bytes: 0..end - start, line: 1 });
        };
        let (positions, line) = view.passage(passage, context)?;
        let from = positions.start.clamp(start, end);
        let bytes = from - start..positions.end.clamp(from, end) - start;
        Ok(LineRange { doc: self.number, bytes, line: line.saturating_sub(first_line) + 1 })
    }
}
