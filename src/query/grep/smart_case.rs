//! Smart case: decides from the patterns' literal characters whether to ignore case.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassSetItem, Literal};

/// Whether the patterns have a literal character, and none in upper case. The `W` of `\W` is not a
/// literal.
pub(super) fn ignores_case<'a>(patterns: impl Iterator<Item = &'a Ast>) -> bool {
    let mut seen = Literals::default();
    for pattern in patterns {
        let Ok(more) = ast::visit(pattern, seen);
        seen = more;
    }
    seen.any && !seen.any_upper
}

#[derive(Default)]
struct Literals {
    any: bool,
    any_upper: bool,
}

impl Literals {
    fn record(&mut self, literal: &Literal) {
        self.any = true;
        self.any_upper |= literal.c.is_uppercase();
    }
}

impl ast::Visitor for Literals {
    type Output = Self;
    type Err = Infallible;

    fn finish(self) -> Result<Self, Infallible> {
        Ok(self)
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Infallible> {
        if let Ast::Literal(literal) = ast {
            self.record(literal);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Literal(literal) => self.record(literal),
            ClassSetItem::Range(range) => {
                self.record(&range.start);
                self.record(&range.end);
            }
            _ => {}
        }
        Ok(())
    }
}
