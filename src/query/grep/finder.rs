//! Picks the lines that may match out of many. Each line ends in a line feed, which no match
//! contains, so the lines are searched as one text.

use std::ops::Range;
use std::sync::OnceLock;

use memchr::{memchr, memrchr};
use regex_automata::hybrid::dfa::{self, DFA};
use regex_automata::meta;

use super::automaton::lazy_dfa;
use super::matcher::{self, Matcher};
use super::{interleaved, syntax};

/// For a text shorter than this, no further engine is compiled.
const FEW_BYTES: usize = 512;
/// If every match has at least this many bytes, most lines are ruled out faster by their length
/// than by a DFA.
const LONG_MATCH: usize = 100;

pub(super) struct Finder {
    pub matcher: Matcher,
    /// A regex for the pattern without its Unicode word boundaries, at which a DFA would give up.
    relaxed: OnceLock<Option<meta::Regex>>,
    /// A lazy DFA for the pattern without its Unicode word boundaries, which `interleaved` runs.
    dfa: OnceLock<Option<DFA>>,
}

/// A finder's working memory, for one thread.
pub(super) struct Caches {
    pub matcher: matcher::Caches,
    relaxed: Option<meta::Cache>,
    dfa: Option<dfa::Cache>,
    has_dfa_failed: bool,
}

/// The progress of a search for candidate lines in a text.
pub(super) struct Candidates<'a> {
    lines: &'a [u8],
    /// The start of the first line that has not been searched yet.
    next: usize,
    /// An offset in each candidate line, if the interleaved DFA found them all at once.
    listed: Option<std::vec::IntoIter<usize>>,
}

impl Finder {
    pub fn new(matcher: Matcher) -> Self {
        Self { matcher, relaxed: OnceLock::new(), dfa: OnceLock::new() }
    }

    pub fn caches(&self) -> Caches {
        Caches { matcher: self.matcher.caches(), relaxed: None, dfa: None, has_dfa_failed: false }
    }

    fn has_word_boundaries(&self) -> bool {
        self.matcher.hir().properties().look_set().contains_word_unicode()
    }

    /// The minimum length of a match, if candidate lines are best picked by their length.
    fn long_match(&self) -> Option<usize> {
        let least = self.matcher.hir().properties().minimum_len();
        least.filter(|&least| least >= LONG_MATCH && !self.matcher.is_fast())
    }

    /// Starts a search of `lines`. The caller will take at most `most` matching lines.
    pub fn start<'a>(&self, caches: &mut Caches, lines: &'a [u8], most: u64) -> Candidates<'a> {
        let mut listed = None;
        if lines.len() >= FEW_BYTES
            && !(self.matcher.is_fast() || self.long_match().is_some() || caches.has_dfa_failed)
            && let Some(dfa) = self.dfa.get_or_init(|| {
                lazy_dfa(&syntax::without_word_boundaries(self.matcher.hir()), false)
            })
        {
            let cache = caches.dfa.get_or_insert_with(|| dfa.create_cache());
            let most = usize::try_from(most).ok().filter(|_| !self.has_word_boundaries());
            listed = interleaved::matching_lines(dfa, cache, lines, most.unwrap_or(usize::MAX));
            caches.has_dfa_failed = listed.is_none();
        }
        Candidates { lines, next: 0, listed: listed.map(Vec::into_iter) }
    }

    /// The next line that may match, and whether it is sure to.
    #[inline]
    pub fn next(
        &self,
        caches: &mut Caches,
        search: &mut Candidates,
    ) -> Option<(Range<usize>, bool)> {
        let Candidates { lines, next: from, .. } = *search;
        let rest = from..lines.len().checked_sub(1).filter(|&last| from <= last)?;
        let (inside, is_sure) = if let Some(listed) = &mut search.listed {
            (listed.next()?, !self.has_word_boundaries())
        } else if let Some(least) = self.long_match() {
            (long_line(lines, from, least)?, false)
        } else if !self.has_word_boundaries() {
            (self.matcher.any_match(&mut caches.matcher, lines, rest)?, true)
        } else if lines.len() >= FEW_BYTES
            && let Some(relaxed) = self.relaxed.get_or_init(|| {
                matcher::compile(&syntax::without_word_boundaries(self.matcher.hir())).ok()
            })
        {
            let cache = caches.relaxed.get_or_insert_with(|| relaxed.create_cache());
            (matcher::any_match(relaxed, cache, lines, rest)?, false)
        } else {
            (from, false)
        };
        let start = memrchr(b'\n', &lines[from..inside]).map_or(from, |feed| from + feed + 1);
        search.next = inside + memchr(b'\n', &lines[inside..])? + 1;
        Some((start..search.next, is_sure))
    }
}

/// The start of the first line from `from` on that has at least `least` bytes before its line feed.
fn long_line(lines: &[u8], mut from: usize, least: usize) -> Option<usize> {
    while let Some(feed) = memrchr(b'\n', lines[from..].get(..least)?) {
        from += feed + 1;
    }
    Some(from)
}
