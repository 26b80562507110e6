//! The GLR parser, driven so that it can go on from any earlier point, for trying tokens out.
//!
//! A step copies the heads that it starts from, and the GSS only grows, so the heads after a prefix
//! stay valid until a rewind. The forest of each step is thrown away.

use std::sync::Arc;

use super::gss::{Gss, VertexId};
use super::reducer::{Actions, Round};
use crate::analysis::ends_needed;
use crate::forest::{Arena, NodeRef};
use crate::grammar::{Cfg, NontermId, TermId};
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
    pub(super) cfg: &'a Cfg,
    pub(super) dense: Arc<DenseTable>,
    pub(super) gss: Gss,
    round: Round,
    scratch: Arena,
    limits: Limits,
    /// How often the rules can take `$end`, which a lexer gives again as often as asked.
    ends: usize,
    /// For each vertex, what is known of the [cheapest ending](Self::ending_cost) from there.
    pub(super) endings: Vec<Vec<(u32, NontermId, u32)>>,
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

    /// As [`accepts`](Self::accepts), for tokens that the rules derive. Only precedence, or a `$end`
    /// in their middle, can make those no sentence.
    pub(crate) fn accepts_derived(&mut self, tokens: &[TermId]) -> bool {
        self.ends == 0 && !self.dense.table.lost_actions() || self.accepts(tokens)
    }

    /// As [`accepts`](Self::accepts), with the actions that `cell` gives.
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

    /// As [`step`](Self::step), with the actions that `cell` gives for each state.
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
    pub(super) fn vertices(self) -> impl Iterator<Item = VertexId> {
        (self.0..self.1).map(VertexId)
    }
}
