//! The observer that writes the log.

use std::sync::Arc;

use super::log::{Act, Find, Goals, Life, Log, Moment, NONE};
use crate::forest::{Arena, NodeRef, Placed};
use crate::grammar::{Cfg, NontermId, RuleId, Symbol};
use crate::parse::{Event, Observer, VertexId};
use crate::table::StateId;

pub(super) struct Recorder {
    cfg: Arc<Cfg>,
    pub(super) log: Log,
    /// The head of the plain stack, or the one that the last step concerned; under LL, the innermost open expansion.
    focus: u32,
    floor: u32,
    /// For each of the parser's vertices, the step that made it.
    vertices: Vec<u32>,
    round: u32,
    packed: u32,
    goals: Goals,
}

impl Recorder {
    pub(super) fn new(cfg: Arc<Cfg>, initial: StateId, arena: &Arena) -> Self {
        let (goals, packed) = (Goals { step: 0, dot: 0 }, arena.packed_len() as u32);
        let (log, vertices) = (Log::default(), vec![0]);
        let mut recorder =
            Recorder { cfg, log, focus: 0, floor: 0, vertices, round: NONE, packed, goals };
        recorder.push(Act::Start { state: initial }, NONE, 0, arena);
        recorder
    }

    /// Writes the last step. `accepts` tells the state that accepts.
    pub(super) fn finish(&mut self, act: Act, accepts: impl Fn(StateId) -> bool, arena: &Arena) {
        if self.round != NONE && matches!(act, Act::Accept) {
            let mut heads = self.log.lives_of(self.round).iter().map(|life| life.vertex);
            let accepting = heads.find(|&head| self.log.state(head).is_some_and(&accepts));
            self.focus = self.used(accepting.unwrap_or(self.focus));
        }
        self.round = NONE;
        self.push(act, NONE, self.log.lengths(self.log.len() - 1).0, arena);
    }

    /// Notes that the readings made so far belong to no step.
    pub(super) fn catch_up(&mut self, arena: &Arena) {
        self.packed = arena.packed_len() as u32;
    }

    fn push(&mut self, act: Act, below: u32, position: u32, arena: &Arena) {
        let packed = arena.packed_len() as u32;
        let grew = std::mem::replace(&mut self.packed, packed) < packed;
        let adds_reading = match act {
            Act::Pack { .. } => true,
            Act::Predict { .. }
            | Act::Scan { .. }
            | Act::Complete { .. }
            | Act::Leap { .. }
            | Act::Cell { .. } => grew,
            _ => false,
        };
        let (focus, round, logged) = (self.focus, self.round, arena.log.len() as u32);
        self.log.push(Moment { act, position, focus, round, adds_reading, logged, packed }, below);
    }

    /// Notes that the coming step acts from `vertex`, which so far stays a head.
    fn used(&mut self, vertex: u32) -> u32 {
        let Some(&first) = self.log.rounds.get(self.round as usize) else { return vertex };
        let (step, lives) = (self.log.len(), &mut self.log.lives[first as usize..]);
        if let Ok(at) = lives.binary_search_by_key(&vertex, |life| life.vertex) {
            lives[at].last_use = lives[at].last_use.max(step);
        }
        vertex
    }

    fn use_vertex(&mut self, vertex: VertexId) -> u32 {
        self.used(self.vertices[vertex.index()])
    }

    /// Notes that the coming step gives `to` an edge. A new head lives until `last_use` at least.
    fn reach(&mut self, to: VertexId, merged: bool, last_use: u32) {
        let step = self.log.len();
        if merged {
            self.focus = self.use_vertex(to);
            self.log.later_edges.entry(self.focus).or_default().push(step);
            return;
        }
        self.vertices.truncate(to.index());
        self.vertices.push(step);
        self.focus = step;
        if self.round != NONE {
            self.log.lives.push(Life { vertex: step, last_use });
        }
    }

    /// Keeps a path, and gives its index, its head and its last vertex.
    fn keep_path(&mut self, path: &[VertexId]) -> (u32, u32, u32) {
        let index = self.log.paths.len() as u32;
        self.log.paths.push(path.len() as u32);
        self.log.paths.extend(path.iter().map(|vertex| self.vertices[vertex.index()]));
        (index, self.use_vertex(path[0]), self.vertices[path[path.len() - 1].index()])
    }

    fn spill(&mut self, first: VertexId) {
        self.vertices.truncate(first.index());
        let entries = std::iter::successors(Some(self.focus), |&entry| Some(self.log.below(entry)));
        self.vertices.extend(entries.take_while(|&entry| entry != self.floor));
        self.vertices[first.index()..].reverse();
    }

    fn find(&mut self, node: NodeRef, symbol: Symbol, (start, end): (u32, u32), before: u32) {
        let placed = Placed::new(node, symbol, start, end);
        self.log.finds.push(Find { step: self.log.len(), placed, before });
    }

    fn find_node(&mut self, node: NodeRef, symbol: NontermId, span: (u32, u32)) {
        self.find(node, Symbol::Nonterm(symbol), span, NONE);
    }

    fn last_find(&self) -> u32 {
        (self.log.finds.len() as u32).wrapping_sub(1)
    }

    fn build(&mut self, rule: RuleId, node: NodeRef, end: u32) {
        let (mut before, mut start) = (self.last_find(), end);
        for _ in &self.cfg.rules[rule].rhs {
            let child = self.log.finds[before as usize];
            (before, start) = (child.before, child.placed.start);
        }
        self.find(node, Symbol::Nonterm(self.cfg.rules[rule].lhs), (start, end), before);
    }

    /// Takes the top of the LL stack, and gives it with the rest.
    fn pop_goal(&self, arena: &Arena) -> (Symbol, Goals) {
        self.log.next_goal(self.goals, &self.cfg, arena).expect("the parser had a goal")
    }

    fn see_graph(&mut self, event: Event, position: u32, arena: &Arena) {
        match event {
            Event::Spill { first } => self.spill(first),
            Event::Settle { floor } => self.floor = self.vertices[floor.index()],
            Event::Lift { floor } => {
                self.floor = self.vertices[floor.index()];
                self.log.note_graft();
            }
            Event::Round { first_head } => {
                self.round = self.log.rounds.len() as u32;
                self.log.rounds.push(self.log.lives.len() as u32);
                let heads = self.vertices[first_head.index()..].iter();
                self.log.lives.extend(heads.map(|&vertex| Life { vertex, last_use: 0 }));
            }
            Event::RoundOver => self.round = NONE,
            Event::Fork { vertex } | Event::Drop { vertex } => {
                self.focus = self.use_vertex(vertex);
                let act = if matches!(event, Event::Fork { .. }) { Act::Fork } else { Act::Drop };
                self.push(act, NONE, position, arena);
            }
            Event::GraphShift { from, to, state, merged } => {
                let below = self.use_vertex(from);
                self.reach(to, merged, NONE);
                self.push(Act::Shift { state, merged }, below, position + 1, arena);
            }
            Event::GraphReduce { rule, path, to, state, node, merged } => {
                let (path, head, below) = self.keep_path(path);
                self.reach(to, merged, 0);
                self.push(
                    Act::Reduce { rule, state, node, merged, head, path },
                    below,
                    position,
                    arena,
                );
            }
            Event::Pack { rule, path, node } => {
                let (path, head, below) = self.keep_path(path);
                self.focus = head;
                self.push(Act::Pack { rule, node, path }, below, position, arena);
            }
            _ => self.see_other(event, position, arena),
        }
    }

    fn see_other(&mut self, event: Event, position: u32, arena: &Arena) {
        let (mut below, mut after) = (NONE, position);
        let act = match event {
            Event::Fault { reported } => Act::Fault { reported },
            Event::Discard => {
                after += 1;
                Act::Discard
            }
            Event::Pop => {
                let popped = self.focus;
                self.focus = self.log.below(popped);
                Act::Pop { popped }
            }
            Event::ShiftError { state, node } => {
                below = std::mem::replace(&mut self.focus, self.log.len());
                Act::ShiftError { state, node }
            }
            Event::Predict { item } => Act::Predict { item },
            Event::Scan { item, origin } => {
                after += 1;
                Act::Scan { item, origin }
            }
            Event::Complete { item, origin, split, again } => {
                Act::Complete { item, origin, split, again }
            }
            Event::Leap { symbol, origin, links } => Act::Leap { symbol, origin, links },
            Event::Found { symbol, origin, node } => {
                return self.find_node(node, symbol, (origin, position));
            }
            Event::Cell { start, symbols } => {
                symbols
                    .iter()
                    .for_each(|&(symbol, node)| self.find_node(node, symbol, (start, position)));
                Act::Cell { start }
            }
            Event::Expand { rule } => {
                let after = self.pop_goal(arena).1;
                below = std::mem::replace(&mut self.focus, self.log.len());
                let is_empty = self.cfg.rules[rule].rhs.is_empty();
                self.goals = if is_empty { after } else { Goals { step: self.log.len(), dot: 0 } };
                Act::Expand { rule, after }
            }
            Event::Match => {
                let (token, rest) = self.pop_goal(arena);
                self.find(NodeRef::NONE, token, (position, position + 1), self.last_find());
                (self.goals, after) = (rest, position + 1);
                Act::Match { rest }
            }
            Event::Built { rule, node } => {
                self.focus = self.log.below(self.focus);
                return self.build(rule, node, position);
            }
            Event::Restart { engine } => {
                (self.log.restart, after) = (self.log.len(), 0);
                Act::Restart { engine }
            }
            _ => unreachable!("the steps of stacks are seen before"),
        };
        self.push(act, below, after, arena);
    }
}

impl Observer for Recorder {
    #[inline]
    fn see(&mut self, event: Event, position: u32, arena: &Arena) {
        let logged = arena.log.len() as u32;
        self.focus = match event {
            Event::Shift { state } => {
                self.log.push_plain(state, false, self.focus, (position + 1, logged))
            }
            Event::Reduce { rule, state } => {
                let below = self.cfg.rules[rule]
                    .rhs
                    .iter()
                    .fold(self.focus, |entry, _| self.log.below(entry));
                self.log.push_plain(state, true, below, (position, logged))
            }
            _ => return self.see_graph(event, position, arena),
        };
    }

    fn bytes(&self) -> usize {
        self.log.bytes()
    }
}

impl Log {
    /// The top of an LL stack, and the rest. Step 0 stands for the rule of `$accept`.
    pub(super) fn next_goal(
        &self,
        goals: Goals,
        cfg: &Cfg,
        arena: &Arena,
    ) -> Option<(Symbol, Goals)> {
        let (rule, after) =
            match (goals.step != NONE).then(|| self.moment(goals.step, arena).act)? {
                Act::Expand { rule, after } => (rule, after),
                _ => (cfg.start_rule, Goals { step: NONE, dot: 0 }),
            };
        match &cfg.rules[rule].rhs[goals.dot as usize..] {
            [] => self.next_goal(after, cfg, arena),
            [last] => Some((*last, after)),
            [first, ..] => Some((*first, Goals { dot: goals.dot + 1, ..goals })),
        }
    }
}
