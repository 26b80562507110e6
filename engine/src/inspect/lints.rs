//! Faults of a grammar: those that show without a table, and those that its table shows.

use super::automaton::Automaton;
use super::symbol::Symbol;
use crate::analysis::{cycles, nullable};
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, NontermId, RuleId, TermId, derivable};
use crate::lexer;
use crate::lexer::Tokenizer;
use crate::limits::Limits;
use crate::source::{Code, Diagnostic};
use crate::table::{departures, table_rules};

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
    let useless =
        useless.filter(|&id| !productive[id.index()] || cfg.useful_rules(id).next().is_none());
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
    let mut used =
        cfg.nonterminals[id].rules.iter().flat_map(|&rule| cfg.rules[rule].nonterminals());
    let mut blockers = used.clone().filter(|&other| other != id && !productive[other.index()]);
    match blockers.find(|&other| is_written(cfg, other)) {
        Some(other) => {
            format!("it derives no string of tokens, nor does `{}`", cfg.nonterminals[other].name)
        }
        None if used.any(|other| cfg.nonterminals[other].failing.is_some()) => {
            "a predicate in it is false".to_owned()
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

impl Automaton {
    /// Warnings of a `%expect` that is wrong, of rules that are never reduced, and of
    /// precedence that is never used; and a note if LALR's merged states change the parser.
    pub fn lints(&self, limits: &Limits) -> Vec<Diagnostic> {
        let mut found = self.wrong_expectations();
        found.extend(self.unreachable_rules());
        found.extend(self.unused_precedence());
        found.extend(self.harmful_merging(limits));
        found.extend(departures(&self.table, self.cfg()));
        found
    }

    /// As in bison, either directive makes the other's default 0.
    fn wrong_expectations(&self) -> Vec<Diagnostic> {
        let directives = &self.cfg().directives;
        let (shift_reduce, reduce_reduce) =
            (directives.expect_shift_reduce, directives.expect_reduce_reduce);
        let Some((_, either)) = shift_reduce.or(reduce_reduce) else { return Vec::new() };
        let kinds = [
            ("shift/reduce", "%expect", shift_reduce, self.shift_reduce()),
            ("reduce/reduce", "%expect-rr", reduce_reduce, self.reduce_reduce()),
        ];
        let warnings = kinds.into_iter().filter_map(|(kind, directive, declared, found)| {
            let (expected, span) = declared.unwrap_or((0, either));
            (found != expected).then(|| {
                Code::Conflict
                    .warning(format!("{kind} conflicts: {found} found, {expected} expected"))
                    .at(self.cfg().place(span))
                    .with_help(format!("if that is meant, write `{directive} {found}`"))
            })
        });
        warnings.collect()
    }

    /// The rules that precedence, or else yacc's default choice at each conflict, never reduces.
    fn unreachable_rules(&self) -> Vec<Diagnostic> {
        let (cfg, table) = (self.cfg(), &self.table);
        if !table.lost_actions() && table.conflict_counts() == (0, 0) {
            return Vec::new();
        }
        let ranks = table.reduction_ranks();
        let mut rules: Vec<RuleId> =
            cfg.nonterm_ids().flat_map(|id| table_rules(cfg, id)).collect();
        rules.sort();
        let warning = |rule: RuleId| {
            let text = || cfg.rule_text(rule);
            let (message, help) = match ranks[rule.index()] {
                None if table.lost_actions() => (
                    format!("precedence makes `{}` unreachable", text()),
                    "no input is ever reduced by this rule",
                ),
                Some(1..) if !cfg.directives.is_general => (
                    format!("yacc's default choice never reduces `{}`", text()),
                    "it loses each of its conflicts, so only a general parser uses it",
                ),
                _ => return None,
            };
            Some(
                Code::NeverReduced
                    .warning(message)
                    .at(cfg.place(cfg.rules[rule].span))
                    .with_help(help),
            )
        };
        rules.into_iter().filter_map(warning).collect()
    }

    fn unused_precedence(&self) -> Vec<Diagnostic> {
        let (cfg, table) = (self.cfg(), &self.table);
        let mut used = vec![false; cfg.terminals.len()];
        for cell in table.state_ids().flat_map(|state| table.conflict_cells(state)) {
            for &(rule, _) in &cell.choices {
                let both = cfg.rules[rule].precedence_of.into_iter().chain([cell.token]);
                both.for_each(|token| used[token.index()] = true);
            }
        }
        let warning = |token: TermId| {
            let span = cfg.terminals[token].precedence?.span;
            let name = Symbol::terminal(cfg, token);
            let warning =
                Code::UnusedPrecedence.warning(format!("the precedence of `{name}` is never used"));
            Some(warning.at(cfg.place(span)).with_help("it settles no conflict"))
        };
        let mut warnings: Vec<_> =
            cfg.term_ids().filter(|token| !used[token.index()]).filter_map(warning).collect();
        warnings.sort_by_key(|warning| warning.place().map(|place| place.offset()));
        warnings
    }

    fn harmful_merging(&self, limits: &Limits) -> Option<Diagnostic> {
        if self.table.gave_up_splitting() {
            let message = "the conflicts are too many to split states for, so the table is LALR(1)";
            let help = "all trees are the same; an IELR table may have other conflicts, and is slow to build";
            return Some(Code::TableChoice.note(message).with_help(help));
        }
        self.table.merging_matters(self.cfg(), limits).ok()?.then(|| {
            let message = "LALR(1) merges states that act differently in canonical LR(1)";
            Code::TableChoice.note(message).with_help(
                "that can add conflicts or lose sentences; an IELR table keeps them apart",
            )
        })
    }
}
