//! The reading of a backtracking top-down parser: a search of a rule's automaton, in the order of
//! its branches, along the children that the forest has.

use rustc_hash::FxHashSet;

use super::history::{Best, Event, Judge, Settled, Unsettled};
use crate::forest::choices::{Choices, Way};
use crate::forest::sppf::{Placed, Sppf};
use crate::grammar::Symbol;
use crate::grammar::first_tree::{Decisions, Step};

/// A left-recursive rule prefers one more turn of its loop to leaving it.
const GO_ON: Event = Event::Decide(0);
const LEAVE: Event = Event::Decide(1);

/// A place that the search has still to try, and how it got there.
#[derive(Clone, Copy)]
struct Trial {
    step: usize,
    point: usize,
    position: u32,
    /// How many moves of the present way come before its own.
    depth: usize,
    last: Option<Move>,
}

#[derive(Clone, Copy)]
enum Move {
    Branch(usize),
    Child { point: usize, way: usize },
    LeftOperand { way: usize },
}

/// It can be interrupted at each choice among children.
#[derive(Default)]
pub(super) struct Search {
    /// The starts that are still to be tried: without a left operand, and after each.
    starts: Option<Vec<Trial>>,
    pending: Vec<Trial>,
    moves: Vec<Move>,
    tried: FxHashSet<(usize, usize)>,
    found: Vec<Best>,
    judge: Judge,
}

pub(super) struct Task<'a> {
    pub(super) sppf: &'a Sppf,
    pub(super) decisions: &'a Decisions,
    pub(super) node: Placed,
    pub(super) choices: &'a Choices,
    pub(super) settled: &'a Settled,
}

impl Task<'_> {
    fn original(&self, node: Placed) -> Symbol {
        self.sppf.grammar.cfg.original(node.symbol)
    }

    fn children(&self, point: usize) -> impl Iterator<Item = (usize, Placed, usize)> {
        self.choices.ways[point].iter().enumerate().filter_map(|(index, way)| match *way {
            Way::Child(child, next) => Some((index, child, next)),
            Way::Done(_) => None,
        })
    }

    fn starts(&self) -> Vec<Trial> {
        let Symbol::Nonterm(head) = self.original(self.node) else { return Vec::new() };
        let Some(entries) = self.decisions.entries.get(&head) else { return Vec::new() };
        let first = Trial {
            step: entries.first,
            point: 0,
            position: self.node.start,
            depth: 0,
            last: None,
        };
        let operands =
            self.children(0).filter(|&(_, child, _)| self.original(child) == Symbol::Nonterm(head));
        let tails = operands.filter_map(|(way, child, point)| {
            Some(Trial {
                step: entries.tails?,
                point,
                position: child.end,
                depth: 0,
                last: Some(Move::LeftOperand { way }),
            })
        });
        tails.chain([first]).collect()
    }

    fn reading(&self, moves: &[Move], done: (usize, usize)) -> Best {
        let mut best = Best::default();
        for &made in moves {
            let (point, way, after) = match made {
                Move::Branch(rank) => {
                    best.history.push(Event::Decide(rank as i64));
                    continue;
                }
                Move::Child { point, way } => (point, way, LEAVE),
                Move::LeftOperand { way } => (0, way, GO_ON),
            };
            best.path.push((point, way));
            match self.choices.ways[point][way] {
                Way::Child(child, _) if !child.is_token() => {
                    best.history.extend([Event::Derive(child), after])
                }
                _ => {}
            }
        }
        best.path.push(done);
        best
    }
}

impl Search {
    pub(super) fn resume(&mut self, task: &Task) -> Result<Best, Unsettled> {
        loop {
            if let Some(&trial) = self.pending.last() {
                self.advance(trial, task)?;
            } else if let Some(start) = self.starts.get_or_insert_with(|| task.starts()).pop() {
                self.tried.clear();
                self.pending.push(start);
            } else {
                break;
            }
        }
        self.judge.rewind();
        let mut best = 0;
        for other in 1..self.found.len() {
            if self.judge.prefers(
                &self.found[other].history,
                &self.found[best].history,
                task.settled,
            )? {
                best = other;
            }
        }
        Ok(self.found.drain(..).nth(best).unwrap_or_default())
    }

    /// Replaces the last pending trial by those that follow from it.
    fn advance(&mut self, trial: Trial, task: &Task) -> Result<(), Unsettled> {
        let Trial { step, point, position, .. } = trial;
        let is_new = !self.tried.contains(&(step, point));
        let children = match &task.decisions.steps[step] {
            Step::Take(symbols, _) if is_new => self.ranked_children(symbols, point, task)?,
            _ => Vec::new(),
        };
        self.pending.pop();
        if !self.tried.insert((step, point)) {
            return Ok(());
        }
        self.moves.truncate(trial.depth);
        self.moves.extend(trial.last);
        let after = Trial { depth: self.moves.len(), last: None, ..trial };
        match task.decisions.steps[step] {
            Step::Take(_, step) => {
                self.pending.extend(children.into_iter().rev().map(|(way, child, next)| Trial {
                    step,
                    point: next,
                    position: child.end,
                    last: Some(Move::Child { point, way }),
                    ..after
                }))
            }
            Step::Fork(ref branches) => {
                self.pending.extend(branches.iter().enumerate().rev().map(|(rank, &step)| Trial {
                    step,
                    last: Some(Move::Branch(rank)),
                    ..after
                }))
            }
            Step::AtEnd(step) if position as usize + 1 >= task.sppf.arena.spans.len() => {
                self.pending.push(Trial { step, ..after })
            }
            Step::AtEnd(_) => {}
            Step::Accept => {
                if let Some(way) =
                    task.choices.ways[point].iter().position(|way| matches!(way, Way::Done(_)))
                {
                    self.found.push(task.reading(&self.moves, (point, way)));
                    self.pending.clear();
                }
            }
        }
        Ok(())
    }

    /// The children at `point` that are among `symbols`, in the order that the parser finds them.
    fn ranked_children(
        &mut self,
        symbols: &[Symbol],
        point: usize,
        task: &Task,
    ) -> Result<Vec<(usize, Placed, usize)>, Unsettled> {
        self.judge.rewind();
        let mut ranked: Vec<(usize, Placed, usize)> = Vec::new();
        for child in task
            .children(point)
            .filter(|child| symbols.binary_search(&task.original(child.1)).is_ok())
        {
            let history = |node| [Event::Derive(node), LEAVE];
            let (mut low, mut high) = (0, ranked.len());
            while low < high {
                let middle = low.midpoint(high);
                match !child.1.is_token()
                    && self.judge.prefers(
                        &history(child.1),
                        &history(ranked[middle].1),
                        task.settled,
                    )? {
                    true => high = middle,
                    false => low = middle + 1,
                }
            }
            ranked.insert(low, child);
        }
        self.judge = Judge::default();
        Ok(ranked)
    }
}
