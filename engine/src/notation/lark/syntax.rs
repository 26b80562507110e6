//! A `.lark` file as it is written.

use crate::grammar::ebnf::Expr;
use crate::source::Span;

pub(super) type Element = Expr<Item>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Name(String),
    /// A template with its arguments.
    Instance(String, Vec<Element>),
    Text {
        text: String,
        ignores_case: bool,
    },
    /// In Python's syntax, with Lark's own escapes undone.
    Regex {
        source: String,
        flags: String,
    },
    Range(char, char),
}

#[derive(Clone, Debug)]
pub(super) struct Branch {
    pub(super) body: Element,
    pub(super) alias: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Definition {
    pub(super) name: String,
    pub(super) name_span: Span,
    pub(super) parameters: Vec<String>,
    /// `?rule`.
    pub(super) collapses: bool,
    /// `!rule`.
    pub(super) keeps_tokens: bool,
    pub(super) priority: i32,
    /// None for `%declare`.
    pub(super) branches: Vec<Branch>,
    /// For a terminal of the library, how long Lark's own pattern is. That orders the terminals.
    pub(super) length: Option<usize>,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) struct Import {
    pub(super) module: Vec<String>,
    pub(super) is_relative: bool,
    /// Each with the name that it gets.
    pub(super) names: Vec<(String, String)>,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) enum Statement {
    Define(Definition),
    Override(Definition),
    Extend(Definition),
    Ignore(Element),
    Import(Import),
}

pub(super) fn is_terminal_name(name: &str) -> bool {
    name.rsplit("__")
        .next()
        .unwrap_or(name)
        .trim_start_matches('_')
        .starts_with(|c: char| c.is_ascii_uppercase())
}

/// `element` with what `replace` gives for each name. A template's name can only be replaced by a name.
pub(super) fn substitute(element: &Element, replace: &dyn Fn(&str) -> Item) -> Element {
    element.map_leaves(&mut |item, span| {
        let item = match item {
            Item::Name(name) => replace(name),
            Item::Instance(name, arguments) => {
                let name = if let Item::Name(other) = replace(name) { other } else { name.clone() };
                Item::Instance(name, arguments.iter().map(|it| substitute(it, replace)).collect())
            }
            other => other.clone(),
        };
        Expr::leaf(item, span)
    })
}
