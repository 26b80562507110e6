//! What to change in a grammar where precedence alone is no answer. Unlike a fix, none of it is tried.

use super::report::{Choice, Conflict, Verdict, WhyUnknown};
use crate::grammar::{Cfg, Production, Symbol};
use crate::table::TableKind;

pub(super) fn advise(cfg: &Cfg, conflict: &Conflict) -> Option<String> {
    let reduced = |branch: &Choice| branch.action.rule().map(|rule| &cfg.rules[rule]);
    let rules: Vec<&Production> = conflict.branches.iter().filter_map(reduced).collect();
    let head = |rule: &Production| cfg.name(Symbol::Nonterm(rule.lhs));
    let mid_rule = rules.iter().find(|rule| cfg.nonterminals[rule.lhs].is_mid_rule_action());
    let option =
        rules.iter().find(|rule| is_in_library(cfg, rule) && head(rule).starts_with("option("));
    let syntax = cfg.notation.syntax();
    Some(match (conflict.verdict, mid_rule, option) {
        _ if syntax.is_top_down => return None,
        (Verdict::Merge(TableKind::Ielr), ..)
            if let Some((table, tool)) = syntax.table.zip(syntax.yacc_tool) =>
        {
            format!("write `{table} ielr` to get that table from {tool}")
        }
        (Verdict::Merge(_), ..) => return None,
        (Verdict::Unknown, ..)
            if !matches!(conflict.why_unknown, WhyUnknown::Budget | WhyUnknown::Unbounded) =>
        {
            return None;
        }
        (Verdict::Lookahead(_) | Verdict::Unknown, Some(rule), _) => format!(
            "`{}` is a mid-rule action, which must run before the parser knows its rule; move it further right",
            head(rule)
        ),
        (_, _, Some(rule)) => format!(
            "write `i{}`: inlined, it has its caller's precedence, and may put the choice off",
            head(rule)
        ),
        (Verdict::Ambiguous, ..) if rules.len() == conflict.branches.len() => {
            let ranks = if syntax.glr.is_some() {
                ", or rank them with `%dprec` in a GLR parser"
            } else {
                ""
            };
            format!("precedence never chooses between reductions; narrow one of the rules{ranks}")
        }
        (Verdict::Ambiguous, ..) => return None,
        (Verdict::Lookahead(_), ..) => put_off(cfg, rules.first()?, &conflict.token_label),
        (Verdict::Unknown, ..) if conflict.why_unknown == WhyUnknown::Budget => {
            "a larger budget searches further; a general parser handles the conflict either way"
                .into()
        }
        (Verdict::Unknown, ..) => "a general parser handles this as it is".to_owned(),
    })
}

/// How to get by with one token of lookahead, where `rule` is reduced too early.
fn put_off(cfg: &Cfg, rule: &Production, token: &str) -> String {
    let head = Symbol::Nonterm(rule.lhs);
    // At the end of another rule, its symbols would have to be reduced just as early.
    let stays_early = |user: &Production| {
        user.rhs.last() == Some(&head) || user.lhs == rule.lhs && user.rhs.contains(&head)
    };
    let syntax = cfg.notation.syntax();
    let change = match syntax.inline {
        _ if is_invented(cfg, rule) || cfg.rules.iter().any(stays_early) => {
            format!("let the lexer look past {token} and give two kinds of token")
        }
        Some(mark) => format!("mark `{}` as `{mark}`", cfg.name(head)),
        None => format!("write out `{}` where it is used", cfg.name(head)),
    };
    match (syntax.glr, syntax.yacc_tool) {
        (Some(glr), _) => format!("use `{glr}`, or {change}"),
        (None, Some(_)) => change,
        _ => format!("use a general parser, or {change}"),
    }
}

/// A rule of menhir's library has the place of its first use, as its head does.
fn is_in_library(cfg: &Cfg, rule: &Production) -> bool {
    cfg.notation.syntax().has_library && rule.span == cfg.nonterminals[rule.lhs].span
}

/// Whether the user wrote no such alternative, and so cannot change it or give it a `%prec`.
pub(in crate::explain) fn is_invented(cfg: &Cfg, rule: &Production) -> bool {
    let head = &cfg.nonterminals[rule.lhs];
    let repeats = head
        .rules
        .iter()
        .map(|&id| &cfg.rules[id])
        .any(|rule| rule.spliced.is_some_and(|at| rule.rhs[at] == Symbol::Nonterm(rule.lhs)));
    head.helper || repeats || head.is_mid_rule_action() || is_in_library(cfg, rule)
}
