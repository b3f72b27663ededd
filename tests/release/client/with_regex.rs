//! What the feature `regex` adds.

extern crate std;

use std::iter::FusedIterator;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::string::String;
use std::vec::Vec;

use bwix::documents::Filter;
use bwix::{Case, Error, Grep, Index, Line, Lines, Result};

functions! {
    Grep::context(grep: Grep, before: u64, after: u64) -> Grep;
    Grep::ignore_case(grep: Grep, ignore_case: bool) -> Grep;
    Grep::literal(grep: Grep, literal: bool) -> Grep;
    Grep::new(pattern: impl AsRef<[u8]>) -> Grep;
    Grep::or(grep: Grep, pattern: impl AsRef<[u8]>) -> Grep;
    Grep::whole_words(grep: Grep, whole_words: bool) -> Grep;

    Index::grep(index: &'i Index<'a>, grep: &Grep) -> Result<Lines<'i>>;
}

fields! {
    Line { doc: u64, number: u64, offset: u64, text: Vec<u8>, matches: Vec<Range<usize>> }
}

implements!(Grep: Clone + UnwindSafe + RefUnwindSafe);
implements!(Line: Clone + Eq + UnwindSafe + RefUnwindSafe);
implements!(Lines<'a>: FusedIterator<Item = Result<Line>>);
covariant!(Lines);

// 0.1.1

functions! {
    Grep::any(patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Grep;
    Grep::case(grep: Grep, case: Case) -> Grep;
    Grep::crlf(grep: Grep, crlf: bool) -> Grep;
    Grep::documents(grep: Grep, docs: impl IntoIterator<Item = u64>) -> Grep;
    Grep::invert(grep: Grep, inverts: bool) -> Grep;
    Grep::max_count(grep: Grep, lines: u64) -> Grep;
    Grep::multiline(grep: Grep, multiline: bool) -> Grep;
    Grep::spans(grep: Grep, spans: bool) -> Grep;
    Grep::whole_lines(grep: Grep, whole_lines: bool) -> Grep;

    Lines::is_multiline(lines: &Lines<'a>) -> bool;
}

fn visit<E: From<Error> + Send>(
    lines: Lines<'_>,
    visit: impl FnMut(&Line) -> Result<(), E> + Send,
) -> Result<(), E> {
    lines.visit::<E>(visit)
}

fields! {
    Line { is_context: bool }
}

const _: () = {
    assert!(Case::Sensitive as u8 == 0);
    assert!(Case::Insensitive as u8 == 1);
    assert!(Case::Smart as u8 == 2);
};

implements!(Case: Copy + Eq + UnwindSafe + RefUnwindSafe);

// 0.1.2

functions! {
    Filter::escape(filter: Filter, character: char) -> Filter;
    Filter::ilike(filter: Filter, pattern: impl Into<String>) -> Filter;
    Filter::like(filter: Filter, pattern: impl Into<String>) -> Filter;
    Filter::new() -> Filter;
    Filter::regex(filter: Filter, pattern: impl Into<String>) -> Filter;
    Index::filter(index: &Index<'a>, filter: &Filter) -> Result<Vec<u64>>;
}

fn visit_documents<E: From<Error> + Send>(
    index: &Index,
    grep: &Grep,
    visit: impl FnMut(u64) -> Result<(), E> + Send,
) -> Result<(), E> {
    index.grep_documents(grep, visit)
}

fn visit_lines<E: From<Error> + Send>(
    lines: Lines,
    visit: impl FnMut(&Line) -> Result<(), E> + Send,
) -> Result<(), E> {
    lines.visit(visit)
}

implements!(Filter: Clone + Default);
