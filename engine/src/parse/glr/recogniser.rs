//! The GLR parser, driven so that it can go on from any earlier point, for trying tokens out.
//!
//! A step copies the heads that it starts from, and the GSS only grows, so the heads after a prefix
//! stay valid until a rewind. The forest of each step is thrown away.

use std::borrow::BorrowMut;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Glr;
use super::gss::{Checkpoint, VertexId};
use super::reducer::Actions;
use crate::analysis::yields::{NEVER, Yields, sum};
use crate::forest::{Arena, NodeRef};
use crate::grammar::{Cfg, ItemId, NontermId, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::parse::dense_table::{Decision, DenseTable};
use crate::parse::observer::{Context, Event, Observer};
use crate::table::{StateId, Table};

/// More reductions on one token are left to the reducer, which knows a cycle when it meets one.
const MOST_ALONE: usize = 256;

/// The tops of all stacks after some tokens: a range of vertices.
#[derive(Clone, Copy)]
pub(crate) struct Heads(u32, u32);

/// It has a graph of its own, or borrows that of a parse.
pub(crate) struct Recogniser<'a, G = Glr> {
    cfg: &'a Cfg,
    glr: G,
    /// Made when the reducer is first needed.
    scratch: Option<(Arena, Limits)>,
    /// How often `$end` may be taken for each token.
    ends: usize,
    /// For some vertices, what is known of the [cheapest ending](Self::ending_cost) from there.
    endings: Vec<Vec<(u32, NontermId, u32)>>,
    /// Steps taken.
    pub(crate) work: u64,
}

impl Glr {
    pub(in crate::parse) fn heads(&self) -> Heads {
        Heads::new(self.gss.first_head..self.gss.vertices.len())
    }

    pub(in crate::parse) fn checkpoint(&self) -> Checkpoint {
        self.gss.checkpoint()
    }

    /// Whether some stack can take `tokens`. With `must_accept`, to shift `$end` is not enough.
    pub(in crate::parse) fn admits(
        &mut self,
        tokens: &[TermId],
        must_accept: bool,
        cfg: &Cfg,
    ) -> bool {
        let (heads, mut trial) = (self.heads(), Recogniser::over(cfg, self));
        trial.ends = if must_accept { trial.ends } else { 0 };
        trial.trying(|it| tokens.iter().try_fold(heads, |at, &token| it.step(at, token))).is_some()
    }
}

/// Asks the reducer for no packed nodes.
struct Recognising;

impl Observer for Recognising {
    const WATCHES: bool = false;
    const PACKS: bool = false;

    fn see(&mut self, _: Event, _: u32, _: &Arena) {}

    fn bytes(&self) -> usize {
        0
    }
}

impl<'a> Recogniser<'a> {
    /// The heads before the first token.
    pub(crate) const START: Heads = Heads(0, 1);

    /// One that follows every action of `table`.
    pub(crate) fn new(cfg: &'a Cfg, table: &Arc<Table>) -> Self {
        Self::over(cfg, Glr::new(Arc::new(DenseTable::new(cfg, Arc::clone(table), false)), true))
    }

    /// Whether `tokens`, which lack `$end`, are a sentence.
    pub(crate) fn accepts(&mut self, tokens: &[TermId]) -> bool {
        self.trying(|this| {
            let step = |heads, &token| this.step(heads, token);
            tokens.iter().chain(&[TermId::END]).try_fold(Self::START, step).is_some()
        })
    }

    /// Whether tokens that the rules derive are a sentence. Only precedence, or a `$end`
    /// in their middle, can make those no sentence.
    pub(crate) fn accepts_derived(&mut self, tokens: &[TermId]) -> bool {
        self.ends == 0 && !self.glr.dense.table.lost_actions() || self.accepts(tokens)
    }

    /// Whether `tokens` are a sentence under the actions that `cell` gives.
    pub(crate) fn accepts_by(
        &mut self,
        tokens: &[TermId],
        mut cell: impl FnMut(StateId, TermId) -> Actions,
    ) -> bool {
        self.trying(|this| {
            let step = |heads, &token| this.step_by(heads, token, &mut |state| cell(state, token));
            tokens.iter().chain(&[TermId::END]).try_fold(Self::START, step).is_some()
        })
    }
}

impl<'a, G: BorrowMut<Glr>> Recogniser<'a, G> {
    pub(in crate::parse) fn over(cfg: &'a Cfg, glr: G) -> Self {
        let ends = glr.borrow().dense.ends;
        Recogniser { cfg, glr, scratch: None, ends, endings: Vec::new(), work: 0 }
    }

    /// Runs `attempt`, and forgets all heads that it made.
    pub(crate) fn trying<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let checkpoint = self.checkpoint();
        let result = attempt(self);
        self.rewind(checkpoint);
        result
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        self.glr.borrow().checkpoint()
    }

    pub(crate) fn rewind(&mut self, checkpoint: Checkpoint) {
        self.glr.borrow_mut().gss.rewind(checkpoint);
        self.endings.truncate(checkpoint.vertices);
    }

    pub(crate) fn check(&self, limits: &Limits) -> Result<(), Halt> {
        let gss = &self.glr.borrow().gss;
        let entries = gss.vertices.len() + gss.more_edges.len();
        // Past this, the indices would not last.
        let bytes = if entries >= u32::MAX as usize / 2 { usize::MAX } else { gss.bytes() };
        limits.check(Limit::Memory, bytes, "the stacks")
    }

    /// The heads after `token`, if any stack can take it. To take `$end` is to accept.
    pub(crate) fn step(&mut self, heads: Heads, token: TermId) -> Option<Heads> {
        let is_alone = heads.0 + 1 == heads.1 && token != TermId::END;
        let alone = is_alone.then(|| self.take_alone(VertexId(heads.0), token)).flatten();
        alone.unwrap_or_else(|| self.take(heads, token, None))
    }

    /// Takes `token` as a plain stack would, unless that meets a fork or a merge.
    #[inline]
    fn take_alone(&mut self, head: VertexId, token: TermId) -> Option<Option<Heads>> {
        let Glr { dense, gss, .. } = self.glr.borrow_mut();
        let (level, checkpoint, mut work) = (gss.vertices[head].level, gss.checkpoint(), 1);
        // The top state has a vertex only once something goes on it.
        let (mut under, mut top) = (head, None);
        'plain: for _ in 0..MOST_ALONE {
            let step = dense.decide(top.unwrap_or(gss.vertices[under].state), token);
            let length = match step {
                Decision::Reduce(rule) => self.cfg.rules[rule].rhs.len(),
                Decision::Shift(_) => 0,
                Decision::Error => {
                    gss.rewind(checkpoint);
                    self.work += work;
                    return Some(None);
                }
                Decision::Accept | Decision::Fork => break,
            };
            if let Some(state) = top.take_if(|_| length == 0) {
                under = gss.push_only_head(state, level, under, NodeRef::NONE);
            }
            for _ in usize::from(top.is_some())..length {
                let Some(lower) = gss.only_beneath(under) else { break 'plain };
                under = lower;
            }
            if let Decision::Shift(state) = step {
                let shifted = gss.push_only_head(state, level + 1, under, NodeRef::NONE);
                self.work += work;
                return Some(Some(Heads(shifted.0, shifted.0 + 1)));
            } else if let Decision::Reduce(rule) = step {
                top = Some(dense.goto(gss.vertices[under].state, self.cfg.rules[rule].lhs));
                work += length as u64 + 2;
            }
        }
        gss.rewind(checkpoint);
        None
    }

    /// The heads after `token`, under the actions that `cell` gives for each state.
    pub(crate) fn step_by(
        &mut self,
        heads: Heads,
        token: TermId,
        cell: &mut dyn FnMut(StateId) -> Actions,
    ) -> Option<Heads> {
        self.take(heads, token, Some(cell))
    }

    fn take(
        &mut self,
        mut heads: Heads,
        token: TermId,
        mut cell: Option<&mut (dyn FnMut(StateId) -> Actions + '_)>,
    ) -> Option<Heads> {
        let (cfg, Glr { dense, gss, round, .. }) = (self.cfg, self.glr.borrow_mut());
        let (arena, limits) = self.scratch.get_or_insert_default();
        let empty = arena.mark();
        let cx = &mut Context { cfg, limits, arena, observer: &mut Recognising };
        let fed = gss.vertices[heads.0 as usize].level as usize + 1;
        for _ in 0..=self.ends.saturating_mul(fed) {
            gss.resume(heads.vertices());
            let reduced = round.reduce(gss, dense, token, cell.as_deref_mut(), cx);
            reduced.expect("only packing checks a limit");
            cx.arena.rewind(empty);
            self.work += round.work() as u64;
            if round.accepted.is_some() {
                return Some(heads);
            }
            let level = gss.vertices[gss.first_head].level + 1;
            gss.close_round();
            for &(from, state) in &round.shifts {
                gss.join(state, level, from, NodeRef::NONE);
            }
            heads = Heads(gss.first_head as u32, gss.vertices.len() as u32);
            if round.shifts.is_empty() || token != TermId::END || self.ends == 0 {
                return (!round.shifts.is_empty()).then_some(heads);
            }
        }
        None
    }
}

impl Heads {
    pub(super) fn new(range: Range<usize>) -> Self {
        Heads(range.start as u32, range.end as u32)
    }

    pub(super) fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }

    pub(super) fn vertices(self) -> impl Iterator<Item = VertexId> {
        (self.0..self.1).map(VertexId)
    }
}

/// A reduction under way: where it is, how many edges it has still to go, and to what.
type Descent = (VertexId, u32, NontermId);

/// The descent before one, and the item whose rest was added between them.
type Origin = (Option<Descent>, Option<ItemId>);

/// A descent on the cheapest way, the cost up to it, and the item that led there.
type Waypoint = (Descent, u32, Option<ItemId>);

impl<G: BorrowMut<Glr>> Recogniser<'_, G> {
    /// The items whose rests, one after another, would finish a sentence most cheaply if precedence did not
    /// count. This is Dijkstra's algorithm, over the reductions that the items of the heads have still to make.
    pub(crate) fn ending(&mut self, heads: Heads, yields: &Yields) -> Option<Vec<ItemId>> {
        let (_, way) = self.search_ending(heads, yields, false)?;
        Some(way.into_iter().rev().filter_map(|(_, _, item)| item).collect())
    }

    /// The cost of that ending. It is remembered along the way, so that a longer prefix costs only
    /// its new part; `yields` must therefore be the same in every call.
    pub(crate) fn ending_cost(&mut self, heads: Heads, yields: &Yields) -> Option<u32> {
        let (total, way) = self.search_ending(heads, yields, true)?;
        self.endings.resize(self.glr.borrow().gss.vertices.len(), Vec::new());
        for (descent @ (vertex, left, head), cost, _) in way {
            if self.known_rest(descent).is_none() {
                self.endings[vertex.index()].push((left, head, total - cost));
            }
        }
        Some(total)
    }

    fn known_rest(&self, (vertex, left, head): Descent) -> Option<u32> {
        let known = self.endings.get(vertex.index())?;
        known.iter().find(|known| (known.0, known.1) == (left, head)).map(|known| known.2)
    }

    /// The least cost, and the way there from its end. With `recalls`, that may be a known descent.
    fn search_ending(
        &mut self,
        heads: Heads,
        yields: &Yields,
        recalls: bool,
    ) -> Option<(u32, Vec<Waypoint>)> {
        let mut pending: BinaryHeap<Reverse<(u32, Descent, Origin)>> = BinaryHeap::new();
        let mut reached: FxHashMap<Descent, (u32, Origin)> = FxHashMap::default();
        let Glr { dense, gss, .. } = self.glr.borrow();
        let (cfg, table) = (self.cfg, &*dense.table);
        // The items of `state` go on from `vertex`, which is `lower` edges beneath that state.
        let finish = |state, vertex, lower, cost, from| {
            table.kernel(state).iter().map(move |&id| {
                let descent =
                    (vertex, cfg.items[id].dot - lower, cfg.rules[cfg.items[id].rule].lhs);
                Reverse((sum(cost, yields.rest(id)), descent, (from, Some(id))))
            })
        };
        for head in heads.vertices() {
            pending.extend(finish(gss.vertices[head].state, head, 0, 0, None));
        }
        let (mut least, mut last) = (NEVER, None);
        while let Some(Reverse((cost, descent @ (vertex, left, head), origin))) = pending.pop()
            && cost < least
        {
            if reached.contains_key(&descent) {
                continue;
            }
            reached.insert(descent, (cost, origin));
            let known = self.known_rest(descent).filter(|_| recalls);
            if let Some(rest) = if head == NontermId::ACCEPT { Some(0) } else { known } {
                if sum(cost, rest) < least {
                    (least, last) = (sum(cost, rest), Some(descent));
                }
            } else if left > 0 {
                let lower = gss.beneath(vertex).map(|below| (below, left - 1, head));
                pending.extend(lower.map(|lower| Reverse((cost, lower, (Some(descent), None)))));
            } else if let Some(state) = table.goto(gss.vertices[vertex].state, head) {
                pending.extend(finish(state, vertex, 1, cost, Some(descent)));
            }
        }
        self.work += reached.len() as u64;
        let way = std::iter::successors(Some(last?), |descent| reached[descent].1.0);
        Some((
            least,
            way.map(|descent| (descent, reached[&descent].0, reached[&descent].1.1)).collect(),
        ))
    }
}
