//! The GLR parser, driven so that it can go on from any earlier point, for trying tokens out.
//!
//! A step copies the heads that it starts from, and the GSS only grows, so the heads after a prefix
//! stay valid until a rewind. The forest of each step is thrown away.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::gss::{Gss, VertexId};
use super::reducer::{Actions, Round};
use crate::analysis::ends_needed;
use crate::analysis::yields::{NEVER, Yields, sum};
use crate::forest::{Arena, NodeRef};
use crate::grammar::{Cfg, ItemId, NontermId, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::parse::dense_table::DenseTable;
use crate::parse::observer::{Context, Event, Observer};
use crate::table::{StateId, Table};

/// The tops of all stacks after some tokens: a range of vertices.
#[derive(Clone, Copy)]
pub(crate) struct Heads(u32, u32);

/// A size of the GSS, to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    vertices: usize,
    edges: usize,
}

pub(crate) struct Recogniser<'a> {
    cfg: &'a Cfg,
    dense: Arc<DenseTable>,
    gss: Gss,
    round: Round,
    scratch: Arena,
    limits: Limits,
    /// How often the rules can take `$end`, which a lexer gives again as often as asked.
    ends: usize,
    /// For each vertex, what is known of the [cheapest ending](Self::ending_cost) from there.
    endings: Vec<Vec<(u32, NontermId, u32)>>,
    /// Steps taken.
    pub(crate) work: u64,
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
        Self::over(cfg, Arc::new(DenseTable::new(cfg, Arc::clone(table), false)))
    }

    pub(in crate::parse) fn over(cfg: &'a Cfg, dense: Arc<DenseTable>) -> Self {
        Recogniser {
            cfg,
            gss: Gss::new(dense.table.initial(), dense.table.state_count()),
            round: Round::new(&dense),
            dense,
            scratch: Arena::default(),
            limits: Limits::default(),
            ends: ends_needed(cfg),
            endings: Vec::new(),
            work: 0,
        }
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
        self.ends == 0 && !self.dense.table.lost_actions() || self.accepts(tokens)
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

    /// Runs `attempt`, and forgets all heads that it made.
    pub(crate) fn trying<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let checkpoint = self.checkpoint();
        let result = attempt(self);
        self.rewind(checkpoint);
        result
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { vertices: self.gss.vertices.len(), edges: self.gss.more_edges.len() }
    }

    pub(crate) fn rewind(&mut self, checkpoint: Checkpoint) {
        self.gss.vertices.truncate(checkpoint.vertices);
        self.gss.more_edges.truncate(checkpoint.edges);
        self.endings.truncate(checkpoint.vertices);
    }

    pub(crate) fn check(&self, limits: &Limits) -> Result<(), Halt> {
        let entries = self.gss.vertices.len() + self.gss.more_edges.len();
        // Past this, the indices would not last.
        let bytes = if entries >= u32::MAX as usize / 2 { usize::MAX } else { self.gss.bytes() };
        limits.check(Limit::Memory, bytes, "the stacks")
    }

    /// The heads after `token`, if any stack can take it. To take `$end` is to accept.
    pub(crate) fn step(&mut self, heads: Heads, token: TermId) -> Option<Heads> {
        self.take(heads, token, None)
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
        let Recogniser { cfg, dense, gss, round, scratch: arena, limits, .. } = self;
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
            if round.shifts.is_empty() || token != TermId::END {
                return (!round.shifts.is_empty()).then_some(heads);
            }
        }
        None
    }
}

impl Heads {
    fn vertices(self) -> impl Iterator<Item = VertexId> {
        (self.0..self.1).map(VertexId)
    }
}

/// A reduction under way: where it is, how many edges it has still to go, and to what.
type Descent = (VertexId, u32, NontermId);

/// The descent before one, and the item whose rest was added between them.
type Origin = (Option<Descent>, Option<ItemId>);

/// A descent on the cheapest way, the cost up to it, and the item that led there.
type Waypoint = (Descent, u32, Option<ItemId>);

impl Recogniser<'_> {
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
        self.endings.resize(self.gss.vertices.len(), Vec::new());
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
        let (cfg, table, gss) = (self.cfg, &*self.dense.table, &self.gss);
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
