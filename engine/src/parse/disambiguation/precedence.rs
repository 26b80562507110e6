//! Precedence for the chart parsers: the trees that the resolved LR table could have built.
//!
//! A tree fixes every LR step, and the steps within a node depend only on the state at its left edge
//! and on the token after it. So each node is copied once for each such state, with the alternatives
//! whose own shifts and reduction the table still has; then copies with no finite tree are dropped.
//! With no table there is one state, and only follow restrictions count.

use rustc_hash::FxHashMap;

use crate::analysis::Lists;
use crate::forest::{Arena, Label, NodeRef};
use crate::grammar::{Cfg, RuleId, Symbol, TermId};
use crate::lexer::Cut;
use crate::limits::{Halt, Limits};
use crate::table::{Action, StateId, Table};

/// The states along one rule from one state.
struct Walk {
    /// For each operand: the state before it, and the number of terminals before it.
    operands: Vec<(StateId, u32)>,
    end: StateId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Setting {
    /// A symbol's node, entered in this state.
    Symbol(StateId),
    /// An intermediate node, whose first operand has this rank in this walk.
    Intermediate { walk: u32, rank: u32 },
}

/// A node in a setting. An intermediate node's position leaves out the rule's terminals, as its width does.
type Situation = (NodeRef, u32, Setting);

const NOTHING: u32 = u32::MAX;

struct Alternative {
    owner: u32,
    label: Label,
    sides: [u32; 2],
}

struct Sieve<'a> {
    cfg: &'a Cfg,
    table: Option<&'a Table>,
    tokens: &'a [TermId],
    arena: &'a Arena,
    walks: Vec<Walk>,
    walk_of: FxHashMap<(RuleId, StateId), Option<u32>>,
    copies: Vec<Situation>,
    /// Each node's first copy, which for most is the only one.
    first_copy: Vec<u32>,
    /// For each other situation seen, its copy unless the table allows it no rule.
    copy_of: FxHashMap<Situation, Option<u32>>,
    alternatives: Vec<Alternative>,
}

/// The root of what is left, if anything is. `tokens` end with `$end`.
pub(super) fn sift(
    root: NodeRef,
    (cfg, table, tokens): (&Cfg, Option<&Table>, &[TermId]),
    arena: &mut Arena,
    limits: &Limits,
) -> Result<Option<NodeRef>, Halt> {
    let mut sieve = Sieve {
        cfg,
        table,
        tokens,
        arena,
        walks: Vec::new(),
        walk_of: FxHashMap::default(),
        copies: Vec::new(),
        first_copy: vec![NOTHING; arena.nodes.len()],
        copy_of: FxHashMap::default(),
        alternatives: Vec::new(),
    };
    let accepts = |table: &Table| {
        let last = table.goto(table.initial(), cfg.start());
        last.is_some_and(|last| table.actions(last, TermId::END).contains(&Action::Accept))
    };
    if table.is_none_or(accepts) {
        sieve.copy((root, 0, Setting::Symbol(table.map_or(StateId(0), Table::initial))));
    }
    let mut filled = 0;
    while filled < sieve.copies.len() {
        sieve.fill(filled);
        filled += 1;
        sieve.arena.check(limits, sieve.bytes())?;
    }
    let Sieve { copies, alternatives, .. } = sieve;
    let alive = productive(copies.len(), &alternatives);
    let reserve = |(&(source, ..), &alive): (&Situation, &bool)| {
        if alive { arena.reserve(arena.node(source).width) } else { NodeRef::NONE }
    };
    let nodes: Vec<NodeRef> = copies.iter().zip(&alive).map(reserve).collect();
    for group in alternatives.chunk_by(|a, b| (a.owner, a.label) == (b.owner, b.label)) {
        let kept = group
            .iter()
            .filter(|one| one.sides.iter().all(|&side| side == NOTHING || alive[side as usize]));
        let node = |side: u32| nodes.get(side as usize).copied().unwrap_or(NodeRef::NONE);
        arena.add_group(node(group[0].owner), group[0].label, kept.map(|one| one.sides.map(node)));
    }
    Ok(nodes.first().copied().filter(|&root| root != NodeRef::NONE))
}

impl Sieve<'_> {
    fn copy(&mut self, situation: Situation) -> Option<u32> {
        let first = self.first_copy[situation.0.index()];
        if self.copies.get(first as usize) == Some(&situation) {
            return Some(first);
        } else if let Some(&known) = self.copy_of.get(&situation) {
            return known;
        }
        let arena = self.arena;
        let allowed = arena.groups(situation.0).any(|group| self.enter(group, situation).is_some());
        let copy = allowed.then_some(self.copies.len() as u32);
        if allowed {
            self.copies.push(situation);
        }
        match copy {
            Some(copy) if first == NOTHING => self.first_copy[situation.0.index()] = copy,
            _ => _ = self.copy_of.insert(situation, copy),
        }
        copy
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.alternatives[..])
            + size_of_val(&self.copies[..])
            + size_of_val(&self.first_copy[..])
            + self.copy_of.capacity() * size_of::<(Situation, Option<u32>)>()
    }

    /// The walk and rank of a group's first operand, if the table has the group's own steps.
    fn enter(&mut self, group: NodeRef, (_, start, setting): Situation) -> Option<(u32, u32)> {
        let state = match setting {
            Setting::Intermediate { walk, rank } => return Some((walk, rank)),
            Setting::Symbol(state) => state,
        };
        let node = self.arena.node(group);
        if node.label == Label::LEAF {
            return Some((0, 0));
        }
        let rule = node.label.as_rule()?;
        let walk = self.walk(rule, state)?;
        let (end, next) = (self.walks[walk as usize].end, start + node.width);
        let rivals = Cut::from(&self.arena.cuts, next).iter().map(|cut| cut.kind);
        let reduces = |action: &Action| matches!(*action, Action::Reduce(id) if self.cfg.rules[id].original == rule);
        let is_allowed = |token| match self.table {
            Some(table) => table.actions(end, token).iter().any(reduces),
            None => !self.cfg.nonterminals[self.cfg.rules[rule].lhs].not_before.contains(&token),
        };
        rivals.chain([self.tokens[next as usize]]).any(is_allowed).then_some((walk, 0))
    }

    fn walk(&mut self, rule: RuleId, from: StateId) -> Option<u32> {
        *self.walk_of.entry((rule, from)).or_insert_with(|| {
            let mut walk = Walk { operands: Vec::new(), end: from };
            for (&symbol, dot) in self.cfg.rules[rule].rhs.iter().zip(0..) {
                if matches!(symbol, Symbol::Nonterm(_)) || self.cfg.stores_tokens() {
                    walk.operands.push((walk.end, dot - walk.operands.len() as u32));
                }
                let Some(table) = self.table else { continue };
                walk.end = match symbol {
                    Symbol::Nonterm(id) => table.goto(walk.end, id)?,
                    Symbol::Term(id) => {
                        table.actions(walk.end, id).iter().find_map(|action| match action {
                            Action::Shift(next) => Some(*next),
                            _ => None,
                        })?
                    }
                };
            }
            self.walks.push(walk);
            Some(self.walks.len() as u32 - 1)
        })
    }

    fn fill(&mut self, owner: usize) {
        let (arena, situation) = (self.arena, self.copies[owner]);
        for group in arena.groups(situation.0) {
            let Some((walk, rank)) = self.enter(group, situation) else { continue };
            for [left, right] in arena.pairs(group) {
                let left_width = if left == NodeRef::NONE { 0 } else { arena.node(left).width };
                if let Some(second) = self.side(
                    right,
                    situation.1 + left_width,
                    walk,
                    rank + arena.operand_count(left),
                ) && let Some(first) = self.side(left, situation.1, walk, rank)
                {
                    let label = arena.node(group).label;
                    self.alternatives.push(Alternative {
                        owner: owner as u32,
                        label,
                        sides: [first, second],
                    });
                }
            }
        }
    }

    fn side(&mut self, node: NodeRef, position: u32, walk: u32, rank: u32) -> Option<u32> {
        match self.arena.operand_count(node) {
            0 => Some(NOTHING),
            1 => {
                let (state, terminals) = self.walks[walk as usize].operands[rank as usize];
                self.copy((node, position + terminals, Setting::Symbol(state)))
            }
            _ => self.copy((node, position, Setting::Intermediate { walk, rank })),
        }
    }
}

/// Which copies have a finite tree.
fn productive(copies: usize, alternatives: &[Alternative]) -> Vec<bool> {
    let sides = |one: &Alternative| one.sides.into_iter().filter(|&side| side != NOTHING);
    let uses = alternatives
        .iter()
        .zip(0..)
        .flat_map(|(one, index)| sides(one).map(move |side| (side, index)));
    let users: Lists<u32> = Lists::grouped(copies, &uses.collect::<Vec<_>>());
    let mut missing: Vec<u8> = alternatives.iter().map(|one| sides(one).count() as u8).collect();
    let leaves = alternatives.iter().filter(|one| one.sides == [NOTHING; 2]);
    let mut pending: Vec<u32> = leaves.map(|one| one.owner).collect();
    let mut alive = vec![false; copies];
    while let Some(copy) = pending.pop() {
        if !std::mem::replace(&mut alive[copy as usize], true) {
            for &user in &users[copy as usize] {
                missing[user as usize] -= 1;
                if missing[user as usize] == 0 {
                    pending.push(alternatives[user as usize].owner);
                }
            }
        }
    }
    alive
}
