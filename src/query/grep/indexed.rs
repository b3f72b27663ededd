//! Turns an expression on the original text into one on a folded file's indexed text, from which
//! the index can find candidates. The candidates are then matched in the original.
//!
//! A character is *safe* if it always starts a unit of its own, and so becomes a known string. Only
//! the last character of that string can change further, by composing with a later one. Anything
//! else, such as white space, a mark or a large class, becomes a gap of any length.

use regex_syntax::hir::{Class, Dot, Hir, HirKind, Repetition};

use super::syntax;
use crate::sections::fold::{Shape, Table};

/// A class of more characters than this would not narrow a search down.
const MOST_MEMBERS: usize = 64;

/// An expression without assertions. For each match of `hir` in the original, it has a match in the
/// indexed text that lies within the units of the former.
pub(super) fn on_indexed_text(hir: &Hir, table: Table) -> Hir {
    translate(&syntax::relax(hir), table, false)
}

/// `precedes_safe` says whether the next character of every match is safe.
fn translate(hir: &Hir, table: Table, precedes_safe: bool) -> Hir {
    match hir.kind() {
        HirKind::Literal(literal) => match str::from_utf8(&literal.0) {
            Ok(text) if text.chars().nth(1).is_some() => {
                let characters = text.chars().map(|it| Hir::literal(it.to_string().into_bytes()));
                sequence(&Vec::from_iter(characters), table, precedes_safe)
            }
            _ => one_character(hir, table, precedes_safe),
        },
        HirKind::Class(_) => one_character(hir, table, precedes_safe),
        HirKind::Concat(items) => sequence(items, table, precedes_safe),
        HirKind::Alternation(branches) => Hir::alternation(
            branches.iter().map(|it| translate(it, table, precedes_safe)).collect(),
        ),
        HirKind::Repetition(all) => {
            match translate(&all.sub, table, precedes_safe && starts_safely(&all.sub, table)) {
                sub if sub == gap() => sub,
                sub => Hir::repetition(Repetition { sub: Box::new(sub), ..*all }),
            }
        }
        HirKind::Capture(group) => translate(&group.sub, table, precedes_safe),
        HirKind::Empty | HirKind::Look(_) => Hir::empty(),
    }
}

fn sequence(items: &[Hir], table: Table, precedes_safe: bool) -> Hir {
    let next_are_safe =
        items.iter().skip(1).map(|next| starts_safely(next, table)).chain([precedes_safe]);
    Hir::concat(
        items
            .iter()
            .zip(next_are_safe)
            .map(|(item, is_safe)| translate(item, table, is_safe))
            .collect(),
    )
}

/// `translate` for a class, or for a literal of one character or of bytes that are not UTF-8.
fn one_character(hir: &Hir, table: Table, precedes_safe: bool) -> Hir {
    let Some(strings) = first_strings(hir, table) else { return gap() };
    let mut all = Vec::new();
    for mut string in strings {
        let Some(last) = string.pop() else { return gap() };
        let lasts = if precedes_safe { vec![last] } else { table.with_compositions(last) };
        all.extend(lasts.into_iter().map(|last| format!("{string}{last}")));
    }
    all.sort_unstable();
    all.dedup();
    Hir::alternation(all.into_iter().map(|string| Hir::literal(string.into_bytes())).collect())
}

/// Whether every match of `hir` starts with a safe character.
fn starts_safely(hir: &Hir, table: Table) -> bool {
    match hir.kind() {
        HirKind::Concat(items) => starts_safely(&items[0], table),
        HirKind::Alternation(branches) => branches.iter().all(|it| starts_safely(it, table)),
        HirKind::Repetition(all) => all.min > 0 && starts_safely(&all.sub, table),
        _ => first_strings(hir, table).is_some(),
    }
}

/// What the first character of a literal, or each of a class, becomes; `None` unless all are safe.
fn first_strings(hir: &Hir, table: Table) -> Option<Vec<String>> {
    let class = match hir.kind() {
        HirKind::Literal(literal) => {
            return Some(vec![safe_string(
                str::from_utf8(&literal.0).ok()?.chars().next()?,
                table,
            )?]);
        }
        HirKind::Class(Class::Unicode(class)) => class.clone(),
        HirKind::Class(Class::Bytes(class)) => class.to_unicode_class()?,
        _ => return None,
    };
    let members = || class.iter().flat_map(|range| range.start()..=range.end());
    members()
        .nth(MOST_MEMBERS)
        .is_none()
        .then(|| members().map(|it| safe_string(it, table)).collect())?
}

fn safe_string(character: char, table: Table) -> Option<String> {
    let string = table.mapping(character).map_or_else(|| character.to_string(), str::to_string);
    let first = string.chars().next()?;
    let collapses = first == ' ' && table.shape.flags & Shape::COLLAPSES != 0;
    (!collapses && !table.is_second(first)).then_some(string)
}

fn gap() -> Hir {
    let sub = Box::new(Hir::dot(Dot::AnyByte));
    Hir::repetition(Repetition { min: 0, max: None, greedy: false, sub })
}
