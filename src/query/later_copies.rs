//! Distinguishes the later copies of a repeat from its first.
//!
//! The rows that start with the same `len` bytes are neighbours, *linked* by LCP values of at least
//! `len`. Going through the text in order, the first position that meets such a group marks all of
//! it, and each later one finds its row marked. That takes two bits a row, and two walks over what
//! is repeated.

use alloc::vec::Vec;

use crate::engine::{Stretches, View};
use crate::error::{Fallible, reserved};

/// A half-open range of positions in the text.
pub(super) type PositionRange = [u64; 2];

/// A bit for each row, and for the one after the last.
struct RowSet(Vec<u64>);

impl RowSet {
    fn new(rows: u64) -> Fallible<Self> {
        let mut words = reserved(rows / 64 + 1)?;
        words.resize((rows / 64 + 1) as usize, 0);
        Ok(Self(words))
    }

    fn has(&self, row: u64) -> bool {
        self.0[(row / 64) as usize] >> (row % 64) & 1 == 1
    }

    fn add(&mut self, row: u64) {
        self.0[(row / 64) as usize] |= 1 << (row % 64);
    }
}

/// The ranges of positions covered by a string of `len` bytes that also occurs earlier. `spans`
/// covers all repeats of at least `len` bytes.
pub(super) fn later_copies(
    view: View,
    spans: &[PositionRange],
    len: u64,
) -> Fallible<Vec<PositionRange>> {
    let mut sharing = Vec::new();
    view.scan_plcp(|position, shared| {
        if shared >= len {
            extend(&mut sharing, [position, position + 1]);
        }
        Ok(())
    })?;
    let mut linked = RowSet::new(view.rows())?;
    visit_rows(view, sharing.into_iter(), |_, row| linked.add(row))?;

    let mut met = RowSet::new(view.rows())?;
    let mut later = Vec::new();
    let starts = spans.iter().map(|&[start, end]| [start, (end + 1).saturating_sub(len)]);
    visit_rows(view, starts, |position, row| {
        if met.has(row) {
            return extend(&mut later, [position, position + len]);
        }
        let first = (0..=row).rev().find(|&row| !linked.has(row)).unwrap_or(0);
        (first + 1..).take_while(|&row| linked.has(row)).for_each(|row| met.add(row));
        met.add(first);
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
