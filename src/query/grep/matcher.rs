//! Finds all matches in a line, in time linear in the line.
//!
//! One search is linear, but may read far past its match to rule out a preferred match: `a*b|a`
//! reads a line of `a` to its end for every `a`. So a line with many matches goes to a lazy DFA,
//! which counts the bytes that it reads. If that reads too many, the line goes on to a Pike VM that
//! remembers where it has failed (`pike`).

use std::ops::Range;
use std::sync::OnceLock;

use regex_automata::hybrid::{self, dfa::DFA};
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_automata::util::iter::Searcher;
use regex_automata::{Input, Match, MatchKind, meta};
use regex_syntax::hir::Hir;

use super::pike::PikeVm;
use super::syntax::Syntax;
use super::trie::factored;
use crate::{Error, Result, sys::work};

/// The size limit of a compiled pattern, as in ripgrep.
const MAX_COMPILED_BYTES: usize = 100 << 20;
/// The size limit of a lazy DFA's cache on one thread. A DFA that has to clear its cache is very
/// slow.
const MAX_CACHE_BYTES: usize = 64 << 20;
/// How many times the main regex, and then the lazy DFA, may read a line before the next engine
/// takes over.
const PASSES: usize = 32;

pub(super) struct Matcher {
    hir: Hir,
    pub is_multiline: bool,
    crlf: bool,
    regex: meta::Regex,
    /// The engines for lines with many matches, built for the first line that needs them.
    fallbacks: OnceLock<Option<FallbackEngines>>,
}

struct FallbackEngines {
    nfa: NFA,
    /// A lazy DFA that counts the bytes it reads; `None` if the pattern is too large for one.
    measured: Option<hybrid::regex::Regex>,
}

/// A matcher's working memory, for one thread.
pub(super) struct Caches {
    regex: meta::Cache,
    measured: Option<hybrid::regex::Cache>,
}

pub(super) fn compile(hir: &Hir) -> Result<meta::Regex> {
    let config = meta::Config::new().utf8_empty(false).which_captures(WhichCaptures::Implicit);
    let config = config.nfa_size_limit(Some(MAX_COMPILED_BYTES));
    let config = config.hybrid_cache_capacity(MAX_CACHE_BYTES);
    meta::Builder::new().configure(config).build_from_hir(&factored(hir)).map_err(|error| {
        Error::BadArgument(match error.size_limit() {
            Some(limit) => format!("the pattern compiles to more than {} MiB", limit >> 20),
            None => error.to_string(),
        })
    })
}

/// The end of some match within `range`. The search stops as soon as it has found one.
#[inline]
pub(super) fn any_match(
    regex: &meta::Regex,
    cache: &mut meta::Cache,
    text: &[u8],
    range: Range<usize>,
) -> Option<usize> {
    let input = Input::new(text).range(range.clone()).earliest(true);
    let end = regex.search_half_with(cache, &input).map(|found| found.offset());
    work::count(end.unwrap_or(range.end) - range.start);
    end
}

impl Matcher {
    pub fn new(Syntax { hir, is_multiline, crlf }: Syntax) -> Result<Self> {
        Ok(Self { regex: compile(&hir)?, hir, is_multiline, crlf, fallbacks: OnceLock::new() })
    }

    /// Whether the regex has a literal to look for, and so reads a text much faster than a DFA.
    pub fn is_fast(&self) -> bool {
        self.regex.is_accelerated()
    }

    pub fn hir(&self) -> &Hir {
        &self.hir
    }

    pub fn caches(&self) -> Caches {
        Caches { regex: self.regex.create_cache(), measured: None }
    }

    /// The end of some match within `range`.
    #[inline]
    pub fn any_match(
        &self,
        caches: &mut Caches,
        text: &[u8],
        range: Range<usize>,
    ) -> Option<usize> {
        any_match(&self.regex, &mut caches.regex, text, range)
    }

    /// Appends the matches in `line`; or without `spans`, the whole line if it has a match. `line`
    /// includes its line feed if the text has one, since `(?R)$` has to see it. `is_sure` is true
    /// if a match has already been found in the line.
    #[inline]
    pub fn push_matches(
        &self,
        caches: &mut Caches,
        line: &[u8],
        is_sure: bool,
        spans: bool,
        matches: &mut Vec<Range<usize>>,
    ) {
        let bare = line.strip_suffix(b"\r\n").filter(|_| self.crlf);
        // The match that was already found may be empty, and lie between the CR and the LF.
        let is_sure = is_sure && bare.is_none();
        let len = bare.or(line.strip_suffix(b"\n")).unwrap_or(line).len();
        if spans {
            self.find_all(caches, line, len, |_| None, matches);
        } else if is_sure || self.any_match(caches, line, 0..len).is_some() {
            matches.push(0..len);
        }
    }

    /// Appends the matches in the first `len` bytes of `line`. If `resume` gives a later offset for
    /// a match, the search continues from that offset.
    pub fn find_all(
        &self,
        caches: &mut Caches,
        line: &[u8],
        len: usize,
        resume: impl Fn(Range<usize>) -> Option<usize>,
        matches: &mut Vec<Range<usize>>,
    ) {
        let record = |searcher: &mut _, matches: &mut Vec<_>, found: Match| {
            matches.push(found.range());
            if let Some(start) = resume(found.range()) {
                // A range that starts just past its end has no match.
                *searcher =
                    Searcher::new(Input::new(line).range(start + usize::from(start == len)..len));
            }
        };
        let mut searcher = Searcher::new(Input::new(line).range(..len));
        let earlier = matches.len();
        // A search for a short pattern cannot read far past its match.
        let is_short = self.hir.properties().maximum_len().is_some_and(|most| most <= 256);
        let fallbacks = loop {
            if !is_short
                && matches.len() == earlier + PASSES
                && let Some(fallbacks) =
                    self.fallbacks.get_or_init(|| FallbackEngines::new(&self.hir))
            {
                break fallbacks;
            }
            let input = searcher.input();
            let unread = input.end().saturating_sub(input.start());
            let found =
                searcher.advance(|input| Ok(self.regex.search_with(&mut caches.regex, input)));
            work::count(found.filter(|_| is_short).map_or(unread, |found| found.len()));
            let Some(found) = found else { return };
            record(&mut searcher, matches, found);
        };

        let mut allowance = PASSES * len;
        let mut pike = None;
        let mut find = |input: &Input| {
            let measured = fallbacks.find_measured(&mut caches.measured, input, &mut allowance);
            Ok(measured.unwrap_or_else(|| {
                pike.get_or_insert_with(|| PikeVm::new(&fallbacks.nfa, input.start())).find(input)
            }))
        };
        while let Some(found) = searcher.advance(&mut find) {
            record(&mut searcher, matches, found);
        }
    }
}

impl FallbackEngines {
    fn new(hir: &Hir) -> Option<Self> {
        let hir = &*factored(hir);
        let compile = |reverse| {
            let config = thompson::Config::new().utf8(false).which_captures(WhichCaptures::None);
            thompson::Compiler::new().configure(config.reverse(reverse)).build_from_hir(hir).ok()
        };
        let lazy = |nfa, kind| {
            let config = DFA::config().unicode_word_boundary(true).match_kind(kind);
            DFA::builder().configure(config).build_from_nfa(nfa).ok()
        };
        let nfa = compile(false)?;
        let forward = lazy(nfa.clone(), MatchKind::LeftmostFirst);
        let reverse = compile(true).and_then(|nfa| lazy(nfa, MatchKind::All));
        let measured = forward.zip(reverse).map(|(forward, reverse)| {
            hybrid::regex::Regex::builder().build_from_dfas(forward, reverse)
        });
        Some(Self { nfa, measured })
    }

    /// Searches with the lazy DFA, and subtracts the bytes that it reads from `allowance`. Returns
    /// `None` once the allowance is used up or the DFA has failed, as it does at a word boundary
    /// beyond ASCII.
    fn find_measured(
        &self,
        cache: &mut Option<hybrid::regex::Cache>,
        input: &Input,
        allowance: &mut usize,
    ) -> Option<Option<Match>> {
        let regex = self.measured.as_ref().filter(|_| *allowance > 0)?;
        let cache = cache.get_or_insert_with(|| regex.create_cache());
        let clears = cache.forward().clear_count();
        let before = cache.forward().search_total_len();
        let found = regex.try_search(cache, input).ok();
        // Clearing the cache restarts its count.
        let read = if cache.forward().clear_count() == clears {
            cache.forward().search_total_len().saturating_sub(before)
        } else {
            input.end()
        };
        work::count(read);
        *allowance = if found.is_some() { allowance.saturating_sub(read) } else { 0 };
        found
    }
}
