//! Thompson's construction, built from the end of each pattern to its front.
//!
//! It recurses on a pattern's brackets, which the readers bound by `Limit::Nesting`.

use indexmap::IndexSet;
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Repetition};
use rustc_hash::FxBuildHasher;

use crate::grammar::characters::one_character;
use crate::grammar::irregular::matches_empty;
use crate::ids::index_type;
use crate::lexer::automaton::alphabet::{
    BY_LENGTH, CONTINUATIONS, Point, PointSet, overlap, points_of_byte,
};
use crate::limits::{Halt, Limit, Limits};

index_type!(NodeId => Node);

/// A state of the deterministic automaton stands for several nodes.
const NODES_PER_STATE: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) rule: u32,
    pub(crate) step: Transition,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Transition {
    /// Takes one letter of the set with this index.
    Take(u32, NodeId),
    /// The first comes first, where order counts.
    Either(NodeId, NodeId),
    /// The choice at a lazy repetition, with the way out first.
    Lazily(NodeId, NodeId),
    Accept,
    /// Unlike `Accept`, it does not end a lazy pattern.
    AcceptPart,
    /// A pattern that needs backtracking may match here, so the automaton stops.
    Trigger,
}

pub(crate) struct Nfa<'a> {
    pub(crate) nodes: Vec<Node>,
    pub(crate) sets: IndexSet<PointSet, FxBuildHasher>,
    byte_sets: [Option<u32>; 256],
    rule: u32,
    limits: &'a Limits,
}

impl<'a> Nfa<'a> {
    pub(crate) fn new(limits: &'a Limits) -> Self {
        Nfa {
            nodes: Vec::new(),
            sets: IndexSet::default(),
            byte_sets: [None; 256],
            rule: 0,
            limits,
        }
    }

    /// The entry of a path that accepts `rule` after `parts`, one after another.
    pub(crate) fn add_rule(&mut self, rule: usize, parts: &[&Hir]) -> Result<NodeId, Halt> {
        self.rule = rule as u32;
        let accept = self.add(Transition::Accept);
        parts.iter().rev().try_fold(accept, |next, part| self.before(part, next))
    }

    /// The entry of a path for one `part`, which is run alone to find where a match of `rule` splits.
    pub(crate) fn add_part(&mut self, rule: usize, part: &Hir) -> Result<NodeId, Halt> {
        self.rule = rule as u32;
        let accept = self.add(Transition::AcceptPart);
        self.before(part, accept)
    }

    pub(crate) fn add_trigger(&mut self, rule: usize, front: &Hir) -> Result<NodeId, Halt> {
        self.rule = rule as u32;
        let stop = self.add(Transition::Trigger);
        self.before(front, stop)
    }

    fn add(&mut self, step: Transition) -> NodeId {
        self.nodes.push(Node { rule: self.rule, step });
        NodeId::new(self.nodes.len() - 1)
    }

    fn take(&mut self, set: PointSet, next: NodeId) -> NodeId {
        let set = self.sets.insert_full(set).0 as u32;
        self.add(Transition::Take(set, next))
    }

    fn take_byte(&mut self, byte: u8, next: NodeId) -> NodeId {
        let set = *self.byte_sets[usize::from(byte)]
            .get_or_insert_with(|| self.sets.insert_full(byte_points(byte..=byte)).0 as u32);
        self.add(Transition::Take(set, next))
    }

    fn either(&mut self, entries: Vec<NodeId>, next: NodeId) -> NodeId {
        let joined = entries.into_iter().reduce(|a, b| self.add(Transition::Either(a, b)));
        joined.unwrap_or_else(|| self.take(PointSet::new(), next))
    }

    /// The entry of a path that matches `hir` and goes on at `next`.
    fn before(&mut self, hir: &Hir, next: NodeId) -> Result<NodeId, Halt> {
        self.limits.check(Limit::LexerStates, self.nodes.len() / NODES_PER_STATE, "the lexer")?;
        Ok(match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => next,
            HirKind::Literal(bytes) => {
                bytes.0.iter().rev().fold(next, |next, &byte| self.take_byte(byte, next))
            }
            HirKind::Class(Class::Bytes(class)) => {
                self.take(byte_points(class.iter().flat_map(|r| r.start()..=r.end())), next)
            }
            HirKind::Class(Class::Unicode(class)) => self.characters(class, next),
            HirKind::Capture(group) => self.before(&group.sub, next)?,
            HirKind::Repetition(repetition) => self.repeat(repetition, next)?,
            HirKind::Concat(parts) => {
                parts.iter().rev().try_fold(next, |next, part| self.before(part, next))?
            }
            HirKind::Alternation(choices) => {
                let (mut entries, mut ranges) = (Vec::new(), Vec::new());
                // Neighbours of one character are one set. Apart, each would split the alphabet.
                for (choice, after) in choices.iter().zip(1..) {
                    let Some(set) = one_character(choice) else {
                        entries.push(self.before(choice, next)?);
                        continue;
                    };
                    ranges.extend(set.iter());
                    if choices.get(after).and_then(one_character).is_none() {
                        entries.push(self.characters(&ClassUnicode::new(ranges.drain(..)), next));
                    }
                }
                self.either(entries, next)
            }
        })
    }

    fn characters(&mut self, class: &ClassUnicode, mut next: NodeId) -> NodeId {
        let last = class.ranges().last().map_or(0, |range| Point::from(range.end()));
        let mut entries = Vec::new();
        for of_length in BY_LENGTH.iter().filter(|range| range.start <= last) {
            if of_length.start > 0 {
                next = self.take(PointSet::from([CONTINUATIONS]), next);
            }
            let ranges = class.iter().map(|r| Point::from(r.start())..Point::from(r.end()) + 1);
            let set = ranges.map(|range| overlap(&range, of_length)).filter(|r| !r.is_empty());
            entries.push(self.take(set.collect(), next));
        }
        self.either(entries, next)
    }

    /// An optional round of a repetition. As in Perl and Python, an empty one is the last, and goes `out`.
    fn round(&mut self, sub: &Hir, again: NodeId, out: NodeId) -> Result<NodeId, Halt> {
        let first = self.nodes.len();
        let entry = self.before(sub, again)?;
        if !matches_empty(sub) {
            return Ok(entry);
        }
        // A copy stands for the round while it has taken nothing.
        let count = self.nodes.len() - first;
        let fresh = |to: NodeId| if to == again { out } else { NodeId::new(to.index() + count) };
        for at in first..first + count {
            self.add(match self.nodes[at].step {
                Transition::Either(one, other) => Transition::Either(fresh(one), fresh(other)),
                Transition::Lazily(one, other) => Transition::Lazily(fresh(one), fresh(other)),
                step => step,
            });
        }
        Ok(fresh(entry))
    }

    fn repeat(&mut self, repetition: &Repetition, next: NodeId) -> Result<NodeId, Halt> {
        let Repetition { min, max, greedy, ref sub } = *repetition;
        let choice = |once| {
            if greedy { Transition::Either(once, next) } else { Transition::Lazily(next, once) }
        };
        let mut entry = next;
        let mut required = min;
        if let Some(max) = max {
            for _ in min..max {
                let once = self.round(sub, entry, next)?;
                entry = self.add(choice(once));
            }
        } else {
            let again = self.add(Transition::Accept);
            let once = self.round(sub, again, next)?;
            self.nodes[again].step = choice(once);
            (entry, required) =
                if min == 0 || matches_empty(sub) { (again, min) } else { (once, min - 1) };
        }
        (0..required).try_fold(entry, |next, _| self.before(sub, next))
    }
}

fn byte_points(bytes: impl Iterator<Item = u8>) -> PointSet {
    let mut ranges: PointSet = bytes.map(points_of_byte).filter(|r| !r.is_empty()).collect();
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let touches = earlier.end == later.start;
        if touches {
            earlier.end = later.end;
        }
        touches
    });
    ranges
}
