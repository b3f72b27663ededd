//! Searches a whole document as one text, and gathers the lines that its matches touch.

use std::ops::Range;

use memchr::{memchr, memrchr};

use super::batch::{Batch, MatchingLine, ScannedPart, count_feeds};
use super::jobs::Part;
use super::line::{BYTE_ORDER_MARK, Output};
use super::matcher::{Caches, Matcher};

/// Consecutive lines that are reported as one `Line`, and the matches in them. Ranges are offsets
/// in the document's text.
struct LineGroup {
    lines: Range<usize>,
    matches: Vec<Range<usize>>,
    /// How much the group counts towards `max_count`.
    weight: u64,
}

/// Searches a document, whose text is at `bytes` in the batch, and adds its matching lines to the
/// batch.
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
    let groups = if output.inverts {
        single_lines(matcher, caches, text)
    } else {
        line_groups(matcher, caches, text, output.max_count.unwrap_or(u64::MAX))
    };
    let first_hit = batch.hits.len();
    let mut counted = 0;
    let mut line_count = 0;
    for LineGroup { lines, matches, weight } in groups {
        let group_text = &text[lines.clone()];
        let len = group_text.strip_suffix(b"\n").unwrap_or(group_text).len();
        let within = |at: usize| (at - lines.start).min(len);
        let first_match = batch.matches.len();
        batch.matches.extend(matches.iter().map(|found| within(found.start)..within(found.end)));
        let hit = MatchingLine {
            bytes: body.start + lines.start..body.start + lines.end,
            index: line_count + count_lines(&text[counted..lines.start]),
            lines: count_lines(group_text),
            weight,
            matches: first_match..batch.matches.len(),
        };
        line_count = hit.index + hit.lines;
        counted = lines.end;
        batch.hits.push(hit);
    }
    line_count += count_lines(&text[counted..]);
    batch.parts.push(ScannedPart {
        part,
        bytes,
        body,
        line_count,
        hits: first_hit..batch.hits.len(),
    });
}

/// Groups the lines of the first `most` matches, joining lines that touch. A later match is kept
/// only if it starts in the last group, or lies within one line, which may be reported as context.
fn line_groups(matcher: &Matcher, caches: &mut Caches, text: &[u8], most: u64) -> Vec<LineGroup> {
    let mut matches = Vec::new();
    matcher.find_all(caches, text, text.len(), |_| None, &mut matches);
    let mut groups: Vec<LineGroup> = Vec::new();
    for (number, found) in (0..).zip(matches) {
        let is_wanted = number < most;
        let known = groups.last().map_or(0..0, |last| last.lines.clone());
        let lines = lines_of(text, &known, &found);
        let weight = u64::from(is_wanted);
        match groups.last_mut() {
            _ if lines.is_empty() => {}
            Some(last) if lines.start < known.end || (is_wanted && lines.start == known.end) => {
                last.lines.end = if is_wanted { lines.end } else { known.end };
                last.matches.push(found);
                last.weight += weight;
            }
            _ if is_wanted || count_lines(&text[lines.clone()]) == 1 => {
                groups.push(LineGroup { lines, matches: vec![found], weight });
            }
            _ => {}
        }
    }
    groups
}

/// For an inverted search: each line that a match touches, with the matches that the line has when
/// searched alone. As in ripgrep, the search continues after a match's last line.
fn single_lines(matcher: &Matcher, caches: &mut Caches, text: &[u8]) -> Vec<LineGroup> {
    let mut found = Vec::new();
    let resume = |found| Some(lines_of(text, &(0..0), &found).end);
    matcher.find_all(caches, text, text.len(), resume, &mut found);
    let mut groups = Vec::new();
    for found in found {
        let Range { mut start, end } = lines_of(text, &(0..0), &found);
        for line in text[start..end].split_inclusive(|&byte| byte == b'\n') {
            let mut in_line = Vec::new();
            matcher.find_all(caches, line, line.len(), |_| None, &mut in_line);
            in_line.retain(|found| found.start < line.len());
            let matches = in_line.into_iter().map(|found| start + found.start..start + found.end);
            groups.push(LineGroup {
                lines: start..start + line.len(),
                matches: matches.collect(),
                weight: 1,
            });
            start += line.len();
        }
    }
    groups
}

/// The range of the lines that the match `found` touches; empty if the match is empty and follows
/// the last line feed. `known` is a range of whole lines. An end of the match within `known` gets
/// that end of `known`, so that a long line is not read again.
fn lines_of(text: &[u8], known: &Range<usize>, found: &Range<usize>) -> Range<usize> {
    let start = if known.contains(&found.start) {
        known.start
    } else {
        memrchr(b'\n', &text[..found.start]).map_or(0, |feed| feed + 1)
    };
    let last = if found.is_empty() { found.start } else { found.end - 1 };
    let end = if known.contains(&last) {
        known.end
    } else {
        memchr(b'\n', &text[last..]).map_or(text.len(), |feed| last + feed + 1)
    };
    start..end
}

/// Number of lines in `text`. The last line need not end in a line feed.
fn count_lines(text: &[u8]) -> u64 {
    count_feeds(text) + u64::from(text.last().is_some_and(|&byte| byte != b'\n'))
}
