//! Searches a whole document as one text, and gathers the lines that its matches touch.

use std::ops::Range;

use memchr::{memchr, memrchr};

use super::batch::{Batch, MatchingLine, Scanned, count_feeds};
use super::jobs::Part;
use super::line::{BYTE_ORDER_MARK, Output};
use super::matcher::{Caches, Matcher};

/// Some lines, and the matches in them.
struct Block {
    lines: Range<usize>,
    matches: Vec<Range<usize>>,
    weight: u64,
}

/// Adds what is found in a document, whose text is at `bytes`, to the batch.
pub(super) fn scan(
    matcher: &Matcher,
    caches: &mut Caches,
    output: Output,
    batch: &mut Batch,
    part: Part,
    bytes: Range<usize>,
) {
    let has_mark = batch.text[bytes.clone()].starts_with(BYTE_ORDER_MARK);
    let body = bytes.start + if has_mark { BYTE_ORDER_MARK.len() } else { 0 }..bytes.end;
    let text = &batch.text[body.clone()];
    let blocks = match output.inverts {
        true => single_lines(matcher, caches, text),
        false => blocks(matcher, caches, text, output.max_count.unwrap_or(u64::MAX)),
    };
    let first_hit = batch.hits.len();
    let mut counted = 0;
    let mut line_count = 0;
    for Block { lines, matches, weight } in blocks {
        let own = &text[lines.clone()];
        let len = own.strip_suffix(b"\n").unwrap_or(own).len();
        let within = |at: usize| (at - lines.start).min(len);
        let first_match = batch.matches.len();
        batch.matches.extend(matches.iter().map(|found| within(found.start)..within(found.end)));
        let hit = MatchingLine {
            bytes: body.start + lines.start..body.start + lines.end,
            index: line_count + count_lines(&text[counted..lines.start]),
            lines: count_lines(own),
            weight,
            matches: first_match..batch.matches.len(),
        };
        line_count = hit.index + hit.lines;
        counted = lines.end;
        batch.hits.push(hit);
    }
    line_count += count_lines(&text[counted..]);
    batch.parts.push(Scanned { part, bytes, body, line_count, hits: first_hit..batch.hits.len() });
}

/// Joins the lines of the first `most` matches where they touch. A later match may still lie in
/// the last of those, or in a line of its context.
fn blocks(matcher: &Matcher, caches: &mut Caches, text: &[u8], most: u64) -> Vec<Block> {
    let mut matches = Vec::new();
    matcher.find_all(caches, text, text.len(), |_| None, &mut matches);
    let mut blocks: Vec<Block> = Vec::new();
    for (number, found) in (0..).zip(matches) {
        let is_wanted = number < most;
        let known = blocks.last().map_or(0..0, |last| last.lines.clone());
        let lines = lines_of(text, &known, &found);
        let weight = u64::from(is_wanted);
        match blocks.last_mut() {
            _ if lines.is_empty() => {}
            Some(last) if lines.start < known.end || (is_wanted && lines.start == known.end) => {
                last.lines.end = if is_wanted { lines.end } else { known.end };
                last.matches.push(found);
                last.weight += weight;
            }
            _ if is_wanted || count_lines(&text[lines.clone()]) == 1 => {
                blocks.push(Block { lines, matches: vec![found], weight });
            }
            _ => {}
        }
    }
    blocks
}

/// Each line that a match touches, with the matches that it has by itself. As in ripgrep, the
/// search goes on after a match's last line.
fn single_lines(matcher: &Matcher, caches: &mut Caches, text: &[u8]) -> Vec<Block> {
    let mut found = Vec::new();
    let resume = |found| Some(lines_of(text, &(0..0), &found).end);
    matcher.find_all(caches, text, text.len(), resume, &mut found);
    let mut blocks = Vec::new();
    for found in found {
        let Range { mut start, end } = lines_of(text, &(0..0), &found);
        for line in text[start..end].split_inclusive(|&byte| byte == b'\n') {
            let mut own = Vec::new();
            matcher.find_all(caches, line, line.len(), |_| None, &mut own);
            own.retain(|found| found.start < line.len());
            let matches = own.into_iter().map(|found| start + found.start..start + found.end);
            blocks.push(Block {
                lines: start..start + line.len(),
                matches: matches.collect(),
                weight: 1,
            });
            start += line.len();
        }
    }
    blocks
}

/// The lines that a match touches: none if it is empty and follows the last line feed. If it starts
/// within `known`, which are whole lines, they start with those, and a long line is not read again.
fn lines_of(text: &[u8], known: &Range<usize>, found: &Range<usize>) -> Range<usize> {
    let start = match known.contains(&found.start) {
        true => known.start,
        false => memrchr(b'\n', &text[..found.start]).map_or(0, |feed| feed + 1),
    };
    let last = if found.is_empty() { found.start } else { found.end - 1 };
    let end = match known.contains(&last) {
        true => known.end,
        false => memchr(b'\n', &text[last..]).map_or(text.len(), |feed| last + feed + 1),
    };
    start..end
}

/// The last need not have a line feed.
fn count_lines(text: &[u8]) -> u64 {
    count_feeds(text) + u64::from(text.last().is_some_and(|&byte| byte != b'\n'))
}
