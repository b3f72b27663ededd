//! The conditions of a filter, and their translation to regular expressions on whole values.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Dot, Hir, Look, Repetition};

use super::syntax::{self, MAX_PATTERN_BYTES};
use crate::{Error, Result};

pub(super) const NULL_FIELD: &str = "@null";

/// Conditions on a document's whole text, with their meaning in SQL, for
/// [`Index::filter`](crate::Index::filter). A document has to meet all of them. They tell upper from
/// lower case even in an index that folds case. Each pattern may have 16 KiB.
///
/// A document that has a value for the field `@null` stands for SQL's null, and meets no condition.
/// Its text should be empty.
///
/// ```
/// use bwix::documents::Filter;
///
/// let mut builder = bwix::Builder::new().store_text(true);
/// for value in ["Apple pie", "apple\ntart", "pineapple"] {
///     builder.add("", value)?;
/// }
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// assert_eq!(index.filter(&Filter::new().like("%apple%"))?, [1, 2]);
/// assert_eq!(index.filter(&Filter::new().ilike("apple_%").regex("e$"))?, [0]);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Filter {
    conditions: Vec<(Operator, String)>,
    escape: Option<char>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operator {
    Like,
    Ilike,
    Regex,
}

impl Filter {
    /// A filter without conditions, which every document passes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `LIKE`: the pattern has to match the whole text, where `%` stands for any bytes, line
    /// feeds too, and `_` for one UTF-8 character.
    #[must_use]
    pub fn like(self, pattern: impl Into<String>) -> Self {
        self.and(Operator::Like, pattern.into())
    }

    /// Adds `ILIKE`: [`like`](Self::like) that ignores case, by Unicode's simple case folding.
    #[must_use]
    pub fn ilike(self, pattern: impl Into<String>) -> Self {
        self.and(Operator::Ilike, pattern.into())
    }

    /// Adds a regular expression in the syntax of [`Grep`](crate::Grep), which has to match
    /// somewhere in the text. Unless `(?m)` says otherwise, `^` and `$` match only at the text's
    /// ends.
    #[must_use]
    pub fn regex(self, pattern: impl Into<String>) -> Self {
        self.and(Operator::Regex, pattern.into())
    }

    /// Sets SQL's `ESCAPE` for all `LIKE` and `ILIKE` patterns: a character that takes the special
    /// meaning from the next. As in standard SQL, there is none by default.
    #[must_use]
    pub fn escape(self, character: char) -> Self {
        Self { escape: Some(character), ..self }
    }

    fn and(mut self, operator: Operator, pattern: String) -> Self {
        self.conditions.push((operator, pattern));
        self
    }

    /// For each condition, an expression that matches somewhere in the texts that meet it.
    pub(super) fn parse(&self) -> Result<Vec<Hir>> {
        let parse = |(operator, pattern): &(Operator, String)| match operator {
            Operator::Regex => syntax::parse_for_values(pattern),
            _ => parse_like(pattern, *operator == Operator::Ilike, self.escape),
        };
        self.conditions.iter().map(parse).collect()
    }
}

fn parse_like(pattern: &str, ignores_case: bool, escape: Option<char>) -> Result<Hir> {
    if pattern.len() > MAX_PATTERN_BYTES {
        return Err(Error::BadArgument(syntax::too_long(pattern.len())));
    }
    let literal = |character: char| {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
        if ignores_case {
            class.case_fold_simple();
        }
        Hir::class(Class::Unicode(class))
    };
    let sub = Box::new(Hir::dot(Dot::AnyByte));
    let anything = Hir::repetition(Repetition { min: 0, max: None, greedy: false, sub });
    let mut items = vec![Hir::look(Look::Start)];
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        items.push(match character {
            _ if Some(character) == escape => literal(characters.next().ok_or_else(|| {
                Error::BadArgument("a LIKE pattern ends with its escape character".into())
            })?),
            '%' if items.last() == Some(&anything) => continue,
            '%' => anything.clone(),
            '_' => Hir::dot(Dot::AnyChar),
            _ => literal(character),
        });
    }
    items.push(Hir::look(Look::End));
    // An anchor beside `%` says nothing, and a search without the two can stop at its first match.
    let is_open = [1, items.len() - 2].map(|at| items[at] == anything);
    let end = items.len() - 2 * usize::from(is_open[1]);
    Ok(Hir::concat(items.drain(end.min(2 * usize::from(is_open[0]))..end).collect()))
}
