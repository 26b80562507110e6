//! IELR(1), after Denny and Malloy, "The IELR(1) algorithm for generating minimal LR(1) parser
//! tables for non-LR(1) grammars with conflict resolution" (2010).
//!
//! The automaton is walked again with only the lookaheads that some annotation asks about. Each
//! transition goes to the first state of its core whose outcomes agree with its own, or to a new
//! one. A state that gains lookaheads is walked again; an outcome, once it has one, never changes.

use super::annotation::{Annotation, Annotator, Budget, Outcome, Stop, annotated_cells};
use super::canonical::Flow;
use super::lookahead::Relations;
use super::lr0::check_size;
use crate::analysis::{Lists, SetId, SetPool};
use crate::grammar::{RuleId, TermId};
use crate::limits::Limits;
use crate::table::Choice;
use crate::table::automaton::{Cores, StateId, States};

/// The states of `lalr`, split; `None` if it already acts as canonical LR(1) does. Their
/// lookaheads are partial, and must be computed anew. `choose` is the grammar's precedence.
pub(super) fn split(
    cores: &Cores,
    relations: &Relations,
    lalr: &States,
    choose: impl Fn(RuleId, TermId) -> Option<Choice>,
    pool: &mut SetPool<TermId>,
    mut budget: Budget,
    limits: &Limits,
) -> Result<Option<States>, Stop> {
    let cells = annotated_cells(cores, lalr, pool, choose, limits)?;
    if cells.is_empty() {
        return Ok(None);
    }
    // Most transitions of a grammar with many keywords lead to a core that only reduces.
    let mut wanted: Vec<bool> = cores.targets.iter().map(|targets| !targets.is_empty()).collect();
    cells.iter().for_each(|&(core, _)| wanted[core] = true);
    let mut flow = Flow::new(cores, relations, pool, limits)?;
    flow.widen(cores, lalr, &wanted, pool, limits)?;
    let annotator = Annotator { cores, flow: &flow, lalr, pool, wanted: &wanted };
    let annotations = annotator.annotate(&cells, &mut budget, limits)?;
    if annotations.iter().all(Vec::is_empty) {
        return Ok(None);
    }
    let states = walk_all(cores, &flow, &annotations, pool, budget, limits)?;
    Ok(Some(states).filter(|states| states.len() > lalr.len()))
}

fn walk_all(
    cores: &Cores,
    flow: &Flow,
    annotations: &[Vec<Annotation>],
    pool: &mut SetPool<TermId>,
    budget: Budget,
    limits: &Limits,
) -> Result<States, Stop> {
    let mut splitter = Splitter {
        cores,
        flow,
        annotations,
        filters: filters(cores, annotations, pool),
        pool,
        states: States::unsplit(cores),
        isocores: (0..cores.len()).map(|core| vec![StateId::new(core)]).collect(),
        outcomes: annotations.iter().map(|list| vec![None; list.len()]).collect(),
        outcome_bytes: 0,
        budget,
        walked: 0,
        grown: Vec::new(),
    };
    while splitter.walked < splitter.states.len() {
        splitter.grown.push(splitter.walked);
        splitter.walked += 1;
        while let Some(state) = splitter.grown.pop() {
            splitter.walk(state)?;
            let bytes = splitter.states.bytes() + splitter.pool.bytes() + splitter.outcome_bytes;
            check_size(limits, splitter.states.len(), bytes)?;
        }
    }
    // A transition that moved on may have left a state behind.
    let mut states = splitter.states;
    let reached = states.reachable(cores.starts, |_, _| true);
    if reached.contains(&false) {
        states.retain(&reached);
    }
    Ok(states)
}

/// For each kernel item of each core, the tokens that its annotations ask about.
fn filters(
    cores: &Cores,
    annotations: &[Vec<Annotation>],
    pool: &mut SetPool<TermId>,
) -> Lists<SetId> {
    let mut filters = Lists::default();
    for (kernel, annotations) in cores.kernels.iter().zip(annotations) {
        let mut tokens = vec![Vec::new(); kernel.len()];
        for annotation in annotations {
            annotation.items().for_each(|item| tokens[item].push(annotation.token));
        }
        filters.push(tokens.into_iter().map(|tokens| pool.of(tokens)));
    }
    filters
}

struct Splitter<'a> {
    cores: &'a Cores,
    flow: &'a Flow,
    annotations: &'a [Vec<Annotation>],
    filters: Lists<SetId>,
    pool: &'a mut SetPool<TermId>,
    states: States,
    /// The states of each core.
    isocores: Vec<Vec<StateId>>,
    /// For each state, one for each annotation of its core.
    outcomes: Vec<Vec<Option<Outcome>>>,
    outcome_bytes: usize,
    budget: Budget,
    /// The states before this have been walked at least once.
    walked: usize,
    grown: Vec<usize>,
}

impl Splitter<'_> {
    fn walk(&mut self, state: usize) -> Result<(), Stop> {
        let (cores, core) = (self.cores, self.states.core(state));
        if cores.targets[core].iter().all(|next| self.annotations[next.index()].is_empty()) {
            return Ok(());
        }
        self.flow.close(cores, core, &mut self.states.lookaheads[state], self.pool);
        let slots = self.states.lookaheads[state].iter().zip(&self.flow.always[core]);
        let slots: Vec<SetId> =
            slots.map(|(&own, &always)| self.pool.union([own, always])).collect();
        for (transition, next) in cores.targets[core].iter().map(|next| next.index()).enumerate() {
            if self.annotations[next].is_empty() {
                continue;
            }
            self.budget
                .spend(self.annotations[next].iter().map(|each| each.items().len()).sum())?;
            self.budget.spend(self.isocores[next].len())?;
            let sources = cores.sources(core, transition).iter().zip(&self.filters[next]);
            let kernel: Vec<SetId> = sources
                .map(|(&at, &asked)| self.pool.intersection(slots[at as usize], asked))
                .collect();
            let target = self.place(next, &kernel, self.states.targets[state][transition]);
            self.states.targets[state][transition] = target;
        }
        Ok(())
    }

    /// Merges `kernel` into a state of `core` that agrees with it: `current` if that does.
    fn place(&mut self, core: usize, kernel: &[SetId], current: StateId) -> StateId {
        let outcomes: Vec<_> =
            self.annotations[core].iter().map(|each| each.outcome(kernel, self.pool)).collect();
        let agrees = |state: &StateId| {
            let mut pairs = self.outcomes[state.index()].iter().zip(&outcomes);
            pairs.all(|(old, new)| old.is_none() || new.is_none() || old == new)
        };
        let found = [current].iter().chain(&self.isocores[core]).copied().find(agrees);
        let target = found.unwrap_or_else(|| self.add_state(core));
        let state = target.index();
        self.outcomes[state].iter_mut().zip(outcomes).for_each(|(old, new)| *old = old.or(new));
        let mut grew = false;
        for (old, &new) in self.states.lookaheads[state].iter_mut().zip(kernel) {
            let all = self.pool.union([*old, new]);
            grew |= std::mem::replace(old, all) != all;
        }
        if grew && state < self.walked && self.grown.last() != Some(&state) {
            self.grown.push(state);
        }
        target
    }

    fn add_state(&mut self, core: usize) -> StateId {
        let state = self.states.add(self.cores, core);
        self.isocores[core].push(state);
        self.outcomes.push(vec![None; self.annotations[core].len()]);
        self.outcome_bytes += self.annotations[core].len() * size_of::<Option<Outcome>>();
        state
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::Grammar;

    #[test]
    fn splitting_ends_when_its_budget_is_spent() {
        let text = "S -> a A d | b B d | a B e | b A e \n A -> c \n B -> c";
        let grammar: Grammar = text.parse().unwrap();
        let (limits, mut pool) = (Limits::default(), SetPool::new());
        let cores = Cores::build(&grammar.cfg, &limits).unwrap();
        let relations = Relations::new(&grammar.cfg, &cores, &mut pool, &limits).unwrap();
        let mut lalr = States::unsplit(&cores);
        relations.solve(&cores, &mut lalr, &mut pool, &limits).unwrap();
        let mut with =
            |budget| split(&cores, &relations, &lalr, |_, _| None, &mut pool, budget, &limits);
        assert!(matches!(with(Budget::of(3)), Err(Stop::BudgetSpent)));
        assert!(matches!(with(Budget::MODEST), Ok(Some(states)) if states.len() == 14));
    }
}
