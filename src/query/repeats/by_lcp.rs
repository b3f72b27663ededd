//! Finds repeats by one pass over the stored LCP values, in the order of the text. Only the
//! stretches that are repeated are walked.

use alloc::vec::Vec;

use super::PositionRange;
use super::bit_set::BitSet;
use super::later_copies::MetRows;
use crate::engine::{Stretches, View};
use crate::error::Fallible;
use crate::query::explore::merge_ranges;

/// The ranges of positions covered by repeats of at least `min_len` bytes, sorted and merged.
pub(super) fn all_copies(view: View, min_len: u64) -> Fallible<Vec<PositionRange>> {
    let stretches = Stretches::new(view)?;
    let mut reach = 0;
    let mut found =
        RepeatedSpans { view, stretches, spans: Vec::new(), merged: 0, paired: 0, lanes: 0 };
    view.scan_plcp(|position, len| {
        // A repeat that ends no later than the previous repeat is a suffix of it, and the same
        // holds for their other copies.
        if len >= min_len && position + len > reach {
            reach = position + len;
            found.add([position, reach])?;
        }
        Ok(())
    })?;
    found.add_other_copies()?;
    Ok(merge_ranges(found.spans))
}

/// The ranges of positions covered by a string of `len` bytes that also occurs earlier.
pub(super) fn later_copies(view: View, len: u64) -> Fallible<Vec<PositionRange>> {
    let spans = all_copies(view, len)?;
    let mut sharing = Vec::new();
    view.scan_plcp(|position, shared| {
        if shared >= len {
            extend(&mut sharing, [position, position + 1]);
        }
        Ok(())
    })?;
    let mut linked = BitSet::new(view.rows())?;
    visit_rows(view, sharing.into_iter(), |_, row| linked.add(row))?;

    let mut met = MetRows::new(&linked, view.rows())?;
    let mut later = Vec::new();
    let starts = spans.iter().map(|&[start, end]| [start, (end + 1).saturating_sub(len)]);
    visit_rows(view, starts, |position, row| {
        if met.meet(row) {
            extend(&mut later, [position, position + len]);
        }
    })?;
    Ok(later)
}

/// Adds a range that ends after all others, and joins it to the last if they touch.
fn extend(ranges: &mut Vec<PositionRange>, range: PositionRange) {
    match ranges.last_mut() {
        Some(last) if last[1] >= range[0] => last[1] = range[1],
        _ => ranges.push(range),
    }
}

/// Calls `visit` with each position in `ranges`, which are in rising order, and the position's row.
fn visit_rows(
    view: View,
    ranges: impl Iterator<Item = PositionRange> + Clone,
    mut visit: impl FnMut(u64, u64),
) -> Fallible<()> {
    let mut stretches = Stretches::new(view)?;
    let len = stretches.len;
    let positions = ranges.flat_map(|[start, end]| start..end.min(view.rows()));
    let mut ahead = positions.clone().map(|position| position / len).peekable();
    let mut positions = positions.peekable();
    let mut numbers = Vec::new();
    while ahead.peek().is_some() {
        numbers.clear();
        while (numbers.len() as u64) < stretches.lanes
            && let Some(number) = ahead.next()
        {
            numbers.push(number);
            while ahead.next_if_eq(&number).is_some() {}
        }
        stretches.walk(numbers.iter().copied())?;
        for (number, rows) in numbers.iter().zip(stretches.rows.chunks(len as usize)) {
            let stretch = number * len..number * len + rows.len() as u64;
            while let Some(position) = positions.next_if(|position| stretch.contains(position)) {
                visit(position, rows[(position - stretch.start) as usize]);
            }
        }
    }
    Ok(())
}

/// Collects the ranges of positions that are repeated. An LCP value gives one copy of a repeat. The
/// other copy starts at the suffix in the previous row, and is looked up in batches.
struct RepeatedSpans<'a> {
    view: View<'a>,
    stretches: Stretches<'a>,
    spans: Vec<PositionRange>,
    /// The length of `spans` after the last merge.
    merged: usize,
    /// Number of leading `spans` whose other copy has been added.
    paired: usize,
    /// Number of stretches that the spans after `paired` start in.
    lanes: u64,
}

impl RepeatedSpans<'_> {
    fn add(&mut self, span: PositionRange) -> Fallible<()> {
        let stretch = |span: &PositionRange| span[0] / self.stretches.len;
        if self.spans[self.paired..].last().map(stretch) != Some(stretch(&span)) {
            if self.lanes == self.stretches.lanes {
                self.add_other_copies()?;
            }
            self.lanes += 1;
        }
        self.spans.push(span);
        Ok(())
    }

    fn add_other_copies(&mut self) -> Fallible<()> {
        let view = self.view;
        let len = self.stretches.len;
        let unpaired = self.paired..self.spans.len();
        let groups = || self.spans[unpaired.clone()].chunk_by(|a, b| a[0] / len == b[0] / len);
        self.stretches.walk(groups().map(|group| group[0][0] / len))?;
        let mut others = Vec::with_capacity(unpaired.len());
        for (rows, group) in self.stretches.rows.chunks(len as usize).zip(groups()) {
            for span in group {
                others.push(view.checked_row(rows[(span[0] % len) as usize].wrapping_sub(1))?);
            }
        }
        view.lookup_many(&mut others)?;
        for (i, start) in unpaired.zip(others) {
            self.spans.push([start, start + self.spans[i][1] - self.spans[i][0]]);
        }
        // Merging from time to time keeps the memory in proportion to the result.
        if self.spans.len() > 2 * self.merged + (1 << 16) {
            self.spans = merge_ranges(core::mem::take(&mut self.spans));
            self.merged = self.spans.len();
        }
        self.paired = self.spans.len();
        self.lanes = 0;
        Ok(())
    }
}
