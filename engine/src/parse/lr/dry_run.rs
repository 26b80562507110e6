//! What the reductions on one lookahead would come to, without making them.

use smallvec::SmallVec;

use super::Stack;
use crate::grammar::{Cfg, TermId};
use crate::parse::steps::Step;
use crate::table::StateId;

impl Stack {
    pub(super) fn can_take(&self, token: TermId, cfg: &Cfg) -> bool {
        let end = self.dry_run(cfg, |state| self.steps.step(state, token));
        matches!(end, Some(Step::Shift(_) | Step::Accept))
    }

    pub(super) fn loops_on(&self, token: TermId, cfg: &Cfg) -> bool {
        self.dry_run(cfg, |state| self.steps.step(state, token)).is_none()
    }

    /// The first step that is no reduction; `None` if there is no end to them.
    /// The stack must stand on the initial state.
    pub(super) fn dry_run(&self, cfg: &Cfg, step_in: impl Fn(StateId) -> Step) -> Option<Step> {
        let mut kept = self.top;
        let mut pushed = SmallVec::<[StateId; 8]>::new();
        // The states pushed at each height since anything below that height last changed.
        let mut tried = SmallVec::<[(usize, StateId); 8]>::new();
        loop {
            let rule = match step_in(pushed.last().copied().unwrap_or(self.entries[kept].state)) {
                Step::Reduce(rule) => &cfg.rules[rule],
                other => return Some(other),
            };
            kept -= rule.rhs.len().saturating_sub(pushed.len());
            pushed.truncate(pushed.len().saturating_sub(rule.rhs.len()));
            let uncovered = pushed.last().copied().unwrap_or(self.entries[kept].state);
            let state = self.steps.goto(uncovered, rule.lhs);
            pushed.push(state);
            let height = kept + pushed.len();
            tried.truncate(tried.partition_point(|&(at, _)| at <= height));
            let mut here = tried.iter().rev().take_while(|&&(at, _)| at == height);
            if here.any(|&(_, earlier)| earlier == state)
                || pushed.len() > self.steps.table.state_count()
            {
                return None;
            }
            tried.push((height, state));
        }
    }
}
