//! All reductions on one lookahead.
//!
//! A reduction goes down the graph one edge at a time, and paths that reach one vertex with one
//! item go on as one: that makes the parser cubic, as in Scott, Johnstone and Economopoulos's BRNGLR.
//! Unlike there, the table has no right-nulled reductions, so that precedence means what it means in
//! yacc. Instead a head that gains an edge sends the reductions that have passed it down that edge too.
//!
//! Vertices are taken from the highest level down. So all ways to split a node at one place come
//! together, and remembering the last split is enough to add each only once.

use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::gss::{Edge, Gss, NO_EDGE, VertexId};
use crate::forest::{Arena, Label, NodeRef, Pair};
use crate::grammar::{Cfg, ItemId, NontermId, RuleId, TermId};
use crate::limits::Halt;
use crate::parse::dense_table::{Decision, DenseTable};
use crate::parse::observer::{Context, Event, Observer};
use crate::parse::pair_map::PairMap;
use crate::table::{Action, StateId};

/// A vertex is wide past this many edges.
const FEW_EDGES: usize = 3;

/// A visit takes at most a pass over the edges of one vertex, so so many are soon over.
const VISITS_BETWEEN_CHECKS: u32 = 256;

/// The actions to follow in one cell.
pub(crate) type Actions = SmallVec<[Action; 4]>;

pub(super) struct Round {
    level: u32,
    /// With no action lost to precedence, a symbol has the same readings over one span from every
    /// vertex, so nodes are shared by level. Otherwise each vertex has its own.
    share_by_level: bool,
    visits: Vec<Visit>,
    slots: Vec<Slot>,
    slot_of: PairMap<u32>,
    memo: Memo,
    unsent: BinaryHeap<(u32, std::cmp::Reverse<u32>)>,
    new_edges: Vec<(VertexId, Edge)>,
    pub(super) shifts: Vec<(VertexId, StateId)>,
    pub(super) accepted: Option<NodeRef>,
    pub(super) forks: usize,
}

impl Round {
    pub(super) fn new(dense: &DenseTable) -> Self {
        Round {
            level: 0,
            share_by_level: !dense.table.lost_actions(),
            visits: Vec::new(),
            slots: Vec::new(),
            slot_of: PairMap::new(),
            memo: Memo::default(),
            unsent: BinaryHeap::new(),
            new_edges: Vec::new(),
            shifts: Vec::new(),
            accepted: None,
            forks: 0,
        }
    }

    #[inline]
    pub(super) fn begin(&mut self, gss: &mut Gss) {
        self.shifts.clear();
        (self.accepted, self.forks) = (None, 0);
        gss.open_round();
    }

    /// Makes every reduction on `token`, and notes the shifts and the acceptance that are possible.
    /// `cell` gives the actions of each state, if they are not those of the table.
    pub(super) fn reduce<O: Observer>(
        &mut self,
        gss: &mut Gss,
        dense: &DenseTable,
        token: TermId,
        mut cell: Option<&mut (dyn FnMut(StateId) -> Actions + '_)>,
        cx: &mut Context<O>,
    ) -> Result<(), Halt> {
        self.level = gss.vertices[gss.first_head].level;
        self.visits.clear();
        self.slots.clear();
        self.slot_of.clear();
        self.memo.next_round();
        self.begin(gss);
        let mut next_head = gss.first_head;
        let mut reducer = Reducer { round: self, gss, dense, cx };
        loop {
            if let Some((head, edge)) = reducer.round.new_edges.pop() {
                reducer.send_again(head, edge);
            } else if next_head < reducer.gss.vertices.len() {
                let head = VertexId::new(next_head);
                match &mut cell {
                    None => reducer.activate(head, token),
                    Some(cell) => reducer.follow(head, &cell(reducer.gss.vertices[head].state)),
                }
                next_head += 1;
            } else if let Some((_, visit)) = reducer.round.unsent.pop() {
                reducer.send(visit.0);
                if O::PACKS && visit.0 % VISITS_BETWEEN_CHECKS == VISITS_BETWEEN_CHECKS - 1 {
                    reducer.cx.check(reducer.gss.bytes() + reducer.round.bytes())?;
                }
            } else {
                return Ok(());
            }
        }
    }

    /// The steps that the last round took.
    pub(super) fn work(&self) -> usize {
        self.visits.len() + 1
    }

    pub(super) fn bytes(&self) -> usize {
        self.visits.capacity() * size_of::<Visit>()
    }
}

struct Reducer<'a, 'cx, O> {
    round: &'a mut Round,
    gss: &'a mut Gss,
    dense: &'a DenseTable,
    cx: &'a mut Context<'cx, O>,
}

impl<O: Observer> Reducer<'_, '_, O> {
    fn activate(&mut self, vertex: VertexId, token: TermId) {
        let head = self.gss.vertices[vertex];
        let actions = match self.dense.decide(head.state, token) {
            Decision::Shift(state) => &[Action::Shift(state)][..],
            Decision::Reduce(rule) => &[Action::Reduce(rule)],
            Decision::Accept => &[Action::Accept],
            Decision::Error => &[],
            Decision::Fork => self.dense.table.actions(head.state, token),
        };
        self.follow(vertex, actions);
    }

    #[inline]
    fn follow(&mut self, vertex: VertexId, actions: &[Action]) {
        let head = self.gss.vertices[vertex];
        if actions.is_empty() {
            self.cx.tell(Event::Drop { vertex }, head.level);
        } else if actions.len() > 1 {
            self.round.forks += 1;
            self.cx.tell(Event::Fork { vertex }, head.level);
        }
        for &action in actions {
            match action {
                Action::Shift(state) => self.round.shifts.push((vertex, state)),
                Action::Accept => self.round.accepted = Some(head.edge.node),
                Action::Reduce(rule) if self.cx.cfg.rules[rule].fails() => {}
                Action::Reduce(rule) => self.start(vertex, self.cx.cfg.rules[rule].original),
            }
        }
    }

    fn start(&mut self, vertex: VertexId, rule: RuleId) {
        let production = &self.cx.cfg.rules[rule];
        let key = Key::of(production.item(production.rhs.len()));
        if self.find(vertex, key).is_some() {
            return;
        }
        let visit = Visit::bare(vertex, key);
        if production.rhs.is_empty() {
            self.arrive(visit, self.round.level, [NodeRef::NONE; 2]);
        } else {
            self.enqueue(visit);
        }
    }

    /// Sends a visit down every edge of its vertex.
    fn send(&mut self, index: u32) {
        self.round.visits[index as usize].sent = true;
        let visit = self.round.visits[index as usize];
        let vertex = self.gss.vertices[visit.vertex];
        let (mut next, mut crossed) = (Some(vertex.edge), 0);
        while let Some(edge) = next {
            self.cross(index, &visit, vertex.level, edge);
            crossed += 1;
            next = self.gss.more_edges.get(edge.next as usize).copied();
            if !O::WATCHES && crossed > FEW_EDGES {
                let slot = self.find(edge.to, visit.key.back()).map_or(NONE, |met| met.slot);
                self.round.memo.table(visit.key.back().number()).note(edge.to, slot);
                next = self.cross_known(&visit, vertex.level, edge.next);
            }
        }
    }

    /// Crosses edges from the one at `next` on, and gives the first whose end the memo does not know.
    #[inline(never)]
    fn cross_known(&mut self, from: &Visit, split: u32, mut next: u32) -> Option<Edge> {
        let Round { memo, slots, level, .. } = self.round;
        let (known, slots, top) = (memo.table(from.key.back().number()), &mut slots[..], *level);
        let (edges, arena, later) = (&self.gss.more_edges[..], &mut *self.cx.arena, from.node);
        loop {
            let edge = *edges.get(next as usize)?;
            let Some(slot) = known.slot(edge.to) else { return Some(edge) };
            if O::PACKS
                && let Some(slot) = slots.get_mut(slot as usize)
            {
                slot.add_split(split, top, pair_of(edge.node, later), arena);
            }
            next = edge.next;
        }
    }

    fn send_again(&mut self, head: VertexId, edge: Edge) {
        let mut index = self.last_visit(head);
        while let Some(&visit) = self.round.visits.get(index as usize) {
            if visit.sent {
                self.cross(index, &visit, self.round.level, edge);
            }
            index = visit.earlier;
        }
    }

    #[inline(always)]
    fn cross(&mut self, index: u32, from: &Visit, split: u32, edge: Edge) {
        let key = from.key.back();
        let has_operand = edge.node != NodeRef::NONE;
        let pair = pair_of(edge.node, from.node);
        if let Some(met) = self.find(edge.to, key) {
            if met.slot != NONE && self.add_split(met.slot, split, pair) {
                self.tell_pack(key, index, edge.to);
            }
            return;
        }
        let visit = Visit {
            node: pair[0],
            operands: from.operands + u32::from(has_operand),
            width: from.width
                + if has_operand { split - self.gss.vertices[edge.to].level } else { 0 },
            came_from: index,
            ..Visit::bare(edge.to, key)
        };
        if pair[1] != NodeRef::NONE || self.cx.cfg.items[key.item()].dot == 0 {
            self.arrive(visit, split, pair);
        } else {
            self.enqueue(visit);
        }
    }

    /// A first visit that needs a node of its own: an intermediate one, or at the left end the rule's.
    fn arrive(&mut self, mut visit: Visit, split: u32, pair: Pair) {
        let item = self.cx.cfg.items[visit.key.item()];
        let (label, width) = match item.dot {
            0 => (Label::rule(item.rule), self.round.level - self.gss.vertices[visit.vertex].level),
            _ => (Label::intermediate(visit.operands), visit.width),
        };
        let (slot, is_new) = self.slot(visit.vertex, visit.key);
        if is_new {
            let node = self.cx.arena.push(label, width, pair);
            let split_at_top = split == self.round.level;
            self.round.slots.push(Slot { node, last_split: split, split_at_top });
        }
        let packed = !is_new && self.add_split(slot, split, pair);
        (visit.slot, visit.node) = (slot, self.round.slots[slot as usize].node);
        if item.dot == 0 {
            self.record(visit);
            self.complete(visit, item.rule, is_new, packed);
        } else {
            self.enqueue(visit);
            if packed {
                self.tell_pack(visit.key, visit.came_from, visit.vertex);
            }
        }
    }

    /// Puts the rule's node under its symbol's, and takes the goto unless it has been taken.
    fn complete(&mut self, visit: Visit, rule: RuleId, node_is_new: bool, mut packed: bool) {
        let symbol = self.cx.cfg.rules[rule].lhs;
        let key = Key::symbol(self.cx.cfg, symbol);
        let (slot, is_first) = self.slot(visit.vertex, key);
        if is_first {
            self.round.slots.push(Slot { node: visit.node, last_split: NONE, split_at_top: false });
        }
        let node = self.round.slots[slot as usize].node;
        if node_is_new && !is_first {
            self.cx.arena.include(node, visit.node);
            packed = true;
        }
        if self.find(visit.vertex, key).is_none() {
            self.record(Visit::bare(visit.vertex, key));
            let state = self.dense.goto(self.gss.vertices[visit.vertex].state, symbol);
            let (to, merged) = self.gss.join(state, self.round.level, visit.vertex, node);
            if merged {
                self.round.new_edges.push((to, Edge { to: visit.vertex, node, next: NO_EDGE }));
            }
            if O::WATCHES {
                let path = &self.path(visit.came_from, visit.vertex);
                self.cx.tell(
                    Event::GraphReduce { rule, path, to, state, node, merged },
                    self.round.level,
                );
            }
        }
        if packed {
            self.tell_pack(visit.key, visit.came_from, visit.vertex);
        }
    }

    /// The slot for `key` at the vertex. If it is new, the caller pushes it.
    #[inline(always)]
    fn slot(&mut self, vertex: VertexId, key: Key) -> (u32, bool) {
        let place =
            if self.round.share_by_level { self.gss.vertices[vertex].level } else { vertex.0 };
        self.round.slot_of.get_or((key.number(), place), || self.round.slots.len() as u32)
    }

    #[inline(always)]
    fn add_split(&mut self, slot: u32, split: u32, pair: Pair) -> bool {
        O::PACKS
            && self.round.slots[slot as usize].add_split(
                split,
                self.round.level,
                pair,
                self.cx.arena,
            )
    }

    #[inline(always)]
    fn last_visit(&self, vertex: VertexId) -> u32 {
        let index = self.gss.vertices[vertex].last_visit;
        match self.round.visits.get(index as usize) {
            Some(visit) if visit.vertex == vertex => index,
            _ => NONE,
        }
    }

    #[inline(always)]
    fn find(&self, vertex: VertexId, key: Key) -> Option<&Visit> {
        let mut visit = self.round.visits.get(self.last_visit(vertex) as usize)?;
        while visit.key != key {
            visit = self.round.visits.get(visit.earlier as usize)?;
        }
        Some(visit)
    }

    #[inline(always)]
    fn record(&mut self, visit: Visit) -> u32 {
        let (index, earlier) = (self.round.visits.len() as u32, self.last_visit(visit.vertex));
        self.round.visits.push(Visit { earlier, ..visit });
        self.gss.vertices[visit.vertex].last_visit = index;
        index
    }

    fn enqueue(&mut self, visit: Visit) {
        let index = self.record(visit);
        self.round.unsent.push((self.gss.vertices[visit.vertex].level, std::cmp::Reverse(index)));
    }

    #[inline(always)]
    fn tell_pack(&mut self, key: Key, came_from: u32, last: VertexId) {
        if O::WATCHES {
            let item = self.cx.cfg.items[key.item()];
            let symbol = Key::symbol(self.cx.cfg, self.cx.cfg.rules[item.rule].lhs);
            let slot = (item.dot == 0).then(|| self.slot(last, symbol).0);
            let node = slot.map_or(NodeRef::NONE, |slot| self.round.slots[slot as usize].node);
            let path = &self.path(came_from, last);
            self.cx.tell(Event::Pack { rule: item.rule, path, node }, self.round.level);
        }
    }

    fn path(&self, came_from: u32, last: VertexId) -> Vec<VertexId> {
        let visit = |index: u32| self.round.visits.get(index as usize);
        let back = std::iter::successors(visit(came_from), |from| visit(from.came_from));
        let mut path: Vec<_> = std::iter::once(last).chain(back.map(|from| from.vertex)).collect();
        path.reverse();
        path
    }
}

const NONE: u32 = u32::MAX;

/// The item whose symbols after the dot lie above a vertex, or the symbol of a goto from it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key(u32);

impl Key {
    fn of(item: ItemId) -> Self {
        Key(item.0)
    }

    /// Symbols are numbered after all items.
    fn symbol(cfg: &Cfg, symbol: NontermId) -> Self {
        Key((cfg.items.len() + symbol.index()) as u32)
    }

    fn item(self) -> ItemId {
        ItemId(self.0)
    }

    /// The item with its dot one symbol earlier.
    fn back(self) -> Self {
        Key(self.0 - 1)
    }

    fn number(self) -> u32 {
        self.0
    }
}

/// A reduction that has come down to a vertex, or a goto that has been made from one.
#[derive(Clone, Copy)]
struct Visit {
    vertex: VertexId,
    key: Key,
    /// The vertex's visit before this one.
    earlier: u32,
    /// The one of `Round::slots` that holds `node`, if the node was made for this item.
    slot: u32,
    /// The operands passed so far: their node, their number and their width.
    node: NodeRef,
    operands: u32,
    width: u32,
    came_from: u32,
    /// It has been sent down the vertex's edges.
    sent: bool,
}

/// A node made in this round, and where it was split so far.
#[derive(Clone, Copy)]
struct Slot {
    node: NodeRef,
    last_split: u32,
    /// Splits at the top level come between all the others, so they have their own flag.
    split_at_top: bool,
}

impl Slot {
    /// Adds an alternative unless the node already splits there, and tells whether it did.
    #[inline(always)]
    fn add_split(&mut self, split: u32, top: u32, pair: Pair, arena: &mut Arena) -> bool {
        match split == top {
            true if !self.split_at_top => self.split_at_top = true,
            false if self.last_split != split => self.last_split = split,
            _ => return false,
        }
        arena.add(self.node, pair);
        true
    }
}

/// An edge's node, which is nothing for a token, and the operands after it.
#[inline(always)]
fn pair_of(node: NodeRef, later: NodeRef) -> Pair {
    if node == NodeRef::NONE { [later, node] } else { [node, later] }
}

impl Visit {
    fn bare(vertex: VertexId, key: Key) -> Self {
        let node = NodeRef::NONE;
        Visit {
            vertex,
            key,
            earlier: NONE,
            slot: NONE,
            node,
            operands: 0,
            width: 0,
            came_from: NONE,
            sent: false,
        }
    }
}

/// 32 KiB for each item, which stays in the first-level cache.
const MEMO_ENTRIES: usize = 2048;
/// Items share tables past this many, so that their size is bounded.
const MEMO_TABLES: usize = 64;

#[derive(Clone, Copy, Default)]
struct MemoEntry {
    /// No round has the number 0.
    round_and_key: u64,
    vertex: u32,
    slot: u32,
}

/// Where the edges of a wide vertex have led before, in the present round.
///
/// A highly ambiguous parse spends nearly all its time on edges that lead to a vertex already
/// visited with the same item. Here that is one load, in a table for the item.
#[derive(Default)]
struct Memo {
    round: u32,
    tables: Vec<Option<Box<[MemoEntry; MEMO_ENTRIES]>>>,
}

/// The part of a [`Memo`] for one item.
struct MemoTable<'a> {
    entries: &'a mut [MemoEntry; MEMO_ENTRIES],
    round_and_key: u64,
}

impl Memo {
    fn next_round(&mut self) {
        self.round = self.round.checked_add(1).unwrap_or_else(|| {
            self.tables.clear();
            1
        });
    }

    #[inline]
    fn table(&mut self, key: u32) -> MemoTable<'_> {
        self.tables.resize(MEMO_TABLES, None);
        let table = &mut self.tables[key as usize % MEMO_TABLES];
        let entries = table.get_or_insert_with(|| Box::new([MemoEntry::default(); MEMO_ENTRIES]));
        MemoTable { entries, round_and_key: u64::from(self.round) << 32 | u64::from(key) }
    }
}

impl MemoTable<'_> {
    /// The slot that was noted for the vertex, unless another has taken its place.
    #[inline(always)]
    fn slot(&self, vertex: VertexId) -> Option<u32> {
        let entry = self.entries[vertex.index() % MEMO_ENTRIES];
        (entry.round_and_key == self.round_and_key && entry.vertex == vertex.0)
            .then_some(entry.slot)
    }

    #[inline]
    fn note(&mut self, vertex: VertexId, slot: u32) {
        self.entries[vertex.index() % MEMO_ENTRIES] =
            MemoEntry { round_and_key: self.round_and_key, vertex: vertex.0, slot };
    }
}
