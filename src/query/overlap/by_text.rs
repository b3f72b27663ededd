//! Short cuts through the stored text, where a match is long and has few places.

use alloc::vec::Vec;

use crate::engine::View;
use crate::error::Fallible;
use crate::sections::bwt::Rows;

/// The bytes that are compared at first. They double while all agree.
const FIRST_READ: u64 = 256;
/// The most places at which a match is compared.
const PLACES: u64 = 4;

/// The steps that a short cut costs at most, if the file has the text. A search takes one only after
/// about as many plain steps, so one that gains nothing does not make it much slower.
pub(super) fn price(view: View) -> Option<u64> {
    Some(view.sample_rate()? + view.seek_distance()?).filter(|_| view.has_text())
}

/// Grows a match that has one row leftwards through `before`, the bytes of the query that come
/// before it, for as far as the text agrees. Gives the bytes gained and the new row.
pub(super) fn grow_left(view: View, row: u64, mut before: &[u8]) -> Fallible<(usize, u64)> {
    let end = view.lookup(row)?;
    let first = end - view.document_at(end)?.1.min(before.len() as u64);
    let mut start = end;
    let mut text = Vec::new();
    while start > first {
        text.clear();
        view.read_text(start - (start - first).min(FIRST_READ.max(end - start))..start, &mut text)?;
        let agreed = agreement(view, text.iter().rev(), before.iter().rev());
        before = &before[..before.len() - agreed];
        start -= agreed as u64;
        if agreed < text.len() {
            break;
        }
    }
    Ok(((end - start) as usize, if start == end { row } else { view.inverse_lookup(start)? }))
}

/// The longest start of `query` that occurs, and its rows, given the `rows` of its first `known`
/// bytes; or `None` if those are too many.
pub(super) fn grow_right(
    view: View,
    rows: Rows,
    known: usize,
    query: &[u8],
) -> Fallible<Option<(usize, Rows)>> {
    if rows[1] - rows[0] > PLACES {
        return Ok(None);
    }
    let mut positions: Vec<u64> = (rows[0]..rows[1]).collect();
    view.lookup_many(&mut positions)?;
    let mut best = (known, [rows[0]; 2]);
    let mut text = Vec::new();
    for (row, start) in (rows[0]..).zip(positions) {
        let most = view.bytes_left(start)?.min(query.len() as u64);
        let mut len = known as u64;
        while len < most {
            text.clear();
            view.read_text(start + len..start + most.min(len + FIRST_READ.max(len)), &mut text)?;
            let agreed = agreement(view, text.iter(), query[len as usize..].iter());
            len += agreed as u64;
            if agreed < text.len() {
                break;
            }
        }
        // The rows that agree longest are neighbours.
        match (len as usize).cmp(&best.0) {
            core::cmp::Ordering::Greater => best = (len as usize, [row, row + 1]),
            core::cmp::Ordering::Equal => best.1[1] = row + 1,
            core::cmp::Ordering::Less => {}
        }
    }
    Ok(Some(best))
}

fn agreement<'a>(
    view: View,
    text: impl Iterator<Item = &'a u8>,
    query: impl Iterator<Item = &'a u8>,
) -> usize {
    text.zip(query).take_while(|(stored, asked)| **stored == view.alphabet().fold(**asked)).count()
}
