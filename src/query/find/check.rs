//! Turns candidates into matches: locates them, and compares the uncertain ones with the text.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::filter::Candidates;
use super::seeds::Seed;
use super::strand::Strands;
use super::{Match, align};
use crate::engine::{Order, View};
use crate::error::{Fallible, reserved};
use crate::sections::bwt::Rows;

/// About how many bytes of text are extracted at a time.
const BATCH_BYTES: u64 = 1 << 18;
/// The most candidates in one batch of comparisons.
const BATCH_CANDIDATES: usize = 4096;
/// About the most located candidates that wait to be compared. Candidates may far outnumber the
/// matches, and in the runs profile even the bytes of the file.
const MOST_WAITING: usize = 1 << 22;

/// Which of a strand's lists of candidates a row is from.
#[derive(Clone, Copy)]
enum Kind<'a> {
    Certain(u32),
    Possible,
    Seeded(&'a Seed),
}

/// The matches of each strand that has an entry in `candidates`, unordered. `Match::reverse` is
/// left false, and documents are numbered within the shard.
pub(super) fn matches(
    view: View,
    strands: &Strands,
    candidates: &[Candidates],
) -> Fallible<Vec<Vec<Match>>> {
    // Check for samples before reserving memory for the matches, of which a tiny file may claim
    // very many.
    if !strands.options.at_start() {
        view.require_samples()?;
    }
    let lists = candidates.iter().map(|of_strand| reserved(of_strand.certain_rows()));
    let mut matches: Vec<Vec<Match>> = lists.collect::<Fallible<_>>()?;
    let mut starts = vec![Vec::new(); candidates.len()];
    let mut waiting = 0;
    let mut batch =
        Comparisons { view, strands, windows: Vec::new(), pending: Vec::new(), bytes: 0 };

    let ranges = candidates.iter().enumerate().flat_map(|(strand, of_strand)| {
        let certain = of_strand.certain.iter().map(|&(rows, errors)| (rows, Kind::Certain(errors)));
        let possible = of_strand.possible.iter().map(|&rows| (rows, Kind::Possible));
        let seeded = of_strand.seeds.iter().map(|seed| (seed.rows, Kind::Seeded(seed)));
        certain.chain(possible).chain(seeded).map(move |(rows, kind)| (rows, strand, kind))
    });
    let rows: Vec<Rows> = ranges.clone().map(|(rows, ..)| rows).collect();
    let mut owners =
        ranges.flat_map(|([start, end], strand, kind)| (start..end).map(move |_| (strand, kind)));
    locate(view, strands.options.at_start(), &rows, &mut |positions| {
        for (&position, (strand, kind)) in positions.iter().zip(&mut owners) {
            match kind {
                Kind::Certain(errors) => {
                    let (doc, start) = view.document_at(position)?;
                    matches[strand].push(new_match(doc, start, (errors, strands.full_len(strand))));
                }
                Kind::Possible => {
                    starts[strand].push(position);
                    waiting += 1;
                }
                Kind::Seeded(seed) => {
                    starts[strand].extend(seed.starts(position));
                    waiting += seed.starts(position).count();
                }
            }
        }
        if waiting >= MOST_WAITING {
            waiting = 0;
            batch.compare_all(&mut starts, &mut matches)?;
        }
        Ok(())
    })?;
    batch.compare_all(&mut starts, &mut matches)?;

    // With edits, several starts may lead to one end, and only the best is kept. But with a PAM
    // before the strand, each start is a separate occurrence of the PAM, and all are kept.
    let may_repeat =
        |strand: usize| strands.options.edits && strands.pam(strand).before().is_empty();
    for (strand, list) in matches.iter_mut().enumerate().filter(|(strand, _)| may_repeat(*strand)) {
        let len = strands.full_len(strand) as u64;
        list.sort_unstable_by_key(|m| {
            (m.doc, m.end, m.errors, (m.end - m.start).abs_diff(len), m.end - m.start)
        });
        list.dedup_by_key(|found| (found.doc, found.end));
    }
    Ok(matches)
}

fn new_match(doc: u64, start: u64, (errors, len): align::Fit) -> Match {
    Match { doc, start, end: start + len as u64, reverse: false, errors }
}

/// Calls `take` with the positions of the candidates in `ranges`, in the order of the ranges, some
/// at a time. With `at_start`, the ranges are ranks of terminators, and not rows.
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

/// A located candidate that has to be compared with the text.
struct PendingStart {
    strand: usize,
    /// The index in `Comparisons::windows` of the text around the candidate.
    window: usize,
    /// The candidate's offset in its document.
    start: u64,
}

/// A batch of candidates whose text is extracted together.
struct Comparisons<'a> {
    view: View<'a>,
    strands: &'a Strands<'a>,
    /// The documents and ranges to extract. Candidates whose text overlaps share one range.
    windows: Vec<(u64, Range<u64>)>,
    pending: Vec<PendingStart>,
    /// Total length of the ranges in `windows`.
    bytes: u64,
}

impl Comparisons<'_> {
    /// Compares each strand with the text at its `starts`, which are positions and are left empty.
    /// Adds each match to the strand's list in `matches`.
    fn compare_all(&mut self, starts: &mut [Vec<u64>], matches: &mut [Vec<Match>]) -> Fallible<()> {
        for (strand, positions) in starts.iter_mut().enumerate() {
            positions.sort_unstable();
            positions.dedup();
            for position in core::mem::take(positions) {
                self.add(strand, position)?;
                if self.bytes >= BATCH_BYTES || self.pending.len() >= BATCH_CANDIDATES {
                    self.compare(matches)?;
                }
            }
        }
        self.compare(matches)
    }

    /// Adds the candidate at `position` to the batch, unless an end anchor rules it out.
    fn add(&mut self, strand: usize, position: u64) -> Fallible<()> {
        let options = self.strands.options;
        let (doc, start) = self.view.document_at(position)?;
        let doc_len = self.view.document_len(doc)?;
        let end = start + self.strands.full_len(strand) as u64;
        if options.at_end() && end != doc_len {
            return Ok(());
        }
        // With edits a match may be longer than the strand, and the neighbouring starts are
        // compared too.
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
        self.pending.push(PendingStart { strand, window: self.windows.len() - 1, start });
        Ok(())
    }

    /// Compares the batch's candidates with the text, adds each match to its strand's list in
    /// `matches`, and empties the batch.
    fn compare(&mut self, matches: &mut [Vec<Match>]) -> Fallible<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let strands = self.strands;
        let mut texts = self.view.extract_many(&self.windows)?;
        if self.view.alphabet().folded {
            texts.iter_mut().for_each(|text| text.make_ascii_uppercase());
        }
        for PendingStart { strand, window, start } in self.pending.drain(..) {
            let (doc, range) = &self.windows[window];
            let text = &texts[window];
            let at = (start - range.start) as usize;
            let take = |fit| matches[strand].push(new_match(*doc, start, fit));
            align::matches_at(strands, strand, text, at, take);
        }
        self.windows.clear();
        self.bytes = 0;
        Ok(())
    }
}
