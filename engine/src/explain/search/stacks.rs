//! The tops of LR stacks, whose lower parts are chosen only when a reduction looks at them.
//!
//! A stack is a few states on a *base*: the set of states that may lie directly beneath. Stacks
//! and bases are stored once each, so equal ones have equal ids, and all that is learnt about one
//! serves every later search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::graph::StateGraph;
use crate::analysis::yields::{NEVER, sum};
use crate::grammar::{ItemId, NontermId, RuleId};
use crate::ids::index_type;
use crate::table::StateId;

/// Lists that are worked out once for each key.
type Memo<Key, Entry> = FxHashMap<Key, Rc<[Entry]>>;

index_type!(StackId => StackNode);
index_type!(BaseId);

/// No stack grows past this, which bounds the recursion of [`Stacks::estimate`].
pub(super) const TALLEST: usize = 300;

const UNKNOWN: u32 = u32::MAX;

/// With their index, this many nodes take about 40 MB, which is all that old searches may keep.
const MOST_NODES_KEPT: usize = 1 << 20;

/// The ways down multiply. More than this would use up the default budget in one reduction.
const MOST_EXTENSIONS: usize = 1 << 18;

/// Copying or comparing a state is this much cheaper than a step, which hashes and queues.
const COPIES_IN_A_STEP: u64 = 4;
const COMPARISONS_IN_A_STEP: u64 = 8;

/// A reduction could go down in too many ways to list them.
pub(super) struct TooManyStacks;

pub(crate) struct StackNode {
    below: StackId,
    /// Of a bare base: its first state.
    top: StateId,
    base: BaseId,
    height: u32,
    estimate: u32,
}

/// What one reduction found out about the stack beneath: new states, topmost first, on a new base.
#[derive(Clone)]
pub(super) struct Extension {
    states: SmallVec<[StateId; 4]>,
    base: BaseId,
}

pub(super) struct Stacks<'a> {
    graph: &'a StateGraph<'a>,
    nodes: Vec<StackNode>,
    pushed: FxHashMap<(StackId, StateId), StackId>,
    bases: IndexSet<Rc<[StateId]>, FxBuildHasher>,
    /// For each base, the stack of height 0 on it.
    bare: Vec<StackId>,
    beneath: FxHashMap<StateId, BaseId>,
    splits: Memo<(BaseId, NontermId), (StateId, BaseId)>,
    exits: Memo<(StateId, StateId), (ItemId, u32)>,
    /// Steps taken, by these stacks and by the searches that use them.
    pub(super) work: u64,
}

impl<'a> Stacks<'a> {
    pub(super) fn new(graph: &'a StateGraph<'a>) -> Self {
        Stacks {
            graph,
            nodes: Vec::new(),
            pushed: FxHashMap::default(),
            bases: IndexSet::default(),
            bare: Vec::new(),
            beneath: FxHashMap::default(),
            splits: FxHashMap::default(),
            exits: FxHashMap::default(),
            work: 0,
        }
    }

    /// Forgets everything once it takes much room. No id may be in use.
    pub(super) fn tidy(&mut self) {
        if self.nodes.len() > MOST_NODES_KEPT {
            *self = Stacks { work: self.work, ..Stacks::new(self.graph) };
        }
    }

    /// Any stack with `state` on top, which some sentence must use.
    pub(super) fn at(&mut self, state: StateId) -> StackId {
        if self.graph.table.accessing_symbol(state).is_none() {
            let base = self.base(&[state]);
            return self.bare[base.index()];
        }
        let base = self.beneath(state);
        self.push(self.bare[base.index()], state)
    }

    pub(super) fn top(&self, stack: StackId) -> StateId {
        self.nodes[stack].top
    }

    pub(super) fn height(&self, stack: StackId) -> usize {
        self.nodes[stack].height as usize
    }

    pub(super) fn push(&mut self, below: StackId, top: StateId) -> StackId {
        *self.pushed.entry((below, top)).or_insert_with(|| {
            let StackNode { base, height, .. } = self.nodes[below];
            self.nodes.push(StackNode { below, top, base, height: height + 1, estimate: UNKNOWN });
            StackId::new(self.nodes.len() - 1)
        })
    }

    pub(super) fn pop(&self, stack: StackId, count: usize) -> StackId {
        (0..count).fold(stack, |stack, _| self.nodes[stack].below)
    }

    /// How many states of two stacks lie above the part that they share.
    pub(super) fn divergence(&self, [mut left, mut right]: [StackId; 2]) -> u32 {
        let mut count = 0;
        while left != right && self.height(left) + self.height(right) > 0 {
            let taller =
                if self.height(left) > self.height(right) { &mut left } else { &mut right };
            *taller = self.nodes[*taller].below;
            count += 1;
        }
        count
    }

    /// Every result of reducing by `rule`, with the extension that it needs, if any.
    pub(super) fn reduce(
        &mut self,
        stack: StackId,
        rule: RuleId,
        results: &mut Vec<(StackId, Option<Extension>)>,
    ) -> Result<(), TooManyStacks> {
        let rule = &self.graph.cfg.rules[rule];
        let Some(missing) = rule.rhs.len().checked_sub(self.height(stack)) else {
            let below = self.pop(stack, rule.rhs.len());
            let target = self.graph.table.goto(self.top(below), rule.lhs);
            results.extend(target.map(|target| (self.push(below, target), None)));
            return Ok(());
        };
        let mut pending = vec![Extension { states: SmallVec::new(), base: self.nodes[stack].base }];
        while let Some(Extension { states, base }) = pending.pop() {
            if states.len() == missing {
                for &(target, base) in self.split(base, rule.lhs).iter() {
                    let reduced = self.push(self.bare[base.index()], target);
                    results.push((reduced, Some(Extension { states: states.clone(), base })));
                }
                continue;
            }
            for &state in self.bases[base.index()].clone().iter().rev() {
                self.work += 1;
                let states = states.iter().copied().chain([state]).collect();
                pending.push(Extension { states, base: self.beneath(state) });
            }
            if results.len() + pending.len() > MOST_EXTENSIONS {
                return Err(TooManyStacks);
            }
        }
        Ok(())
    }

    /// The same states on another extension.
    pub(super) fn extend_down(&mut self, stack: StackId, extension: &Extension) -> StackId {
        if extension.states.is_empty() && extension.base == self.nodes[stack].base {
            return stack;
        }
        let mut states = self.upper(stack, self.height(stack));
        states.extend_from_slice(&extension.states);
        self.pile(extension.base, &states)
    }

    /// Forgets all but the top `height` states.
    pub(super) fn truncate(&mut self, stack: StackId, height: usize) -> StackId {
        if self.height(stack) <= height {
            return stack;
        }
        let states = self.upper(stack, height);
        let base = self.beneath(states[height - 1]);
        self.pile(base, &states)
    }

    fn upper(&self, stack: StackId, count: usize) -> SmallVec<[StateId; 16]> {
        let down = std::iter::successors(Some(stack), |&stack| Some(self.nodes[stack].below));
        down.take(count).map(|stack| self.top(stack)).collect()
    }

    fn pile(&mut self, base: BaseId, topmost_first: &[StateId]) -> StackId {
        self.work += topmost_first.len() as u64 / COPIES_IN_A_STEP;
        topmost_first.iter().rfold(self.bare[base.index()], |stack, &state| self.push(stack, state))
    }

    fn base(&mut self, states: &[StateId]) -> BaseId {
        if let Some(index) = self.bases.get_index_of(states) {
            return BaseId::new(index);
        }
        let (base, below) = (BaseId::new(self.bases.len()), StackId::new(self.nodes.len()));
        let top = states.first().copied().unwrap_or_default();
        self.bases.insert(states.into());
        self.bare.push(below);
        self.nodes.push(StackNode { below, top, base, height: 0, estimate: UNKNOWN });
        base
    }

    fn beneath(&mut self, state: StateId) -> BaseId {
        if let Some(&base) = self.beneath.get(&state) {
            return base;
        }
        let base = self.base(self.graph.predecessors(state));
        self.beneath.insert(state, base);
        base
    }

    /// The states of `base`, grouped by where `head` leads from them.
    fn split(&mut self, base: BaseId, head: NontermId) -> Rc<[(StateId, BaseId)]> {
        if let Some(parts) = self.splits.get(&(base, head)) {
            return parts.clone();
        }
        let goto = |&state: &StateId| Some((self.graph.table.goto(state, head)?, state));
        let mut moves: Vec<_> = self.bases[base.index()].iter().filter_map(goto).collect();
        self.work += moves.len() as u64 / COMPARISONS_IN_A_STEP;
        moves.sort_unstable();
        let parts: Rc<[_]> = (moves.chunk_by(|a, b| a.0 == b.0))
            .map(|part| (part[0].0, self.base(&part.iter().map(|m| m.1).collect::<Vec<_>>())))
            .collect();
        self.splits.insert((base, head), parts.clone());
        parts
    }

    /// A lower bound on the cost of the tokens, left and right, that make a sentence of `stack`.
    pub(super) fn estimate(&mut self, stack: StackId) -> u32 {
        if self.nodes[stack].estimate == UNKNOWN {
            self.nodes[stack].estimate = self.compute_estimate(stack);
        }
        self.nodes[stack].estimate
    }

    fn compute_estimate(&mut self, stack: StackId) -> u32 {
        let StateGraph { cfg, table, .. } = self.graph;
        let (top, height) = (self.top(stack), self.height(stack));
        if height <= 1 {
            return self.graph.cheapest_through(top);
        }
        let mut best = NEVER;
        for &(item, cost) in self.exits(self.top(self.pop(stack, 1)), top).iter() {
            if cost >= best {
                break;
            }
            let (rule, dot) = (cfg.items[item].rule, cfg.items[item].dot as usize);
            let after = if dot >= height {
                let lowest = self.top(self.pop(stack, height - 1));
                self.graph.surrounding(lowest, ItemId::new(item.index() + 1 - height))
            } else {
                let below = self.pop(stack, dot);
                let Some(target) = table.goto(self.top(below), cfg.rules[rule].lhs) else {
                    continue;
                };
                let reduced = self.push(below, target);
                self.estimate(reduced)
            };
            best = best.min(sum(cost, after));
        }
        best
    }

    /// The items whose reduction takes `below` off a stack that ends in `below` and `top`, each
    /// with the cost of getting that far, cheapest first.
    fn exits(&mut self, below: StateId, top: StateId) -> Rc<[(ItemId, u32)]> {
        if let Some(exits) = self.exits.get(&(below, top)) {
            return exits.clone();
        }
        let StateGraph { cfg, table, yields, .. } = self.graph;
        let (mut exits, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = BinaryHeap::from([Reverse((0, top))]);
        while let Some(Reverse((cost, state))) = pending.pop() {
            if !seen.insert(state) {
                continue;
            }
            self.work += 1 + table.kernel(state).len() as u64 / COMPARISONS_IN_A_STEP;
            for &id in table.kernel(state) {
                let (item, cost) = (cfg.items[id], sum(cost, yields.rest(id)));
                let head = cfg.rules[item.rule].lhs;
                if item.dot > 1 {
                    exits.push((id, cost));
                } else if let Some(next) = table.goto(below, head).filter(|&next| next != state) {
                    pending.push(Reverse((cost, next)));
                }
            }
        }
        exits.sort_by_key(|&(_, cost)| cost);
        let exits: Rc<[_]> = exits.into();
        self.exits.insert((below, top), exits.clone());
        exits
    }
}
