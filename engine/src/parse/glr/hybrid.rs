//! A plain stack that turns into a graph at a conflict, and back as soon as one head is left.
//!
//! The idea is Elkhound's (McPeak and Necula). Here the plain stack stands on one vertex of the graph.
//! A fork spills it into the graph; a reduction that reaches under the floor is made in the graph,
//! and its result lifted back. Each entry is spilled once, so both cost constant time for each step.

use std::sync::Arc;

use super::{Glr, VertexId};
use crate::forest::{Arena, Record};
use crate::grammar::TermId;
use crate::limits::Halt;
use crate::parse::dense_table::{Decision, DenseTable};
use crate::parse::lr::{Stack, Stop};
use crate::parse::observer::{Context, Event, NoObserver, Observer, Outcome};

pub(crate) struct Hybrid {
    stack: Stack,
    pub(crate) glr: Glr,
    /// The vertex that the plain stack stands on, while it is in use.
    floor: Option<VertexId>,
}

impl Hybrid {
    /// The grammar must have no cycle.
    pub(crate) fn new(dense: Arc<DenseTable>) -> Self {
        let stack = Stack::new(Arc::clone(&dense), false);
        Hybrid { stack, glr: Glr::new(dense, false), floor: Some(VertexId(0)) }
    }

    pub(crate) fn feed<O: Observer>(
        &mut self,
        mut tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        while !tokens.is_empty() {
            if self.floor.is_some() {
                let first = self.stack.position;
                let Some(stop) = self.stack.run(tokens, cx) else { break };
                tokens = &tokens[(self.stack.position - first) as usize..];
                match stop {
                    Stop::Accept(root) => return Ok(Outcome::Accepted(root)),
                    Stop::Error => {
                        return Ok(Outcome::Rejected(Some(self.stack.position as usize)));
                    }
                    Stop::Fork | Stop::Underflow => self.spill(cx),
                }
                if self.reduce_and_lift(tokens[0], cx) {
                    continue;
                }
            }
            match self.glr.take(tokens[0], cx)? {
                Outcome::NeedsInput => tokens = &tokens[1..],
                ended => return Ok(ended),
            }
            if let Some(floor) = self.glr.gss.only_head() {
                self.stand_on(floor, cx.arena);
                cx.tell(Event::Settle { floor }, self.glr.position);
            }
        }
        Ok(Outcome::NeedsInput)
    }

    fn spill<O: Observer>(&mut self, cx: &mut Context<O>) {
        let Some(mut under) = self.floor.take() else { return };
        let first = VertexId::new(self.glr.gss.vertices.len());
        for (state, level, node) in self.stack.contents(cx.arena) {
            under = self.glr.gss.push_only_head(state, level, under, node);
        }
        self.glr.position = self.stack.position;
        cx.tell(Event::Spill { first }, self.glr.position);
    }

    /// If the only head has one reduction along one path, makes it and returns to the plain stack.
    fn reduce_and_lift<O: Observer>(&mut self, token: TermId, cx: &mut Context<O>) -> bool {
        let Some(head) = self.glr.gss.only_head() else { return false };
        let Decision::Reduce(rule) =
            self.glr.dense.decide(self.glr.gss.vertices[head].state, token)
        else {
            return false;
        };
        if !self.glr.reduce_alone(head, rule, cx) {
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

    pub(crate) fn expected(&mut self, cx: &mut Context<NoObserver>) -> Result<Vec<TermId>, Halt> {
        self.spill(cx);
        self.glr.expected(cx)
    }

    pub(crate) fn admits(
        &mut self,
        token: TermId,
        cx: &mut Context<NoObserver>,
    ) -> Result<bool, Halt> {
        let on_stack = self.floor.and_then(|_| {
            self.stack.dry_run(cx.cfg, |state| self.stack.dense.decide(state, token))
        });
        match on_stack {
            Some(Decision::Shift(_) | Decision::Accept) => Ok(true),
            Some(Decision::Error) => Ok(false),
            _ => {
                self.spill(cx);
                self.glr.admits(token, cx)
            }
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.stack.bytes() + self.glr.bytes()
    }
}
