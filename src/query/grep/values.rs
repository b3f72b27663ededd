//! Matches a regular expression against documents' whole texts, for a filter.

use memchr::memmem::Finder;
use regex_automata::meta;
use regex_syntax::hir::{Dot, Hir, HirKind};

use super::matcher;
use crate::Result;
use crate::error::Fallible;
use crate::query::documents::scan::{Parts, Scope};

pub(super) struct ValueMatcher {
    regex: meta::Regex,
    /// The literals of an expression that is nothing but literals with any bytes between them, as
    /// most `LIKE` patterns are. Finding each in turn is faster than a regex.
    literals: Option<Vec<Finder<'static>>>,
    /// The least and the greatest length of a text that matches.
    lens: [u64; 2],
}

impl ValueMatcher {
    /// `spans_whole_text` says whether `hir` is anchored at both ends.
    pub fn new(hir: &Hir, spans_whole_text: bool) -> Result<Self> {
        let least = hir.properties().minimum_len().unwrap_or(0) as u64;
        let most = hir.properties().maximum_len().filter(|_| spans_whole_text);
        let lens = [least, most.map_or(u64::MAX, |most| most as u64)];
        Ok(Self { regex: matcher::compile(hir)?, literals: literals_of(hir), lens })
    }

    pub fn matches_empty_text(&self) -> bool {
        self.regex.is_match("")
    }

    /// The documents of `scope` that match, in order.
    pub fn documents(&self, scope: &Scope) -> Fallible<Vec<u64>> {
        let parts = Parts::Whole(self.lens);
        let tally = if let Some([first, others @ ..]) = self.literals.as_deref() {
            let has_others = |text: &[u8], hit: usize| {
                let after = |end: usize, literal: &Finder| {
                    Some(end + literal.find(&text[end..])? + literal.needle().len())
                };
                u64::from(others.iter().try_fold(hit + first.needle().len(), after).is_some())
            };
            scope.scan(parts, Some(first), &has_others)?
        } else {
            scope.scan(parts, None, &|text, _| u64::from(self.regex.is_match(text)))?
        };
        Ok(tally.into_iter().map(|(doc, _)| doc).collect())
    }
}

/// The literals of `hir`, if it has nothing else but gaps of any bytes between them.
fn literals_of(hir: &Hir) -> Option<Vec<Finder<'static>>> {
    let items = match hir.kind() {
        HirKind::Concat(items) => &items[..],
        _ => std::slice::from_ref(hir),
    };
    let is_gap = |item: &Hir| match item.kind() {
        HirKind::Repetition(it) => {
            (it.min, it.max) == (0, None) && *it.sub == Hir::dot(Dot::AnyByte)
        }
        _ => false,
    };
    let finder =
        |between_gaps: &[Hir]| match between_gaps.iter().map(Hir::kind).collect::<Vec<_>>()[..] {
            [HirKind::Literal(literal)] => Some(Finder::new(&literal.0).into_owned()),
            _ => None,
        };
    items.split(is_gap).map(finder).collect()
}
