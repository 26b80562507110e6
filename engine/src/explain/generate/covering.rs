//! Sentences that together use every rule.

use super::Generator;
use super::random::Random;
use crate::analysis::yields::{Act, NEVER};
use crate::error::Error;
use crate::explain::search::{Searcher, StateGraph};
use crate::grammar::{Rule, RuleId, TermId};
use crate::limits::{Halt, Limits};
use crate::table::{Action, StateId};

impl Generator {
    /// A short sentence for each rule that no earlier one has used.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`].
    pub fn covering(&self) -> Result<Coverage<'_>, Error> {
        let (cfg, writer, options) = (self.cfg(), self.writer(), &self.options);
        let graph = StateGraph::new(cfg, &self.table, writer.yields(), &options.limits)?;
        let mut sentences = indexmap::IndexSet::new();
        let left = cover(&graph, &options.limits, options.budget, |tokens| {
            writer
                .speller
                .spell(&tokens)
                .filter(|it| self.is_kept(&it.text))
                .map(|spelling| sentences.insert(spelling.text))
                .is_some()
        })?;
        // Trailing context can rule out a rule's cheapest surroundings, and allow others.
        let (mut random, mut missed) = (Random::new(self, 0, 0), Vec::new());
        let uses = random.uses();
        for rule in left {
            match random.draw_through(rule, &uses)? {
                Some(sentence) => _ = sentences.insert(sentence),
                None => missed.push(Rule::new(cfg, rule)),
            }
        }
        Ok(Coverage { sentences: sentences.into_iter().collect(), missed })
    }
}

/// Sentences that together use every rule that a sentence can use.
#[derive(Clone, Debug)]
pub struct Coverage<'g> {
    sentences: Vec<String>,
    missed: Vec<Rule<'g>>,
}

impl<'g> Coverage<'g> {
    /// The sentences, none of them twice.
    pub fn sentences(&self) -> &[String] {
        &self.sentences
    }

    /// The rules for which none was found: they are useless, hold `error`, need a token that the
    /// lexer never gives, or are ruled out by precedence.
    pub fn missed(&self) -> &[Rule<'g>] {
        &self.missed
    }
}

/// Offers `keep` a sentence for each rule that no kept sentence has used. Gives the rules left.
pub(in crate::explain) fn cover(
    graph: &StateGraph,
    limits: &Limits,
    budget: u64,
    mut keep: impl FnMut(Vec<TermId>) -> bool,
) -> Result<Vec<RuleId>, Halt> {
    /// A rule that no sentence uses in its cheapest few states is seldom used in another.
    const STATES_TRIED: usize = 4;
    /// There is a search for each rule, so each gets only this part of the budget, as a divisor.
    const COVER_SHARE: u64 = 20;
    let StateGraph { cfg, table, .. } = *graph;
    let mut homes: Vec<Vec<(u32, StateId)>> = vec![Vec::new(); cfg.rules.len()];
    for state in table.state_ids().filter(|&state| graph.is_used(state)) {
        for (id, _) in table.reductions(state) {
            let end = cfg.rules[id].item(cfg.rules[id].rhs.len());
            let own = Some(graph.surrounding(state, end)).filter(|_| !cfg.rules[id].rhs.is_empty());
            let cost = own.unwrap_or_else(|| graph.cheapest_through(state));
            if cost < NEVER {
                homes[id.index()].push((cost, state));
            }
        }
    }
    let mut searcher = Searcher::new(graph, limits);
    let mut is_used = vec![false; cfg.rules.len()];
    for id in cfg.rule_ids().filter(|&id| cfg.rules[id].sentential) {
        homes[id.index()].sort_unstable();
        for &(_, state) in homes[id.index()].iter().take(STATES_TRIED) {
            if is_used[cfg.rules[id].original.index()] {
                break;
            }
            let run =
                searcher.sentence((state, Action::Reduce(id)), &[], None, budget / COVER_SHARE)?;
            let Some(run) = run.filter(|run| run.prefix.start == table.initial()) else { continue };
            if keep(run.tokens()) {
                for act in run.acts {
                    if let Act::Reduce(rule) = act {
                        is_used[cfg.rules[rule].original.index()] = true;
                    }
                }
            }
        }
    }
    Ok(cfg.rule_ids().filter(|&id| !is_used[cfg.rules[id].original.index()]).collect())
}
