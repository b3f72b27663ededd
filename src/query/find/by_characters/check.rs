//! Compares patterns with the text, character by character, at ranges of starts.

use alloc::{vec, vec::Vec};
use core::mem::take;
use core::ops::Range;

use super::pattern::{Decoded, Pattern};
use crate::engine::View;
use crate::error::Fallible;
use crate::query::find::{Match, align};

/// The most ranges of starts that wait to be sorted and joined.
const MOST_WAITING: usize = 1 << 18;
/// About how many bytes of text are extracted at a time.
const BATCH_BYTES: u64 = 1 << 18;

/// Offsets in a document at which a pattern may match. The fields' order is the order of checking.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Starts {
    pattern: usize,
    doc: u64,
    start: u64,
    end: u64,
    doc_len: u64,
}

/// A match. The fields' order puts the best of the matches that share an end first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Found {
    pattern: usize,
    doc: u64,
    end: u64,
    errors: u32,
    /// By how many characters the match is longer or shorter than the pattern.
    len_difference: u8,
    is_longer: bool,
    start: u64,
}

/// Takes ranges of starts in any order, which may overlap, and collects the matches in them.
pub(super) struct Checker<'a> {
    view: View<'a>,
    patterns: &'a [Pattern<'a>],
    waiting: Vec<Starts>,
    found: Vec<Found>,
    /// The length of `found` when it last had no two matches with one end.
    distinct: usize,
}

impl<'a> Checker<'a> {
    pub fn new(view: View<'a>, patterns: &'a [Pattern<'a>]) -> Self {
        Self { view, patterns, waiting: Vec::new(), found: Vec::new(), distinct: 0 }
    }

    /// Looks for the matches of a pattern that start at one of `starts`, which may reach past the
    /// document's end.
    pub fn add(&mut self, pattern: usize, doc: u64, starts: Range<u64>) -> Fallible<()> {
        let doc_len = self.view.document_len(doc)?;
        let allowed = self.patterns[pattern].starts_in(doc_len);
        let (start, end) = (starts.start.max(allowed.start), starts.end.min(allowed.end));
        if start < end {
            self.waiting.push(Starts { pattern, doc, start, end, doc_len });
        }
        if self.waiting.len() >= MOST_WAITING {
            self.check_waiting()?;
        }
        Ok(())
    }

    /// The sorted matches of each pattern, with `first_doc` added to their documents' numbers.
    pub fn finish(mut self, first_doc: u64) -> Fallible<Vec<Vec<Match>>> {
        self.check_waiting()?;
        self.keep_best_of_each_end();
        let mut matches = vec![Vec::new(); self.patterns.len()];
        for Found { pattern, doc, start, end, errors, .. } in self.found {
            let doc = first_doc + doc;
            matches[pattern].push(Match { doc, start, end, reverse: false, errors });
        }
        matches.iter_mut().for_each(|list| list.sort_unstable());
        Ok(matches)
    }

    fn keep_best_of_each_end(&mut self) {
        self.found.sort_unstable();
        self.found.dedup_by_key(|found| (found.pattern, found.doc, found.end));
        self.distinct = self.found.len();
    }

    fn check_waiting(&mut self) -> Fallible<()> {
        let mut waiting = take(&mut self.waiting);
        waiting.sort_unstable();
        // Ranges whose text would overlap are joined, so that the text is extracted once.
        waiting.dedup_by(|next, kept| {
            let is_near = (next.pattern, next.doc) == (kept.pattern, kept.doc)
                && next.start <= kept.end + self.patterns[kept.pattern].longest_match();
            if is_near {
                kept.end = kept.end.max(next.end);
            }
            is_near
        });
        let mut batch = Vec::new();
        let mut bytes = 0;
        for mut rest in waiting {
            let longest_match = self.patterns[rest.pattern].longest_match();
            while rest.start < rest.end {
                let end = rest.end.min(rest.start + BATCH_BYTES.max(longest_match));
                batch.push(Starts { end, ..rest });
                bytes += end - rest.start + longest_match;
                rest.start = end;
                if bytes >= BATCH_BYTES {
                    self.check_batch(&take(&mut batch))?;
                    bytes = 0;
                }
            }
        }
        self.check_batch(&batch)
    }

    fn check_batch(&mut self, batch: &[Starts]) -> Fallible<()> {
        let window = |&Starts { pattern, doc, start, end, doc_len }: &Starts| {
            (doc, self.patterns[pattern].window(&(start..end), doc_len))
        };
        let windows: Vec<_> = batch.iter().map(window).collect();
        let texts = self.view.extract_folded(&windows)?;
        let mut decoded = Decoded::default();
        for ((starts, (_, window)), text) in batch.iter().zip(&windows).zip(&texts) {
            decoded.fill(text);
            self.compare(starts, &decoded, window.start);
        }
        // Each piece of a match may find it again.
        if self.found.len() > 2 * self.distinct.max(MOST_WAITING) {
            self.keep_best_of_each_end();
        }
        Ok(())
    }

    /// Adds the matches at `starts`. `text` is their window, which begins at `text_start`.
    fn compare(&mut self, starts: &Starts, text: &Decoded, text_start: u64) {
        let Pattern { query, decoded: Decoded { characters: pattern, .. } } =
            &self.patterns[starts.pattern];
        let common_len = |a: &[u32], b: &[u32]| a.iter().zip(b).take_while(|(a, b)| a == b).count();
        let offset = |character: usize| text_start + text.offsets[character] as u64;
        let character_at =
            |offset: u64| text.offsets.partition_point(|&at| text_start + (at as u64) < offset);
        for first in character_at(starts.start)..character_at(starts.end) {
            let fit = if query.edits {
                align::with_edits(common_len, pattern, &text.characters, first, query.errors)
            } else {
                align::with_mismatches(common_len, pattern, &text.characters[first..], query.errors)
            };
            if let Some((errors, len)) = fit
                && (!query.at_end() || offset(first + len) == starts.doc_len)
            {
                self.found.push(Found {
                    pattern: starts.pattern,
                    doc: starts.doc,
                    end: offset(first + len),
                    errors,
                    len_difference: len.abs_diff(pattern.len()) as u8,
                    is_longer: len > pattern.len(),
                    start: offset(first),
                });
            }
        }
    }
}
