//! Turns candidates into matches: locates them, and compares the uncertain ones with the text.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::filter::Candidates;
use super::strand::Strands;
use super::{Match, align};
use crate::engine::{Order, View};
use crate::error::{Fallible, reserved};
use crate::sections::bwt::Rows;

/// About how much text is extracted at a time, and for how many places at most.
const BATCH_BYTES: u64 = 1 << 18;
const BATCH_PLACES: usize = 4096;
/// The candidates that wait to be compared. They may be far more than the matches, and in the runs
/// profile than the file has bytes.
const MOST_HELD: usize = 1 << 22;

/// The matches of each strand that has `candidates`, in no order, and all as if on the forward one.
pub(super) fn matches(
    view: View,
    strands: &Strands,
    candidates: &[Candidates],
) -> Fallible<Vec<Vec<Match>>> {
    // Before room is made for as many as a tiny file may claim.
    if !strands.options.at_start() {
        view.require_samples()?;
    }
    let lists = candidates.iter().map(|own| reserved(own.certain_rows()));
    let mut matches: Vec<Vec<Match>> = lists.collect::<Fallible<_>>()?;
    let mut starts = vec![Vec::new(); candidates.len()];
    let mut held = 0;
    let mut batch =
        Comparisons { view, strands, windows: Vec::new(), places: Vec::new(), bytes: 0 };

    let ranges = candidates.iter().enumerate().flat_map(|(strand, own)| {
        let certain = own.certain.iter().map(move |&(rows, errors)| (rows, strand, Some(errors)));
        certain.chain(own.possible.iter().map(move |&rows| (rows, strand, None)))
    });
    let rows: Vec<Rows> = ranges.clone().map(|(rows, ..)| rows).collect();
    let mut owners = ranges
        .flat_map(|([start, end], strand, errors)| (start..end).map(move |_| (strand, errors)));
    locate(view, strands.options.at_start(), &rows, &mut |positions| {
        for (&position, (strand, errors)) in positions.iter().zip(&mut owners) {
            match errors {
                Some(errors) => {
                    let (doc, start) = view.document_at(position)?;
                    matches[strand].push(found(doc, start, (errors, strands.full_len(strand))));
                }
                None => {
                    starts[strand].push(position);
                    held += 1;
                }
            }
        }
        if held >= MOST_HELD {
            held = 0;
            batch.compare_all(&mut starts, &mut matches)?;
        }
        Ok(())
    })?;
    batch.compare_all(&mut starts, &mut matches)?;

    // A PAM before the strand tells the matches apart, and each has had one start.
    let may_repeat =
        |strand: usize| strands.options.edits && strands.pam(strand).before().is_empty();
    for (strand, own) in matches.iter_mut().enumerate().filter(|(strand, _)| may_repeat(*strand)) {
        let len = strands.full_len(strand) as u64;
        own.sort_unstable_by_key(|m| {
            (m.doc, m.end, m.errors, (m.end - m.start).abs_diff(len), m.end - m.start)
        });
        own.dedup_by_key(|found| (found.doc, found.end));
    }
    Ok(matches)
}

fn found(doc: u64, start: u64, (errors, len): align::Fit) -> Match {
    Match { doc, start, end: start + len as u64, reverse: false, errors }
}

/// Gives `take` the positions of candidates, in their order, some at a time.
fn locate(
    view: View,
    at_start: bool,
    ranges: &[Rows],
    take: &mut dyn FnMut(&[u64]) -> Fallible<()>,
) -> Fallible<()> {
    if !at_start {
        let mut positions = view.locate(ranges, Order::Rows)?;
        while let Some(part) = positions.next()? {
            take(part)?;
        }
        return Ok(());
    }
    let mut ranks = ranges.iter().flat_map(|&[start, end]| start..end);
    ranks.try_for_each(|rank| take(&[view.document_range(view.document_after(rank)?)?.start]))
}

/// Where a strand is to be compared.
struct Place {
    strand: usize,
    window: usize,
    /// An offset in the window's document.
    start: u64,
}

/// Places whose text is extracted together. Those that overlap share a window.
struct Comparisons<'a> {
    view: View<'a>,
    strands: &'a Strands<'a>,
    windows: Vec<(u64, Range<u64>)>,
    places: Vec<Place>,
    bytes: u64,
}

impl Comparisons<'_> {
    /// Takes each strand's `starts`, and adds what matches there to its list.
    fn compare_all(&mut self, starts: &mut [Vec<u64>], matches: &mut [Vec<Match>]) -> Fallible<()> {
        for (strand, own) in starts.iter_mut().enumerate() {
            own.sort_unstable();
            for position in core::mem::take(own) {
                self.add(strand, position)?;
                if self.bytes >= BATCH_BYTES || self.places.len() >= BATCH_PLACES {
                    self.compare(matches)?;
                }
            }
        }
        self.compare(matches)
    }

    fn add(&mut self, strand: usize, position: u64) -> Fallible<()> {
        let options = self.strands.options;
        let (doc, start) = self.view.document_at(position)?;
        let doc_len = self.view.document_len(doc)?;
        let end = start + self.strands.full_len(strand) as u64;
        if options.at_end() && end != doc_len {
            return Ok(());
        }
        // Edits need the bytes for the neighbouring starts too.
        let (before, after) = if options.edits { (1, u64::from(options.errors)) } else { (0, 0) };
        let range = start.saturating_sub(before)..doc_len.min(end + after);
        match self.windows.last_mut() {
            Some((last_doc, last)) if *last_doc == doc && last.contains(&range.start) => {
                self.bytes += range.end.saturating_sub(last.end);
                last.end = last.end.max(range.end);
            }
            _ => {
                self.bytes += range.end - range.start;
                self.windows.push((doc, range));
            }
        }
        self.places.push(Place { strand, window: self.windows.len() - 1, start });
        Ok(())
    }

    /// Adds what matches to the lists of the strands, and empties the batch.
    fn compare(&mut self, matches: &mut [Vec<Match>]) -> Fallible<()> {
        if self.places.is_empty() {
            return Ok(());
        }
        let strands = self.strands;
        let mut texts = self.view.extract_many(&self.windows)?;
        if self.view.alphabet().folded {
            texts.iter_mut().for_each(|text| text.make_ascii_uppercase());
        }
        for Place { strand, window, start } in self.places.drain(..) {
            let (doc, range) = &self.windows[window];
            let text = &texts[window];
            let at = (start - range.start) as usize;
            let take = |fit| matches[strand].push(found(*doc, start, fit));
            align::matches_at(strands, strand, text, at, take);
        }
        self.windows.clear();
        self.bytes = 0;
        Ok(())
    }
}
