//! The deterministic automaton of a right side, over grammar symbols.
//!
//! Thompson's construction, then the subset construction. Each sequence of symbols has one path,
//! so rules made from the edges give it one derivation. The states can be exponentially many;
//! `Limit::Rules` bounds the edges.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::sequences::Occurrence;
use crate::grammar::ebnf::{Expr, Form};
use crate::grammar::{Mark, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};

#[derive(Default)]
pub(super) struct Paths {
    nodes: Vec<Node>,
    entries: Vec<usize>,
}

struct Node {
    label: usize,
    step: Move,
}

enum Move {
    Take(Occurrence, usize),
    Fork(Vec<usize>),
    End,
}

/// State 0 is the start.
pub(super) struct State {
    pub(super) edges: Vec<(Occurrence, usize)>,
    /// The labels of the paths that end here, ascending.
    pub(super) ends: Vec<usize>,
    /// The least label of the paths that pass here.
    pub(super) label: usize,
    /// The last terminal on the way here, if it is one that was asked for.
    pub(super) last_terminal: Option<TermId>,
}

impl Paths {
    /// Adds the sequences of `expr`. Labels must not descend from call to call.
    pub(super) fn add(&mut self, expr: &Expr, label: usize, limits: &Limits) -> Result<(), Halt> {
        let nodes = self.nodes.len().saturating_add(nodes_needed(expr));
        limits.check(Limit::Rules, nodes / NODES_PER_RULE, "the repetitions of a rule")?;
        let end = self.node(label, Move::End);
        let entry = self.before(expr, Mark::default(), label, end);
        self.entries.push(entry);
        Ok(())
    }

    fn node(&mut self, label: usize, step: Move) -> usize {
        self.nodes.push(Node { label, step });
        self.nodes.len() - 1
    }

    /// The node from which `expr` leads to `next`.
    fn before(&mut self, expr: &Expr, outer: Mark, label: usize, next: usize) -> usize {
        let mark = expr.mark.within(outer);
        match &expr.form {
            Form::Leaf(symbol) => self.node(label, Move::Take((*symbol, mark), next)),
            Form::Sequence(parts) => {
                parts.iter().rev().fold(next, |next, part| self.before(part, mark, label, next))
            }
            Form::Choice(parts) => {
                let entries =
                    parts.iter().map(|part| self.before(part, mark, label, next)).collect();
                self.node(label, Move::Fork(entries))
            }
            &Form::Repeat { ref body, min, max: Some(max) } => {
                let optional = (min..max).fold(next, |rest, _| {
                    let once = self.before(body, mark, label, rest);
                    self.node(label, Move::Fork(vec![once, next]))
                });
                (0..min).fold(optional, |rest, _| self.before(body, mark, label, rest))
            }
            &Form::Repeat { ref body, min, max: None } => {
                let again = self.node(label, Move::End);
                let once = self.before(body, mark, label, again);
                self.nodes[again].step = Move::Fork(vec![once, next]);
                let entry = if min == 0 { again } else { once };
                (1..min).fold(entry, |rest, _| self.before(body, mark, label, rest))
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
                targets.sort();
                targets.dedup();
                let last = match symbol.0 {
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
    ) -> (IndexMap<Occurrence, Vec<usize>, FxBuildHasher>, Vec<usize>) {
        let (mut moves, mut ends) = (IndexMap::<_, Vec<usize>, _>::default(), Vec::new());
        pending.reverse();
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut visited[node], mark) == mark {
                continue;
            }
            match &self.nodes[node].step {
                Move::Take(symbol, next) => moves.entry(*symbol).or_default().push(*next),
                Move::Fork(entries) => pending.extend(entries.iter().rev()),
                Move::End => ends.push(self.nodes[node].label),
            }
        }
        ends.sort();
        (moves, ends)
    }
}

/// At least as many as `Paths::before` makes.
fn nodes_needed(expr: &Expr) -> usize {
    let once = expr.parts().iter().map(nodes_needed).fold(1, usize::saturating_add);
    match expr.form {
        Form::Repeat { min, max, .. } => once.saturating_mul(max.unwrap_or(min).max(1) as usize),
        _ => once,
    }
}

/// Kernels this large weigh as much as a rule.
const NODES_PER_RULE: usize = 16;

/// Drops the edges from which no end can be reached.
pub(super) fn drop_dead_ends(states: &mut [State]) {
    let mut sources = vec![Vec::new(); states.len()];
    for (index, state) in states.iter().enumerate() {
        state.edges.iter().for_each(|&(_, to)| sources[to].push(index));
    }
    let mut live = vec![false; states.len()];
    let mut pending: Vec<usize> =
        (0..states.len()).filter(|&at| !states[at].ends.is_empty()).collect();
    while let Some(at) = pending.pop() {
        live[at] = true;
        pending.append(&mut sources[at]);
    }
    states.iter_mut().for_each(|state| state.edges.retain(|&(_, to)| live[to]));
}

/// How many edges lead to each state.
pub(super) fn arrivals(states: &[State]) -> Vec<usize> {
    let mut arrivals = vec![0; states.len()];
    states.iter().flat_map(|state| &state.edges).for_each(|&(_, to)| arrivals[to] += 1);
    arrivals
}
