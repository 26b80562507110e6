//! Generalised LR parsing on a graph-structured stack (GSS), after Tomita.
//!
//! While there is one head, one action and one path, the graph is worked like a stack. Anything else
//! takes a round of the [`reducer`], which is simpler while the heads do not merge.

mod gss;
mod hybrid;
mod recogniser;
mod reducer;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::dense_table::{Decision, DenseTable};
use super::observer::{Context, Event, NoObserver, Observer, Outcome};
use crate::forest::{Arena, ForkCost, NodeRef, Work};
use crate::grammar::{Cfg, RuleId, TermId};
use crate::limits::Halt;
use crate::table::{Action, StateId};
use gss::Gss;
use reducer::Round;

pub(crate) use gss::VertexId;
pub(super) use hybrid::Hybrid;
pub(crate) use recogniser::{Checkpoint, Heads, Recogniser};
pub(crate) use reducer::Actions;

pub(super) struct Glr {
    dense: Arc<DenseTable>,
    gss: Gss,
    round: Round,
    /// The index of the lookahead.
    position: u32,
    /// A non-terminal derives itself, so a node made in passing might later gain a reading.
    cyclic: bool,
    forks: usize,
    general_tokens: usize,
    /// The forks and tokens that each cell cost at which a single head forked.
    costs: IndexMap<(StateId, TermId), (usize, usize), FxBuildHasher>,
    /// The index in `costs` of the latest such cell.
    last_fork: Option<usize>,
}

impl Glr {
    pub(super) fn new(dense: Arc<DenseTable>, cyclic: bool) -> Self {
        Glr {
            gss: Gss::new(dense.table.initial(), dense.table.state_count()),
            round: Round::new(&dense),
            dense,
            position: 0,
            cyclic,
            forks: 0,
            general_tokens: 0,
            last_fork: None,
            costs: IndexMap::default(),
        }
    }

    pub(super) fn feed<O: Observer>(
        &mut self,
        tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        for &token in tokens {
            let outcome = self.take(token, cx)?;
            if outcome != Outcome::NeedsInput {
                return Ok(outcome);
            }
        }
        Ok(Outcome::NeedsInput)
    }

    #[inline]
    fn take<O: Observer>(&mut self, token: TermId, cx: &mut Context<O>) -> Result<Outcome, Halt> {
        let mut empty_reductions = 0;
        while let Some(head) = self.gss.only_head().filter(|_| !self.cyclic) {
            let state = self.gss.vertices[head].state;
            match self.dense.decide(state, token) {
                Decision::Shift(state) => {
                    let to = self.gss.push_only_head(state, self.position + 1, head, NodeRef::NONE);
                    cx.tell(
                        Event::GraphShift { from: head, to, state, merged: false },
                        self.position,
                    );
                    self.position += 1;
                    return Ok(Outcome::NeedsInput);
                }
                // Precedence can leave empty reductions going round; a full round merges them, and ends.
                Decision::Reduce(rule)
                    if empty_reductions <= self.dense.table.state_count()
                        && self.reduce_alone(head, rule, cx) =>
                {
                    empty_reductions += usize::from(cx.cfg.rules[rule].rhs.is_empty());
                }
                Decision::Accept => {
                    return Ok(Outcome::Accepted(self.gss.vertices[head].edge.node));
                }
                Decision::Fork => {
                    self.note_fork(state, token);
                    break;
                }
                Decision::Reduce(_) | Decision::Error => break,
            }
        }
        self.take_generally(token, cx)
    }

    #[inline(never)]
    fn note_fork(&mut self, state: StateId, token: TermId) {
        let entry = self.costs.entry((state, token));
        self.last_fork = Some(entry.index());
        entry.or_default().0 += 1;
    }

    /// Reduces from the only head, unless the rule's right side lies on several paths.
    #[inline(always)]
    fn reduce_alone<O: Observer>(
        &mut self,
        head: VertexId,
        rule: RuleId,
        cx: &mut Context<O>,
    ) -> bool {
        let production = &cx.cfg.rules[rule];
        let Some((under, node)) = self.gss.reduce_one_path(head, production, cx.arena) else {
            return false;
        };
        let path = if O::WATCHES { self.gss.path(head, production.rhs.len()) } else { vec![] };
        let state = self.dense.goto(self.gss.vertices[under].state, production.lhs);
        self.gss.cut_back_to(under);
        let to = self.gss.push_only_head(state, self.position, under, node);
        cx.tell(
            Event::GraphReduce { rule, path: &path, to, state, node, merged: false },
            self.position,
        );
        true
    }

    #[inline(never)]
    fn take_generally<O: Observer>(
        &mut self,
        token: TermId,
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        cx.tell(Event::Round { first_head: VertexId::new(self.gss.first_head) }, self.position);
        if O::WATCHES || !self.reduce_unmerged(token, cx.cfg, cx.arena) {
            self.round.reduce(&mut self.gss, &self.dense, token, None, cx)?;
            cx.check(self.bytes())?;
        }
        self.forks += self.round.forks;
        self.general_tokens += 1;
        if let Some(cell) = self.last_fork {
            self.costs[cell].1 += 1;
        }
        if let Some(root) = self.round.accepted {
            return Ok(Outcome::Accepted(root));
        }
        if self.round.shifts.is_empty() {
            return Ok(Outcome::Rejected(Some(self.position as usize)));
        }
        self.gss.close_round();
        for &(from, state) in &self.round.shifts {
            let (to, merged) = self.gss.join(state, self.position + 1, from, NodeRef::NONE);
            cx.tell(Event::GraphShift { from, to, state, merged }, self.position);
        }
        cx.tell(Event::RoundOver, self.position);
        self.position += 1;
        Ok(Outcome::NeedsInput)
    }

    /// The terminals that some head could take next.
    pub(super) fn expected(&mut self, cx: &mut Context<NoObserver>) -> Result<Vec<TermId>, Halt> {
        let mut expected = Vec::new();
        for token in cx.cfg.term_ids() {
            if self.admits(token, cx)? {
                expected.push(token);
            }
        }
        Ok(expected)
    }

    /// Tries `token`, and undoes its reductions. They add to no head that was reached by a shift, and only
    /// a single head can have been reached otherwise.
    pub(super) fn admits(
        &mut self,
        token: TermId,
        cx: &mut Context<NoObserver>,
    ) -> Result<bool, Halt> {
        let (vertices, edges, mark) =
            (self.gss.vertices.len(), self.gss.more_edges.len(), cx.arena.mark());
        let last_edge = self.gss.vertices[vertices - 1].edge;
        self.round.reduce(&mut self.gss, &self.dense, token, None, cx)?;
        self.gss.vertices.truncate(vertices);
        self.gss.vertices[vertices - 1].edge = last_edge;
        self.gss.more_edges.truncate(edges);
        cx.arena.rewind(mark);
        Ok(self.round.accepted.is_some() || !self.round.shifts.is_empty())
    }

    pub(super) fn bytes(&self) -> usize {
        self.gss.bytes() + self.round.bytes()
    }

    pub(super) fn work(&self, cfg: &Cfg) -> Work {
        let mut costs: Vec<_> = self.costs.iter().collect();
        costs.sort_by_key(|&(cell, &(_, tokens))| (std::cmp::Reverse(tokens), cell));
        let describe = |(&(state, token), &(forks, tokens)): (&(StateId, TermId), &_)| ForkCost {
            state: self.dense.table.number(state),
            token: cfg.terminals[token].name.clone(),
            forks,
            tokens,
        };
        let fork_costs = costs.into_iter().map(describe).collect();
        Work {
            forks: self.forks,
            general_tokens: self.general_tokens,
            fork_costs,
            ..Work::default()
        }
    }

    /// Does the work of [`Round::reduce`] if the heads do not merge, which is all that most forks of real
    /// grammars need. Otherwise it changes nothing, and says so.
    ///
    /// While every reduction has one path and none reaches a state that has a head already, no node can
    /// gain a second reading, and each head works as a plain stack does.
    fn reduce_unmerged(&mut self, token: TermId, cfg: &Cfg, arena: &mut Arena) -> bool {
        let (vertices, mark) = (self.gss.vertices.len(), arena.mark());
        let none_merged = self.activate_all(token, cfg, arena).is_some();
        if !none_merged {
            self.gss.vertices.truncate(vertices);
            arena.rewind(mark);
        }
        none_merged
    }

    #[inline]
    fn activate_all(&mut self, token: TermId, cfg: &Cfg, arena: &mut Arena) -> Option<()> {
        let Glr { gss, round, dense, .. } = self;
        round.begin(gss);
        let level = self.position;
        let mut reduce = |gss: &mut Gss, head, rule: RuleId| {
            let rule = &cfg.rules[rule];
            let (under, node) = gss.reduce_one_path(head, rule, arena)?;
            gss.push_new_head(dense.goto(gss.vertices[under].state, rule.lhs), level, under, node)
        };
        let mut head = VertexId::new(gss.first_head);
        while let Some(vertex) = gss.vertices.get(head.index()) {
            match dense.decide(vertex.state, token) {
                Decision::Shift(state) => round.shifts.push((head, state)),
                Decision::Reduce(rule) => reduce(gss, head, rule)?,
                Decision::Error => {}
                Decision::Accept => return None,
                Decision::Fork => {
                    round.forks += 1;
                    for &action in dense.table.actions(vertex.state, token) {
                        match action {
                            Action::Shift(state) => round.shifts.push((head, state)),
                            Action::Reduce(rule) => reduce(gss, head, rule)?,
                            Action::Accept => return None,
                        }
                    }
                }
            }
            head = VertexId(head.0 + 1);
        }
        Some(())
    }
}
