//! From the user's patterns to a syntax tree that matches within lines.

use std::fmt::Write;

use regex_syntax::ast;
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange};
use regex_syntax::hir::{Hir, HirKind, Look, Repetition};

use super::{Grep, folding};
use crate::{Error, Result};

const MAX_PATTERN_BYTES: usize = 16 << 10;

pub(super) fn parse(grep: &Grep, folded: bool) -> Result<Hir> {
    let len: usize = grep.patterns.iter().map(|pattern| pattern.len().max(1)).sum();
    if len > MAX_PATTERN_BYTES {
        let message = format!("the patterns have {len} bytes: the most is {MAX_PATTERN_BYTES}");
        return Err(Error::BadArgument(message));
    }
    let ignore_case = grep.ignore_case || folded;
    let mut translator = TranslatorBuilder::new();
    translator.utf8(false).multi_line(true).case_insensitive(ignore_case);
    let mut folding = folding::Budget::new();
    let parse_one = |pattern: &Vec<u8>| {
        let pattern = match str::from_utf8(pattern) {
            _ if grep.literal => escape(pattern),
            Ok(pattern) => pattern.into(),
            Err(_) => return Err(r"the pattern is not UTF-8: write a byte as (?-u:\xFF)".into()),
        };
        let ast = ast::parse::Parser::new().parse(&pattern).map_err(|error| error.to_string())?;
        folding.spend(&ast, ignore_case)?;
        translator.build().translate(&pattern, &ast).map_err(|error| error.to_string())
    };
    let hirs: Result<_, String> = grep.patterns.iter().map(parse_one).collect();
    let hir = Hir::alternation(hirs.map_err(Error::BadArgument)?);
    if has_line_feed(&hir) {
        return Err(Error::BadArgument(
            "a match lies within a line, so it has no line feed".into(),
        ));
    }
    let hir = within_lines(&hir);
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

/// The same for a text of many lines: no class has the line feed, and the ends of the text are
/// those of each line.
fn within_lines(hir: &Hir) -> Hir {
    map_leaves(hir, &|leaf| match leaf.kind() {
        HirKind::Look(Look::Start) => Hir::look(Look::StartLF),
        HirKind::Look(Look::End) => Hir::look(Look::EndLF),
        HirKind::Class(Class::Unicode(class)) => {
            let mut class = class.clone();
            class.difference(&ClassUnicode::new([ClassUnicodeRange::new('\n', '\n')]));
            Hir::class(Class::Unicode(class))
        }
        HirKind::Class(Class::Bytes(class)) => {
            let mut class = class.clone();
            class.difference(&ClassBytes::new([ClassBytesRange::new(b'\n', b'\n')]));
            Hir::class(Class::Bytes(class))
        }
        _ => leaf.clone(),
    })
}

/// A pattern that matches at least as much, for plans. It has no assertions, and a class that has
/// much of Unicode has all of it, which takes a few states where `\w` takes thousands.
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

/// The same without Unicode word boundaries.
pub(super) fn without_words(hir: &Hir) -> Hir {
    map_leaves(hir, &|leaf| match leaf.properties().look_set().contains_word_unicode() {
        true => Hir::empty(),
        false => leaf.clone(),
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
