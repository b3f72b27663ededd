//! From the user's patterns to a syntax tree and a matcher.

use std::fmt::Write;

use regex_automata::{meta, nfa::thompson::WhichCaptures};
use regex_syntax::hir::{Hir, HirKind, Look, Repetition};

use super::Grep;
use crate::{Error, Result};

const MAX_PATTERN_BYTES: usize = 16 << 10;
pub(super) const MAX_COMPILED_BYTES: usize = 10 << 20;

pub(super) fn parse(grep: &Grep, folded: bool) -> Result<Hir> {
    let len: usize = grep.patterns.iter().map(|pattern| pattern.len().max(1)).sum();
    if len > MAX_PATTERN_BYTES {
        let message = format!("the patterns have {len} bytes: the most is {MAX_PATTERN_BYTES}");
        return Err(Error::BadArgument(message));
    }
    let mut parser = regex_syntax::ParserBuilder::new();
    parser.utf8(false).multi_line(true).case_insensitive(grep.ignore_case || folded);
    let parse_one = |pattern: &Vec<u8>| {
        let pattern = match str::from_utf8(pattern) {
            _ if grep.literal => escape(pattern),
            Ok(pattern) => pattern.into(),
            Err(_) => return Err(r"the pattern is not UTF-8: write a byte as (?-u:\xFF)".into()),
        };
        parser.build().parse(&pattern).map_err(|error| error.to_string())
    };
    let hirs: Result<_, String> = grep.patterns.iter().map(parse_one).collect();
    let hir = Hir::alternation(hirs.map_err(Error::BadArgument)?);
    if has_line_feed(&hir) {
        return Err(Error::BadArgument(
            "a match lies within a line, so it has no line feed".into(),
        ));
    }
    let [start, end] = [Look::WordStartHalfUnicode, Look::WordEndHalfUnicode].map(Hir::look);
    Ok(if grep.whole_words { Hir::concat(vec![start, hir, end]) } else { hir })
}

fn escape(bytes: &[u8]) -> String {
    let mut pattern = String::new();
    for chunk in bytes.utf8_chunks() {
        regex_syntax::escape_into(chunk.valid(), &mut pattern);
        chunk.invalid().iter().for_each(|byte| _ = write!(pattern, r"(?-u:\x{byte:02X})"));
    }
    pattern
}

fn has_line_feed(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'\n'),
        kind => kind.subs().iter().any(has_line_feed),
    }
}

pub(super) fn compile(hir: &Hir) -> Result<meta::Regex> {
    let config = meta::Config::new().utf8_empty(false).which_captures(WhichCaptures::Implicit);
    let config = config.nfa_size_limit(Some(MAX_COMPILED_BYTES));
    meta::Builder::new().configure(config).build_from_hir(hir).map_err(|error| {
        Error::BadArgument(match error.size_limit() {
            Some(limit) => format!("the pattern compiles to more than {} MiB", limit >> 20),
            None => error.to_string(),
        })
    })
}

/// The same without groups and assertions, so that it matches at least as much.
pub(super) fn relax(hir: &Hir) -> Hir {
    match hir.kind() {
        HirKind::Look(_) => Hir::empty(),
        HirKind::Capture(group) => relax(&group.sub),
        HirKind::Repetition(repetition) => {
            Hir::repetition(Repetition { sub: Box::new(relax(&repetition.sub)), ..*repetition })
        }
        HirKind::Concat(items) => Hir::concat(items.iter().map(relax).collect()),
        HirKind::Alternation(branches) => Hir::alternation(branches.iter().map(relax).collect()),
        _ => hir.clone(),
    }
}
