//! The deterministic parser: a plain stack of states, which writes its reductions to the log.
//!
//! [`Stack::step`] is the textbook's loop. When nobody watches, [`shortcuts`] takes several of its
//! steps at once, and leaves it only what is rare.

mod dry_run;
mod shortcuts;
mod sprint;

use std::sync::Arc;

use super::dense_table::{Decision, DenseTable};
use super::observer::{Context, Event, Observer};
use crate::forest::{Arena, NodeRef, Record, reserve_large};
use crate::grammar::{Cfg, NontermId, RuleId, TermId};
use crate::table::{StateId, Table};
use shortcuts::Shortcuts;
pub(super) use shortcuts::SpareShortcuts;

/// Entries that a stack starts with. It doubles when full.
const FIRST_ROOM: usize = 64;

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    state: StateId,
    /// The lengths of the log and of the input once this entry's symbol was complete.
    pub(super) log_end: u32,
    pub(super) token_end: u32,
}

/// Why the stack cannot go on by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Accept(NodeRef),
    Error,
    Fork,
    /// The next step needs what lies under the floor.
    Underflow,
}

pub(super) struct Stack {
    pub(super) dense: Arc<DenseTable>,
    /// Entry 0 is the floor: the initial state, or the vertex that the stack stands on.
    /// What lies above `top` is spare room.
    pub(super) entries: Vec<Entry>,
    pub(super) top: usize,
    /// The index of the lookahead.
    pub(super) position: u32,
    /// A non-terminal derives itself, so reductions can go round without the stack growing.
    cyclic: bool,
    shortcuts: Option<Box<Shortcuts>>,
}

impl Stack {
    pub(super) fn new(dense: Arc<DenseTable>, cyclic: bool) -> Self {
        let entries = vec![Entry { state: dense.table.initial(), ..Entry::default() }; FIRST_ROOM];
        Stack { dense, entries, top: 0, position: 0, cyclic, shortcuts: None }
    }

    /// Takes tokens until none is left, or until it must stop at `self.position`.
    pub(super) fn run<O: Observer>(
        &mut self,
        tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Option<Stop> {
        let first = self.position;
        loop {
            if !O::WATCHES && !self.cyclic {
                self.take_shortcuts(&tokens[(self.position - first) as usize..], cx.cfg, cx.arena);
            }
            let &token = tokens.get((self.position - first) as usize)?;
            if self.cyclic && self.loops_on(token, cx.cfg) {
                return Some(Stop::Error);
            }
            let before = self.position;
            while self.position == before {
                if let Some(stop) = self.step(self.dense.decide(self.state(), token), cx) {
                    return Some(stop);
                }
            }
        }
    }

    #[inline]
    pub(super) fn step<O: Observer>(
        &mut self,
        step: Decision,
        cx: &mut Context<O>,
    ) -> Option<Stop> {
        match step {
            Decision::Shift(state) => {
                cx.tell(Event::Shift { state }, self.position);
                self.position += 1;
                self.push(state, cx.arena);
                None
            }
            Decision::Reduce(rule) => self.reduce(rule, cx),
            Decision::Accept if self.top == 0 => Some(Stop::Underflow),
            Decision::Accept => Some(Stop::Accept(cx.arena.at_record(cx.arena.log.len() - 1))),
            Decision::Error => Some(Stop::Error),
            Decision::Fork => Some(Stop::Fork),
        }
    }

    fn reduce<O: Observer>(&mut self, rule: RuleId, cx: &mut Context<O>) -> Option<Stop> {
        let production = &cx.cfg.rules[rule];
        if self.grows_for_ever() {
            return Some(Stop::Error);
        }
        let Some(uncovered) = self.top.checked_sub(production.rhs.len()) else {
            return Some(Stop::Underflow);
        };
        self.top = uncovered;
        let state = self.dense.goto(self.state(), production.lhs);
        self.push_record(state, Record::rule(production.original), cx.arena);
        cx.tell(Event::Reduce { rule, state }, self.position);
        None
    }

    /// With more empty entries on top than there are states, some state stands on itself, and the
    /// steps that led from the one to the other will repeat.
    fn grows_for_ever(&self) -> bool {
        let lowest = self.top.checked_sub(self.dense.table.state_count() + 1);
        lowest.is_some_and(|lowest| self.entries[lowest].token_end == self.position)
    }

    #[inline]
    pub(super) fn state(&self) -> StateId {
        self.entries[self.top].state
    }

    pub(super) fn push_record(
        &mut self,
        state: StateId,
        record: Record,
        arena: &mut Arena,
    ) -> NodeRef {
        reserve_large(&mut arena.log, 1);
        arena.log.push(record);
        self.push(state, arena);
        NodeRef::logged(arena.log.len() - 1)
    }

    #[inline]
    fn push(&mut self, state: StateId, arena: &Arena) {
        self.top += 1;
        if self.top + 1 >= self.entries.len() {
            self.entries.resize(self.entries.len() * 2, Entry::default());
        }
        let log_end = arena.log.len() as u32;
        self.entries[self.top] = Entry { state, log_end, token_end: self.position };
    }

    /// The rule that the top state reduces by, whatever token comes next.
    pub(super) fn certain_reduction(table: &Table, state: StateId, cfg: &Cfg) -> Option<RuleId> {
        let &[only] = table.kernel(state) else { return None };
        let (item, rule) = (cfg.items[only], &cfg.rules[cfg.items[only].rule]);
        let is_certain = item.next.is_none() && rule.lhs != NontermId::ACCEPT;
        is_certain.then_some(item.rule)
    }

    /// Empties the stack, and stands it on a vertex in `state` at `level`.
    pub(super) fn stand_on(&mut self, state: StateId, level: u32, position: u32, arena: &Arena) {
        self.entries[0] = Entry { state, log_end: arena.log.len() as u32, token_end: level };
        (self.top, self.position) = (0, position);
    }

    /// From the floor up: each entry's state, the index of the token after it, and its node.
    pub(super) fn contents(&self, arena: &Arena) -> impl Iterator<Item = (StateId, u32, NodeRef)> {
        (1..self.top + 1)
            .map(|at| (self.entries[at].state, self.entries[at].token_end, self.node_at(at, arena)))
    }

    /// The node of an entry above the floor. A token has none, since it adds nothing to the log.
    #[inline]
    pub(super) fn node_at(&self, height: usize, arena: &Arena) -> NodeRef {
        match self.entries[height].log_end {
            log_end if log_end == self.entries[height - 1].log_end => NodeRef::NONE,
            log_end => arena.at_record(log_end as usize - 1),
        }
    }

    /// The terminals that a stack on the initial state could take next.
    pub(super) fn expected(&self, cfg: &Cfg) -> Vec<TermId> {
        cfg.term_ids().filter(|&token| self.can_take(token, cfg)).collect()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }
}
