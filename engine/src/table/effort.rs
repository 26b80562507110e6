//! A bound on the work of splitting states, for callers that can do without the result. It counts
//! steps and not time, so one grammar always gets one table.

use crate::limits::Halt;

pub(super) struct Effort {
    steps_left: usize,
}

/// Why splitting ended early.
pub(super) enum Stop {
    Halt(Halt),
    EffortSpent,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Stop::Halt(halt)
    }
}

impl Effort {
    pub(super) const UNBOUNDED: Effort = Effort::of(usize::MAX);
    /// Far more than programming languages need; densely ambiguous grammars pass it.
    pub(super) const MODEST: Effort = Effort::of(10_000_000);

    pub(super) const fn of(steps: usize) -> Self {
        Effort { steps_left: steps }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        if self.steps_left != usize::MAX {
            self.steps_left = self.steps_left.checked_sub(steps).ok_or(Stop::EffortSpent)?;
        }
        Ok(())
    }
}
