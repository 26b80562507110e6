//! A plain stack that turns into a graph at a conflict, and back as soon as one head is left.
//!
//! The idea is Elkhound's (McPeak and Necula). Here the plain stack stands on one vertex of the graph.
//! A fork spills it into the graph; a reduction that reaches under the floor is made in the graph,
//! and its result lifted back. Each entry is spilled once, so both cost constant time for each step.

use std::sync::Arc;

use super::gss::{NO_EDGE, Vertex};
use super::predictor::Predictor;
use super::{Glr, VertexId};
use crate::forest::{Arena, NodeRef, Record};
use crate::grammar::{Cfg, RuleId, TermId};
use crate::limits::Halt;
use crate::parse::dense_table::{Decision, DenseTable};
use crate::parse::lr::{Stack, Stop};
use crate::parse::observer::{Context, Event, NoObserver, Observer, Outcome};

pub(crate) struct Hybrid {
    stack: Stack,
    pub(crate) glr: Glr,
    /// The vertex that the plain stack stands on, while it is in use.
    floor: Option<VertexId>,
    predictor: Predictor,
}

impl Hybrid {
    /// The grammar must have no cycle.
    pub(crate) fn new(dense: Arc<DenseTable>) -> Self {
        let stack = Stack::new(Arc::clone(&dense), false);
        Hybrid {
            stack,
            glr: Glr::new(dense, false),
            floor: Some(VertexId(0)),
            predictor: Predictor::default(),
        }
    }

    pub(crate) fn feed<O: Observer>(
        &mut self,
        mut tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        // How things stood when the present token first needed the graph.
        let mut before = None;
        let outcome = loop {
            let mut predicted = None;
            if self.floor.is_some() {
                let first = self.stack.position;
                let Some(stop) = self.stack.run(tokens, cx) else { return Ok(Outcome::NeedsInput) };
                tokens = &tokens[(self.stack.position - first) as usize..];
                before = before.filter(|_| self.stack.position == first);
                match stop {
                    Stop::Accept(root) => return Ok(Outcome::Accepted(root)),
                    Stop::Error => break Outcome::Rejected(Some(self.stack.position as usize)),
                    Stop::Fork if !O::WATCHES => predicted = self.predict(tokens, cx.cfg),
                    Stop::Fork | Stop::Underflow => {}
                }
                if predicted.is_some_and(|step| self.stack.step(step, cx).is_none()) {
                    let is_shift = matches!(predicted, Some(Decision::Shift(_)));
                    (tokens, before) =
                        (&tokens[usize::from(is_shift)..], before.filter(|_| !is_shift));
                    continue;
                }
            }
            let Some((&token, rest)) = tokens.split_first() else { return Ok(Outcome::NeedsInput) };
            if before.is_none() {
                before = Some((self.floor, cx.arena.mark()));
                self.glr.gss.settle();
            }
            if self.floor.is_some() {
                self.spill(cx);
                let state = self.stack.state();
                if let Decision::Reduce(rule) =
                    predicted.unwrap_or_else(|| self.glr.dense.decide(state, token))
                    && self.lift(rule, cx)
                {
                    continue;
                }
            }
            match self.glr.take(token, cx)? {
                Outcome::NeedsInput => (tokens, before) = (rest, None),
                ended => break ended,
            }
            if let Some(floor) = self.glr.gss.only_head() {
                self.stand_on(floor, cx.arena);
                self.stack.settle();
                cx.tell(Event::Settle { floor }, self.glr.position);
            }
        };
        if !O::WATCHES && matches!(outcome, Outcome::Rejected(_)) {
            if let Some((floor, mark)) = before {
                self.floor = floor;
                self.glr.gss.undo();
                cx.arena.rewind(mark);
            }
            if self.floor.is_some() {
                self.stack.undo(cx.arena);
            }
        }
        Ok(outcome)
    }

    /// Moves the plain stack into the graph.
    pub(in crate::parse) fn spill<O: Observer>(&mut self, cx: &mut Context<O>) {
        let Some(mut under) = self.floor.take() else { return };
        let first = VertexId::new(self.glr.gss.vertices.len());
        for height in 1..=self.stack.top {
            let (entry, node) = (self.stack.entries[height], self.stack.node_at(height, cx.arena));
            let node = if node == NodeRef::NONE { cx.leaf(1) } else { node };
            under = self.glr.gss.push_only_head(entry.state, entry.token_end, under, node);
        }
        self.glr.position = self.stack.position;
        cx.tell(Event::Spill { first }, self.glr.position);
    }

    /// The one action at a conflict that `tokens` leave alive, if they tell.
    fn predict(&mut self, tokens: &[TermId], cfg: &Cfg) -> Option<Decision> {
        let (Glr { gss, dense, .. }, mut vertex) = (&self.glr, self.floor?);
        let mut plain = self.stack.entries[..self.stack.top].iter().rev();
        let beneath = || {
            plain.next().map(|entry| entry.state).or_else(|| {
                vertex = gss.only_beneath(vertex)?;
                Some(gss.vertices[vertex].state)
            })
        };
        let table = dense.is_plain().then_some(&*dense.table)?;
        let action = self.predictor.choose((cfg, table), self.stack.state(), tokens, beneath)?;
        Some(dense.summarise(&[action]))
    }

    /// Reduces from the only head, if there is one path, and puts the result on the plain stack.
    #[inline]
    fn lift<O: Observer>(&mut self, rule: RuleId, cx: &mut Context<O>) -> bool {
        if !self.glr.gss.only_head().is_some_and(|head| self.glr.reduce_alone(head, rule, cx)) {
            return false;
        }
        let made = self.glr.gss.vertices.pop().expect("a reduction makes a vertex");
        self.stand_on(made.edge.to, cx.arena);
        self.stack.push_record(made.state, Record::graft(made.edge.node), cx.arena);
        cx.tell(Event::Lift { floor: made.edge.to }, self.glr.position);
        true
    }

    fn stand_on(&mut self, floor: VertexId, arena: &Arena) {
        let vertex = self.glr.gss.vertices[floor];
        self.stack.stand_on(vertex.state, vertex.level, self.glr.position, arena);
        self.floor = Some(floor);
    }

    /// Makes the reductions that need no lookahead, while there is one stack.
    pub(crate) fn reduce_certain(&mut self, cx: &mut Context<NoObserver>) {
        for _ in 0..self.glr.dense.table.state_count() + self.stack.position as usize {
            self.stack.settle();
            let state = match self.floor {
                Some(_) => Some(self.stack.state()),
                None => self.glr.gss.only_head().map(|head| self.glr.gss.vertices[head].state),
            };
            let certain = state
                .and_then(|state| Stack::certain_reduction(&self.glr.dense.table, state, cx.cfg));
            let Some(rule) = certain else { return };
            let height = self.floor.map(|_| self.stack.top);
            if height.is_some_and(|height| height >= cx.cfg.rules[rule].rhs.len()) {
                self.stack.step(Decision::Reduce(rule), cx);
                continue;
            }
            self.spill(cx);
            if !self.lift(rule, cx) {
                return;
            }
        }
        self.stack.settle();
    }

    /// From the top down to the first merge: each node, with its start and end. `None` for several heads.
    pub(crate) fn common_stack<'a>(
        &'a self,
        arena: &'a Arena,
    ) -> Option<impl Iterator<Item = (NodeRef, u32, u32)>> {
        let (gss, entries) = (&self.glr.gss, &self.stack.entries);
        let top = self.floor.or(gss.only_head())?;
        let heights = 1..=self.floor.map_or(0, |_| self.stack.top);
        let plain = heights.rev().map(|at| {
            (self.stack.node_at(at, arena), entries[at - 1].token_end, entries[at].token_end)
        });
        let beneath = |&vertex: &VertexId| Some(gss.vertices[vertex].edge.to);
        let graph = std::iter::successors(Some(top), beneath).map_while(|id| {
            let Vertex { edge, level, .. } = gss.vertices[id];
            (id.index() > 0 && edge.next == NO_EDGE)
                .then(|| (edge.node, gss.vertices[edge.to].level, level))
        });
        Some(plain.chain(graph))
    }

    /// The plain stack, while it is in use.
    pub(in crate::parse) fn plain(&self) -> Option<&Stack> {
        self.floor.map(|_| &self.stack)
    }

    /// Whether the plain stack can take `tokens`, if it can tell.
    pub(crate) fn admits_alone(&self, tokens: &[TermId], cfg: &Cfg) -> Option<bool> {
        let (Glr { gss, dense, .. }, mut vertex) = (&self.glr, self.floor?);
        let beneath = || {
            vertex = gss.only_beneath(vertex)?;
            Some(gss.vertices[vertex].state)
        };
        match self.stack.dry_run(cfg, tokens, |state, token| dense.decide(state, token), beneath)? {
            Decision::Shift(_) | Decision::Accept => Some(true),
            Decision::Error => Some(false),
            Decision::Fork | Decision::Reduce(_) => None,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.stack.bytes() + self.glr.bytes() + self.predictor.bytes()
    }
}
