//! Searches for sentences whose parses take given actions of an LR table.
//!
//! The idea of running two parsers outwards from a conflict is that of Isradisaikul and Myers,
//! "Finding Counterexamples from Parsing Conflicts" (2015). They search among items; we search among
//! the states of the table after precedence. A closure is then no choice at all, a whole set of
//! left contexts is one configuration, and what is found is a parse that the table really has. The
//! order is that of A*, by the shortest sentence that a configuration can still become.
//!
//! Ambiguity is undecidable, so every search has a budget, counted in steps.

mod expand;
mod frontier;
mod graph;
mod lookahead;
mod space;
mod stacks;

use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::grammar::{Symbol, TermId};
use crate::limits::{Halt, Limits};
use crate::table::{Action, StateId};
pub(super) use expand::Run;
use expand::{Expander, Prefix};
use frontier::{Aim, Frontier};
pub(super) use graph::StateGraph;
pub(super) use lookahead::MOST_LOOKAHEAD;
use space::{Config, Move, Sides, Space};
use stacks::{StackId, TALLEST};

/// Steps between two looks at the cancellation flag.
const SLICE: u64 = 20_000;

/// How many ways to finish one start of a sentence are tried, if precedence spoils the first.
const ENDINGS: usize = 8;

/// The budget for finishing a sentence once two parsers have become one.
const ENDING_STEPS: u64 = 20_000;

/// A guided search tries up to this many pairs of a stack and an aim, which share its budget.
const GUIDED_ATTEMPTS: u64 = 8;

/// The steps that spelling and parsing an example cost, beyond its length.
const CONFIRMING_STEPS: usize = 50;

/// How a search for two parses of one sentence ended.
pub(super) enum Found<T> {
    Yes(T),
    /// There is none: every way to go on was tried.
    Impossible,
    /// The budget ran out.
    NotYet,
}

/// Where to look for an ambiguity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    /// On every stack, short sentences first.
    Shortest,
    /// On every stack, pairs of parsers that differ little first.
    Soonest,
    /// On a few whole stacks: one that served in this state before, and the shortest for each action.
    Guided,
}

/// The ambiguity to look for.
pub(super) struct Target<'q, T> {
    /// Where the parses part.
    pub(super) cell: (StateId, TermId),
    /// The actions that they may take there.
    pub(super) pairs: &'q [[Action; 2]],
    pub(super) confirm: Confirm<'q, T>,
}

type Confirm<'q, T> = &'q mut dyn FnMut(&[Run; 2]) -> Result<Option<T>, Error>;

pub(super) struct Searcher<'a> {
    /// For each state, the stack on which its last ambiguity was found.
    leads: FxHashMap<StateId, Prefix>,
    space: Space<'a>,
    expander: Expander<'a>,
    limits: &'a Limits,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(graph: &'a StateGraph<'a>, limits: &'a Limits) -> Self {
        let (space, expander) = (Space::new(graph), Expander::new(graph));
        Searcher { leads: FxHashMap::default(), space, expander, limits }
    }

    /// The steps taken so far.
    pub(super) fn work(&self) -> u64 {
        self.space.work()
    }

    /// Looks for two parses of one sentence that part as `target` says, and that it confirms.
    pub(super) fn ambiguity<T>(
        &mut self,
        target: &mut Target<T>,
        strategy: Strategy,
        budget: u64,
    ) -> Result<Found<T>, Error> {
        self.space.stacks.tidy();
        match strategy {
            Strategy::Shortest => self.merge(target, None, Aim::MergeShortest, budget),
            Strategy::Soonest => self.merge(target, None, Aim::MergeSoonest, budget),
            Strategy::Guided => self.merge_on_likely_stacks(target, budget),
        }
    }

    /// Whether [`Strategy::Guided`] has already served for a conflict of `state`.
    pub(super) fn has_lead(&self, state: StateId) -> bool {
        self.leads.contains_key(&state)
    }

    fn merge_on_likely_stacks<T>(
        &mut self,
        target: &mut Target<T>,
        budget: u64,
    ) -> Result<Found<T>, Error> {
        let (state, token) = target.cell;
        let mut tried = Vec::new();
        if let Some(lead) = self.leads.get(&state).cloned()
            && let found @ Found::Yes(_) =
                self.merge(target, Some(&lead), Aim::MergeShortest, budget / GUIDED_ATTEMPTS)?
        {
            return Ok(found);
        }
        // A reduction needs the token to follow, which says more of the stack than a shift does.
        for action in target.pairs.first().into_iter().flatten().rev().copied() {
            let Some(run) = self.sentence((state, action), &[token], None, budget)? else {
                continue;
            };
            let nested = self.nested(&run.prefix, action);
            for prefix in [run.prefix].into_iter().chain(nested) {
                if tried.contains(&prefix) {
                    continue;
                }
                for aim in [Aim::MergeShortest, Aim::MergeSoonest] {
                    if let found @ Found::Yes(_) =
                        self.merge(target, Some(&prefix), aim, budget / GUIDED_ATTEMPTS)?
                    {
                        self.leads.insert(state, prefix);
                        return Ok(found);
                    }
                }
                tried.push(prefix);
            }
        }
        Ok(Found::NotYet)
    }

    /// `prefix` with the rule that `action` reduces begun once more, as a dangling `else` needs.
    fn nested(&self, prefix: &Prefix, action: Action) -> Option<Prefix> {
        let Action::Reduce(rule) = action else { return None };
        let (body, (_, beneath)) =
            (&self.space.graph.cfg.rules[rule].rhs, prefix.symbols.split_last()?);
        (body.len() > 1).then(|| Prefix { start: prefix.start, symbols: [beneath, body].concat() })
    }

    /// Runs two parsers from the conflict, on `prefix` or on any stack, until they are one.
    fn merge<T>(
        &mut self,
        target: &mut Target<T>,
        prefix: Option<&Prefix>,
        aim: Aim,
        budget: u64,
    ) -> Result<Found<T>, Error> {
        let (state, token) = target.cell;
        let (script, until, cuts) = ([token], self.work() + budget, self.space.cuts);
        let Some((stack, known)) = self.stack(state, prefix) else { return Ok(Found::NotYet) };
        let (mut frontier, start) =
            (Frontier::new(aim, &script), self.space.begin(stack, Some(token)));
        for &[first, second] in target.pairs {
            if self.work() < until {
                let actions = [(Sides::Only(0), first), (Sides::Only(1), second)];
                frontier.seed(&mut self.space, start, &actions);
            }
        }
        let mut has_merged = false;
        while let Some((merged, moves)) = self.next(&mut frontier, until)? {
            has_merged = true;
            let mut ending = Frontier::new(Aim::Accept, &script);
            ending.seed(&mut self.space, merged, &[]);
            if let Some(runs) = self.finish(ending, &known, &moves, self.work() + ENDING_STEPS)? {
                self.space.charge(CONFIRMING_STEPS + runs[0].acts.len());
                if let Some(proof) = (target.confirm)(&runs)? {
                    return Ok(Found::Yes(proof));
                }
            }
        }
        let is_complete = !has_merged && self.space.cuts == cuts && self.work() < until;
        Ok(if is_complete && frontier.is_exhausted() { Found::Impossible } else { Found::NotYet })
    }

    /// A short parse that takes `action` in `state`, on `prefix` or on any stack, and then reads
    /// `script`.
    pub(super) fn sentence(
        &mut self,
        (state, action): (StateId, Action),
        script: &[TermId],
        prefix: Option<&Prefix>,
        budget: u64,
    ) -> Result<Option<Run>, Halt> {
        self.space.stacks.tidy();
        let until = self.work() + budget;
        let Some((stack, known)) = self.stack(state, prefix) else { return Ok(None) };
        let mut frontier = Frontier::new(Aim::Accept, script);
        let start = self.space.begin(stack, script.first().copied());
        frontier.seed(&mut self.space, start, &[(Sides::Both, action)]);
        Ok(self.finish(frontier, &known, &[], until)?.map(|[run, _]| run))
    }

    /// The stack to begin on, and the symbols that are known to be on it.
    fn stack(&mut self, state: StateId, prefix: Option<&Prefix>) -> Option<(StackId, Vec<Symbol>)> {
        let (graph, stacks) = (self.space.graph, &mut self.space.stacks);
        let Some(Prefix { start, symbols }) = prefix else {
            return Some((stacks.at(state), Vec::from_iter(graph.table.accessing_symbol(state))));
        };
        let mut stack = stacks.at(*start);
        for &symbol in symbols {
            stack = stacks.push(stack, graph.step(stacks.top(stack), symbol)?);
        }
        (symbols.len() <= TALLEST && stacks.top(stack) == state).then(|| (stack, symbols.clone()))
    }

    /// See [`lookahead`].
    pub(super) fn longest_common(
        &mut self,
        cell: (StateId, TermId),
        actions: [Action; 2],
        budget: u64,
    ) -> Option<Vec<TermId>> {
        self.space.stacks.tidy();
        lookahead::longest_common(&mut self.space, cell, actions, budget)
    }

    fn finish(
        &mut self,
        mut frontier: Frontier,
        known: &[Symbol],
        moves: &[Move],
        until: u64,
    ) -> Result<Option<[Run; 2]>, Halt> {
        for _ in 0..ENDINGS {
            let Some((end, ending)) = self.next(&mut frontier, until)? else { break };
            let start = self.space.stacks.top(self.space.stacks.pop(end.stacks[0], 1));
            let (moves, choices) = ([moves, &ending].concat(), self.expander.choices());
            let runs = self.expander.runs(start, known, &moves);
            self.space.charge(moves.len() + self.expander.choices() - choices);
            if runs.is_some() {
                return Ok(runs);
            }
        }
        Ok(None)
    }

    fn next(
        &mut self,
        frontier: &mut Frontier,
        until: u64,
    ) -> Result<Option<(Config, Vec<Move>)>, Halt> {
        while self.work() < until && !frontier.is_exhausted() {
            self.limits.poll()?;
            let pause = until.min(self.work() + SLICE);
            if let Some(goal) = frontier.next(&mut self.space, pause) {
                return Ok(Some(goal));
            }
        }
        Ok(None)
    }
}
