//! The proof that two versions of a grammar have the same strings of tokens.
//!
//! A rewrite keeps what the rules derive, so only precedence can change the language. Each action
//! that it removes from one table must be shown needless, or be removed from the other too, in rules
//! that no rewrite has touched.

use std::collections::BTreeSet;

use super::dominance::Prover;
use super::removals::{Names, Removal};
use crate::analysis::Analysis;
use crate::analysis::yields::Yields;
use crate::explain::fixes::version::Version;
use crate::explain::options::ExplainOptions;
use crate::explain::search::StateGraph;
use crate::grammar::{Cfg, RuleId};
use crate::limits::Halt;

/// A proof takes far smaller steps than a search, so it gets this many budgets.
const BUDGETS: u64 = 4;

/// The removals that keep two versions from being shown to have one language.
#[derive(Clone, Default)]
pub(in crate::explain::fixes) struct Doubts {
    /// Those of the new version, which may lose sentences.
    pub(super) losing: Vec<Removal>,
    /// How many the original has, whose absence may add sentences.
    gaining: usize,
}

impl Doubts {
    pub(in crate::explain::fixes) fn count(&self) -> usize {
        self.losing.len() + self.gaining
    }

    /// The rules whose precedence made the doubtful removals.
    pub(in crate::explain::fixes) fn ranked_rules(&self, version: &Version) -> BTreeSet<RuleId> {
        let cells =
            self.losing.iter().filter_map(|it| version.table.conflict_cell(it.state, it.token));
        cells.flat_map(|cell| cell.choices.iter().map(|&(rule, _)| rule)).collect()
    }

    /// Whether `%nonassoc` makes an error of one of their cells.
    pub(in crate::explain::fixes) fn forbid_chains(&self, version: &Version) -> bool {
        self.losing.iter().any(|it| version.table.actions(it.state, it.token).is_empty())
    }
}

/// A removal's [name](Removal::name).
type Name = [usize; 3];

/// A version with its removals, and what proofs need to know of it, once one does.
struct Side<'a> {
    version: &'a Version,
    removals: Vec<Removal>,
    facts: Option<(StateGraph<'a>, Analysis)>,
}

impl<'a> Side<'a> {
    fn new(version: &'a Version, names: &mut Names) -> Self {
        Side { version, removals: names.removals(version), facts: None }
    }

    /// Those of the `chosen` removals that are neither `given` nor shown needless.
    fn unproven(
        &mut self,
        chosen: Option<&[Removal]>,
        given: &BTreeSet<Name>,
        options: &ExplainOptions,
    ) -> Result<Vec<Removal>, Halt> {
        let (version, limits) = (self.version, &options.limits);
        let is_given = |removal: &Removal| removal.name.is_some_and(|name| given.contains(&name));
        let mut open: Vec<Removal> =
            chosen.unwrap_or(&self.removals).iter().copied().filter(|it| !is_given(it)).collect();
        // The proof trades one parse for another, which a follow restriction might forbid.
        if open.is_empty() || version.cfg().has_follow_restrictions() {
            return Ok(open);
        }
        let cfg = version.cfg();
        let (graph, analysis) = &*match &mut self.facts {
            Some(facts) => facts,
            none => none.insert((
                StateGraph::new(cfg, &version.table, Yields::new(cfg, 0, |_| 1), limits)?,
                Analysis::new(cfg, limits)?,
            )),
        };
        let avoided = self
            .removals
            .iter()
            .filter(|it| is_given(it))
            .flat_map(|it| it.rules(version))
            .collect();
        let steps = options.budget.max(ExplainOptions::BUDGET).saturating_mul(BUDGETS);
        let mut prover = Prover::new(graph, analysis, &avoided, steps);
        open.retain(|&removal| limits.poll().is_ok() && !prover.is_needless(removal));
        limits.poll().map(|()| open)
    }
}

pub(in crate::explain::fixes) struct Judge<'a> {
    original: Side<'a>,
    names: Names,
    options: &'a ExplainOptions,
}

impl<'a> Judge<'a> {
    pub(in crate::explain::fixes) fn new(
        original: &'a Version,
        options: &'a ExplainOptions,
    ) -> Self {
        let mut names = Names::default();
        Judge { original: Side::new(original, &mut names), names, options }
    }

    /// `traded` are the [non-terminals](crate::explain::fixes::patch::Patch::traded) of the patches that led to `version`.
    pub(in crate::explain::fixes) fn doubts(
        &mut self,
        version: &Version,
        traded: &[&str],
    ) -> Result<Doubts, Halt> {
        let (mut new, old, options) =
            (Side::new(version, &mut self.names), &mut self.original, self.options);
        let names = |removals: &[Removal]| -> BTreeSet<Name> {
            removals.iter().filter_map(|it| it.name).collect()
        };
        // Where trees are traded for others, one removal may bar other sentences than it did.
        let mut reshaped = changed_heads(old.version.cfg(), version.cfg());
        reshaped.extend(traded);
        let is_apart = |removal: &&Removal| {
            let heads =
                removal.rules(version).into_iter().map(|rule| version.cfg().rules[rule].lhs);
            reshaped.is_empty()
                || !heads
                    .map(|head| version.cfg().nonterminals[head].name.as_str())
                    .any(|it| reshaped.contains(it))
        };
        let apart: Vec<Removal> = new.removals.iter().filter(is_apart).copied().collect();
        let shared = &names(&apart) & &names(&old.removals);
        // With all that is shared taken as given, there is least to show.
        let losing = new.unproven(None, &shared, options)?;
        let doubts = Doubts { losing, gaining: old.unproven(None, &shared, options)?.len() };
        // But the proofs then have fewer rules to use. If that was all, take as given only what must be.
        let mut given = BTreeSet::new();
        let first = &doubts.losing[..doubts.losing.len().min(1)];
        if doubts.count() == 0
            || shared.is_empty()
            || !new.unproven(Some(first), &given, options)?.is_empty()
        {
            return Ok(doubts);
        }
        while given != shared {
            let unproven =
                [new.unproven(None, &given, options)?, old.unproven(None, &given, options)?]
                    .concat();
            if unproven.is_empty() {
                return Ok(Doubts::default());
            } else if !unproven.iter().all(|it| it.name.is_some_and(|name| shared.contains(&name)))
            {
                break;
            }
            given.extend(names(&unproven));
        }
        Ok(doubts)
    }
}

/// The names of the non-terminals that have a rule in just one of two grammars.
fn changed_heads<'c>(old: &'c Cfg, new: &'c Cfg) -> BTreeSet<&'c str> {
    let rules = |cfg: &'c Cfg| -> BTreeSet<(&'c str, String)> {
        cfg.rule_ids()
            .map(|id| (cfg.nonterminals[cfg.rules[id].lhs].name.as_str(), cfg.rule_text(id)))
            .collect()
    };
    rules(old).symmetric_difference(&rules(new)).map(|&(head, _)| head).collect()
}
