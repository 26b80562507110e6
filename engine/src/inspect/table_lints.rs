//! Faults of a grammar that its table shows.

use super::automaton::Automaton;
use super::symbol::Symbol;
use crate::grammar::{RuleId, TermId};
use crate::limits::Limits;
use crate::source::{Code, Diagnostic};
use crate::table::{departures, table_rules};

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
