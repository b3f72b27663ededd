//! Refuses patterns whose classes would take seconds to make case-insensitive. The parser folds a
//! class one character at a time, so `\p{Any}` alone takes milliseconds.

use regex_syntax::ast::{self, Ast, ClassSetItem, Flag};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, HirKind};

/// The most characters that may be case-folded for all patterns: about 120 times all of Unicode.
const MAX_CHARACTERS: u64 = 1 << 27;
const ALL_CHARACTERS: u64 = char::MAX as u64;

/// Number of characters that may still be case-folded.
pub(super) struct Budget(u64);

impl Budget {
    pub fn new() -> Self {
        Self(MAX_CHARACTERS)
    }

    /// Subtracts the characters that translating `ast` would fold, and fails if too few are left.
    pub fn spend(&mut self, ast: &Ast, ignore_case: bool) -> Result<(), String> {
        ast::visit(ast, Counter { budget: self, ignore_case, depth: 0 })
    }
}

/// Visits a pattern's syntax tree, and charges each class to the budget.
struct Counter<'a> {
    budget: &'a mut Budget,
    /// Whether case is ignored. It stays set once a flag has set it, which can only overstate the
    /// cost.
    ignore_case: bool,
    /// Number of brackets and set operations around the current item, each of which folds it again.
    depth: u64,
}

impl Counter<'_> {
    fn charge(&mut self, characters: impl FnOnce() -> u64) -> Result<(), String> {
        let cost = if self.ignore_case { characters() * self.depth.max(1) } else { 0 };
        self.budget.0 = self.budget.0.checked_sub(cost).ok_or_else(|| {
            format!(
                "the classes that ignore case have more than {MAX_CHARACTERS} characters in all"
            )
        })?;
        Ok(())
    }
}

/// Number of characters in a named class; 0 for an unknown name, which is reported when the whole
/// pattern is translated.
fn size(class: &Ast) -> u64 {
    match Translator::new().translate("", class).map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => {
            class.iter().map(|range| range.len() as u64).sum()
        }
        _ => 0,
    }
}

/// Number of characters in a Unicode class without its negation, since `\P{..}` is folded before it
/// is negated.
fn size_before_negation(class: &ast::ClassUnicode) -> u64 {
    let size = size(&Ast::class_unicode(class.clone()));
    if class.is_negated() { ALL_CHARACTERS.saturating_sub(size) } else { size }
}

impl ast::Visitor for Counter<'_> {
    type Output = ();
    type Err = String;

    fn finish(self) -> Result<(), String> {
        Ok(())
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), String> {
        let flags = match ast {
            Ast::Flags(set) => Some(&set.flags),
            Ast::Group(group) => group.flags(),
            Ast::ClassUnicode(class) => {
                self.depth = 0;
                return self.charge(|| size_before_negation(class));
            }
            _ => None,
        };
        self.depth = 1;
        self.ignore_case |= flags.and_then(|f| f.flag_state(Flag::CaseInsensitive)) == Some(true);
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), String> {
        match item {
            ClassSetItem::Range(range) => {
                self.charge(|| u64::from(range.end.c).abs_diff(range.start.c.into()))
            }
            ClassSetItem::Perl(class) => self.charge(|| size(&Ast::class_perl(class.clone()))),
            ClassSetItem::Unicode(class) if !class.is_negated() => {
                // The class is folded once by itself, and again with the rest of its brackets.
                self.charge(|| 2 * size_before_negation(class))
            }
            ClassSetItem::Unicode(_) => self.charge(|| ALL_CHARACTERS),
            ClassSetItem::Ascii(class) if class.negated => self.charge(|| ALL_CHARACTERS),
            ClassSetItem::Bracketed(class) => {
                self.charge(|| if class.negated { ALL_CHARACTERS } else { 0 })?;
                self.depth += 1;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn visit_class_set_item_post(&mut self, item: &ClassSetItem) -> Result<(), String> {
        self.depth -= u64::from(matches!(item, ClassSetItem::Bracketed(_)));
        Ok(())
    }

    fn visit_class_set_binary_op_pre(&mut self, _: &ast::ClassSetBinaryOp) -> Result<(), String> {
        self.depth += 1;
        Ok(())
    }

    fn visit_class_set_binary_op_post(&mut self, _: &ast::ClassSetBinaryOp) -> Result<(), String> {
        self.depth -= 1;
        Ok(())
    }
}
