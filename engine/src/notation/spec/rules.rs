//! The rules of a specification by their names, and the items that its readers make.

use indexmap::IndexMap;
use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxBuildHasher;

use crate::grammar::Dialect;
use crate::grammar::document::{Branch, Element, Item, Name, Rule};
use crate::grammar::ebnf::{Expr, Form};
use crate::notation::characters;
use crate::source::{Diagnostic, Span};

/// An empty text is the empty word.
pub(super) fn literal(text: impl Into<String>, caseless: bool, span: Span) -> Element {
    let text = text.into();
    let caseless = caseless && text.contains(|c: char| c.is_ascii_alphabetic());
    match text.is_empty() {
        true => Expr::sequence(Vec::new(), span),
        false => Expr::leaf(Item::Literal { text, caseless }, span),
    }
}

/// An empty one stands for prose, and matches nothing.
pub(super) fn set(set: ClassUnicode, span: Span) -> Element {
    match characters::only_member(&set) {
        Some(only) => literal(only, false, span),
        None => Expr::leaf(Item::Set(Vec::new(), set), span),
    }
}

/// `a - b - c` becomes `a - (b | c)`.
pub(super) fn except(from: Element, excluded: Element, span: Span) -> Element {
    let sides = match from.form {
        Form::Leaf(Item::Except(sides)) => {
            let [from, earlier] = *sides;
            [from, Expr::choice(vec![earlier, excluded], span)]
        }
        _ => [from, excluded],
    };
    Expr::leaf(Item::Except(sides.into()), span)
}

#[derive(Default)]
pub(super) struct Spec {
    /// By [`key`](Self::key). Each has the branches of all its definitions.
    pub(super) rules: IndexMap<String, Rule, FxBuildHasher>,
    /// ABNF has none. Its names ignore case, and one that is not defined matches nothing.
    pub(super) dialect: Option<Dialect>,
    /// As in REx, its keywords are not reserved.
    pub(super) is_contextual: bool,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Spec {
    pub(super) fn key(&self, name: &str) -> String {
        match self.dialect {
            None => name.to_ascii_lowercase(),
            Some(_) => name.replace(' ', ""),
        }
    }

    pub(super) fn index_of(&self, name: &str) -> Option<usize> {
        self.rules.get_index_of(&self.key(name))
    }

    pub(super) fn add(&mut self, name: Name, branches: Vec<Branch>, span: Span) -> &mut Rule {
        let entry = self.rules.entry(self.key(&name.text));
        let rule = entry.or_insert_with(|| Rule::new(name, Vec::new(), span));
        rule.branches.extend(branches);
        rule
    }

    /// For each rule, those that it names.
    pub(super) fn uses(&self) -> Vec<Vec<usize>> {
        let used_by = |rule: &Rule| {
            let mut used = Vec::new();
            rule.each_item(&mut |item, _| {
                if let Item::Name(name) = item {
                    used.extend(self.index_of(name));
                }
            });
            used
        };
        self.rules.values().map(used_by).collect()
    }
}
