//! Whether a version of a grammar has the sentences of the original.
//!
//! A rewrite keeps what the rules derive, so only precedence can change the language. Each action
//! that it removes from one table must be removed from the other too, or be shown needless.

mod derivation;
mod dominance;
mod lost;
mod removals;

use std::collections::BTreeSet;

pub(super) use derivation::Deriver;
use dominance::Prover;
pub(super) use lost::Sentences;
use removals::{Names, Removal};

use super::version::Version;
use crate::analysis::Analysis;
use crate::analysis::yields::Yields;
use crate::explain::options::ExplainOptions;
use crate::explain::search::StateGraph;
use crate::grammar::RuleId;
use crate::limits::Halt;

/// A proof takes far smaller steps than a search, so it gets this many budgets.
const BUDGETS: u64 = 8;

/// The removals that keep two versions from being shown to have one language.
#[derive(Clone, Default)]
pub(super) struct Doubts {
    /// Those of the new version, which may lose sentences.
    losing: Vec<Removal>,
    /// How many the original has, whose absence may add sentences.
    gaining: usize,
}

impl Doubts {
    pub(super) fn count(&self) -> usize {
        self.losing.len() + self.gaining
    }

    /// The rules whose precedence made the doubtful removals.
    pub(super) fn ranked_rules(&self, version: &Version) -> BTreeSet<RuleId> {
        let cells =
            self.losing.iter().filter_map(|it| version.table.conflict_cell(it.state, it.token));
        cells.flat_map(|cell| cell.choices.iter().map(|&(rule, _)| rule)).collect()
    }

    /// Whether `%nonassoc` makes an error of one of their cells.
    pub(super) fn forbid_chains(&self, version: &Version) -> bool {
        self.losing.iter().any(|it| version.table.actions(it.state, it.token).is_empty())
    }
}

pub(super) struct Judge<'a> {
    original: &'a Version,
    removals: Vec<Removal>,
    names: Names,
    options: &'a ExplainOptions,
}

impl<'a> Judge<'a> {
    pub(super) fn new(original: &'a Version, options: &'a ExplainOptions) -> Self {
        let mut names = Names::default();
        Judge { original, removals: names.removals(original), names, options }
    }

    pub(super) fn doubts(&mut self, version: &Version) -> Result<Doubts, Halt> {
        let removals = self.names.removals(version);
        let names = |removals: &[Removal]| -> BTreeSet<_> {
            removals.iter().filter_map(|it| it.name).collect()
        };
        let shared = &names(&removals) & &names(&self.removals);
        // With all that is shared taken as given, there is least to show.
        let [losing, gaining] = self.unproven(version, &removals, &shared)?;
        let doubts = Doubts { losing, gaining: gaining.len() };
        // But the proofs then have fewer rules to use, so take as given only what must be.
        let mut given = BTreeSet::new();
        while doubts.count() > 0 && given != shared {
            let unproven = self.unproven(version, &removals, &given)?.concat();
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

    /// For `version` and the original, the removals that are neither `given` nor shown needless.
    fn unproven(
        &self,
        version: &Version,
        removals: &[Removal],
        given: &BTreeSet<[usize; 3]>,
    ) -> Result<[Vec<Removal>; 2], Halt> {
        let limits = &self.options.limits;
        let unproven = |version: &Version, removals: &[Removal]| -> Result<Vec<Removal>, Halt> {
            let (given, mut open): (Vec<Removal>, Vec<Removal>) =
                removals.iter().partition(|it| it.name.is_some_and(|name| given.contains(&name)));
            if open.is_empty() {
                return Ok(open);
            }
            let cfg = version.cfg();
            let avoided = given.iter().flat_map(|removal| removal.rules(version)).collect();
            let graph = StateGraph::new(cfg, &version.table, Yields::new(cfg, 0, |_| 1), limits)?;
            let analysis = Analysis::new(cfg, limits)?;
            let steps = self.options.budget.max(ExplainOptions::BUDGET).saturating_mul(BUDGETS);
            let mut prover = Prover::new(&graph, &analysis, &avoided, steps);
            open.retain(|&removal| limits.poll().is_ok() && !prover.is_needless(removal));
            limits.poll().map(|()| open)
        };
        Ok([unproven(version, removals)?, unproven(self.original, &self.removals)?])
    }
}
