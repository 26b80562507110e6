//! The deterministic automaton of a right side, over grammar symbols.
//!
//! Thompson's construction, then the subset construction. Each sequence of symbols has one path,
//! so rules made from the edges give it one derivation. The states can be exponentially many;
//! `Limit::Rules` bounds the edges.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::shape::Shape;
use crate::grammar::{Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};

#[derive(Default)]
pub(super) struct Paths {
    nodes: Vec<Node>,
    entries: Vec<usize>,
}

struct Node {
    label: usize,
    step: Step,
}

enum Step {
    Take(Symbol, usize),
    Fork(Vec<usize>),
    End,
}

/// State 0 is the start.
pub(super) struct State {
    pub(super) edges: Vec<(Symbol, usize)>,
    /// The labels of the paths that end here, ascending.
    pub(super) ends: Vec<usize>,
    /// The least label of the paths that pass here.
    pub(super) label: usize,
    /// The last terminal on the way here, if it is one that was asked for.
    pub(super) last_terminal: Option<TermId>,
}

impl Paths {
    /// Adds the sequences of `shape`. Labels must not descend from call to call.
    pub(super) fn add(&mut self, shape: &Shape, label: usize) {
        let end = self.node(label, Step::End);
        let entry = self.before(shape, label, end);
        self.entries.push(entry);
    }

    /// Any number of `body`, one after another.
    pub(super) fn repeating(body: &Shape, at_least_once: bool) -> Self {
        let mut paths = Paths::default();
        let end = paths.node(0, Step::End);
        let again = paths.node(0, Step::End);
        let once = paths.before(body, 0, again);
        paths.nodes[again].step = Step::Fork(vec![once, end]);
        paths.entries.push(if at_least_once { once } else { again });
        paths
    }

    fn node(&mut self, label: usize, step: Step) -> usize {
        self.nodes.push(Node { label, step });
        self.nodes.len() - 1
    }

    fn before(&mut self, shape: &Shape, label: usize, next: usize) -> usize {
        match shape {
            Shape::Symbol(symbol) => self.node(label, Step::Take(*symbol, next)),
            Shape::Sequence(parts) => {
                parts.iter().rev().fold(next, |next, part| self.before(part, label, next))
            }
            Shape::Choice(parts) => {
                let entries = parts.iter().map(|part| self.before(part, label, next)).collect();
                self.node(label, Step::Fork(entries))
            }
        }
    }

    /// The states, which also tell apart the `remembered` terminals when one is the last so far.
    pub(super) fn determinise(
        &self,
        remembered: impl Fn(TermId) -> bool,
        limits: &Limits,
    ) -> Result<Vec<State>, Halt> {
        let mut kernels = IndexSet::<_, FxBuildHasher>::from_iter([(self.entries.clone(), None)]);
        let mut visited = vec![usize::MAX; self.nodes.len()];
        let (mut states, mut edge_count, mut node_count) = (Vec::new(), 0, 0);
        while let Some((kernel, last_terminal)) = kernels.get_index(states.len()).cloned() {
            let label = kernel.iter().map(|&node| self.nodes[node].label).min().unwrap_or(0);
            let (moves, ends) = self.close(kernel, states.len(), &mut visited);
            let mut edges = Vec::new();
            for (symbol, mut targets) in moves {
                node_count += targets.len();
                targets.sort_unstable();
                targets.dedup();
                let last = match symbol {
                    Symbol::Term(id) => Some(id).filter(|&id| remembered(id)),
                    Symbol::Nonterm(_) => last_terminal,
                };
                edges.push((symbol, kernels.insert_full((targets, last)).0));
            }
            edge_count += edges.len();
            limits.check(
                Limit::Rules,
                edge_count.max(node_count / NODES_PER_RULE),
                "the choices and options of a rule",
            )?;
            states.push(State { edges, ends, label, last_terminal });
        }
        Ok(states)
    }

    /// Where each symbol leads from `kernel`, in the order written, and the labels that end there.
    fn close(
        &self,
        mut pending: Vec<usize>,
        mark: usize,
        visited: &mut [usize],
    ) -> (IndexMap<Symbol, Vec<usize>, FxBuildHasher>, Vec<usize>) {
        let (mut moves, mut ends) = (IndexMap::<_, Vec<usize>, _>::default(), Vec::new());
        pending.reverse();
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut visited[node], mark) == mark {
                continue;
            }
            match &self.nodes[node].step {
                Step::Take(symbol, next) => moves.entry(*symbol).or_default().push(*next),
                Step::Fork(entries) => pending.extend(entries.iter().rev()),
                Step::End => ends.push(self.nodes[node].label),
            }
        }
        ends.sort_unstable();
        (moves, ends)
    }
}

/// Kernels this large weigh as much as a rule.
const NODES_PER_RULE: usize = 16;

/// How many edges lead to each state.
pub(super) fn arrivals(states: &[State]) -> Vec<usize> {
    let mut arrivals = vec![0; states.len()];
    states.iter().flat_map(|state| &state.edges).for_each(|&(_, to)| arrivals[to] += 1);
    arrivals
}
