//! The record of a parse's steps.
//!
//! No stack is ever copied. A vertex *is* the step that made it, and each such step names the vertex
//! below, so every stack that there has been stays readable. A plain shift or reduction takes four
//! bytes: its position and its node follow from counting the steps since the last milestone.

use rustc_hash::FxHashMap;

use super::slot::{Plain, Slot, Stored};
use crate::forest::{Arena, Engine, NodeRef, Placed, Recorded, reserve_large};
use crate::grammar::{ItemId, NontermId, RuleId};
use crate::table::StateId;

pub(super) const NONE: u32 = u32::MAX;
const MILESTONE_EVERY: usize = 32;

/// What a step did.
#[derive(Clone, Copy, Debug)]
pub(super) enum Act {
    Start {
        state: StateId,
    },
    Shift {
        state: StateId,
        merged: bool,
    },
    /// `head` is the vertex that it reduced from, and `path` an index into `Log::paths`, if it has one.
    Reduce {
        rule: RuleId,
        state: StateId,
        node: NodeRef,
        merged: bool,
        head: u32,
        path: u32,
    },
    Pack {
        rule: RuleId,
        node: NodeRef,
        path: u32,
    },
    Fork,
    Drop,
    Fault {
        reported: bool,
    },
    Discard,
    Pop {
        popped: u32,
    },
    ShiftError {
        state: StateId,
        node: NodeRef,
    },
    Predict {
        item: ItemId,
    },
    Scan {
        item: ItemId,
        origin: u32,
    },
    Complete {
        item: ItemId,
        origin: u32,
        split: u32,
        again: bool,
    },
    Leap {
        symbol: NontermId,
        origin: u32,
        links: u32,
    },
    Cell {
        start: u32,
    },
    /// `after` is what remains once the rule's right side is matched.
    Expand {
        rule: RuleId,
        after: Goals,
    },
    Match {
        rest: Goals,
    },
    Restart {
        engine: Engine,
    },
    Accept,
    Error,
}

/// An LL stack: the right side of the rule expanded at `step` from `dot` on, then that step's `after`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goals {
    pub(super) step: u32,
    pub(super) dot: u32,
}

/// A step, and how things stood after it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moment {
    pub(super) act: Act,
    pub(super) position: u32,
    /// The head that it concerned or made.
    pub(super) focus: u32,
    /// The index of its round, if there may be other heads.
    pub(super) round: u32,
    pub(super) adds_reading: bool,
    /// The lengths of the forest's log and of its packed nodes.
    pub(super) logged: u32,
    pub(super) packed: u32,
}

enum Entry<'l> {
    Plain(Plain),
    Detailed(&'l Moment, u32),
}

/// A head of one round, which lives from the step that made it to the last that uses it.
#[derive(Clone, Copy)]
pub(super) struct Life {
    pub(super) vertex: u32,
    pub(super) last_use: u32,
}

/// A node that a chart or LL parser had found by some step.
#[derive(Clone, Copy)]
pub(super) struct Find {
    pub(super) step: u32,
    pub(super) placed: Placed,
    /// Under LL, the find to its left that is not part of it.
    pub(super) before: u32,
}

#[derive(Default)]
pub(super) struct Log {
    slots: Vec<Slot>,
    /// Each with the vertex below.
    moments: Vec<(Moment, u32)>,
    /// The plain steps that do not fit in a slot.
    wide: Vec<Plain>,
    /// The position and the length of the forest's log after every so many steps.
    milestones: Vec<(u32, u32)>,
    /// For a vertex, the steps that gave it a further edge.
    pub(super) later_edges: FxHashMap<u32, Vec<u32>>,
    /// Paths of vertices, each after its length.
    pub(super) paths: Vec<u32>,
    /// The heads of each round, sorted by vertex; `rounds` holds where each round's start.
    pub(super) lives: Vec<Life>,
    pub(super) rounds: Vec<u32>,
    pub(super) finds: Vec<Find>,
    /// The step at which the last engine started.
    pub(super) restart: u32,
}

impl Log {
    pub(super) fn len(&self) -> u32 {
        self.slots.len() as u32
    }

    #[inline]
    pub(super) fn push_plain(
        &mut self,
        state: StateId,
        reduces: bool,
        below: u32,
        after: (u32, u32),
    ) -> u32 {
        let plain = Plain { state, reduces, below };
        let slot = Slot::inline(plain, self.len()).unwrap_or_else(|| {
            // Each item of a long list reduces back to the same vertex.
            if self.wide.last() != Some(&plain) {
                self.wide.push(plain);
            }
            Slot::wide(self.wide.len() - 1)
        });
        self.push_slot(slot, after)
    }

    pub(super) fn push(&mut self, moment: Moment, below: u32) -> u32 {
        reserve_large(&mut self.moments, 1);
        self.moments.push((moment, below));
        self.push_slot(Slot::detailed(self.moments.len() - 1), (moment.position, moment.logged))
    }

    #[inline]
    fn push_slot(&mut self, slot: Slot, after: (u32, u32)) -> u32 {
        if self.slots.len().is_multiple_of(MILESTONE_EVERY) {
            self.milestones.push(after);
        }
        reserve_large(&mut self.slots, 1);
        self.slots.push(slot);
        self.len() - 1
    }

    /// Notes that the forest's log grew with no step. The last step must have a moment of its own.
    pub(super) fn note_graft(&mut self) {
        self.moments.last_mut().into_iter().for_each(|(moment, _)| moment.logged += 1);
        if (self.slots.len() - 1).is_multiple_of(MILESTONE_EVERY) {
            self.milestones.last_mut().into_iter().for_each(|milestone| milestone.1 += 1);
        }
    }

    #[inline]
    fn entry(&self, step: u32) -> Entry<'_> {
        match self.slots[step as usize].read(step) {
            Stored::Inline(plain) => Entry::Plain(plain),
            Stored::Wide(index) => Entry::Plain(self.wide[index]),
            Stored::Detailed(index) => {
                Entry::Detailed(&self.moments[index].0, self.moments[index].1)
            }
        }
    }

    /// The vertex that the edge made by `step` leads to.
    #[inline]
    pub(super) fn below(&self, step: u32) -> u32 {
        match self.entry(step) {
            Entry::Plain(plain) => plain.below,
            Entry::Detailed(_, below) => below,
        }
    }

    pub(super) fn focus(&self, step: u32) -> u32 {
        match self.entry(step) {
            Entry::Plain(_) => step,
            Entry::Detailed(moment, _) => moment.focus,
        }
    }

    /// The state that `step` entered.
    pub(super) fn state(&self, step: u32) -> Option<StateId> {
        match self.entry(step) {
            Entry::Plain(plain) => Some(plain.state),
            Entry::Detailed(moment, _) => match moment.act {
                Act::Start { state } | Act::Shift { state, .. } => Some(state),
                Act::Reduce { state, .. } | Act::ShiftError { state, .. } => Some(state),
                _ => None,
            },
        }
    }

    /// The position and the length of the forest's log after `step`.
    pub(super) fn lengths(&self, mut step: u32) -> (u32, u32) {
        let (mut shifts, mut reductions) = (0, 0);
        let (position, logged) = loop {
            let reduces = match self.entry(step) {
                Entry::Detailed(moment, _) => break (moment.position, moment.logged),
                _ if (step as usize).is_multiple_of(MILESTONE_EVERY) => {
                    break self.milestones[step as usize / MILESTONE_EVERY];
                }
                Entry::Plain(plain) => u32::from(plain.reduces),
            };
            (shifts, reductions, step) = (shifts + 1 - reduces, reductions + reduces, step - 1);
        };
        (position + shifts, logged + reductions)
    }

    pub(super) fn moment(&self, step: u32, arena: &Arena) -> Moment {
        let Plain { state, reduces, .. } = match self.entry(step) {
            Entry::Plain(plain) => plain,
            Entry::Detailed(&moment, _) => return moment,
        };
        let (position, logged) = self.lengths(step);
        let record = (logged as usize).saturating_sub(1);
        let act = match reduces.then(|| arena.log[record].read()) {
            Some(Recorded::Rule(rule)) => {
                let (node, head) = (NodeRef::logged(record), self.focus(step - 1));
                Act::Reduce { rule, state, node, merged: false, head, path: NONE }
            }
            _ => Act::Shift { state, merged: false },
        };
        // What a plain stack holds never gains a reading, so it needs none hidden.
        Moment {
            act,
            position,
            focus: step,
            round: NONE,
            adds_reading: false,
            logged,
            packed: NONE,
        }
    }

    pub(super) fn path(&self, index: u32) -> &[u32] {
        &self.paths[index as usize + 1..][..self.paths[index as usize] as usize]
    }

    pub(super) fn lives_of(&self, round: u32) -> &[Life] {
        let end = self.rounds.get(round as usize + 1).map_or(self.lives.len(), |&end| end as usize);
        &self.lives[self.rounds[round as usize] as usize..end]
    }

    /// The finds of the steps up to `step`.
    pub(super) fn finds_until(&self, step: u32) -> &[Find] {
        &self.finds[..self.finds.partition_point(|find| find.step <= step)]
    }

    pub(super) fn finds_at(&self, step: u32) -> &[Find] {
        let finds = self.finds_until(step);
        &finds[finds.partition_point(|find| find.step < step)..]
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
            + size_of_val(&self.moments[..])
            + size_of_val(&self.wide[..])
            + size_of_val(&self.paths[..])
            + size_of_val(&self.lives[..])
            + size_of_val(&self.finds[..])
    }
}
