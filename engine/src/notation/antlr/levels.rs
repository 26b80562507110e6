//! A left-recursive rule, as copies that each allow some of its alternatives.
//!
//! ANTLR calls a last operand with a level, and that call takes every operator of that level or
//! above which follows. So an operand restricts two things: the operators down its left edge, by the
//! level it is called with; and the calls down its right edge, by the operator that follows it. A
//! copy is a class of such restrictions. It holds its lowest binary alternative, and reaches the
//! higher ones through a chain of spliced links, so that no tree has two derivations.

use indexmap::IndexMap;

use crate::grammar::document::{Branch, Item, Rule};
use crate::grammar::ebnf::{Alternative, Expr, Form};
use crate::grammar::{Draft, NontermId, Symbol};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fixity {
    Binary,
    Suffix,
    Prefix,
    Primary,
}

pub(super) fn fixity(rule: &Rule, branch: &Branch) -> Fixity {
    let is_own = |element: &Expr<Item>| matches!(&element.form, Form::Leaf(Item::Name(name)) if *name == rule.name.text);
    match &branch.elements[..] {
        [first, .., last] if is_own(first) && is_own(last) => Fixity::Binary,
        [first, _, ..] if is_own(first) => Fixity::Suffix,
        [_, .., last] if is_own(last) => Fixity::Prefix,
        _ => Fixity::Primary,
    }
}

pub(super) fn has_left_operand(rule: &Rule, branch: &Branch) -> bool {
    matches!(fixity(rule, branch), Fixity::Binary | Fixity::Suffix)
}

/// The level that the last operand of `branch` is called with, if it ends in one. Its own `level` counts from the last branch.
pub(super) fn call(rule: &Rule, branch: &Branch, level: usize) -> Option<usize> {
    match fixity(rule, branch) {
        Fixity::Binary => Some(level + usize::from(!branch.is_right_associative)),
        Fixity::Prefix => Some(level),
        Fixity::Suffix | Fixity::Primary => None,
    }
}

struct Operator<'r> {
    level: usize,
    /// The level that its last operand is called with.
    call: usize,
    elements: &'r [Expr],
    span: Span,
}

/// How many of the lowest operators of each fixity a copy leaves out.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Omitted {
    binary: usize,
    suffix: usize,
    prefix: usize,
}

struct Copies<'r> {
    draft: &'r mut Draft,
    head: NontermId,
    /// Each from its lowest level.
    binary: &'r [Operator<'r>],
    suffix: &'r [Operator<'r>],
    prefix: &'r [Operator<'r>],
    known: IndexMap<Omitted, NontermId>,
}

/// Adds the copies of `rule`. `written` has an alternative for each of its branches.
pub(super) fn add(rule: &Rule, written: &[Alternative], draft: &mut Draft) {
    let head = written[0].head;
    let operators = |wanted: Fixity| -> Vec<Operator> {
        let levels = rule.branches.iter().zip(written).rev().zip(1..);
        (levels.filter(|((branch, _), _)| fixity(rule, branch) == wanted))
            .map(|((branch, Alternative { body, .. }), level)| {
                let call = call(rule, branch, level).unwrap_or(level);
                let elements = if wanted == Fixity::Primary {
                    std::slice::from_ref(body)
                } else {
                    body.parts()
                };
                Operator { level, call, elements, span: branch.span }
            })
            .collect()
    };
    let [binary, suffix, prefix, primary] =
        &[Fixity::Binary, Fixity::Suffix, Fixity::Prefix, Fixity::Primary].map(operators);
    let mut copies = Copies {
        draft,
        head,
        binary,
        suffix,
        prefix,
        known: IndexMap::from([(Omitted::default(), head)]),
    };
    let none = Omitted { binary: binary.len(), suffix: suffix.len(), prefix: prefix.len() };
    let (mut alternatives, mut done) = (Vec::new(), 0);
    while let Some((&omitted, &copy)) = copies.known.get_index(done) {
        done += 1;
        let mut add = |operator: &Operator, ends: [Option<Expr>; 2]| {
            let (mut elements, [first, last]) = (operator.elements.to_vec(), ends);
            elements
                .first_mut()
                .into_iter()
                .zip(first)
                .for_each(|(place, operand)| *place = operand);
            elements.last_mut().into_iter().zip(last).for_each(|(place, operand)| *place = operand);
            let body = Expr::sequence(elements, operator.span);
            alternatives.push(Alternative { span: operator.span, ..Alternative::new(copy, body) });
        };
        let link = if let Some(operator) = binary.get(omitted.binary) {
            add(
                operator,
                [Some(copies.left(operator, omitted)), Some(copies.right(operator, omitted))],
            );
            Omitted { binary: omitted.binary + 1, ..omitted }
        } else if omitted != none {
            suffix[omitted.suffix..]
                .iter()
                .rev()
                .for_each(|it| add(it, [Some(copies.left(it, omitted)), None]));
            prefix[omitted.prefix..]
                .iter()
                .rev()
                .for_each(|it| add(it, [None, Some(copies.right(it, omitted))]));
            none
        } else {
            primary.iter().rev().for_each(|operator| add(operator, [None, None]));
            if primary.is_empty() {
                // A head must have a rule, and this one derives nothing.
                let itself = Expr::leaf(Symbol::Nonterm(copy), rule.name.span);
                alternatives
                    .push(Alternative::new(copy, Expr::sequence(vec![itself; 2], rule.span)));
            }
            continue;
        };
        let link = Alternative::new(copy, copies.copy(link, rule.name.span));
        alternatives.push(Alternative { is_spliced: true, ..link });
    }
    draft.alternatives.extend(alternatives);
}

impl Copies<'_> {
    /// No call down its right edge could have taken `operator`.
    fn left(&mut self, operator: &Operator, outer: Omitted) -> Expr {
        let takers = |all: &[Operator]| all.partition_point(|it| it.call <= operator.level);
        self.copy(
            Omitted { binary: takers(self.binary), prefix: takers(self.prefix), ..outer },
            operator.span,
        )
    }

    fn right(&mut self, operator: &Operator, outer: Omitted) -> Expr {
        let lower = |all: &[Operator]| all.partition_point(|it| it.level < operator.call);
        self.copy(
            Omitted { binary: lower(self.binary), suffix: lower(self.suffix), ..outer },
            operator.span,
        )
    }

    fn copy(&mut self, omitted: Omitted, span: Span) -> Expr {
        let copy = *self.known.entry(omitted).or_insert_with(|| {
            let copy = self.draft.add_helper(self.head, self.draft.nonterminals[self.head].span);
            self.draft.nonterminals[copy].stands_for = Some(self.head);
            copy
        });
        Expr::leaf(Symbol::Nonterm(copy), span)
    }
}
