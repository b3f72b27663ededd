//! What a search by characters costs, in the unit of `engine/costs.rs`, and how many matches it has
//! by chance.

use super::pattern::Pattern;
use crate::engine::View;
use crate::error::Fallible;
use crate::query::characters::{self, is_tail};
use crate::query::find::{MAX_ERRORS, Query};

/// Whether checking all documents costs less than checking around `rows` occurrences of pieces.
pub(super) fn prefers_scan(view: View, pattern: &Pattern, rows: u64) -> bool {
    rows > 0 && scan_cost(view, pattern) < filter_cost(view, pattern, rows)
}

/// The cost of reading the text for `ranges` ranges of `starts` starts in all, and comparing it.
fn check_cost(view: View, pattern: &Pattern, ranges: u64, starts: u64) -> u64 {
    let bytes = ranges.saturating_mul(pattern.longest_match()).saturating_add(starts);
    // A comparison that fails visits this many cells of the edit matrix, about four in a step.
    let cells = u64::from(pattern.query.errors + 1).pow(1 + u32::from(pattern.query.edits));
    let comparing = starts.min(view.rows()).saturating_mul(cells) / 4;
    view.reading_cost(ranges, bytes.min(view.rows())).saturating_add(comparing)
}

fn filter_cost(view: View, pattern: &Pattern, rows: u64) -> u64 {
    let starts = rows.saturating_mul(2 * pattern.slack() + 1);
    view.locating_cost(rows).saturating_add(check_cost(view, pattern, rows, starts))
}

fn scan_cost(view: View, pattern: &Pattern) -> u64 {
    let documents = view.document_count();
    let starts = match (pattern.query.at_start(), pattern.query.at_end()) {
        (true, _) => documents,
        (false, true) => documents.saturating_mul(2 * pattern.slack() + 1),
        (false, false) => view.rows(),
    };
    check_cost(view, pattern, documents, starts)
}

/// The expected cost of finding `query`, and its expected number of matches, in a text of random
/// characters, whose frequencies are guessed from those of the file's bytes.
pub(in crate::query::find) fn estimate(view: View, query: Query) -> Fallible<(f64, f64)> {
    let pattern = Pattern::new(view, query)?;
    let alphabet = view.alphabet();
    let count = |byte: u8| alphabet.count_of_byte(alphabet.fold(byte)) as f64;
    let tails: f64 =
        alphabet.bytes().iter().copied().filter(|&byte| is_tail(byte)).map(count).sum();
    let text_len = (view.rows() as f64 - tails).max(1.0);
    // A script has few first bytes, so they are not independent of the last: the rarer of the two
    // stands for both.
    let probability = |character: &[u8]| {
        let last = character.len() - 1;
        let ends = count(character[0]).min(count(character[last]));
        let middle = (1..last).map(|at| count(character[at]) / tails.max(1.0));
        (ends / text_len).min(1.0) * middle.product::<f64>()
    };
    let occurrences = |piece| text_len * characters::split(piece).map(probability).product::<f64>();
    let rows = pattern.pieces().map(occurrences).sum::<f64>() as u64;
    let cost = scan_cost(view, &pattern).min(filter_cost(view, &pattern, rows));

    // The probability of each number of errors in the characters so far.
    let mut by_errors = [0.0; MAX_ERRORS as usize + 1];
    let by_errors = &mut by_errors[..=query.errors as usize];
    by_errors[0] = 1.0;
    for right in characters::split(query.pattern).map(probability) {
        // Insertions and deletions give about as many new strings again as substitutions do.
        let wrong = 1.0 - right + f64::from(u8::from(query.edits));
        for errors in (1..by_errors.len()).rev() {
            by_errors[errors] = by_errors[errors] * right + by_errors[errors - 1] * wrong;
        }
        by_errors[0] *= right;
    }
    let is_anchored = query.at_start() || query.at_end();
    let places = if is_anchored { view.document_count() as f64 } else { text_len };
    let matches = places * by_errors.iter().sum::<f64>().min(1.0);
    Ok((cost as f64 + query.pattern.len() as f64, matches))
}
