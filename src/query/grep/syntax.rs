//! From the user's patterns to a syntax tree that matches within lines.

use std::fmt::Write;

use regex_syntax::ast;
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange};
use regex_syntax::hir::{Hir, HirKind, Look, Repetition};

use super::options::{Case, Grep};
use super::{folding, smart_case};
use crate::{Error, Result};

pub(super) const MAX_PATTERN_BYTES: usize = 16 << 10;
const MAX_TOTAL_BYTES: usize = 1 << 20;

/// The patterns of a search as one syntax tree, and how to apply it to the text.
pub(super) struct Syntax {
    pub hir: Hir,
    /// Whether the pattern is matched against whole documents, and not against each line alone.
    pub is_multiline: bool,
    pub crlf: bool,
}

pub(super) fn parse(grep: &Grep, folded: bool) -> Result<Syntax> {
    let hir = Hir::alternation(translate(grep, folded, true).map_err(Error::BadArgument)?);
    let line_ends =
        if grep.crlf { [Look::StartCRLF, Look::EndCRLF] } else { [Look::StartLF, Look::EndLF] };
    let words = [Look::WordStartHalfUnicode, Look::WordEndHalfUnicode];
    let hir = match grep.whole_lines.then_some(line_ends).or(grep.whole_words.then_some(words)) {
        Some([start, end]) => Hir::concat(vec![Hir::look(start), hir, Hir::look(end)]),
        None => hir,
    };
    if grep.multiline && needs_multiline(&hir) {
        return Ok(Syntax { hir: map_leaves(&hir, &Hir::clone), is_multiline: true, crlf: false });
    }
    let ends: &[u8] = if grep.crlf && !grep.multiline { b"\r\n" } else { b"\n" };
    if has_literal_byte(&hir, ends) {
        let end = if has_literal_byte(&hir, b"\n") { "line feed" } else { "carriage return" };
        let message = format!("the pattern has a {end}, which only a multiline search can match");
        return Err(Error::BadArgument(message));
    }
    Ok(Syntax { hir: within_lines(&hir, ends, line_ends[1]), is_multiline: false, crlf: grep.crlf })
}

/// A pattern for whole values, in which `^` and `$` match only at the ends of the text.
pub(super) fn parse_for_values(pattern: &str) -> Result<Hir> {
    let parsed = translate(&Grep::new(pattern), false, false).map_err(Error::BadArgument)?;
    Ok(map_leaves(&Hir::alternation(parsed), &Hir::clone))
}

pub(super) fn too_long(len: usize) -> String {
    format!("a pattern has {len} bytes: the most is {MAX_PATTERN_BYTES}")
}

/// With `anchors_lines`, `^` and `$` match at the ends of each line.
fn translate(grep: &Grep, folded: bool, anchors_lines: bool) -> Result<Vec<Hir>, String> {
    let lens = grep.patterns.iter().map(|pattern| pattern.len().max(1));
    if let Some(len) = lens.clone().find(|&len| len > MAX_PATTERN_BYTES) {
        return Err(too_long(len));
    }
    let len: usize = lens.sum();
    if len > MAX_TOTAL_BYTES {
        return Err(format!("the patterns have {len} bytes: the most is {MAX_TOTAL_BYTES}"));
    }
    let parse_one = |pattern: &Vec<u8>| {
        let pattern = match str::from_utf8(pattern) {
            _ if grep.literal => escape(pattern),
            Ok(pattern) => pattern.into(),
            Err(_) => return Err(r"the pattern is not UTF-8: write a byte as (?-u:\xFF)".into()),
        };
        let ast = ast::parse::Parser::new().parse(&pattern).map_err(|error| error.to_string())?;
        Ok::<_, String>((pattern, ast))
    };
    let parsed = grep.patterns.iter().map(parse_one).collect::<Result<Vec<_>, _>>()?;
    let ignore_case = match grep.case {
        None => folded,
        Some(Case::Smart) => smart_case::ignores_case(parsed.iter().map(|(_, ast)| ast)),
        Some(case) => case == Case::Insensitive,
    };
    let mut translator = TranslatorBuilder::new();
    translator.utf8(false).multi_line(anchors_lines).crlf(grep.crlf).case_insensitive(ignore_case);
    let mut folding = folding::Budget::new();
    let translate_one = |(pattern, ast): &(String, ast::Ast)| {
        folding.spend(ast, ignore_case)?;
        translator.build().translate(pattern, ast).map_err(|error| error.to_string())
    };
    parsed.iter().map(translate_one).collect()
}

fn escape(bytes: &[u8]) -> String {
    let mut pattern = String::new();
    for chunk in bytes.utf8_chunks() {
        regex_syntax::escape_into(chunk.valid(), &mut pattern);
        chunk.invalid().iter().for_each(|byte| _ = write!(pattern, r"(?-u:\x{byte:02X})"));
    }
    pattern
}

/// Whether any literal in `hir` contains one of `bytes`.
fn has_literal_byte(hir: &Hir, bytes: &[u8]) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.iter().any(|byte| bytes.contains(byte)),
        kind => kind.subs().iter().any(|sub| has_literal_byte(sub, bytes)),
    }
}

/// Whether `hir` can match a line feed, or has an anchor. ripgrep uses the same rule to choose a
/// multiline search, and the choice changes what is counted.
fn needs_multiline(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'\n'),
        HirKind::Look(_) => hir.properties().look_set().contains_anchor(),
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&'\n'))
        }
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&b'\n'))
        }
        kind => kind.subs().iter().any(needs_multiline),
    }
}

/// Rewrites `hir` to match within single lines of a text of many: no class contains a byte of
/// `ends`, and the anchors for the text's start and end match at each line's.
fn within_lines(hir: &Hir, ends: &[u8], line_end: Look) -> Hir {
    map_leaves(hir, &|leaf| match leaf.kind() {
        HirKind::Look(Look::Start) => Hir::look(Look::StartLF),
        HirKind::Look(Look::End) => Hir::look(line_end),
        HirKind::Class(Class::Unicode(class)) => {
            let mut class = class.clone();
            let ranges = ends.iter().map(|&end| ClassUnicodeRange::new(end.into(), end.into()));
            class.difference(&ClassUnicode::new(ranges));
            Hir::class(Class::Unicode(class))
        }
        HirKind::Class(Class::Bytes(class)) => {
            let mut class = class.clone();
            class.difference(&ClassBytes::new(
                ends.iter().map(|&end| ClassBytesRange::new(end, end)),
            ));
            Hir::class(Class::Bytes(class))
        }
        _ => leaf.clone(),
    })
}

/// A pattern for planning that matches at least what `hir` does. It has no assertions. A class with
/// much of Unicode gets all non-ASCII characters, which takes a few states where `\w` takes
/// thousands.
pub(super) fn relax(hir: &Hir) -> Hir {
    map_leaves(hir, &|leaf| match leaf.kind() {
        HirKind::Look(_) => Hir::empty(),
        HirKind::Class(Class::Unicode(class))
            if class.iter().map(ClassUnicodeRange::len).sum::<usize>() > 100_000 =>
        {
            let mut class = class.clone();
            class.push(ClassUnicodeRange::new('\u{80}', char::MAX));
            Hir::class(Class::Unicode(class))
        }
        _ => leaf.clone(),
    })
}

/// `hir` without its Unicode word boundaries.
pub(super) fn without_word_boundaries(hir: &Hir) -> Hir {
    map_leaves(hir, &|leaf| {
        if leaf.properties().look_set().contains_word_unicode() {
            Hir::empty()
        } else {
            leaf.clone()
        }
    })
}

/// Replaces each literal, class and assertion, and drops the groups.
fn map_leaves(hir: &Hir, replace: &dyn Fn(&Hir) -> Hir) -> Hir {
    let map = |hir| map_leaves(hir, replace);
    match hir.kind() {
        HirKind::Capture(group) => map(&group.sub),
        HirKind::Repetition(repetition) => {
            Hir::repetition(Repetition { sub: Box::new(map(&repetition.sub)), ..*repetition })
        }
        HirKind::Concat(items) => Hir::concat(items.iter().map(map).collect()),
        HirKind::Alternation(branches) => Hir::alternation(branches.iter().map(map).collect()),
        _ => replace(hir),
    }
}
