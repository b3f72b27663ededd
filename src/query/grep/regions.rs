//! The stretches of whole lines that a search has to read, in order.

use std::iter::Peekable;
use std::ops::Range;

use crate::bwt::Rows;
use crate::error::{Fallible, reserved};
use crate::query::explore::total;
use crate::view::View;

#[derive(Clone)]
pub(super) struct Region {
    pub doc: u64,
    /// Offsets in the document.
    pub bytes: Range<u64>,
    /// The number of its first line, from 1.
    pub line: u64,
}

type Positions = Peekable<std::vec::IntoIter<u64>>;

enum Extent {
    Documents(Range<u64>),
    /// The lines that have one of the first positions, and one of each of the other lists.
    Positions(Positions, Vec<Positions>),
}

/// Lines are counted through all documents here, by the line feeds before them.
struct Document {
    number: u64,
    positions: Range<u64>,
    first_line: u64,
}

pub(super) struct Regions<'a> {
    view: View<'a>,
    extent: Extent,
    context: [u64; 2],
    /// The document of the last position.
    document: Option<Document>,
    /// The region that later positions may still extend.
    open: Option<Region>,
}

impl<'a> Regions<'a> {
    /// The lines that have a row of each of `covers`; with none, all of the text.
    pub fn new(view: View<'a>, covers: &[Vec<Rows>], context: [u64; 2]) -> Fallible<Self> {
        let mut lists = covers.iter().map(|cover| locate(view, cover));
        let extent = match lists.next() {
            Some(first) => Extent::Positions(first?, lists.collect::<Fallible<_>>()?),
            None => Extent::Documents(0..view.document_count()),
        };
        Ok(Self { view, extent, context, document: None, open: None })
    }

    pub fn next(&mut self) -> Fallible<Option<Region>> {
        let view = self.view;
        let (positions, others) = match &mut self.extent {
            Extent::Positions(positions, others) => (positions, others),
            Extent::Documents(docs) => {
                let Some(doc) = docs.next() else { return Ok(None) };
                return Ok(Some(Region { doc, bytes: 0..view.document_len(doc)?, line: 1 }));
            }
        };
        while let Some(position) = positions.next() {
            let document = match &mut self.document {
                Some(last) if last.positions.contains(&position) => last,
                other => other.insert(Document::at(view, position)?),
            };
            let line = if view.has_line_starts() { view.line_feeds_before(position)? } else { 0 };
            let (own, first) = document.around(view, line, [0, 0])?;
            skip_to(positions, own.end);
            if !others
                .iter_mut()
                .all(|list| skip_to(list, own.start).is_some_and(|at| at < own.end))
            {
                continue;
            }
            let (wanted, first) = match self.context {
                [0, 0] => (own, first),
                context => document.around(view, line, context)?,
            };
            let start = document.positions.start;
            let bytes = wanted.start - start..wanted.end - start;
            let next = Region { doc: document.number, bytes, line: first };
            match &mut self.open {
                Some(open) if open.doc == next.doc && next.bytes.start <= open.bytes.end => {
                    open.bytes.end = open.bytes.end.max(next.bytes.end);
                }
                Some(_) => return Ok(self.open.replace(next)),
                None => self.open = Some(next),
            }
        }
        Ok(self.open.take())
    }
}

/// Drops the positions before `start`, and gives the next.
fn skip_to(positions: &mut Positions, start: u64) -> Option<u64> {
    while positions.next_if(|&position| position < start).is_some() {}
    positions.peek().copied()
}

/// The positions of the rows of disjoint ranges, in order. They are located on all threads.
fn locate(view: View, ranges: &[Rows]) -> Fallible<Positions> {
    let count = total(ranges);
    let steps = count.saturating_mul(view.sample_rate().unwrap_or(0));
    view.advise_reads(steps);
    let share = count.div_ceil(view.threads.limit() as u64).clamp(1, 1 << 14);
    let mut rows = ranges.iter().flat_map(|&[start, end]| start..end);
    let jobs = (0..count.div_ceil(share)).map(|_| rows.by_ref().take(share as usize).collect());
    let mut positions = reserved(count)?;
    let locate = |mut values: Vec<u64>| view.lookup_many(&mut values).map(|()| values);
    view.threads.run(steps, jobs, locate, |found| {
        positions.extend(found);
        Ok(())
    })?;
    positions.sort_unstable();
    Ok(positions.into_iter().peekable())
}

impl Document {
    fn at(view: View, position: u64) -> Fallible<Self> {
        let number = view.document_at(position)?.0;
        let positions = view.document_range(number)?;
        let first_line =
            if view.has_line_starts() { view.line_feeds_before(positions.start)? } else { 0 };
        Ok(Self { number, positions, first_line })
    }

    /// The positions of a line with its context, or without line starts of the whole document; and
    /// the number in the document of the first line there.
    fn around(
        &self,
        view: View,
        line: u64,
        [before, after]: [u64; 2],
    ) -> Fallible<(Range<u64>, u64)> {
        let Range { start, end } = self.positions;
        if !view.has_line_starts() {
            return Ok((start..end, 1));
        }
        let end_of =
            |line| Fallible::Ok(view.after_line_feed(line)?.map_or(end, |at| at.clamp(start, end)));
        let first = line.saturating_sub(before).max(self.first_line);
        let from = if first == self.first_line { start } else { end_of(first - 1)? };
        Ok((from..end_of(line.saturating_add(after))?.max(from), first - self.first_line + 1))
    }
}
