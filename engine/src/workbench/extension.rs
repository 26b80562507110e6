//! LR(1) and LALR(1) lookaheads, found by extending the grammar.
//!
//! For LR(1), a non-terminal carries the tokens that may follow it where it stands. For LALR(1) it
//! carries the LR(0) state in which it begins, and the FOLLOW sets of that grammar are the lookaheads
//! (Bermudez and Logothetis). Either way a rule is followed through the automaton to the state that reduces it.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::Workbench;
use super::budget::Budget;
use super::report::{Fact, Report, Section, braced, sequence};
use super::rounds::fixed_point;
use crate::analysis::Analysis;
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, NontermId, RuleId, Symbol, TermId};
use crate::limits::Halt;
use crate::table::{StateId, Table, TableKind, table_rules};

type Tokens = BTreeSet<TermId>;

/// The tokens that `symbols` can begin with, and those `after` them if they can be empty.
pub(super) fn first_of(
    symbols: &[Symbol],
    after: impl IntoIterator<Item = TermId>,
    analysis: &Analysis,
) -> Tokens {
    let mut tokens = Tokens::new();
    for &symbol in symbols {
        match symbol {
            Symbol::Term(id) => _ = tokens.insert(id),
            Symbol::Nonterm(id) => tokens.extend(analysis.first(id).iter()),
        }
        if !matches!(symbol, Symbol::Nonterm(id) if analysis.nullable(id)) {
            return tokens;
        }
    }
    tokens.extend(after);
    tokens
}

impl Workbench {
    /// The grammar extended with lookaheads if `kind` is [`TableKind::Lr1`], and else with the states of
    /// LALR(1); then the lookaheads of each reduction. Precedence has no part in it.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`].
    pub fn extended_grammar(&self, grammar: &Grammar, kind: TableKind) -> Result<Report, Error> {
        let (mut cfg, budget) = (Cfg::clone(&grammar.cfg), self.budget("the extended grammar"));
        cfg.terminals.iter_mut().for_each(|terminal| terminal.precedence = None);
        let is_canonical = kind == TableKind::Lr1;
        let kind = if is_canonical { kind } else { TableKind::Lalr };
        let (table, analysis) =
            (Table::build(&cfg, kind, &self.limits)?, Analysis::new(&cfg, &self.limits)?);
        let mut extension = Extension {
            cfg: &cfg,
            table: &table,
            analysis: &analysis,
            budget: &budget,
            is_canonical,
            heads: IndexSet::new(),
            rules: Vec::new(),
        };
        extension.extend()?;
        let mut report = Report::default();
        let mut listing = Section::new(format!("the extended grammar for {}", kind.title()));
        let lines: IndexSet<String> =
            extension.rules.iter().map(|rule| extension.rule_text(rule)).collect();
        report.fact("extended_grammar", Fact::list(lines.iter().cloned()));
        listing.lines.extend(lines);
        report.result(listing.with_line(match is_canonical {
            true => "A{a, b} is an A that a or b follows",
            false => "A[3] is an A that begins in state 3",
        }));
        let (follow, rounds) = extension.follow()?;
        if self.steps {
            report.step(rounds);
        }
        extension.reductions(&follow, &mut report)?;
        Ok(report)
    }
}

/// A non-terminal, the state in which it begins, and for LR(1) what follows it.
type Head = (NontermId, StateId, Tokens);

struct ExtendedRule {
    head: usize,
    rule: RuleId,
    /// For each symbol that is a non-terminal, its index among the heads.
    children: Vec<Option<usize>>,
    /// The state that reduces it.
    end: StateId,
}

struct Extension<'a> {
    cfg: &'a Cfg,
    table: &'a Table,
    analysis: &'a Analysis,
    budget: &'a Budget<'a>,
    is_canonical: bool,
    heads: IndexSet<Head>,
    rules: Vec<ExtendedRule>,
}

impl Extension<'_> {
    fn extend(&mut self) -> Result<(), Halt> {
        self.heads.insert((NontermId::ACCEPT, self.table.initial(), Tokens::from([TermId::END])));
        self.follow_rule(0, self.cfg.start_rule)?;
        let mut head = 1;
        while let Some(&(id, ..)) = self.heads.get_index(head) {
            table_rules(self.cfg, id).try_for_each(|rule| self.follow_rule(head, rule))?;
            head += 1;
        }
        Ok(())
    }

    fn follow_rule(&mut self, head: usize, rule: RuleId) -> Result<(), Halt> {
        let ((_, mut state, after), symbols) =
            (self.heads[head].clone(), &self.cfg.rules[rule].rhs);
        let mut children = Vec::new();
        for (at, &symbol) in symbols.iter().enumerate() {
            children.push(match symbol {
                Symbol::Term(_) => None,
                Symbol::Nonterm(id) => {
                    let tokens = self.is_canonical.then(|| {
                        first_of(&symbols[at + 1..], after.iter().copied(), self.analysis)
                    });
                    self.budget
                        .spend(size_of::<Head>() + tokens.as_ref().map_or(0, Tokens::len))?;
                    Some(self.heads.insert_full((id, state, tokens.unwrap_or_default())).0)
                }
            });
            let Some(next) = self.table.transition(state, symbol) else { return Ok(()) };
            state = next;
        }
        self.rules.push(ExtendedRule { head, rule, children, end: state });
        self.budget.count(self.rules.len())
    }

    fn spelt<'t>(&self, tokens: impl IntoIterator<Item = &'t TermId>) -> String {
        braced(tokens.into_iter().map(|&token| self.cfg.spelling(Symbol::Term(token))))
    }

    fn head_text(&self, head: usize) -> String {
        let (id, state, tokens) = &self.heads[head];
        let name = &self.cfg.nonterminals[*id].name;
        if self.is_canonical {
            format!("{name}{}", self.spelt(tokens))
        } else {
            format!("{name}[{}]", self.table.number(*state))
        }
    }

    fn rule_text(&self, rule: &ExtendedRule) -> String {
        let symbols = self.cfg.rules[rule.rule].rhs.iter().zip(&rule.children);
        let words = symbols.map(|(&symbol, child)| {
            child.map_or_else(|| self.cfg.spelling(symbol).to_owned(), |it| self.head_text(it))
        });
        format!("{} -> {}", self.head_text(rule.head), sequence(words))
    }

    /// FOLLOW of each head, and the rounds that find it.
    fn follow(&self) -> Result<(Vec<Tokens>, Section), Halt> {
        let mut section = Section::table(
            "FOLLOW in the extended grammar, round by round",
            &["round", "symbol", "gains", "by"],
        );
        let mut follow = vec![Tokens::new(); self.heads.len()];
        follow[0].insert(TermId::END);
        let mut told = IndexSet::new();
        for round in 1usize.. {
            let before = follow.clone();
            for rule in &self.rules {
                let symbols = &self.cfg.rules[rule.rule].rhs;
                for (at, child) in
                    rule.children.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?)))
                {
                    let mut gains = first_of(
                        &symbols[at + 1..],
                        before[rule.head].iter().copied(),
                        self.analysis,
                    );
                    self.budget.spend(1 + gains.len())?;
                    gains.retain(|&token| follow[child].insert(token));
                    if !gains.is_empty() && told.insert((self.head_text(child), gains.clone())) {
                        self.budget.row(
                            &mut section,
                            [
                                round.to_string(),
                                self.head_text(child),
                                self.spelt(&gains),
                                self.rule_text(rule),
                            ],
                        )?;
                    }
                }
            }
            if follow == before {
                section.lines.push(fixed_point(round - 1));
                break;
            }
        }
        Ok((follow, section))
    }

    fn reductions(&self, follow: &[Tokens], report: &mut Report) -> Result<(), Halt> {
        let mut all = BTreeMap::<_, (IndexSet<String>, Tokens)>::new();
        for rule in self.rules.iter().filter(|rule| rule.head != 0) {
            let (heads, tokens) = all.entry((self.table.number(rule.end), rule.rule)).or_default();
            heads.insert(self.head_text(rule.head));
            tokens.extend(&follow[rule.head]);
        }
        let mut section = Section::table(
            "the lookaheads of reductions",
            &["state", "reduces", "on", "which follows"],
        );
        let mut facts = Vec::new();
        for ((state, rule), (heads, tokens)) in all {
            let rule = self.cfg.rule_text(rule);
            self.budget.row(
                &mut section,
                [state.to_string(), rule.clone(), self.spelt(&tokens), sequence(heads)],
            )?;
            let names = Fact::list(tokens.iter().map(|&token| self.cfg.name(Symbol::Term(token))));
            facts.push(Fact::record([
                ("state", state.into()),
                ("rule", rule.into()),
                ("lookaheads", names),
            ]));
        }
        report.result(section);
        report.fact("reductions", Fact::List(facts));
        Ok(())
    }
}
