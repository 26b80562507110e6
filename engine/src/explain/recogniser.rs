//! A GLR recogniser that can go on from any earlier point, for trying tokens out.
//!
//! Its graph-structured stack only grows, so the heads after a prefix stay valid. A reduction
//! walks down one edge at a time and never twice from one node, which keeps the whole cubic. It
//! waits at nodes of the present token, which may gain edges: that makes empty rules and cycles right.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::yields::{NEVER, Yields, sum};
use crate::grammar::{Cfg, ItemId, NontermId, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::table::{Action, StateId, Table};

const NONE: u32 = u32::MAX;

/// How often the rules of a grammar may take `$end` before it accepts.
const MOST_ENDS: usize = 8;

/// The tops of all stacks after some tokens.
#[derive(Clone, Copy)]
pub(super) struct Heads(u32, u32);

/// The actions to follow in one cell.
pub(super) type Cell = SmallVec<[Action; 4]>;

/// A reduction under way: where it is, how many edges it has still to go, and to what.
type Descent = (u32, u32, NontermId);

pub(super) struct Recogniser<'a> {
    cfg: &'a Cfg,
    table: &'a Table,
    /// A state and the first of its edges.
    nodes: Vec<(StateId, u32)>,
    /// The node beneath, and the next edge.
    edges: Vec<(u32, u32)>,
    /// For each state, its latest node.
    latest: Vec<u32>,
    done: FxHashSet<Descent>,
    /// Steps taken.
    pub(super) work: u64,
}

impl<'a> Recogniser<'a> {
    /// The heads before the first token.
    pub(super) const START: Heads = Heads(0, 1);

    pub(super) fn new(cfg: &'a Cfg, table: &'a Table) -> Self {
        let (nodes, latest) = (vec![(table.initial(), NONE)], vec![0; table.state_count()]);
        Recogniser {
            cfg,
            table,
            nodes,
            edges: Vec::new(),
            latest,
            done: FxHashSet::default(),
            work: 0,
        }
    }

    /// Whether `tokens`, which lack `$end`, are a sentence.
    pub(super) fn accepts(&mut self, tokens: &[TermId]) -> bool {
        let table = self.table;
        self.accepts_by(tokens, |state, token| table.actions(state, token).into())
    }

    /// As [`accepts`](Self::accepts), with the actions that `cell` gives.
    pub(super) fn accepts_by(
        &mut self,
        tokens: &[TermId],
        mut cell: impl FnMut(StateId, TermId) -> Cell,
    ) -> bool {
        self.trying(|this| {
            let step = |heads, &token| this.step_by(heads, token, &mut |state| cell(state, token));
            tokens.iter().chain(&[TermId::END]).try_fold(Self::START, step).is_some()
        })
    }

    /// Runs `attempt`, and forgets all heads that it made.
    pub(super) fn trying<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark();
        let result = attempt(self);
        self.rewind(mark);
        result
    }

    pub(super) fn mark(&self) -> (usize, usize) {
        (self.nodes.len(), self.edges.len())
    }

    pub(super) fn rewind(&mut self, (nodes, edges): (usize, usize)) {
        self.nodes.truncate(nodes);
        self.edges.truncate(edges);
    }

    pub(super) fn check(&self, limits: &Limits) -> Result<(), Halt> {
        let entries = self.nodes.len() + self.edges.len();
        // Past this, the indices would not last.
        let bytes = if entries >= NONE as usize / 2 { usize::MAX } else { 8 * entries };
        limits.check(Limit::Memory, bytes, "the stacks")
    }

    /// The heads after `token`, if any stack can take it. To take `$end` is to accept.
    pub(super) fn step(&mut self, heads: Heads, token: TermId) -> Option<Heads> {
        let table = self.table;
        self.step_by(heads, token, &mut |state| table.actions(state, token).into())
    }

    /// As [`step`](Self::step), with the actions that `cell` gives for each state.
    pub(super) fn step_by(
        &mut self,
        mut heads: Heads,
        token: TermId,
        cell: &mut impl FnMut(StateId) -> Cell,
    ) -> Option<Heads> {
        for _ in 0..MOST_ENDS {
            let Some(shifts) = self.reduce(heads, cell) else { return Some(heads) };
            let first = self.nodes.len() as u32;
            for (below, state) in shifts {
                self.link(state, below, first);
            }
            heads = Heads(first, self.nodes.len() as u32);
            if heads.0 == heads.1 || token != TermId::END {
                return (heads.0 < heads.1).then_some(heads);
            }
        }
        None
    }

    /// Does every reduction. Gives the shifts that follow, or `None` on accepting.
    fn reduce(
        &mut self,
        heads: Heads,
        cell: &mut impl FnMut(StateId) -> Cell,
    ) -> Option<SmallVec<[(u32, StateId); 4]>> {
        let first = self.nodes.len() as u32;
        let (mut shifts, mut fresh) = (SmallVec::new(), heads.0..heads.1);
        let mut pending: SmallVec<[Descent; 8]> = SmallVec::new();
        let mut waiting: SmallVec<[Descent; 16]> = SmallVec::new();
        self.done.clear();
        self.done.shrink_to(64);
        loop {
            self.work += 1;
            for node in std::mem::take(&mut fresh) {
                for action in cell(self.nodes[node as usize].0) {
                    match action {
                        Action::Accept => return None,
                        Action::Shift(state) => shifts.push((node, state)),
                        Action::Reduce(rule) => {
                            let rule = &self.cfg.rules[rule];
                            pending.push((node, rule.rhs.len() as u32, rule.lhs));
                        }
                    }
                }
            }
            let Some(descent @ (node, left, head)) = pending.pop() else { return Some(shifts) };
            if !self.done.insert(descent) {
                continue;
            } else if left > 0 {
                pending.extend(self.beneath(node).map(|below| (below, left - 1, head)));
                waiting.extend((node >= first).then_some(descent));
            } else if let Some(state) = self.table.goto(self.nodes[node as usize].0, head) {
                let (above, made) = self.link(state, node, first);
                let resumed = waiting.iter().filter(|_| made.is_empty()).filter(|w| w.0 == above);
                pending.extend(resumed.map(|&(_, left, head)| (node, left - 1, head)));
                fresh = made;
            }
        }
    }

    /// Puts the node of `state`, among those from `first` on, above `below`. Gives it, and the
    /// nodes that were made for that.
    fn link(&mut self, state: StateId, below: u32, first: u32) -> (u32, Range<u32>) {
        let before = self.nodes.len() as u32;
        let node = &mut self.latest[state.index()];
        if !(first..before).contains(node) || self.nodes[*node as usize].0 != state {
            *node = before;
            self.nodes.push((state, NONE));
        }
        let edge = std::mem::replace(&mut self.nodes[*node as usize].1, self.edges.len() as u32);
        self.edges.push((below, edge));
        (*node, before..self.nodes.len() as u32)
    }

    fn beneath(&self, node: u32) -> impl Iterator<Item = u32> {
        let edge = |index: u32| self.edges.get(index as usize);
        let edges = std::iter::successors(edge(self.nodes[node as usize].1), move |at| edge(at.1));
        edges.map(|edge| edge.0)
    }

    /// The cheapest way to finish a sentence if precedence did not count: its cost, and the items
    /// whose rests must follow each other.
    pub(super) fn ending(&mut self, heads: Heads, yields: &Yields) -> Option<(u32, Vec<ItemId>)> {
        type Origin = (Option<Descent>, Option<ItemId>);
        let mut pending: BinaryHeap<Reverse<(u32, Descent, Origin)>> = BinaryHeap::new();
        let mut origins: FxHashMap<Descent, Origin> = FxHashMap::default();
        let (cfg, table) = (self.cfg, self.table);
        // The items of `state` go on from `node`, which is `lower` edges beneath that state.
        let finish = |state, node, lower, cost, from| {
            table.kernel(state).iter().map(move |&id| {
                let descent = (node, cfg.items[id].dot - lower, cfg.rules[cfg.items[id].rule].lhs);
                Reverse((sum(cost, yields.rest(id)), descent, (from, Some(id))))
            })
        };
        for node in heads.0..heads.1 {
            pending.extend(finish(self.nodes[node as usize].0, node, 0, 0, None));
        }
        let (cost, last) = loop {
            let Reverse((cost, descent @ (node, left, head), origin)) = pending.pop()?;
            if origins.contains_key(&descent) {
                continue;
            }
            origins.insert(descent, origin);
            if head == NontermId::ACCEPT || cost >= NEVER {
                break (cost, descent);
            } else if left > 0 {
                let lower = self.beneath(node).map(|below| (below, left - 1, head));
                pending.extend(lower.map(|lower| Reverse((cost, lower, (Some(descent), None)))));
            } else if let Some(state) = self.table.goto(self.nodes[node as usize].0, head) {
                pending.extend(finish(state, node, 1, cost, Some(descent)));
            }
        };
        self.work += origins.len() as u64;
        let path = std::iter::successors(Some(last), |descent| origins[descent].0);
        let mut items: Vec<ItemId> = path.filter_map(|descent| origins[&descent].1).collect();
        items.reverse();
        (cost < NEVER).then_some((cost, items))
    }
}
