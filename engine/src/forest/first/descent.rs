//! The reading of a backtracking top-down parser: a search of a rule's automaton, in the order of
//! its branches, along the children that the forest has.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::history::{Best, Comparator, Event, Settled, Unsettled};
use crate::forest::choices::{Choices, Way};
use crate::forest::sppf::{Placed, Sppf};
use crate::grammar::Symbol;
use crate::grammar::first_tree::{Decisions, Step};
use crate::source::Span;

/// A left-recursive rule prefers one more turn of its loop to leaving it.
const GO_ON: Event = Event::Decide(0);
const LEAVE: Event = Event::Decide(1);

/// A point of the node's choices, and the last of the [turns](Search::turns) that led there.
type Route = (usize, Option<usize>);

/// A step that the search has still to try.
#[derive(Clone)]
struct Trial {
    step: usize,
    /// Several productions can begin with the same children.
    routes: SmallVec<[Route; 2]>,
    position: u32,
    /// How many events of the present history come before its own.
    depth: usize,
    events: SmallVec<[Event; 2]>,
}

/// It can be interrupted at each choice among children.
#[derive(Default)]
pub(super) struct Search {
    /// The starts that are still to be tried: without a left operand, and after each.
    starts: Option<Vec<Trial>>,
    pending: Vec<Trial>,
    history: Vec<Event>,
    /// Each with where it was made, and the way taken.
    turns: Vec<(Route, usize)>,
    tried: FxHashSet<(usize, usize)>,
    found: Vec<Best>,
    comparator: Comparator,
}

pub(super) struct Task<'a> {
    pub(super) sppf: &'a Sppf,
    pub(super) decisions: &'a Decisions,
    pub(super) node: Placed,
    pub(super) choices: &'a Choices,
    pub(super) settled: &'a Settled,
}

/// One way on from a route.
#[derive(Clone, Copy)]
struct Candidate {
    from: Route,
    way: usize,
    child: Placed,
    next: usize,
}

impl Task<'_> {
    fn original(&self, node: Placed) -> Symbol {
        self.sppf.grammar.cfg.original(node.symbol)
    }

    fn candidates(&self, from: Route) -> impl Iterator<Item = Candidate> {
        self.choices.ways[from.0].iter().enumerate().filter_map(move |(way, taken)| match *taken {
            Way::Child(child, next) => Some(Candidate { from, way, child, next }),
            Way::Done(_) => None,
        })
    }
}

impl Search {
    pub(super) fn resume(&mut self, task: &Task) -> Result<Best, Unsettled> {
        if self.starts.is_none() {
            self.starts = self.first_trials(task).or(Some(Vec::new()));
        }
        loop {
            if let Some(trial) = self.pending.pop() {
                self.advance(&trial, task).inspect_err(|_| self.pending.push(trial))?;
            } else if let Some(start) = self.starts.as_mut().and_then(Vec::pop) {
                self.tried.clear();
                self.pending.push(start);
            } else {
                break;
            }
        }
        self.comparator.rewind();
        let mut best = 0;
        for other in 1..self.found.len() {
            if self
                .comparator
                .compare(&self.found[other].history, &self.found[best].history, task.settled)?
                .is_lt()
            {
                best = other;
            }
        }
        Ok(self.found.drain(..).nth(best).unwrap_or_default())
    }

    fn first_trials(&mut self, task: &Task) -> Option<Vec<Trial>> {
        let own @ Symbol::Nonterm(head) = task.original(task.node) else { return None };
        let (entries, origin) = (task.decisions.entries.get(&head)?, (0, None));
        let operands = task.candidates(origin).filter(|it| task.original(it.child) == own);
        let mut trials: Vec<Trial> = operands
            .filter_map(|operand| Some(self.after(&[operand], entries.tails?, 0, GO_ON)))
            .collect();
        trials.push(Trial {
            step: entries.first,
            routes: smallvec![origin],
            position: task.node.start,
            depth: 0,
            events: SmallVec::new(),
        });
        Some(trials)
    }

    /// The trial of `step` after one child, which all of `alike` take.
    fn after(&mut self, alike: &[Candidate], step: usize, depth: usize, then: Event) -> Trial {
        let child = alike[0].child;
        let routes = alike.iter().map(|candidate| {
            self.turns.push((candidate.from, candidate.way));
            (candidate.next, Some(self.turns.len() - 1))
        });
        let events =
            if child.is_token() { SmallVec::new() } else { smallvec![Event::Derive(child), then] };
        Trial { step, routes: routes.collect(), position: child.end, depth, events }
    }

    /// Adds the trials that follow from `trial`. If it is interrupted, nothing has changed.
    fn advance(&mut self, trial: &Trial, task: &Task) -> Result<(), Unsettled> {
        let mut routes = trial.routes.clone();
        routes.retain(|route| !self.tried.contains(&(trial.step, route.0)));
        if routes.is_empty() {
            return Ok(());
        }
        let step = &task.decisions.steps[trial.step];
        let ranked = if let Step::Take(symbols, _) = step {
            self.ranked(symbols, &routes, task)?
        } else {
            Vec::new()
        };
        routes.retain(|route| self.tried.insert((trial.step, route.0)));
        self.history.truncate(trial.depth);
        self.history.extend_from_slice(&trial.events);
        let (depth, position) = (self.history.len(), trial.position);
        let at = |step, events| Trial { step, routes: routes.clone(), position, depth, events };
        match *step {
            Step::Take(_, next) => {
                for alike in ranked.iter().rev() {
                    let trial = self.after(alike, next, depth, LEAVE);
                    self.pending.push(trial);
                }
            }
            Step::Fork(ref branches) => {
                let ranks = branches.iter().enumerate().rev();
                self.pending.extend(
                    ranks.map(|(rank, &next)| at(next, smallvec![Event::Decide(rank as i64)])),
                );
            }
            Step::AtEnd(next) if position as usize + 1 >= task.sppf.arena.spans.len() => {
                self.pending.push(at(next, SmallVec::new()))
            }
            Step::AtEnd(_) => {}
            Step::Assume(_, next) | Step::Operator(_, next) | Step::Operand(_, next) => {
                self.pending.push(at(next, SmallVec::new()))
            }
            Step::Accept(operator) => self.accept(operator, &routes, task),
        }
        Ok(())
    }

    fn accept(&mut self, operator: Option<Span>, routes: &[Route], task: &Task) {
        let rules = &task.sppf.grammar.cfg.rules;
        let is_done = |way: &Way| {
            // Long alternatives share their first production, so that tells nothing.
            matches!(*way, Way::Done(rule) if rules[rule].spliced.is_some()
                || operator.is_none_or(|it| it == rules[rule].span))
        };
        let last = routes
            .iter()
            .find_map(|&route| Some((route, task.choices.ways[route.0].iter().position(is_done)?)));
        if last.is_some() {
            let turns =
                std::iter::successors(last, |((_, before), _)| before.map(|turn| self.turns[turn]));
            let path = turns.map(|((point, _), way)| (point, way)).collect();
            self.found.push(Best { history: self.history.drain(..).collect(), path, priority: 0 });
            self.pending.clear();
        }
    }

    /// The next children that are among `symbols`, in the order that the parser finds them.
    fn ranked(
        &mut self,
        symbols: &[Symbol],
        routes: &[Route],
        task: &Task,
    ) -> Result<Vec<Vec<Candidate>>, Unsettled> {
        self.comparator.rewind();
        let mut ranked: Vec<Vec<Candidate>> = Vec::new();
        let candidates = routes.iter().flat_map(|&route| task.candidates(route));
        'candidates: for new in
            candidates.filter(|it| symbols.binary_search(&task.original(it.child)).is_ok())
        {
            let history = |candidate: Candidate| [Event::Derive(candidate.child), LEAVE];
            let (mut low, mut high) = (0, ranked.len());
            while low < high {
                let middle = low.midpoint(high);
                let old = ranked[middle][0];
                match self
                    .comparator
                    .compare(&history(new), &history(old), task.settled)?
                    .then(old.child.end.cmp(&new.child.end))
                {
                    Ordering::Less => high = middle,
                    Ordering::Greater => low = middle + 1,
                    Ordering::Equal => {
                        ranked[middle].push(new);
                        continue 'candidates;
                    }
                }
            }
            ranked.insert(low, vec![new]);
        }
        self.comparator = Comparator::default();
        Ok(ranked)
    }
}
