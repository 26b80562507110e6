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

use super::atlas::Atlas;
use crate::explain::yields::{NEVER, sum};
use crate::grammar::{ItemId, NontermId, RuleId};
use crate::ids::index_type;
use crate::table::StateId;

/// Lists that are worked out once for each key.
type Memo<Key, Entry> = FxHashMap<Key, Rc<[Entry]>>;

index_type!(StackId => Cell);
index_type!(BaseId);

/// No stack grows past this, which bounds the recursion of [`Stacks::estimate`].
pub(super) const TALLEST: usize = 300;

const UNKNOWN: u32 = u32::MAX;

pub(crate) struct Cell {
    below: StackId,
    /// Of a bare base: its first state.
    top: StateId,
    base: BaseId,
    height: u32,
    estimate: u32,
}

/// What one reduction found out about the stack beneath: new states, topmost first, on a new base.
#[derive(Clone)]
pub(super) struct Footing {
    states: SmallVec<[StateId; 4]>,
    base: BaseId,
}

pub(super) struct Stacks<'a> {
    atlas: &'a Atlas<'a>,
    cells: Vec<Cell>,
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
    pub(super) fn new(atlas: &'a Atlas<'a>) -> Self {
        Stacks {
            atlas,
            cells: Vec::new(),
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
        if self.cells.len() > 1 << 20 {
            *self = Stacks { work: self.work, ..Stacks::new(self.atlas) };
        }
    }

    /// Any stack with `state` on top, which some sentence must use.
    pub(super) fn at(&mut self, state: StateId) -> StackId {
        if self.atlas.table.accessing_symbol(state).is_none() {
            let base = self.base(&[state]);
            return self.bare[base.index()];
        }
        let base = self.beneath(state);
        self.push(self.bare[base.index()], state)
    }

    pub(super) fn top(&self, stack: StackId) -> StateId {
        self.cells[stack].top
    }

    pub(super) fn height(&self, stack: StackId) -> usize {
        self.cells[stack].height as usize
    }

    pub(super) fn push(&mut self, below: StackId, top: StateId) -> StackId {
        *self.pushed.entry((below, top)).or_insert_with(|| {
            let Cell { base, height, .. } = self.cells[below];
            self.cells.push(Cell { below, top, base, height: height + 1, estimate: UNKNOWN });
            StackId::new(self.cells.len() - 1)
        })
    }

    pub(super) fn pop(&self, stack: StackId, count: usize) -> StackId {
        (0..count).fold(stack, |stack, _| self.cells[stack].below)
    }

    /// How many states of two stacks lie above the part that they share.
    pub(super) fn divergence(&self, [mut left, mut right]: [StackId; 2]) -> u32 {
        let mut count = 0;
        while left != right && self.height(left) + self.height(right) > 0 {
            let taller =
                if self.height(left) > self.height(right) { &mut left } else { &mut right };
            *taller = self.cells[*taller].below;
            count += 1;
        }
        count
    }

    /// Every result of reducing by `rule`, with the footing that it needs, if any.
    pub(super) fn reduce(
        &mut self,
        stack: StackId,
        rule: RuleId,
        results: &mut Vec<(StackId, Option<Footing>)>,
    ) {
        let rule = &self.atlas.cfg.rules[rule];
        let Some(missing) = rule.rhs.len().checked_sub(self.height(stack)) else {
            let below = self.pop(stack, rule.rhs.len());
            let target = self.atlas.table.goto(self.top(below), rule.lhs);
            return results.extend(target.map(|target| (self.push(below, target), None)));
        };
        let mut pending = vec![Footing { states: SmallVec::new(), base: self.cells[stack].base }];
        while let Some(Footing { states, base }) = pending.pop() {
            if states.len() == missing {
                for &(target, base) in self.split(base, rule.lhs).iter() {
                    let reduced = self.push(self.bare[base.index()], target);
                    results.push((reduced, Some(Footing { states: states.clone(), base })));
                }
                continue;
            }
            for &state in self.bases[base.index()].clone().iter().rev() {
                self.work += 1;
                let states = states.iter().copied().chain([state]).collect();
                pending.push(Footing { states, base: self.beneath(state) });
            }
            // The ways down multiply; the searches' budgets end long before they could use more.
            if results.len() + pending.len() > 1 << 18 {
                self.work += 1 << 40;
                return;
            }
        }
    }

    /// The same states on another footing.
    pub(super) fn refoot(&mut self, stack: StackId, footing: &Footing) -> StackId {
        if footing.states.is_empty() && footing.base == self.cells[stack].base {
            return stack;
        }
        let mut states = self.upper(stack, self.height(stack));
        states.extend_from_slice(&footing.states);
        self.pile(footing.base, &states)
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
        let down = std::iter::successors(Some(stack), |&stack| Some(self.cells[stack].below));
        down.take(count).map(|stack| self.top(stack)).collect()
    }

    fn pile(&mut self, base: BaseId, topmost_first: &[StateId]) -> StackId {
        self.work += topmost_first.len() as u64 / 4;
        topmost_first.iter().rfold(self.bare[base.index()], |stack, &state| self.push(stack, state))
    }

    fn base(&mut self, states: &[StateId]) -> BaseId {
        if let Some(index) = self.bases.get_index_of(states) {
            return BaseId::new(index);
        }
        let (base, below) = (BaseId::new(self.bases.len()), StackId::new(self.cells.len()));
        let top = states.first().copied().unwrap_or_default();
        self.bases.insert(states.into());
        self.bare.push(below);
        self.cells.push(Cell { below, top, base, height: 0, estimate: UNKNOWN });
        base
    }

    fn beneath(&mut self, state: StateId) -> BaseId {
        if let Some(&base) = self.beneath.get(&state) {
            return base;
        }
        let base = self.base(self.atlas.sources(state));
        self.beneath.insert(state, base);
        base
    }

    /// The states of `base`, grouped by where `head` leads from them.
    fn split(&mut self, base: BaseId, head: NontermId) -> Rc<[(StateId, BaseId)]> {
        if let Some(parts) = self.splits.get(&(base, head)) {
            return parts.clone();
        }
        let goto = |&state: &StateId| Some((self.atlas.table.goto(state, head)?, state));
        let mut moves: Vec<_> = self.bases[base.index()].iter().filter_map(goto).collect();
        self.work += moves.len() as u64 / 8;
        moves.sort_unstable();
        let parts: Rc<[_]> = (moves.chunk_by(|a, b| a.0 == b.0))
            .map(|part| (part[0].0, self.base(&part.iter().map(|m| m.1).collect::<Vec<_>>())))
            .collect();
        self.splits.insert((base, head), parts.clone());
        parts
    }

    /// A lower bound on the cost of the tokens, left and right, that make a sentence of `stack`.
    pub(super) fn estimate(&mut self, stack: StackId) -> u32 {
        if self.cells[stack].estimate == UNKNOWN {
            self.cells[stack].estimate = self.reckon(stack);
        }
        self.cells[stack].estimate
    }

    fn reckon(&mut self, stack: StackId) -> u32 {
        let Atlas { cfg, table, .. } = self.atlas;
        let (top, height) = (self.top(stack), self.height(stack));
        if height <= 1 {
            return self.atlas.cheapest_through(top);
        }
        let mut best = NEVER;
        for &(item, cost) in self.exits(self.top(self.pop(stack, 1)), top).iter() {
            if cost >= best {
                break;
            }
            let (rule, dot) = (cfg.items[item].rule, cfg.items[item].dot as usize);
            let after = if dot >= height {
                let lowest = self.top(self.pop(stack, height - 1));
                self.atlas.surrounding(lowest, ItemId::new(item.index() + 1 - height))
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
        let Atlas { cfg, table, yields, .. } = self.atlas;
        let (mut exits, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = BinaryHeap::from([Reverse((0, top))]);
        while let Some(Reverse((cost, state))) = pending.pop() {
            if !seen.insert(state) {
                continue;
            }
            self.work += 1 + table.kernel(state).len() as u64 / 8;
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
