//! An automaton over the cores: each state is a copy of one, with its own targets and lookaheads.

use super::action::StateId;
use super::cores::Cores;
use crate::analysis::{Lists, SetId};

#[derive(Clone, Debug, Default)]
pub(super) struct States {
    pub(super) core_of: Vec<u32>,
    /// Where each transition of the core leads; `DROPPED` if that state is gone.
    pub(super) targets: Lists<StateId>,
    /// The set in each slot of the core.
    pub(super) lookaheads: Lists<SetId>,
}

pub(super) const DROPPED: StateId = StateId(u32::MAX);

impl States {
    /// One state for each core, with empty lookaheads.
    pub(super) fn unsplit(cores: &Cores) -> Self {
        let mut states = States::default();
        (0..cores.len()).for_each(|core| _ = states.add(cores, core));
        states
    }

    /// Adds a copy of `core` that has the core's own targets.
    pub(super) fn add(&mut self, cores: &Cores, core: usize) -> StateId {
        self.core_of.push(core as u32);
        self.targets.push(cores.targets[core].iter().copied());
        self.lookaheads.push(std::iter::repeat_n(SetId::EMPTY, cores.slot_count(core)));
        StateId::new(self.len() - 1)
    }

    pub(super) fn len(&self) -> usize {
        self.core_of.len()
    }

    #[inline]
    pub(super) fn core(&self, state: usize) -> usize {
        self.core_of[state] as usize
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.core_of[..]) + self.targets.bytes() + self.lookaheads.bytes()
    }

    /// Which states the first `roots` lead to, by the transitions that are `open(state, position)`.
    pub(super) fn reachable(&self, roots: usize, open: impl Fn(usize, usize) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        reached[..roots].fill(true);
        let mut pending: Vec<usize> = (0..roots).collect();
        while let Some(state) = pending.pop() {
            for (position, target) in self.targets[state].iter().enumerate() {
                if !reached[target.index()] && open(state, position) {
                    reached[target.index()] = true;
                    pending.push(target.index());
                }
            }
        }
        reached
    }

    /// Drops the states that are not `kept`, and gives each old state's new id.
    pub(super) fn retain(&mut self, kept: &[bool]) -> Vec<StateId> {
        let mut ids = (0..).map(StateId);
        let renamed: Vec<StateId> = kept
            .iter()
            .map(|&kept| kept.then(|| ids.next()).flatten().unwrap_or(DROPPED))
            .collect();
        let old = std::mem::take(self);
        for state in (0..old.len()).filter(|&state| kept[state]) {
            self.core_of.push(old.core_of[state]);
            self.targets.push(old.targets[state].iter().map(|target| renamed[target.index()]));
            self.lookaheads.push(old.lookaheads[state].iter().copied());
        }
        renamed
    }
}
