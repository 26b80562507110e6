//! A grammar while it is being rewritten.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::analysis::{Lists, components};
use crate::error::Error;
use crate::grammar::{Cfg, Directives, Draft, LrType, NontermId, Production, RuleId, Symbol};
use crate::limits::Halt;
use crate::source::Span;
use crate::workbench::budget::Budget;
use crate::workbench::names::Names;
use crate::workbench::plain::text_of;
use crate::workbench::report::{Fact, Report, Section, joined, sequence};
use crate::workbench::rounds::{deriving_rounds, fixed_point};

/// The right sides of one non-terminal, with no repeats.
pub(super) type Alternatives = IndexSet<Vec<Symbol>, FxBuildHasher>;

/// Symbols keep the ids that they have in `cfg`; new non-terminals follow.
pub(super) struct Rules<'a> {
    pub(super) cfg: &'a Cfg,
    pub(super) start: NontermId,
    pub(super) budget: &'a Budget<'a>,
    pub(super) steps: bool,
    pub(super) report: Report,
    pub(super) taken: Names,
    heads: Vec<Head>,
    size: usize,
}

struct Head {
    name: String,
    alternatives: Alternatives,
    /// It is printed after the non-terminal of this rank, from which it was made.
    rank: usize,
}

impl<'a> Rules<'a> {
    pub(super) fn new(cfg: &'a Cfg, budget: &'a Budget<'a>, steps: bool) -> Result<Self, Halt> {
        let heads = cfg.nonterminals.iter().map(|nonterminal| Head {
            name: nonterminal.name.clone(),
            alternatives: Alternatives::default(),
            rank: nonterminal.rules.first().map_or(0, |rule| rule.index()),
        });
        let mut heads: Vec<Head> = heads.collect();
        heads[cfg.start().index()].rank = 0;
        let names = heads.iter().map(|it| &it.name).chain(cfg.terminals.iter().map(|it| &it.name));
        let (taken, report) = (Names::new(names), Report::default());
        let mut this =
            Rules { cfg, start: cfg.start(), budget, steps, report, taken, heads, size: 0 };
        for rule in cfg.rule_ids().map(|rule| &cfg.rules[rule]) {
            this.add(rule.lhs, rule.rhs.clone())?;
        }
        Ok(this)
    }

    /// One more than the highest index of a non-terminal.
    pub(super) fn count(&self) -> usize {
        self.heads.len()
    }

    /// The non-terminals that have rules, in the order of printing.
    pub(super) fn heads(&self) -> Vec<NontermId> {
        let ids = (0..self.count()).map(NontermId::new);
        let mut heads: Vec<_> = ids.filter(|&id| !self.of(id).is_empty()).collect();
        heads.sort_by_key(|&id| (id != self.start, self.heads[id.index()].rank));
        heads
    }

    pub(super) fn of(&self, head: NontermId) -> &Alternatives {
        &self.heads[head.index()].alternatives
    }

    pub(super) fn all(&self) -> Vec<(NontermId, &[Symbol])> {
        let rules = |head| self.of(head).iter().map(move |symbols| (head, &symbols[..]));
        self.heads().into_iter().flat_map(rules).collect()
    }

    /// The limit bounds the growth, so that a grammar that is merely large can be rewritten.
    pub(super) fn add(&mut self, head: NontermId, symbols: Vec<Symbol>) -> Result<(), Halt> {
        self.budget.spend(symbols.len() + 1)?;
        self.size += usize::from(self.heads[head.index()].alternatives.insert(symbols));
        self.budget.count(self.size.saturating_sub(self.cfg.rules.len()))
    }

    pub(super) fn take(&mut self, head: NontermId) -> Alternatives {
        self.size -= self.of(head).len();
        std::mem::take(&mut self.heads[head.index()].alternatives)
    }

    pub(super) fn retain(&mut self, keep: impl Fn(NontermId, &[Symbol]) -> bool) {
        for (index, head) in self.heads.iter_mut().enumerate() {
            head.alternatives.retain(|symbols| keep(NontermId::new(index), symbols));
        }
        self.size = self.heads.iter().map(|head| head.alternatives.len()).sum();
    }

    /// A new non-terminal, printed after `parent`, or last if it has none.
    pub(super) fn invent(&mut self, name: String, parent: Option<NontermId>) -> NontermId {
        let rank = parent.map_or(usize::MAX, |parent| self.heads[parent.index()].rank);
        self.heads.push(Head { name, alternatives: Alternatives::default(), rank });
        NontermId::new(self.count() - 1)
    }

    /// `A'` for `A`; only the plain notation has primes.
    pub(super) fn invent_twin(&mut self, parent: NontermId) -> NontermId {
        let base = &self.heads[parent.index()].name;
        let name = match self.cfg.notation.syntax().is_textbook {
            true => self.taken.primed(base),
            false => self.taken.numbered(base),
        };
        self.invent(name, Some(parent))
    }

    /// Drops the rules that use a non-terminal with no rules, which could not be read back.
    pub(super) fn drop_undefined(&mut self) {
        let rules = self.all();
        let mut users = vec![Vec::new(); self.count()];
        for (index, (_, symbols)) in rules.iter().enumerate() {
            nonterminals(symbols).for_each(|id| users[id.index()].push(index));
        }
        let mut left: Vec<usize> = self.heads.iter().map(|head| head.alternatives.len()).collect();
        let mut pending: Vec<usize> = (0..self.count()).filter(|&head| left[head] == 0).collect();
        let mut dropped = vec![false; rules.len()];
        while let Some(undefined) = pending.pop() {
            for &user in &users[undefined] {
                let head = rules[user].0.index();
                if !std::mem::replace(&mut dropped[user], true) {
                    left[head] -= 1;
                    if left[head] == 0 {
                        pending.push(head);
                    }
                }
            }
        }
        self.retain(|_, symbols| nonterminals(symbols).all(|id| left[id.index()] > 0));
    }

    /// Which non-terminals derive some word, or the empty one if `terminals` are not allowed. The
    /// rounds are a step if they have a `title`.
    pub(super) fn deriving(
        &mut self,
        terminals: bool,
        title: Option<&str>,
    ) -> Result<Vec<bool>, Halt> {
        let rules = self.all();
        let rounds = deriving_rounds(&rules, self.count(), terminals);
        let mut found = vec![false; self.count()];
        rounds.iter().flatten().for_each(|&index| found[rules[index].0.index()] = true);
        if let Some(title) = title.filter(|_| self.steps) {
            let heads = |round: &Vec<usize>| round.iter().map(|&index| rules[index].0).collect();
            self.show_rounds(title, &rounds.iter().map(heads).collect::<Vec<_>>())?;
        }
        Ok(found)
    }

    /// The strongly connected components of a graph on the non-terminals, each after all that it
    /// reaches, and the number of each non-terminal's.
    pub(super) fn components(&self, edges: &[(u32, u32)]) -> (Lists<u32>, Vec<usize>) {
        let components = components(&Lists::grouped(self.count(), edges));
        let mut component_of = vec![0; self.count()];
        for (number, members) in components.iter().enumerate() {
            members.iter().for_each(|&member| component_of[member as usize] = number);
        }
        (components, component_of)
    }

    pub(super) fn name(&self, head: NontermId) -> &str {
        &self.heads[head.index()].name
    }

    fn spelling(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Nonterm(id) => self.name(id),
            Symbol::Term(_) => self.cfg.spelling(symbol),
        }
    }

    pub(super) fn text(&self, symbols: &[Symbol]) -> String {
        sequence(symbols.iter().map(|&symbol| self.spelling(symbol)))
    }

    pub(super) fn show_rounds(
        &mut self,
        title: &str,
        rounds: &[Vec<NontermId>],
    ) -> Result<(), Halt> {
        let mut section = Section::table(title, &["round", "adds"]);
        for (heads, number) in rounds.iter().zip(1usize..) {
            let names = joined(heads.iter().map(|&head| self.name(head)), " ");
            self.budget.row(&mut section, [number.to_string(), names])?;
        }
        self.report.step(section.with_line(fixed_point(rounds.len())));
        Ok(())
    }

    /// A step that shows the rules of `heads`. The title is made only if steps are wanted.
    pub(super) fn show(
        &mut self,
        heads: &[NontermId],
        title: impl FnOnce(&Self) -> String,
    ) -> Result<(), Halt> {
        if !self.steps {
            return Ok(());
        }
        let mut section = Section::new(title(self));
        for &head in heads.iter().filter(|&&head| !self.of(head).is_empty()) {
            let alternatives = joined(self.of(head).iter().map(|it| self.text(it)), " | ");
            self.budget.spend(alternatives.len())?;
            section.lines.push(format!("{} -> {alternatives}", self.name(head)));
        }
        self.report.step(section);
        Ok(())
    }

    pub(super) fn show_all(&mut self, title: &str) -> Result<(), Halt> {
        self.show(&self.heads(), |_| title.to_owned())
    }

    fn written(&self) -> FxHashMap<(NontermId, &'a [Symbol]), &'a Production> {
        let written = self.cfg.rules.iter().rev().filter(|rule| rule.lhs != NontermId::ACCEPT);
        written.map(|it| ((it.lhs, &it.rhs[..]), it)).collect()
    }

    /// Whether these rules of the original are printed in the order that they have here.
    pub(super) fn keeps_order(&self, rules: &[RuleId]) -> bool {
        let place = |&id: &RuleId| {
            let rule = &self.cfg.rules[id];
            (
                rule.lhs != self.start,
                self.heads[rule.lhs.index()].rank,
                self.of(rule.lhs).get_index_of(&rule.rhs),
            )
        };
        rules.iter().map(place).is_sorted_by(|a, b| a < b)
    }

    pub(super) fn are_unchanged(&self) -> bool {
        let (rules, written) = (self.all(), self.written());
        rules.len() == written.len() && rules.iter().all(|it| written.contains_key(it))
    }

    pub(super) fn into_report(mut self, keeps_precedence: bool) -> Result<Report, Error> {
        self.drop_undefined();
        let (rules, written) = (self.all(), self.written());
        // Of the directives, only those that have a say in the language stay.
        let Directives { lr_type, tables_as_bison, optional_end, .. } = self.cfg.directives;
        let has_precedence = keeps_precedence && self.cfg.declares_precedence();
        let directives = Directives {
            lr_type: lr_type.or(tables_as_bison.then_some(LrType::Lalr)).filter(|_| has_precedence),
            optional_end,
            ..Directives::default()
        };
        let mut draft = Draft { directives, ..Draft::reopen(self.cfg) };
        for head in &self.heads[self.cfg.nonterminals.len()..] {
            draft.add_nonterminal(&head.name, Span::default());
        }
        let production = |rule: &(NontermId, &[Symbol])| match written.get(rule) {
            Some(&old) if keeps_precedence => Production { spliced: None, ..old.clone() },
            _ => Production::new(rule.0, rule.1.to_vec(), Span::default()),
        };
        draft.rules = rules.iter().map(production).collect();
        let facts = Fact::list(rules.iter().map(|&(head, symbols)| {
            let symbols = Fact::list(symbols.iter().map(|&symbol| self.spelling(symbol)));
            Fact::record([("head", self.name(head).into()), ("symbols", symbols)])
        }));
        if self.cfg.declares_precedence() && !keeps_precedence {
            draft.terminals.iter_mut().for_each(|terminal| terminal.precedence = None);
            self.report.note("precedence is left out: it does not fit the new rules");
        }
        if !self.deriving(true, None)?[self.start.index()] {
            self.report.note("the language is empty");
        }
        let text = text_of(draft, self.start, self.budget.limits)?;
        self.report.fact("start", self.name(self.start).to_owned());
        self.report.fact("rules", facts);
        self.report.fact("grammar", text.as_str());
        Ok(Report { file: Some(text), ..self.report })
    }
}

pub(super) fn nonterminals(symbols: &[Symbol]) -> impl Iterator<Item = NontermId> {
    symbols.iter().filter_map(|symbol| match symbol {
        Symbol::Nonterm(id) => Some(*id),
        Symbol::Term(_) => None,
    })
}
