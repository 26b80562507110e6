//! The forms of rule that make expressions ambiguous.

use crate::grammar::{Cfg, NontermId, Production, Symbol, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::explain) enum Shape {
    /// `e + e`, or `e ? e : e`.
    Infix,
    /// `- e`.
    Prefix,
    /// `e e`.
    Juxtaposed,
    /// `e op e` or `op e`, where this rule holds the operators.
    Delegated(NontermId),
    Other,
}

impl Shape {
    pub(in crate::explain) fn of(cfg: &Cfg, rule: &Production) -> Shape {
        use Symbol::{Nonterm, Term};
        let holds_operators = |head: NontermId| {
            let bodies = || cfg.useful_rules(head).map(|rule| &cfg.rules[rule].rhs);
            head != rule.lhs
                && bodies().all(|body| !body.is_empty() && !body.contains(&Nonterm(rule.lhs)))
        };
        let own = Nonterm(rule.lhs);
        match rule.rhs[..] {
            [first, Nonterm(middle), last]
                if (first == own || last == own)
                    && matches!((first, last), (Nonterm(_), Nonterm(_)))
                    && holds_operators(middle) =>
            {
                Shape::Delegated(middle)
            }
            [Nonterm(first), last]
                if last == own
                    && holds_operators(first)
                    && cfg.useful_rules(first).any(|it| {
                        cfg.rules[it]
                            .precedence_of
                            .is_some_and(|token| cfg.terminals[token].precedence.is_some())
                    }) =>
            {
                Shape::Delegated(first)
            }
            [first, Nonterm(_)] if first == own => Shape::Juxtaposed,
            [Nonterm(_), _, .., Nonterm(_)] => Shape::Infix,
            [Term(_), Nonterm(_)] => Shape::Prefix,
            _ => Shape::Other,
        }
    }

    /// Whether `token` stands right after the first operand in a rule of `head`.
    pub(in crate::explain) fn follows_operand(cfg: &Cfg, token: TermId, head: NontermId) -> bool {
        cfg.useful_rules(head).any(|rule| {
            cfg.rules[rule].rhs.starts_with(&[Symbol::Nonterm(head), Symbol::Term(token)])
        })
    }

    pub(in crate::explain) fn is_infix_operator(cfg: &Cfg, token: TermId) -> bool {
        let mut rules =
            cfg.rules.iter().filter(|rule| rule.rhs.get(1) == Some(&Symbol::Term(token)));
        rules.any(|rule| Shape::of(cfg, rule) == Shape::Infix)
    }
}
