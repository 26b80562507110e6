//! The deterministic parser: a plain stack of states, which writes its reductions to the log.
//!
//! [`Stack::step`] is the textbook's loop. When nobody watches, [`shortcuts`] takes several of its
//! steps at once, and leaves it only what is rare.

mod shortcuts;

use std::sync::Arc;

use smallvec::SmallVec;

use super::dense_table::{Decision, DenseTable};
use super::observer::{Context, Event, Observer};
use crate::forest::{Arena, NodeRef, Record, reserve_large};
use crate::grammar::{Cfg, NontermId, RuleId, TermId};
use crate::table::{StateId, Table};
use shortcuts::{
    BUFFER, Chain, Entry, LONG_CHAIN, MOST_GOTOS, Move, NO_ROW, Push, ROW_UNIT, Row, SHORT_CHAIN,
    Shortcuts,
};

pub(super) use shortcuts::SpareShortcuts;

/// Entries that a stack starts with. It doubles when full.
const FIRST_ROOM: usize = 64;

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
    /// The height and the top entry after the last shift.
    shifted: (usize, Entry),
    /// The entries that were written over since then, so that a refused token can be undone.
    overwritten: SmallVec<[(usize, Entry); 8]>,
}

impl Stack {
    pub(super) fn new(dense: Arc<DenseTable>, cyclic: bool) -> Self {
        let entries = vec![Entry { state: dense.table.initial(), ..Entry::default() }; FIRST_ROOM];
        let (shifted, overwritten) = ((0, entries[0]), SmallVec::new());
        Stack { dense, entries, top: 0, position: 0, cyclic, shortcuts: None, shifted, overwritten }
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
                self.settle();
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
        self.set_top(Entry { state, log_end, token_end: self.position });
    }

    #[inline]
    fn set_top(&mut self, entry: Entry) {
        self.overwritten.push((self.top, std::mem::replace(&mut self.entries[self.top], entry)));
    }

    /// Makes the steps so far final.
    #[inline]
    pub(super) fn settle(&mut self) {
        self.shifted = (self.top, self.entries[self.top]);
        self.overwritten.clear();
    }

    /// Takes back the reductions that were made on the lookahead.
    pub(super) fn undo(&mut self, arena: &mut Arena) {
        for (height, entry) in self.overwritten.drain(..).rev() {
            self.entries[height] = entry;
        }
        (self.top, self.entries[self.shifted.0]) = self.shifted;
        arena.log.truncate(self.shifted.1.log_end as usize);
    }

    /// The rule that the top state reduces by, whatever token comes next.
    pub(super) fn certain_reduction(table: &Table, state: StateId, cfg: &Cfg) -> Option<RuleId> {
        let &[only] = table.kernel(state) else { return None };
        let (item, rule) = (cfg.items[only], &cfg.rules[cfg.items[only].rule]);
        let is_certain = item.next.is_none() && rule.lhs != NontermId::ACCEPT && !rule.fails();
        is_certain.then_some(item.rule)
    }

    /// Empties the stack, and stands it on a vertex in `state` at `level`.
    pub(super) fn stand_on(&mut self, state: StateId, level: u32, position: u32, arena: &Arena) {
        (self.top, self.position) = (0, position);
        self.set_top(Entry { state, log_end: arena.log.len() as u32, token_end: level });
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
        cfg.term_ids().filter(|&token| self.can_take(&[token], cfg)).collect()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    pub(crate) fn can_take(&self, tokens: &[TermId], cfg: &Cfg) -> bool {
        let end =
            self.dry_run(cfg, tokens, |state, token| self.dense.decide(state, token), || None);
        matches!(end, Some(Decision::Shift(_) | Decision::Accept))
    }

    /// Whether the top state has an action on `token`, even if an error would follow.
    pub(super) fn acts_on(&self, token: TermId) -> bool {
        !self.dense.table.actions(self.state(), token).is_empty()
    }

    fn loops_on(&self, token: TermId, cfg: &Cfg) -> bool {
        self.dry_run(cfg, &[token], |state, token| self.dense.decide(state, token), || None)
            .is_none()
    }

    /// The shift of the last of `tokens`, or else the step that stops them; `None` if there is no end
    /// to the reductions. `beneath` gives the states under the floor. A reduction that would reach
    /// past those is given as it is.
    pub(crate) fn dry_run(
        &self,
        cfg: &Cfg,
        mut tokens: &[TermId],
        step_in: impl Fn(StateId, TermId) -> Decision,
        mut beneath: impl FnMut() -> Option<StateId>,
    ) -> Option<Decision> {
        let (mut kept, mut base) = (self.top as isize, self.state());
        let mut pushed = SmallVec::<[StateId; 8]>::new();
        // The states pushed at each height since anything below that height last changed.
        let mut tried = SmallVec::<[(isize, StateId); 8]>::new();
        loop {
            let step = step_in(pushed.last().copied().unwrap_or(base), tokens[0]);
            let rule = match step {
                Decision::Reduce(rule) => &cfg.rules[rule],
                Decision::Shift(state) if tokens.len() > 1 => {
                    tokens = &tokens[1..];
                    pushed.push(state);
                    tried.clear();
                    continue;
                }
                other => return Some(other),
            };
            for _ in pushed.len()..rule.rhs.len() {
                kept -= 1;
                let entry = self.entries.get(kept as usize).map(|entry| entry.state);
                let Some(state) = entry.or_else(&mut beneath) else { return Some(step) };
                base = state;
            }
            pushed.truncate(pushed.len().saturating_sub(rule.rhs.len()));
            let state = self.dense.goto(pushed.last().copied().unwrap_or(base), rule.lhs);
            pushed.push(state);
            let height = kept + pushed.len() as isize;
            tried.truncate(tried.partition_point(|&(at, _)| at <= height));
            let mut here = tried.iter().rev().take_while(|&&(at, _)| at == height);
            if here.any(|&(_, earlier)| earlier == state)
                || tried.len().min(pushed.len()) > self.dense.table.state_count()
            {
                return None;
            }
            tried.push((height, state));
        }
    }

    /// Goes as far through `tokens` as shortcuts lead.
    fn take_shortcuts(&mut self, tokens: &[TermId], cfg: &Cfg, arena: &mut Arena) {
        let gotos = cfg.nonterminals.len() * self.dense.table.state_count();
        if gotos > MOST_GOTOS {
            return;
        }
        let mut known = self
            .shortcuts
            .take()
            .unwrap_or_else(|| self.dense.spare_shortcuts.take_or_new(cfg, gotos));
        let first = self.position;
        let mut row = known.row(self.state_below(), self.state(), cfg, &self.dense);
        while row != NO_ROW {
            let written;
            let rest = &tokens[(self.position - first) as usize..];
            (row, written) = self.follow_shortcuts(&mut known, row, rest, arena.log.len() as u32);
            reserve_large(&mut arena.log, written);
            arena.log.extend_from_slice(&known.buffer[..written]);
            let (state, log_end) = (known.states[usize::from(row)], arena.log.len() as u32);
            self.set_top(Entry { state, log_end, token_end: self.position });
            let Some(&token) = tokens.get((self.position - first) as usize) else { break };
            if written < BUFFER && !self.learn(&mut known, row, token, cfg) {
                break;
            }
        }
        self.shortcuts = Some(known);
    }

    fn state_below(&self) -> Option<StateId> {
        self.top.checked_sub(1).map(|below| self.entries[below].state)
    }

    /// The hot loop. Gives the row that it stopped in, and the number of records in the buffer.
    /// The row stands for the top entry, which is written only once it is covered.
    #[inline(never)]
    fn follow_shortcuts(
        &mut self,
        known: &mut Shortcuts,
        mut row: Row,
        tokens: &[TermId],
        logged: u32,
    ) -> (Row, usize) {
        let Shortcuts { cells, gotos, chains, buffer, states: tops, pushes, .. } = known;
        let (cells, gotos, chains) = (&cells[..], &gotos[..], &chains[..]);
        let states = self.dense.table.state_count();
        let room = self.entries.len() - 1;
        let entries = &mut self.entries[..room];
        let (mut top, mut taken, mut written, mut empties) = (self.top, 0, 0, 0);
        while let Some(token) = tokens.get(taken)
            && written < BUFFER
        {
            let chain = match cells[cell(row, *token)] {
                Move::Push { below, row: next, shifts, chain } => {
                    // Whether a push shifts is hard to predict, so nothing branches on it.
                    let slot = (empties + 1) * usize::from(!shifts);
                    let Some((covered, push)) = entries.get_mut(top).zip(pushes.get_mut(slot))
                    else {
                        break;
                    };
                    let chain = &chains[usize::from(chain)];
                    let log_end = logged + written as u32 + chain.len - u32::from(!shifts);
                    *push = Push { covered: *covered, height: top as u32, log_end, row: next };
                    let token_end = self.position + taken as u32;
                    *covered = Entry { state: StateId(below.into()), log_end, token_end };
                    (top, row, empties) = (top + 1, next, slot);
                    taken += usize::from(shifts);
                    chain
                }
                Move::Pop { count, head, chain } => {
                    let uncovered = top.wrapping_sub(count.into());
                    let Some(entry) = entries.get(uncovered) else { break };
                    let next = gotos[usize::from(head) * states + entry.state.index()];
                    if next == NO_ROW {
                        break;
                    }
                    (top, row) = (uncovered + 1, next);
                    &chains[usize::from(chain)]
                }
                Move::Unknown | Move::Slow => break,
            };
            buffer[written..][..SHORT_CHAIN].copy_from_slice(&chain.records[..SHORT_CHAIN]);
            if chain.len as usize > SHORT_CHAIN {
                buffer[written..][..LONG_CHAIN].copy_from_slice(&chain.records);
            }
            written += chain.len as usize;
        }
        self.top = top;
        self.position += taken as u32;
        if taken > 0 {
            let Push { height, log_end, row, .. } = pushes[0];
            let state = tops[usize::from(row)];
            self.shifted =
                (height as usize + 1, Entry { state, log_end, token_end: self.position });
            self.overwritten.clear();
        }
        self.overwritten
            .extend(pushes[1..=empties].iter().map(|it| (it.height as usize, it.covered)));
        (row, written)
    }

    /// Works out what the hot loop missed, and tells whether that lets it go on.
    fn learn(&self, known: &mut Shortcuts, row: Row, token: TermId, cfg: &Cfg) -> bool {
        match known.cells[cell(row, token)] {
            Move::Unknown => {
                let found = known.fold(self.state_below(), self.state(), token, cfg, &self.dense);
                known.cells[cell(row, token)] = found.unwrap_or(Move::Slow);
                true
            }
            Move::Pop { count, head, .. } if usize::from(count) <= self.top => {
                let uncovered = self.entries[self.top - usize::from(count)].state;
                let state = self.dense.goto(uncovered, NontermId(head.into()));
                let row = known.row(Some(uncovered), state, cfg, &self.dense);
                let column = usize::from(head) * self.dense.table.state_count();
                known.gotos[column + uncovered.index()] = row;
                row != NO_ROW
            }
            _ => false,
        }
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        if let Some(known) = self.shortcuts.take()
            && let Ok(mut spares) = self.dense.spare_shortcuts.0.lock()
        {
            spares.push(*known);
        }
    }
}

#[inline(always)]
fn cell(row: Row, token: TermId) -> usize {
    usize::from(row) * ROW_UNIT + token.index()
}

impl Shortcuts {
    #[inline]
    fn row(
        &mut self,
        below: Option<StateId>,
        state: StateId,
        cfg: &Cfg,
        dense: &DenseTable,
    ) -> Row {
        let known = self.rows.get(&(below, state)).copied();
        known.unwrap_or_else(|| self.add_edge(below, state, cfg, dense))
    }

    #[cold]
    fn add_edge(
        &mut self,
        below: Option<StateId>,
        state: StateId,
        cfg: &Cfg,
        dense: &DenseTable,
    ) -> Row {
        // Only a one-symbol reduction looks at the state below, so most states need just one row.
        let mut kernel = dense.table.kernel(state).iter().map(|&item| cfg.items[item]);
        let needed = below.filter(|_| kernel.any(|item| item.dot == 1 && item.next.is_none()));
        let known = self.rows.get(&(needed, state)).copied();
        let row = known.unwrap_or_else(|| self.add_row(state, cfg));
        self.rows.extend([((needed, state), row), ((below, state), row)]);
        row
    }

    /// Runs the textbook's steps for as long as two states and one token settle them.
    #[cold]
    fn fold(
        &mut self,
        below: Option<StateId>,
        mut state: StateId,
        token: TermId,
        cfg: &Cfg,
        dense: &DenseTable,
    ) -> Option<Move> {
        let (mut chain, mut last) = (Chain::default(), None);
        while (chain.len as usize) < LONG_CHAIN {
            let rule = match dense.decide(state, token) {
                Decision::Reduce(rule) => &cfg.rules[rule],
                Decision::Shift(top) => return self.push((state, top), true, chain, cfg, dense),
                Decision::Accept | Decision::Error | Decision::Fork => break,
            };
            chain.records[chain.len as usize] = Record::rule(rule.original);
            chain.len += 1;
            last = Some(rule);
            match (rule.rhs.len(), below) {
                (1, Some(below)) => state = dense.goto(below, rule.lhs),
                (0, _) => {
                    let top = dense.goto(state, rule.lhs);
                    return self.push((state, top), false, chain, cfg, dense);
                }
                _ => break,
            }
        }
        let (count, head) = (last?.rhs.len().try_into().ok()?, last?.lhs.0.try_into().ok()?);
        Some(Move::Pop { count, head, chain: self.number(chain)? })
    }

    fn push(
        &mut self,
        (below, top): (StateId, StateId),
        shifts: bool,
        chain: Chain,
        cfg: &Cfg,
        dense: &DenseTable,
    ) -> Option<Move> {
        let row = Some(self.row(Some(below), top, cfg, dense)).filter(|&row| row != NO_ROW)?;
        let below = below.0.try_into().ok()?;
        Some(Move::Push { below, row, shifts, chain: self.number(chain)? })
    }
}
