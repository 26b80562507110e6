//! The rules of a specification by their names, and the items that its readers make.

use indexmap::IndexMap;
use regex_syntax::hir::ClassUnicode;
use rustc_hash::{FxBuildHasher, FxHashSet};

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

/// Whether it can match the empty word, where the rules with these keys can. It may err towards yes.
pub(super) fn may_be_empty(expr: &Element, nullable: &FxHashSet<String>) -> bool {
    let is_nullable = |part| may_be_empty(part, nullable);
    match &expr.form {
        Form::Leaf(Item::Name(name)) => nullable.contains(&without_spaces(name)),
        Form::Leaf(Item::Except(sides)) => is_nullable(&sides[0]),
        Form::Leaf(_) => false,
        Form::Choice(parts) => parts.iter().any(is_nullable),
        Form::Repeat { min: 0, .. } => true,
        _ => expr.parts().iter().all(is_nullable),
    }
}

pub(super) fn without_spaces(name: &str) -> String {
    name.replace(' ', "")
}

#[derive(Clone, Default)]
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
            Some(_) => without_spaces(name),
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

    /// The keys of the rules that [`may_be_empty`].
    pub(super) fn nullable(&self) -> FxHashSet<String> {
        let mut users = vec![Vec::new(); self.rules.len()];
        for (user, used) in self.uses().into_iter().enumerate() {
            used.into_iter().for_each(|used| users[used].push(user));
        }
        let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(0..users.len()));
        while let Some(index) = pending.pop() {
            let rule = &self.rules[index];
            let is_empty = |it: &Branch| it.elements.iter().all(|it| may_be_empty(it, &found));
            if rule.branches.iter().any(is_empty) && found.insert(self.key(&rule.name.text)) {
                pending.append(&mut users[index]);
            }
        }
        found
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
