//! Nullable, FIRST and FOLLOW, round by round.
//!
//! A round uses only what earlier rounds found, so the order of the rules does not matter. Only
//! what is new is passed on, which makes the cost that of the result.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::budget::Budget;
use super::report::{Report, Section, joined};
use super::{Fact, Workbench};
use crate::analysis::Analysis;
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, NontermId, RuleId, Symbol, TermId, derivable};
use crate::limits::Halt;

impl Workbench {
    /// Nullable, FIRST and FOLLOW, round by round up to their fixed points.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if there is too much to show.
    pub fn rounds(&self, grammar: &Grammar) -> Result<Report, Error> {
        let (cfg, budget) = (&*grammar.cfg, self.budget("the rounds"));
        let analysis = Analysis::new(cfg, &self.limits)?;
        let mut report = Report::default();
        let (nullable, nullable_fact) = nullable_rounds(cfg, &budget)?;
        let (first, first_fact) = first(cfg, &analysis).solve("FIRST", cfg, &budget)?;
        let (follow, follow_fact) =
            follow(cfg, &analysis, &budget)?.solve("FOLLOW", cfg, &budget)?;
        [nullable, first, follow].into_iter().for_each(|section| report.result(section));
        let facts = [("nullable", nullable_fact), ("first", first_fact), ("follow", follow_fact)];
        report.fact("rounds", Fact::record(facts));
        Ok(report)
    }
}

/// For each round, the rules whose heads it first finds to derive a string of terminals, or the
/// empty word if terminals are not `allowed`. Rules are given by their positions.
pub(super) fn deriving_rounds(
    rules: &[(NontermId, &[Symbol])],
    nonterminal_count: usize,
    allowed: bool,
) -> Vec<Vec<usize>> {
    let mut users = vec![Vec::new(); nonterminal_count];
    let mut missing = vec![0; rules.len()];
    for (index, (_, symbols)) in rules.iter().enumerate() {
        for symbol in *symbols {
            missing[index] += usize::from(!allowed || matches!(symbol, Symbol::Nonterm(_)));
            if let Symbol::Nonterm(id) = symbol {
                users[id.index()].push(index);
            }
        }
    }
    let (mut found, mut rounds) = (vec![false; nonterminal_count], Vec::new());
    let mut ready: Vec<usize> = (0..rules.len()).filter(|&index| missing[index] == 0).collect();
    loop {
        ready.sort_unstable();
        ready.retain(|&index| !std::mem::replace(&mut found[rules[index].0.index()], true));
        if ready.is_empty() {
            return rounds;
        }
        let round = std::mem::take(&mut ready);
        for &user in round.iter().flat_map(|&index| &users[rules[index].0.index()]) {
            missing[user] -= 1;
            if missing[user] == 0 {
                ready.push(user);
            }
        }
        rounds.push(round);
    }
}

/// The line under a table of `rounds` rounds.
pub(super) fn fixed_point(rounds: usize) -> String {
    format!("round {} adds nothing", rounds + 1)
}

fn nullable_rounds(cfg: &Cfg, budget: &Budget) -> Result<(Section, Fact), Halt> {
    let ids: Vec<RuleId> = cfg.rule_ids().collect();
    let rules: Vec<_> = ids.iter().map(|&id| (cfg.rules[id].lhs, &cfg.rules[id].rhs[..])).collect();
    let rounds = deriving_rounds(&rules, cfg.nonterminals.len(), false);
    let name = |&index: &usize| cfg.nonterminals[rules[index].0].name.clone();
    let mut section = Section::table("nullable, round by round", &["round", "symbol", "by"]);
    for (round, number) in rounds.iter().zip(1..) {
        for index in round {
            budget.row(
                &mut section,
                [format!("{number}"), name(index), cfg.rule_text(ids[*index])],
            )?;
        }
    }
    let fact = Fact::list(rounds.iter().map(|round| Fact::list(round.iter().map(name))));
    Ok((section.with_line(fixed_point(rounds.len())), fact))
}

/// A terminal joins the set of a non-terminal because of a rule.
type Gain = (NontermId, RuleId, TermId);

struct Inclusions {
    /// What the first round finds.
    direct: Vec<Gain>,
    /// For each non-terminal, those whose sets include its own.
    heirs: Vec<Vec<(NontermId, RuleId)>>,
}

fn first(cfg: &Cfg, analysis: &Analysis) -> Inclusions {
    let mut system = Inclusions::new(cfg);
    let productive = derivable(&cfg.rules, cfg.nonterminals.len(), |_| true);
    for rule in cfg.rule_ids().filter(|rule| productive[rule.index()]) {
        let head = cfg.rules[rule].lhs;
        for &symbol in &cfg.rules[rule].rhs {
            match symbol {
                Symbol::Term(id) => system.direct.push((head, rule, id)),
                Symbol::Nonterm(id) => system.heirs[id.index()].push((head, rule)),
            }
            if !matches!(symbol, Symbol::Nonterm(id) if analysis.nullable(id)) {
                break;
            }
        }
    }
    system
}

fn follow(cfg: &Cfg, analysis: &Analysis, budget: &Budget) -> Result<Inclusions, Halt> {
    let mut system = Inclusions::new(cfg);
    for (index, production) in cfg.rules.iter().enumerate().filter(|(_, rule)| rule.useful) {
        let (rule, is_start) = (RuleId::new(index), production.lhs == NontermId::ACCEPT);
        let mut after: IndexSet<TermId> = is_start.then_some(TermId::END).into_iter().collect();
        let mut ends_rule = !is_start;
        for &symbol in production.rhs.iter().rev() {
            let id = match symbol {
                Symbol::Nonterm(id) => id,
                Symbol::Term(id) => {
                    (after, ends_rule) = (IndexSet::from([id]), false);
                    continue;
                }
            };
            system.direct.extend(after.iter().map(|&terminal| (id, rule, terminal)));
            if ends_rule {
                system.heirs[production.lhs.index()].push((id, rule));
            }
            if !analysis.nullable(id) {
                (after, ends_rule) = (IndexSet::new(), false);
            }
            after.extend(analysis.first(id).iter());
            budget.spend(after.len() * size_of::<Gain>())?;
        }
    }
    Ok(system)
}

impl Inclusions {
    fn new(cfg: &Cfg) -> Self {
        Inclusions { direct: Vec::new(), heirs: vec![Vec::new(); cfg.nonterminals.len()] }
    }

    fn solve(self, name: &str, cfg: &Cfg, budget: &Budget) -> Result<(Section, Fact), Halt> {
        let title = format!("{name}, round by round");
        let mut section = Section::table(title, &["round", "symbol", "gains", "by"]);
        let (mut gains, mut known, mut rounds) = (self.direct, FxHashSet::default(), Vec::new());
        loop {
            gains.sort_unstable_by_key(|&(head, rule, it)| (head, rule, it == TermId::END, it));
            gains.retain(|&(head, _, terminal)| known.insert((head, terminal)));
            if gains.is_empty() {
                return Ok((section.with_line(fixed_point(rounds.len())), Fact::List(rounds)));
            }
            let mut gained = IndexMap::<String, Vec<&str>>::new();
            for group in gains.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                let terminals = || group.iter().map(|gain| Symbol::Term(gain.2));
                let head = cfg.nonterminals[group[0].0].name.clone();
                gained.entry(head.clone()).or_default().extend(terminals().map(|it| cfg.name(it)));
                let spelt = joined(terminals().map(|it| cfg.spelling(it)), " ");
                let number = (rounds.len() + 1).to_string();
                budget.row(&mut section, [number, head, spelt, cfg.rule_text(group[0].1)])?;
            }
            let fields = gained.into_iter().map(|(head, names)| (head, Fact::list(names)));
            rounds.push(Fact::Record(fields.collect()));
            for (from, _, terminal) in std::mem::take(&mut gains) {
                let heirs = &self.heirs[from.index()];
                budget.spend(heirs.len() * size_of::<Gain>())?;
                gains.extend(heirs.iter().map(|&(heir, rule)| (heir, rule, terminal)));
            }
        }
    }
}
