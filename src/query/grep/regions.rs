//! The stretches of whole lines that a search has to read, in order.

use std::ops::Range;

use super::long_lines::LongLines;
use super::plan::Way;
use super::scope::Scope;
use crate::engine::{Order, View};
use crate::error::{Fallible, reserved};
use crate::query::explore::total_len;
use crate::sections::bwt::Rows;

#[derive(Clone)]
pub(super) struct Region {
    pub doc: u64,
    /// Offsets in the document.
    pub bytes: Range<u64>,
    /// The number of its first line, from 1.
    pub line: u64,
}

type Positions = std::vec::IntoIter<u64>;

/// The most positions, and the most bytes around one, for which a remote file's stored text is
/// fetched with their lines. For more it waits until the caller shows that it wants them.
const FEW_POSITIONS: usize = 64;
const SHORT_TEXT: u64 = 4096;

enum Extent<'a> {
    /// Their numbers in the scope.
    Documents(Range<u64>),
    /// The lines that have one of the first positions, and one of the second if there are those.
    Positions(Positions, Option<Positions>),
    /// With the one that is being read: the line feeds before it, and its positions that are left.
    LongLines(LongLines<'a>, (u64, Range<u64>)),
}

/// Lines are counted through all documents here, by the line feeds before them.
#[derive(Clone)]
struct Document {
    number: u64,
    positions: Range<u64>,
    /// `None` if it is read whole.
    first_line: Option<u64>,
}

pub(super) struct Regions<'a> {
    view: View<'a>,
    pub scope: Scope,
    extent: Extent<'a>,
    context: [u64; 2],
    /// The document of the last position.
    document: Option<Document>,
    /// The region that later positions may still extend.
    open: Option<Region>,
    /// How many of the last positions have not had their pages fetched, in a remote file.
    cold: usize,
}

impl<'a> Regions<'a> {
    pub fn new(view: View<'a>, way: Way, scope: Scope, context: [u64; 2]) -> Fallible<Self> {
        let mut cold = 0;
        let extent = match way {
            Way::Scan => Extent::Documents(0..scope.count),
            Way::LongLines(least) => Extent::LongLines(LongLines::new(view, least), (0, 0..0)),
            Way::Covers(first, second) => {
                let second = second.map(|cover| locate(view, &cover)).transpose()?;
                let first = locate(view, &first)?;
                let are_all_read = second.is_none() && !scope.is_narrowed();
                let with_text = view.has_text() && are_all_read && first.len() <= FEW_POSITIONS;
                cold = warm(view, &scope, &first, context, with_text)?;
                Extent::Positions(first.into_iter(), second.map(Vec::into_iter))
            }
        };
        Ok(Self { view, scope, extent, context, document: None, open: None, cold })
    }

    pub fn next(&mut self) -> Fallible<Option<Region>> {
        if let Extent::Documents(docs) = &mut self.extent {
            let Some(doc) = docs.next().map(|number| self.scope.document(number)) else {
                return Ok(None);
            };
            return Ok(Some(Region { doc, bytes: 0..self.view.document_len(doc)?, line: 1 }));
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
    fn next_line(&mut self) -> Fallible<Option<Region>> {
        let Self { view, scope, extent, context, document: last, cold, .. } = self;
        match extent {
            Extent::Documents(_) => Ok(None),
            Extent::LongLines(lines, open) => {
                if open.1.is_empty() {
                    let Some(next) = lines.next()? else { return Ok(None) };
                    *open = next;
                }
                let document = Document::at(*view, scope, open.1.start, last)?;
                open.1.start = document.positions.end + 1;
                document.around(*view, open.0, *context).map(Some)
            }
            Extent::Positions(positions, second) => loop {
                if positions.len() <= *cold {
                    *cold = warm(*view, scope, positions.as_slice(), *context, false)?;
                }
                let Some(position) = positions.next() else { return Ok(None) };
                let document = Document::at(*view, scope, position, last)?;
                if !scope.has(document.number) {
                    skip_to(positions, document.positions.end);
                    continue;
                }
                let passage = if scope.has_lines { view.passage_at(position)? } else { 0 };
                let own = document.around(*view, passage, [0, 0])?;
                let [start, end] =
                    [own.bytes.start, own.bytes.end].map(|at| document.positions.start + at);
                skip_to(positions, end);
                if second
                    .as_mut()
                    .is_none_or(|list| skip_to(list, start).is_some_and(|at| at < end))
                {
                    return match *context {
                        [0, 0] => Ok(Some(own)),
                        context => document.around(*view, passage, context).map(Some),
                    };
                }
            },
        }
    }
}

/// Drops the positions before `start`, and gives the next.
fn skip_to(positions: &mut Positions, start: u64) -> Option<u64> {
    while *positions.as_slice().first()? < start {
        positions.next();
    }
    positions.as_slice().first().copied()
}

/// `View::warm` for the regions at some positions and their documents' names, and perhaps their text.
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
        let passage = || match scope.has_lines {
            true => read(view.passage(view.passage_at(position)?, context)?.0),
            false => Ok(()),
        };
        view.side_by_side(&[
            &|| view.document_name(view.document_at(position)?.0).map(drop),
            &|| Document::at(view, scope, position, &mut None).map(drop),
            &passage,
            &|| read(position..position + 1),
        ])
    })
}

/// The positions of the rows of disjoint ranges, in order.
fn locate(view: View, ranges: &[Rows]) -> Fallible<Vec<u64>> {
    let mut positions = reserved(total_len(ranges))?;
    view.locate(ranges, Order::Text)?.append_to(&mut positions)?;
    Ok(positions)
}

impl Document {
    /// The document at a position, which is kept in `last` for the next.
    fn at<'d>(
        view: View,
        scope: &Scope,
        position: u64,
        last: &'d mut Option<Self>,
    ) -> Fallible<&'d Self> {
        if let Some(same) = last.take().filter(|last| last.positions.contains(&position)) {
            return Ok(last.insert(same));
        }
        let number = view.document_at(position)?.0;
        let positions = view.document_range(number)?;
        let first_line =
            scope.has_lines.then(|| view.line_feeds_before_document(number)).transpose()?;
        Ok(last.insert(Self { number, positions, first_line }))
    }

    /// A passage with its context, or without line starts the whole document.
    fn around(&self, view: View, passage: u64, context: [u64; 2]) -> Fallible<Region> {
        let Range { start, end } = self.positions;
        let Some(first_line) = self.first_line else {
            return Ok(Region { doc: self.number, bytes: 0..end - start, line: 1 });
        };
        let (positions, line) = view.passage(passage, context)?;
        let from = positions.start.clamp(start, end);
        let bytes = from - start..positions.end.clamp(from, end) - start;
        Ok(Region { doc: self.number, bytes, line: line.saturating_sub(first_line) + 1 })
    }
}
