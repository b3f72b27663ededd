//! Cuts a finished BWT into blocks of one page, and chooses the separators.
//!
//! A block is filled with runs, and the next block starts a little before its end, where the
//! suffixes part soonest. That makes the separator short. The list also gets both ends of each
//! frequent string, which spares a search its first steps: the ones that would read two blocks.
//!
//! Strings are spelled as the separators are: byte `v` stands for symbol `v + 1`.

use std::collections::HashMap;

use crate::engine::View;
use crate::error::Fallible;
use crate::format::{Kind, Out, PAGE};
use crate::sections::bwt::{Rows, TERMINATOR};
use crate::sections::hosting::{BlockEncoder, Separator, Separators, after};
use crate::sys::spool::Spool;

/// The next block starts within this share of a block's rows from its end.
const WINDOW_SHARE: u64 = 16;
/// The most symbols that are compared to part two suffixes.
const MAX_SHARED: usize = 64;
/// A string with at least this many rows is frequent. A block of prose has about twice as many.
const FREQUENT_ROWS: u64 = 6000;
/// The length of the longest frequent string that is listed.
const MAX_FREQUENT_LEN: usize = 12;

/// The most bytes of blocks, a little more than random bytes take. Rows past them are in no block.
pub(super) fn most_block_bytes(rows: u64) -> u64 {
    rows / 2 * 5 + 4 * PAGE
}

/// The sections of the separators and of the blocks. The latter is kept where `home` keeps its bytes.
pub(in crate::build) fn separators(view: View, home: &Spool) -> Fallible<[Out; 2]> {
    let mut blocks = Out::beside(home, Kind::Blocks);
    let mut starts = Vec::new();
    let mut next = Some((Vec::new(), 0));
    while let Some((string, row)) =
        next.filter(|_| blocks.len() + PAGE <= most_block_bytes(view.rows()))
    {
        starts.push(Separator { string, row, block: starts.len() as u64 });
        let block = fill_block(view, row)?;
        next = next_start(view, [row, block.end])?;
        blocks.bytes(&block.finish());
    }

    let block_of = |string: &[u8]| starts.partition_point(|it| &it.string[..] <= string) as u64 - 1;
    let mut entries = Vec::new();
    for (string, [start, end]) in frequent_strings(view)? {
        let ends = after(&string, view.alphabet()).map(|after| (after, end));
        for (string, row) in ends.into_iter().chain([(string, start)]) {
            entries.push(Separator { block: block_of(&string), string, row });
        }
    }
    entries.append(&mut starts);
    entries.sort_unstable_by(|a, b| a.string.cmp(&b.string));
    entries.dedup_by(|a, b| a.string == b.string);
    Ok([Separators::write(&entries), blocks])
}

fn fill_block(view: View, first: u64) -> Fallible<BlockEncoder> {
    let mut block = BlockEncoder::new(view.alphabet(), first, &view.ranks_at(first)?);
    let (mut symbol, mut len) = (TERMINATOR, 0);
    for next in view.symbols_from(first) {
        let next = next?;
        if len > 0 && (next != symbol || len == BlockEncoder::MAX_RUN) {
            if !block.push(symbol, len) {
                return Ok(block);
            }
            len = 0;
        }
        (symbol, len) = (next, len + 1);
    }
    block.push(symbol, len);
    Ok(block)
}

/// The separator and the first row of the block after the one that has `rows`, if any is needed.
fn next_start(view: View, [first, end]: Rows) -> Fallible<Option<(Vec<u8>, u64)>> {
    if end == view.rows() {
        return Ok(None);
    }
    let with_row = |string: Vec<u8>| view.rows_below(&string).map(|row| (string, row));
    let mut rows = [end - 1 - (end - 1 - first) / WINDOW_SHARE, end];
    let mut shared = Vec::new();
    let has_ended = loop {
        match rows.map(|row| view.alphabet().first_symbol(row)) {
            [_, TERMINATOR] => break true,
            [low, high] if low != high => {
                shared.push((high - 1) as u8);
                return with_row(shared).map(Some);
            }
            _ if shared.len() == MAX_SHARED => break false,
            [_, symbol] => shared.push((symbol - 1) as u8),
        }
        rows = [view.psi(rows[0])?, view.psi(rows[1])?];
    };
    // The window lies among suffixes that no separator parts. The next block starts at their first
    // row, unless this block did. Then it starts after them, and some of them are in no block.
    let (mut shared, row) = with_row(shared)?;
    if row > first {
        return Ok(Some((shared, row)));
    }
    let beyond = if has_ended {
        shared.push(0);
        Some(shared).filter(|_| view.alphabet().len() > 1)
    } else {
        after(&shared, view.alphabet())
    };
    Ok(beyond.map(with_row).transpose()?.filter(|(_, row)| *row < view.rows()))
}

/// The frequent strings of two or more symbols with their rows, the shorter ones first, until
/// there are a few for each block.
fn frequent_strings(view: View) -> Fallible<Vec<(Vec<u8>, Rows)>> {
    let is_frequent = |[start, end]: Rows| end - start >= FREQUENT_ROWS;
    let symbols = 1..view.alphabet().len() as u16;
    let singles = symbols.map(|symbol| (vec![(symbol - 1) as u8], view.alphabet().rows_of(symbol)));
    let mut level = Vec::from_iter(singles.filter(|single| is_frequent(single.1)));
    let mut all = Vec::new();
    for len in 1..MAX_FREQUENT_LEN {
        // A string can be frequent only if all of it but its last symbol is.
        let mut firsts: HashMap<&[u8], Vec<u8>> = HashMap::new();
        level
            .iter()
            .for_each(|(string, _)| firsts.entry(&string[1..]).or_default().push(string[0]));
        let mut longer = Vec::new();
        for (string, rows) in &level {
            for &first in firsts.get(&string[..len - 1]).into_iter().flatten() {
                let rows = view.step(*rows, u16::from(first) + 1)?;
                longer.extend(is_frequent(rows).then(|| ([&[first], &string[..]].concat(), rows)));
            }
        }
        if (all.len() + longer.len()) as u64 > 3 * view.rows() / FREQUENT_ROWS {
            break;
        }
        all.extend_from_slice(&longer);
        level = longer;
    }
    Ok(all)
}
