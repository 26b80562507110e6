//! The rules of a specification, with their names not yet resolved.

use indexmap::IndexMap;
use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxBuildHasher;

use crate::grammar::Dialect;
use crate::grammar::ebnf::{Expr, Form};
use crate::notation::characters;
use crate::source::{Diagnostic, Span};

pub(super) type Expression = Expr<Item>;

#[derive(Clone, Debug)]
pub(super) enum Item {
    Name(String),
    Literal {
        text: String,
        caseless: bool,
    },
    /// An empty one stands for prose, and matches nothing.
    Set(ClassUnicode),
    End,
    Except(Box<[Expression; 2]>),
    /// Such text must come next.
    Ahead(Box<Expression>),
}

impl Item {
    /// An empty text is the empty word.
    pub(super) fn literal(text: impl Into<String>, caseless: bool, span: Span) -> Expression {
        let text = text.into();
        let caseless = caseless && text.contains(|c: char| c.is_ascii_alphabetic());
        match text.is_empty() {
            true => Expr::sequence(Vec::new(), span),
            false => Expr::leaf(Item::Literal { text, caseless }, span),
        }
    }

    pub(super) fn set(set: ClassUnicode, span: Span) -> Expression {
        match characters::only_member(&set) {
            Some(only) => Item::literal(only, false, span),
            None => Expr::leaf(Item::Set(set), span),
        }
    }

    /// `a - b - c` becomes `a - (b | c)`.
    pub(super) fn except(from: Expression, excluded: Expression, span: Span) -> Expression {
        let sides = match from.form {
            Form::Leaf(Item::Except(sides)) => {
                let [from, earlier] = *sides;
                [from, Expr::choice(vec![earlier, excluded], span)]
            }
            _ => [from, excluded],
        };
        Expr::leaf(Item::Except(sides.into()), span)
    }
}

/// Calls `visit` with each name, literal and set of `expr`, in differences too.
pub(super) fn each_item<'e>(expr: &'e Expression, visit: &mut dyn FnMut(&'e Item)) {
    expr.each_leaf(&mut |item| match item {
        Item::Except(sides) => sides.iter().for_each(|side| each_item(side, visit)),
        Item::Ahead(inner) => each_item(inner, visit),
        _ => visit(item),
    });
}

pub(super) struct Rule {
    pub(super) name: String,
    pub(super) name_span: Span,
    /// Each with the span of its whole definition.
    pub(super) alternatives: Vec<(Expression, Span)>,
    /// It stands after `@terminals`.
    pub(super) is_lexical: bool,
}

impl Rule {
    pub(super) fn each_item<'e>(&'e self, visit: &mut dyn FnMut(&'e Item)) {
        self.alternatives.iter().for_each(|(body, _)| each_item(body, visit));
    }
}

#[derive(Default)]
pub(super) struct Document {
    /// By [`key`](Self::key).
    pub(super) rules: IndexMap<String, Rule, FxBuildHasher>,
    /// ABNF has none. Its names ignore case, and one that is not defined matches nothing.
    pub(super) dialect: Option<Dialect>,
    /// As in REx, its keywords are not reserved.
    pub(super) is_contextual: bool,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Document {
    fn key(&self, name: &str) -> String {
        match self.dialect {
            None => name.to_ascii_lowercase(),
            Some(_) => name.replace(' ', ""),
        }
    }

    pub(super) fn index_of(&self, name: &str) -> Option<usize> {
        self.rules.get_index_of(&self.key(name))
    }

    pub(super) fn add(
        &mut self,
        name: &str,
        name_span: Span,
        alternatives: Vec<Expression>,
        span: Span,
    ) -> &mut Rule {
        let new = || Rule {
            name: name.to_owned(),
            name_span,
            alternatives: Vec::new(),
            is_lexical: false,
        };
        let rule = self.rules.entry(self.key(name)).or_insert_with(new);
        rule.alternatives.extend(alternatives.into_iter().map(|body| (body, span)));
        rule
    }

    /// For each rule, those that it names.
    pub(super) fn uses(&self) -> Vec<Vec<usize>> {
        let used_by = |rule: &Rule| {
            let mut used = Vec::new();
            rule.each_item(&mut |item| {
                if let Item::Name(name) = item {
                    used.extend(self.index_of(name));
                }
            });
            used
        };
        self.rules.values().map(used_by).collect()
    }
}
