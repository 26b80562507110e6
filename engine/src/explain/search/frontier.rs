//! Best-first search through the configurations of two parsers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::space::{Config, Edge, Move, Sides, Space};
use crate::analysis::yields::TOKEN;
use crate::analysis::yields::{NEVER, sum};
use crate::grammar::{Symbol, TermId};
use crate::table::{Action, StateId};

/// Trying a symbol is one look-up in the table, so several make a step.
const SYMBOLS_IN_A_STEP: usize = 4;

/// How long a roundabout shift waits. It seldom helps two stacks to merge.
const ROUNDABOUT_DELAY: u32 = 3 * TOKEN;

/// What each state in which two stacks differ adds to their rank: enough to break ties only.
const DIVERGENCE_COST: u32 = TOKEN / 8;

/// The estimate weighs a little more than A* has it, or every near tie would be explored.
fn weighted(estimate: u32) -> u32 {
    estimate + estimate / 8
}

/// What a search is after, and how it ranks its configurations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// One parser gets to accept, at nearly the least cost.
    Accept,
    /// The two stacks become one, in a short sentence.
    MergeShortest,
    /// The two stacks become one, however long the sentence around them must be.
    MergeSoonest,
}

struct Node {
    config: Config,
    cost: u32,
    parent: Option<u32>,
    by: Move,
    /// Whether only its roundabout shifts are left to try.
    is_revisit: bool,
}

pub(super) struct Frontier<'s> {
    aim: Aim,
    /// The tokens that must come first.
    script: &'s [TermId],
    nodes: Vec<Node>,
    /// By rank; among equals, by the estimate, and then the latest first.
    queue: BinaryHeap<(Reverse<(u32, u32)>, u32)>,
    costs: FxHashMap<Config, u32>,
    edges: Vec<Edge>,
}

impl<'s> Frontier<'s> {
    pub(super) fn new(aim: Aim, script: &'s [TermId]) -> Self {
        let (nodes, queue, costs, edges) = Default::default();
        Frontier { aim, script, nodes, queue, costs, edges }
    }

    /// Starts from `config`, after each of `actions` in turn.
    pub(super) fn seed(&mut self, space: &mut Space, config: Config, actions: &[(Sides, Action)]) {
        let mut ends = vec![self.record(None, (Move::Stay, 0, config))];
        for &(sides, action) in actions {
            for parent in std::mem::take(&mut ends) {
                let edges = space.take(self.nodes[parent as usize].config, sides, action);
                ends.extend(edges.into_iter().map(|edge| self.record(Some(parent), edge)));
            }
        }
        ends.into_iter().for_each(|node| self.enqueue(space, node, 0));
    }

    /// Whether every configuration has been tried.
    pub(super) fn is_exhausted(&self) -> bool {
        self.queue.is_empty()
    }

    /// The next configuration that meets the aim, with the moves that lead to it. Gives up once
    /// the work of `space` is past `until`.
    pub(super) fn next(&mut self, space: &mut Space, until: u64) -> Option<(Config, Vec<Move>)> {
        while space.work() < until {
            let (_, index) = self.queue.pop()?;
            let Node { config, cost, is_revisit, .. } = self.nodes[index as usize];
            space.charge(1);
            if is_revisit {
                self.shifts(space, index, config, true);
            } else if self.costs.get(&config).is_some_and(|&least| least < cost) {
                continue;
            } else if self.is_goal(space, &config) {
                return Some((config, self.trail(index)));
            } else if let Some(ready) = space.reductions(config, &mut self.edges) {
                self.shifts(space, index, ready, false);
            }
            while let Some(edge @ (_, step, config)) = self.edges.pop() {
                let least = self.costs.entry(config).or_insert(NEVER);
                // A cheaper way to a known place is worth a second visit only if it saves a token.
                if sum(cost, step) + TOKEN / 2 < *least {
                    *least = sum(cost, step);
                    let node = self.record(Some(index), edge);
                    self.enqueue(space, node, 0);
                }
            }
        }
        None
    }

    fn is_goal(&self, space: &Space, config: &Config) -> bool {
        match self.aim {
            Aim::Accept => space.accepts(config),
            Aim::MergeShortest | Aim::MergeSoonest => config.is_merged(),
        }
    }

    /// Adds either the direct shifts of `config` or the roundabout ones, which are put off: they
    /// spell out, alike on both sides, the inside of a non-terminal that could be taken whole.
    fn shifts(&mut self, space: &mut Space, index: u32, mut config: Config, roundabout: bool) {
        let graph = space.graph;
        let scripted = self.script.get(usize::from(config.read));
        config.read += u8::from(scripted.is_some());
        let next = match self.script.get(usize::from(config.read)) {
            Some(&token) => space.sets.of([token]),
            None => space.any_token,
        };
        let allowed = &space.sets[config.allowed];
        let mut symbols: Vec<Symbol> = allowed.iter().map(Symbol::Term).collect();
        let has_choice = symbols.len() > 1;
        if scripted.is_none() {
            let heads =
                graph.table.gotos(space.tops(&config)[0]).map(|goto| Symbol::Nonterm(goto.0));
            let first = |head| graph.yields.first(head).map(|token| space.stand_ins[token.index()]);
            symbols.extend(heads.filter(|&head| first(head).is_some_and(|t| allowed.contains(t))));
        }
        space.charge(symbols.len() / SYMBOLS_IN_A_STEP);
        let opens = |state: StateId| {
            graph.table.kernel(state).iter().all(|&item| graph.cfg.items[item].dot == 1)
        };
        let mut put_off = false;
        for symbol in symbols {
            let Some(targets @ [left, right]) = space.targets(&config, symbol) else { continue };
            if (has_choice && left == right && opens(left)) == roundabout {
                self.edges.extend(space.shift(config, symbol, targets, next));
            } else {
                put_off = !roundabout;
            }
        }
        if put_off {
            config.read -= u8::from(scripted.is_some());
            let node = self.record(Some(index), (Move::Stay, 0, config));
            self.nodes[node as usize].is_revisit = true;
            self.enqueue(space, node, if self.aim == Aim::Accept { 1 } else { ROUNDABOUT_DELAY });
        }
    }

    fn record(&mut self, parent: Option<u32>, (by, step, config): Edge) -> u32 {
        let cost = parent.map_or(step, |parent| sum(self.nodes[parent as usize].cost, step));
        self.nodes.push(Node { config, cost, parent, by, is_revisit: false });
        self.nodes.len() as u32 - 1
    }

    fn enqueue(&mut self, space: &mut Space, index: u32, delay: u32) {
        let Node { config, cost, .. } = self.nodes[index as usize];
        let [left, right] = config.stacks.map(|stack| space.stacks.estimate(stack));
        let estimate = left.max(right);
        if estimate >= NEVER {
            return;
        }
        let divergence = space.stacks.divergence(config.stacks);
        let rank = match self.aim {
            Aim::Accept => cost + weighted(estimate),
            _ if divergence == 0 => 0,
            Aim::MergeShortest => cost + weighted(estimate) + DIVERGENCE_COST * divergence,
            // How far the stacks are apart counts in full, and the sentence around them for less.
            Aim::MergeSoonest => {
                (cost + left.abs_diff(right) + estimate / 2 + TOKEN * divergence) / 2
            }
        };
        self.queue.push((Reverse((rank + delay, estimate)), index));
    }

    fn trail(&self, index: u32) -> Vec<Move> {
        let nodes = std::iter::successors(Some(index), |&at| self.nodes[at as usize].parent);
        let mut moves: Vec<Move> = nodes.map(|at| self.nodes[at as usize].by).collect();
        moves.reverse();
        moves
    }
}
