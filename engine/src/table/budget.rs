//! Bounds on building a table. They count states, bytes and steps, never time, so one grammar
//! always gets one table.

use crate::limits::{Halt, Limit, Limits};

pub(super) fn check_size(limits: &Limits, states: usize, bytes: usize) -> Result<(), Halt> {
    limits.check(Limit::TableStates, states, "the LR table")?;
    limits.check(Limit::Memory, bytes, "the LR table")
}

/// The steps that splitting states may take, for callers that can do without the result.
pub(super) struct Budget {
    steps_left: usize,
}

/// Why splitting ended early.
pub(super) enum Stop {
    Halt(Halt),
    BudgetSpent,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Stop::Halt(halt)
    }
}

impl Budget {
    pub(super) const UNBOUNDED: Budget = Budget::of(usize::MAX);
    /// Far more than programming languages need; densely ambiguous grammars pass it.
    pub(super) const MODEST: Budget = Budget::of(10_000_000);

    pub(super) const fn of(steps: usize) -> Self {
        Budget { steps_left: steps }
    }

    /// What a grammar with this many lookahead slots usually stays far below.
    pub(super) fn for_slots(slots: usize) -> Self {
        const STEPS_A_SLOT: usize = 200;
        /// About twenty milliseconds.
        const FEWEST: usize = 1_000_000;
        Budget::of(FEWEST.max(STEPS_A_SLOT * slots))
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        if self.steps_left != usize::MAX {
            self.steps_left = self.steps_left.checked_sub(steps).ok_or(Stop::BudgetSpent)?;
        }
        Ok(())
    }
}
