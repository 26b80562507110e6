//! Generalised LR parsing on a graph-structured stack (GSS), after Tomita.
//!
//! While there is one head, one action and one path, the graph is worked like a stack. Anything else
//! takes a round of the [`reducer`], which is simpler while the heads do not merge.

mod gss;
mod hybrid;
mod predictor;
mod recogniser;
mod reducer;

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::dense_table::{Decision, DenseTable};
use super::observer::{Context, Event, Observer, Outcome};
use crate::forest::{Arena, ForkCost, Work};
use crate::grammar::{Cfg, RuleId, Symbol, TermId};
use crate::lexer::Cut;
use crate::limits::Halt;
use crate::table::{Action, StateId};
use gss::Gss;
use reducer::Round;

pub(crate) use gss::{Checkpoint, VertexId};
pub(super) use hybrid::Hybrid;
pub(crate) use recogniser::{Heads, Recogniser};
pub(crate) use reducer::Actions;

pub(crate) struct Glr {
    dense: Arc<DenseTable>,
    gss: Gss,
    round: Round,
    /// The index of the lookahead.
    position: u32,
    /// A non-terminal derives itself, so a node made in passing might later gain a reading.
    cyclic: bool,
    forks: usize,
    general_tokens: usize,
    /// The work of all rounds of the reducer.
    pub(super) steps: usize,
    /// The forks and tokens that each cell cost at which a single head forked.
    costs: IndexMap<(StateId, TermId), (usize, usize), FxBuildHasher>,
    /// The index in `costs` of the latest such cell.
    last_fork: Option<usize>,
    /// The shifts of rival tokens, each after the position that it leaves, in that order.
    parked: Vec<(u32, VertexId, StateId)>,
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
            steps: 0,
            last_fork: None,
            parked: Vec::new(),
            costs: IndexMap::default(),
        }
    }

    pub(super) fn feed<O: Observer>(
        &mut self,
        tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        for &token in tokens {
            let mark = cx.arena.mark();
            self.gss.settle();
            let outcome = self.take(token, cx)?;
            if outcome != Outcome::NeedsInput {
                if !O::WATCHES && matches!(outcome, Outcome::Rejected(_)) {
                    self.gss.undo();
                    cx.arena.rewind(mark);
                }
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
                    let leaf = cx.leaf(1);
                    let to = self.gss.push_only_head(state, self.position + 1, head, leaf);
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
            self.steps += self.round.work();
            cx.check(self.bytes())?;
        }
        if self.round.accepted.is_none() && self.round.shifts.is_empty() {
            return Ok(Outcome::Rejected(Some(self.position as usize)));
        }
        self.forks += self.round.forks;
        self.general_tokens += 1;
        if let Some(cell) = self.last_fork {
            self.costs[cell].1 += 1;
        }
        if let Some(root) = self.round.accepted {
            return Ok(Outcome::Accepted(root));
        }
        self.gss.close_round();
        let leaf = cx.leaf(1);
        for &(from, state) in &self.round.shifts {
            let (to, merged) = self.gss.join(state, self.position + 1, from, leaf);
            cx.tell(Event::GraphShift { from, to, state, merged }, self.position);
        }
        cx.tell(Event::RoundOver, self.position);
        self.position += 1;
        Ok(Outcome::NeedsInput)
    }

    /// Makes the reductions on any of `kinds`, and keeps the shifts for a later [arrival](Self::arrive).
    pub(super) fn leave<O: Observer>(
        &mut self,
        kinds: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<(), Halt> {
        cx.tell(Event::Round { first_head: VertexId::new(self.gss.first_head) }, self.position);
        let mut cell = |state| {
            let mut all = Actions::new();
            for action in kinds.iter().flat_map(|&kind| self.dense.table.actions(state, kind)) {
                all.extend(Some(*action).filter(|it| !all.contains(it)));
            }
            all
        };
        self.round.reduce(&mut self.gss, &self.dense, kinds[0], Some(&mut cell), cx)?;
        self.parked.extend(self.round.shifts.iter().map(|&(from, to)| (self.position, from, to)));
        self.gss.close_round();
        self.forks += self.round.forks;
        self.general_tokens += 1;
        self.position += 1;
        Ok(())
    }

    /// Keeps the last token's shifts as [`leave`](Self::leave) does, and gives its kind.
    pub(super) fn park_last(&mut self) -> Option<TermId> {
        self.parked.clear();
        for head in self.heads().vertices() {
            let state = self.gss.vertices[head].state;
            self.parked.extend(self.gss.beneath(head).map(|from| (self.position - 1, from, state)));
        }
        self.token_into(self.parked.first()?.2)
    }

    fn token_into(&self, state: StateId) -> Option<TermId> {
        match self.dense.table.accessing_symbol(state)? {
            Symbol::Term(token) => Some(token),
            Symbol::Nonterm(_) => None,
        }
    }

    /// Makes the shifts of `cuts` the heads, in the place of any others.
    pub(super) fn arrive<O: Observer>(&mut self, cuts: &[Cut], cx: &mut Context<O>) {
        self.gss.go_back(self.gss.first_head, self.gss.first_head);
        for cut in cuts {
            let leaf = cx.leaf(self.position - cut.from);
            let rest = &self.parked[self.parked.partition_point(|it| it.0 < cut.from)..];
            for &(_, from, state) in rest.iter().take_while(|it| it.0 == cut.from) {
                if self.token_into(state) == Some(cut.kind) {
                    let (to, merged) = self.gss.join(state, self.position, from, leaf);
                    cx.tell(Event::GraphShift { from, to, state, merged }, self.position - 1);
                }
            }
        }
        cx.tell(Event::RoundOver, self.position - 1);
    }

    /// The heads as they were at an earlier position, if they are still there. Unless they must be
    /// those `after_shift`, what was reduced there will do.
    pub(super) fn heads_at(&self, position: usize, after_shift: bool) -> Option<Heads> {
        let first = self.gss.vertices.partition_point(|it| (it.level as usize) < position);
        let level =
            self.gss.vertices[first..].iter().take_while(|it| it.level as usize == position);
        let count = match after_shift {
            true => level.take_while(|it| self.token_into(it.state).is_some()).count(),
            false => level.take(1).count(),
        };
        (count > 0).then(|| Heads::new(first..first + count))
    }

    /// Goes on from earlier `heads`.
    pub(super) fn go_back(&mut self, heads: Heads) -> usize {
        let Range { start, end } = heads.range();
        self.gss.go_back(start, end);
        self.position = self.gss.vertices[start].level;
        self.position as usize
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
                            Action::Reduce(rule) if cfg.rules[rule].fails() => {}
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
