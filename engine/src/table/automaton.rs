//! The states of an LR automaton. Each is a copy of one *core*, an LR(0) item set, with its own
//! targets and lookaheads.
//!
//! A core has one *slot* for each place that can hold a lookahead set: first its kernel items,
//! then its gotos. All closure items of one non-terminal share the slot of its goto.

use std::ops::Range;

use crate::analysis::{Lists, SetId};
use crate::grammar::{ItemId, NontermId, RuleId, TermId};
use crate::ids::index_type;

index_type!(StateId);

/// Each field has one list for each core, unless it says otherwise.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Cores {
    /// How many are initial. They come first, in the order of `cfg.start_rules`.
    pub(super) starts: usize,
    /// Sorted.
    pub(super) kernels: Lists<ItemId>,
    /// The terminals that have a transition, sorted. These transitions come first.
    pub(super) shifts: Lists<TermId>,
    /// The non-terminals that have a transition, sorted.
    pub(super) gotos: Lists<NontermId>,
    /// The core that each transition leads to.
    pub(super) targets: Lists<StateId>,
    /// One list for each of all `targets`: the slot that each kernel item of the target comes from.
    pub(super) sources: Lists<u32>,
    /// The complete items in rule order, with their slots. `$accept` rules are not among them.
    pub(super) reductions: Lists<(RuleId, u32)>,
    pub(super) accepts: Vec<bool>,
    /// Each accepting core, and how many cores were known when its turn came. There bison makes a
    /// state for having shifted `$end`.
    pub(super) end_states: Vec<(usize, usize)>,
}

impl Cores {
    pub(super) fn len(&self) -> usize {
        self.kernels.len()
    }

    /// The slot of the complete item of `rule`, which the core must hold.
    pub(super) fn reduction_slot(&self, core: usize, rule: RuleId) -> u32 {
        let reductions = &self.reductions[core];
        reductions[reductions.partition_point(|&(other, _)| other < rule)].1
    }

    /// The positions of the gotos among the core's transitions.
    pub(super) fn goto_transitions(&self, core: usize) -> Range<usize> {
        self.shifts[core].len()..self.targets[core].len()
    }

    #[inline]
    pub(super) fn sources(&self, core: usize, transition: usize) -> &[u32] {
        &self.sources[self.targets.range(core).start + transition]
    }
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct States {
    pub(super) core_of: Vec<u32>,
    /// Where each transition of the core leads; `DROPPED` if that state is gone.
    pub(super) targets: Lists<StateId>,
    /// The set in each slot of the core.
    pub(super) lookaheads: Lists<SetId>,
}

pub(super) const DROPPED: StateId = StateId(u32::MAX);

impl States {
    pub(super) fn len(&self) -> usize {
        self.core_of.len()
    }

    #[inline]
    pub(super) fn core(&self, state: usize) -> usize {
        self.core_of[state] as usize
    }
}
