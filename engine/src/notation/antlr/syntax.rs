//! A `.g4` file as it is written.

use regex_syntax::hir::ClassUnicode;

use crate::grammar::ebnf::{Expr, Form};
use crate::source::Span;

pub(super) type Element = Expr<Item>;

#[derive(Clone, Debug)]
pub(super) enum Item {
    Name(String),
    /// Its code points, which may be surrogates, and its text with the quotes.
    Literal(Vec<u32>, String),
    /// Ranges as written, which `caseInsensitive` folds, and the members of Unicode properties.
    Set(Vec<(u32, u32)>, ClassUnicode),
    Any,
    Not(Box<Element>),
    /// A repetition that prefers to leave.
    Lazy(Box<Element>),
}

/// Calls `visit` with each name, literal, set and wildcard of `element`.
pub(super) fn each_item<'e>(element: &'e Element, visit: &mut dyn FnMut(&'e Item, Span)) {
    match &element.form {
        Form::Leaf(Item::Not(inner) | Item::Lazy(inner)) => each_item(inner, visit),
        Form::Leaf(item) => visit(item, element.span),
        _ => element.parts().iter().for_each(|part| each_item(part, visit)),
    }
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub(super) text: String,
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Command {
    pub(super) name: Name,
    pub(super) argument: Option<Name>,
}

#[derive(Clone, Debug)]
pub(super) struct Branch {
    /// Without actions and predicates. A group is never a leaf.
    pub(super) elements: Vec<Element>,
    pub(super) commands: Vec<Command>,
    pub(super) is_right_associative: bool,
    pub(super) span: Span,
}

impl Branch {
    pub(super) fn body(&self) -> Element {
        Expr::sequence(self.elements.clone(), self.span)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub(super) name: Name,
    pub(super) is_fragment: bool,
    /// `None` for the default mode.
    pub(super) mode: Option<String>,
    pub(super) ignores_case: Option<bool>,
    pub(super) branches: Vec<Branch>,
    /// Each action, and each predicate with its `?`.
    pub(super) code: Vec<Span>,
    pub(super) span: Span,
}

impl Rule {
    pub(super) fn is_lexical(&self) -> bool {
        is_token_name(&self.name.text)
    }

    pub(super) fn each_item<'e>(&'e self, visit: &mut dyn FnMut(&'e Item, Span)) {
        self.branches
            .iter()
            .flat_map(|branch| &branch.elements)
            .for_each(|it| each_item(it, visit));
    }
}

pub(super) fn is_token_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Combined,
    Lexer,
    Parser,
}

#[derive(Debug, Default)]
pub(super) struct File {
    pub(super) kind: Kind,
    pub(super) vocabulary: Option<Name>,
    pub(super) ignores_case: bool,
    pub(super) imports: Vec<Name>,
    pub(super) tokens: Vec<Name>,
    pub(super) modes: Vec<String>,
    pub(super) rules: Vec<Rule>,
}
