//! The EBNF tree: rules over symbols, before they are lowered to productions.

use std::hash::{Hash, Hasher};

use super::shape::Mark;
use super::symbols::{AlternativeId, NontermId, RecoveryActions, Symbol, TermId};
use crate::source::Span;

/// One alternative of a rule. It lowers to any number of productions, which all hold its id.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub(crate) head: NontermId,
    pub(crate) body: Expr,
    /// The body with its attributes.
    pub(crate) span: Span,
    pub(crate) precedence: Prec,
    /// `%dprec`; 0 for none.
    pub(crate) dynamic_precedence: u32,
    pub(crate) weight: i32,
    /// What trees call its nodes, in place of the head's name.
    pub(crate) label: Option<String>,
    /// It is its rule's only alternative, and its loops are part of one flat node.
    pub(crate) is_flat: bool,
    /// It is one non-terminal, whose children stand in its place.
    pub(crate) is_spliced: bool,
    pub(crate) on_reduce: RecoveryActions,
}

/// A non-terminal whose productions are known only once all rules and tokens are.
#[derive(Clone, Debug)]
pub(crate) struct Restriction {
    pub(crate) head: NontermId,
    /// What it derives, less the strings of `excluded`. Without it, it derives the empty word where
    /// no token of `excluded` is next.
    pub(crate) from: Option<Expr>,
    pub(crate) excluded: Expr,
}

impl Alternative {
    /// One with no attributes.
    pub(crate) fn new(head: NontermId, body: Expr) -> Self {
        Alternative {
            head,
            span: body.span,
            body,
            precedence: Prec::Implied,
            dynamic_precedence: 0,
            weight: 0,
            label: None,
            is_flat: false,
            is_spliced: false,
            on_reduce: RecoveryActions::default(),
        }
    }
}

impl std::ops::Index<AlternativeId> for Vec<Alternative> {
    type Output = Alternative;

    fn index(&self, id: AlternativeId) -> &Alternative {
        &self[id.index()]
    }
}

/// Where an alternative takes its precedence from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Prec<Terminal = TermId> {
    /// Its last terminal.
    #[default]
    Implied,
    /// `%prec`.
    Of(Terminal),
    /// `%no-prec`.
    None,
}

/// A right side: over the items of a document, or over symbols.
///
/// Expressions are equal if they have the same form and marks, wherever they stand.
#[derive(Clone, Debug)]
pub(crate) struct Expr<Leaf = Symbol> {
    pub(crate) form: Form<Leaf>,
    /// It holds for all the leaves inside.
    pub(crate) mark: Mark,
    /// Without any brackets around the whole.
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form<Leaf = Symbol> {
    Leaf(Leaf),
    Sequence(Vec<Expr<Leaf>>),
    /// The branches in the order written.
    Choice(Vec<Expr<Leaf>>),
    /// `x?` is 0 to 1. Without a `max` it is a loop.
    Repeat {
        body: Box<Expr<Leaf>>,
        min: u32,
        max: Option<u32>,
    },
}

impl<Leaf> Expr<Leaf> {
    fn new(form: Form<Leaf>, span: Span) -> Self {
        Expr { form, mark: Mark::default(), span }
    }

    pub(crate) fn leaf(leaf: Leaf, span: Span) -> Self {
        Expr::new(Form::Leaf(leaf), span)
    }

    /// The same, as if in a group that has `outer`.
    pub(crate) fn within(self, outer: Mark) -> Self {
        Expr { mark: self.mark.within(outer), ..self }
    }

    /// The same, with what `map` gives in the place of each leaf.
    pub(crate) fn map_leaves<New>(
        &self,
        map: &mut dyn FnMut(&Leaf, Span) -> Expr<New>,
    ) -> Expr<New> {
        if let Form::Leaf(leaf) = &self.form {
            return map(leaf, self.span);
        }
        let Ok(mapped) =
            self.map_parts(|part| Ok::<_, std::convert::Infallible>(part.map_leaves(map)));
        mapped
    }

    /// Calls `visit` with each leaf, from the left.
    pub(crate) fn each_leaf<'e>(&'e self, visit: &mut dyn FnMut(&'e Leaf)) {
        match &self.form {
            Form::Leaf(leaf) => visit(leaf),
            _ => self.parts().iter().for_each(|part| part.each_leaf(visit)),
        }
    }

    /// The `parts` in a row; one alone is itself.
    pub(crate) fn sequence(parts: Vec<Self>, span: Span) -> Self {
        Self::joined(parts, Form::Sequence, span)
    }

    /// Any of the `branches`; one alone is itself.
    pub(crate) fn choice(branches: Vec<Self>, span: Span) -> Self {
        Self::joined(branches, Form::Choice, span)
    }

    fn joined(parts: Vec<Self>, join: fn(Vec<Self>) -> Form<Leaf>, span: Span) -> Self {
        match <[Self; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Expr::new(join(parts), span),
        }
    }

    pub(crate) fn repeat(self, min: u32, max: Option<u32>, span: Span) -> Self {
        Expr::new(Form::Repeat { body: self.into(), min, max }, span)
    }

    pub(crate) fn is_loop(&self) -> bool {
        matches!(self.form, Form::Repeat { max: None, .. })
    }

    /// The expressions directly inside this one.
    pub(crate) fn parts(&self) -> &[Self] {
        match &self.form {
            Form::Leaf(_) => &[],
            Form::Sequence(parts) | Form::Choice(parts) => parts,
            Form::Repeat { body, .. } => std::slice::from_ref(body),
        }
    }

    /// Readers keep it within `Limit::Nesting`, so that these methods may recurse.
    pub(crate) fn depth(&self) -> usize {
        self.parts().iter().map(|part| 1 + part.depth()).max().unwrap_or(0)
    }

    /// The same sequence, choice or repetition, of other parts. This must not be a leaf.
    pub(crate) fn map_parts<'e, New, E>(
        &'e self,
        mut map: impl FnMut(&'e Self) -> Result<Expr<New>, E>,
    ) -> Result<Expr<New>, E> {
        // `collect` would put a dozen frames on the stack for each level, in a debug build.
        let mut parts = Vec::with_capacity(self.parts().len());
        for part in self.parts() {
            parts.push(map(part)?);
        }
        let form = match self.form {
            Form::Leaf(_) => unreachable!("a leaf has no parts"),
            Form::Sequence(_) => Form::Sequence(parts),
            Form::Choice(_) => Form::Choice(parts),
            Form::Repeat { min, max, .. } => {
                Form::Repeat { body: parts.remove(0).into(), min, max }
            }
        };
        Ok(Expr { form, mark: self.mark, span: self.span })
    }
}

impl<Leaf: PartialEq> PartialEq for Expr<Leaf> {
    fn eq(&self, other: &Self) -> bool {
        self.form == other.form && self.mark == other.mark
    }
}

impl<Leaf: Eq> Eq for Expr<Leaf> {}

impl<Leaf: Hash> Hash for Expr<Leaf> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.form.hash(state);
    }
}
