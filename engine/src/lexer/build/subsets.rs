//! The subset construction.
//!
//! A state is known by its kernel: the nodes that a letter leads to, before empty steps are
//! followed. Each closure is therefore computed once, and a cell costs at most one hash of a kernel.

use indexmap::IndexSet;
use regex_syntax::hir::HirKind;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::nfa::{Nfa, NodeId, Transition};
use crate::grammar::lexicon::{Lexicon, Order, Pattern};
use crate::lexer::automaton::dfa::{NO_RULE, State, Tie};
use crate::limits::{Halt, Limit, Limits};

/// Its nodes are sorted, unless the order of some pattern's branches counts.
type Kernel = SmallVec<[NodeId; 4]>;

/// Set in a kernel's node if the way there has passed a lazy repetition, and its pattern cares.
const LAZY: u32 = 1 << 31;

fn without_mark(node: NodeId) -> NodeId {
    NodeId(node.0 & !LAZY)
}

/// What a kernel costs besides its nodes, in four-byte words.
const KERNEL_OVERHEAD: usize = 12;

pub(crate) struct Subsets<'a> {
    nfa: &'a Nfa<'a>,
    lexicon: &'a Lexicon,
    /// The letters in each of the automaton's sets.
    members: Vec<Vec<u32>>,
    kernels: IndexSet<Kernel, FxBuildHasher>,
    /// For each letter, the kernel that the present state leads to.
    targets: Vec<Kernel>,
    /// For each node, the last state whose closure held it, without its mark and with it.
    visited: Vec<[usize; 2]>,
    pending: Vec<NodeId>,
    closure: Vec<NodeId>,
    is_ordered: bool,
    accepted: Vec<u32>,
}

impl<'a> Subsets<'a> {
    pub(crate) fn new(
        nfa: &'a Nfa,
        lexicon: &'a Lexicon,
        members: Vec<Vec<u32>>,
        letters: usize,
    ) -> Self {
        Subsets {
            nfa,
            lexicon,
            members,
            kernels: [Kernel::new()].into_iter().collect(),
            targets: vec![Kernel::new(); letters],
            visited: vec![[usize::MAX; 2]; nfa.nodes.len()],
            is_ordered: lexicon
                .rules
                .iter()
                .filter_map(|rule| rule.pattern())
                .any(|it| it.order != Order::Any),
            pending: Vec::new(),
            closure: Vec::new(),
            accepted: Vec::new(),
        }
    }

    /// The state that is at all of `nodes`, which are sorted.
    pub(crate) fn state(&mut self, nodes: &[NodeId]) -> State {
        let known = self.kernels.get_index_of(nodes);
        let index = known.unwrap_or_else(|| self.kernels.insert_full(nodes.into()).0);
        State((index * (self.targets.len() + 1)) as u32)
    }

    pub(crate) fn finish(mut self, limits: &Limits) -> Result<Rows, Halt> {
        let Rows { mut cells, mut ties, mut at_input_end, mut losers } = Rows::default();
        let keeps_losers = self.lexicon.stages.asks_parser() || self.lexicon.first_match;
        let (mut index, mut counted, mut kernel_words) = (0, 0, 0);
        while let Some(kernel) = self.kernels.get_index(index) {
            counted += usize::from(!self.is_in_one_literal(kernel));
            kernel_words += kernel.len() + KERNEL_OVERHEAD;
            limits.check(Limit::LexerStates, counted, "the lexer")?;
            let cell_count = (self.kernels.len() + self.targets.len()) * (self.targets.len() + 1);
            let words = if u32::try_from(cell_count).is_ok() { cell_count } else { usize::MAX / 8 };
            limits.check(Limit::Memory, (words + kernel_words) * 4, "the lexer")?;
            self.close(index);
            let state = State(cells.len() as u32);
            let lexicon = self.lexicon;
            let needs_end = |rule: &mut u32| {
                lexicon.rules[*rule as usize].pattern().is_some_and(|it| it.at_input_end)
            };
            for rule in self.accepted.extract_if(.., needs_end) {
                at_input_end.entry(state).or_insert(rule as usize);
            }
            let winner = self.accepted.first().copied().unwrap_or(NO_RULE);
            ties.extend(self.accepted.iter().skip(1).map(|&loser| Tie { loser, winner, state }));
            if keeps_losers && self.accepted.len() > 1 {
                losers.insert(state, self.accepted[1..].into());
            }
            cells.push(winner);
            self.push_transitions(&mut cells);
            index += 1;
        }
        ties.sort_by_key(|tie| (tie.loser, tie.winner));
        ties.dedup_by_key(|tie| (tie.loser, tie.winner));
        Ok(Rows { cells, ties, at_input_end, losers })
    }

    fn pattern(&self, rule: u32) -> Option<&'a Pattern> {
        self.lexicon.rules[rule as usize].pattern()
    }

    /// Such states are no more than the grammar's bytes, so the limit on states leaves them out.
    fn is_in_one_literal(&self, kernel: &[NodeId]) -> bool {
        let is_literal = |pattern: &Pattern| matches!(pattern.hir.kind(), HirKind::Literal(_));
        matches!(kernel, &[only] if self.pattern(self.nfa.nodes[without_mark(only)].rule).is_some_and(is_literal))
    }

    /// Follows the empty steps from a kernel.
    fn close(&mut self, index: usize) {
        self.closure.clear();
        self.accepted.clear();
        let mut part = None;
        self.pending.extend(self.kernels[index].iter().rev());
        while let Some(id) = self.pending.pop() {
            let (node, mark) = (self.nfa.nodes[without_mark(id)], id.0 & LAZY);
            if std::mem::replace(
                &mut self.visited[without_mark(id).index()][usize::from(mark != 0)],
                index,
            ) == index
            {
                continue;
            }
            let order = self
                .pattern(node.rule)
                .filter(|_| self.is_ordered)
                .map_or(Order::Any, |it| it.order);
            let is_outrun = order == Order::Perl || mark != 0;
            let marked = |next: NodeId, mark| NodeId(next.0 | mark);
            match node.step {
                _ if is_outrun && self.accepted.contains(&node.rule) => {}
                Transition::Take(..) => self.closure.push(id),
                Transition::Lazily(a, b) if order == Order::Antlr => {
                    self.pending.extend([marked(b, LAZY), marked(a, LAZY)])
                }
                Transition::Either(a, b) | Transition::Lazily(a, b) => {
                    self.pending.extend([marked(b, mark), marked(a, mark)])
                }
                Transition::Accept if self.accepted.last() == Some(&node.rule) => {}
                Transition::Accept => self.accepted.push(node.rule),
                Transition::AcceptPart => part = Some(node.rule),
                Transition::Trigger => {
                    self.pending.clear();
                    self.closure.clear();
                    self.accepted = vec![node.rule];
                    return;
                }
            }
        }
        self.accepted.sort_unstable();
        for &rule in &self.accepted {
            if self.pattern(rule).is_some_and(|pattern| pattern.at_input_end) {
                continue;
            }
            let mode = self.lexicon.rules[rule as usize].modes.first();
            if mode.is_some_and(|&mode| self.lexicon.modes[mode].shortest) {
                self.closure.clear();
            } else if self.pattern(rule).is_some_and(|pattern| pattern.shortest) {
                self.closure.retain(|&id| self.nfa.nodes[without_mark(id)].rule != rule);
            }
        }
        self.accepted.extend(part);
    }

    fn push_transitions(&mut self, cells: &mut Vec<u32>) {
        for &id in &self.closure {
            if let Transition::Take(set, next) = self.nfa.nodes[without_mark(id)].step {
                for &letter in &self.members[set as usize] {
                    self.targets[letter as usize].push(NodeId(next.0 | id.0 & LAZY));
                }
            }
        }
        for letter in 0..self.targets.len() {
            if self.targets[letter].is_empty() {
                cells.push(State::DEAD.0);
                continue;
            }
            let mut kernel = std::mem::take(&mut self.targets[letter]);
            if !self.is_ordered {
                kernel.sort_unstable();
            }
            kernel.dedup();
            cells.push(self.state(&kernel).0);
            kernel.clear();
            self.targets[letter] = kernel;
        }
    }
}

/// What the construction gives.
#[derive(Default)]
pub(crate) struct Rows {
    /// Those of all states that can be reached.
    pub(crate) cells: Vec<u32>,
    /// For each pair of rules that tie, the first state in which they do.
    pub(crate) ties: Vec<Tie>,
    pub(crate) at_input_end: FxHashMap<State, usize>,
    /// Under lexing in context, the other rules that each state accepts.
    pub(crate) losers: FxHashMap<State, Box<[u32]>>,
}
