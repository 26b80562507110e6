//! Faults of a grammar that show without a table.

use crate::analysis::{cycles, nullable};
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, NontermId, RuleId, derivable};
use crate::lexer::{self, Tokenizer};
use crate::limits::Limits;
use crate::source::{Code, Diagnostic};

/// A longer cycle is shown by its first rules.
const SHOWN_RULES: usize = 6;

/// Warnings of unproductive and unreachable symbols, of cycles, and of tokens that never
/// match or that overlap. [`Automaton::lints`](super::Automaton::lints) has those that need a table.
///
/// # Errors
///
/// [`Error::Limit`] if the lexer is too large, or [`Error::Cancelled`].
pub fn lints(grammar: &Grammar, limits: &Limits) -> Result<Vec<Diagnostic>, Error> {
    let cfg = &*grammar.cfg;
    let mut found = useless_symbols(cfg);
    found.extend(cycles(cfg, &nullable(cfg)).iter().map(|cycle| cyclic(cfg, cycle)));
    found.extend(lexer::lints(cfg, &Tokenizer::build(cfg, limits)?));
    Ok(found)
}

fn useless_symbols(cfg: &Cfg) -> Vec<Diagnostic> {
    let count = cfg.nonterminals.len();
    let mut productive = vec![false; count];
    let mut mentioned = vec![false; count];
    for (rule, derives) in cfg.rules.iter().zip(derivable(&cfg.rules, count, |_| true)) {
        productive[rule.lhs.index()] |= derives;
        rule.nonterminals().for_each(|id| mentioned[id.index()] |= id != rule.lhs);
    }
    let start = &cfg.nonterminals[cfg.start()].name;
    let useless = cfg.nonterm_ids().filter(|&id| is_written(cfg, id));
    let useless = useless.filter(|&id| cfg.useful_rules(id).next().is_none());
    let warnings = useless.map(|id| {
        let name = &cfg.nonterminals[id].name;
        let (message, help) = if !productive[id.index()] {
            let loss =
                if id == cfg.start() { "the language is empty" } else { "its rules are left out" };
            (format!("`{name}` is unproductive, so {loss}"), why_unproductive(cfg, id, &productive))
        } else if mentioned[id.index()] {
            let help = "only unreachable or unproductive rules use it".to_owned();
            (format!("`{name}` is unreachable from `{start}`"), help)
        } else {
            let help = "no other rule uses it: use it, remove it, or start from it".to_owned();
            (format!("`{name}` is unreachable from `{start}`"), help)
        };
        let code = if productive[id.index()] { Code::UnusedRule } else { Code::UnproductiveRule };
        code.warning(message).at(cfg.place(cfg.nonterminals[id].span)).with_help(help)
    });
    warnings.collect()
}

/// Whether the user wrote rules for it. What a reader invented is useless only with its owner.
fn is_written(cfg: &Cfg, id: NontermId) -> bool {
    let symbol = &cfg.nonterminals[id];
    !symbol.helper && !symbol.restricts && !symbol.is_mid_rule_action() && !symbol.rules.is_empty()
}

fn why_unproductive(cfg: &Cfg, id: NontermId, productive: &[bool]) -> String {
    let used = cfg.nonterminals[id].rules.iter().flat_map(|&rule| cfg.rules[rule].nonterminals());
    let mut blockers = used.filter(|&other| other != id && !productive[other.index()]);
    match blockers.find(|&other| is_written(cfg, other)) {
        Some(other) => {
            format!("it derives no string of tokens, nor does `{}`", cfg.nonterminals[other].name)
        }
        None => "it derives no string of tokens: add a rule that ends the recursion".to_owned(),
    }
}

fn cyclic(cfg: &Cfg, cycle: &[RuleId]) -> Diagnostic {
    let visible = cycle.iter().find(|&&rule| !cfg.nonterminals[cfg.rules[rule].lhs].helper);
    let first = &cfg.rules[*visible.unwrap_or(&cycle[0])];
    let name = &cfg.nonterminals[first.lhs].name;
    let mut rules: Vec<String> =
        cycle.iter().take(SHOWN_RULES).map(|&rule| format!("`{}`", cfg.rule_text(rule))).collect();
    if cycle.len() > SHOWN_RULES {
        rules.push(format!("{} more", cycle.len() - SHOWN_RULES));
    }
    let vanishing = cycle.iter().any(|&rule| cfg.rules[rule].rhs.len() > 1);
    let note = if vanishing { ", where the other symbols can be empty" } else { "" };
    Code::Cycle
        .warning(format!("`{name}` derives itself: the cycle gives infinitely many trees"))
        .at(cfg.place(first.span))
        .with_help(format!("by {}{note}", rules.join(", then ")))
}
