//! What the reductions on one lookahead would come to, without making them.

use smallvec::SmallVec;

use super::Stack;
use crate::grammar::{Cfg, TermId};
use crate::parse::dense_table::Decision;
use crate::table::StateId;

impl Stack {
    pub(crate) fn can_take(&self, token: TermId, cfg: &Cfg) -> bool {
        let end = self.dry_run(cfg, |state| self.dense.decide(state, token));
        matches!(end, Some(Decision::Shift(_) | Decision::Accept))
    }

    pub(crate) fn loops_on(&self, token: TermId, cfg: &Cfg) -> bool {
        self.dry_run(cfg, |state| self.dense.decide(state, token)).is_none()
    }

    /// The first step that is no reduction; `None` if there is no end to them.
    /// A reduction that would reach under the floor is given as it is.
    pub(crate) fn dry_run(
        &self,
        cfg: &Cfg,
        step_in: impl Fn(StateId) -> Decision,
    ) -> Option<Decision> {
        let mut kept = self.top;
        let mut pushed = SmallVec::<[StateId; 8]>::new();
        // The states pushed at each height since anything below that height last changed.
        let mut tried = SmallVec::<[(usize, StateId); 8]>::new();
        loop {
            let step = step_in(pushed.last().copied().unwrap_or(self.entries[kept].state));
            let rule = match step {
                Decision::Reduce(rule) if cfg.rules[rule].rhs.len() <= kept + pushed.len() => {
                    &cfg.rules[rule]
                }
                other => return Some(other),
            };
            kept -= rule.rhs.len().saturating_sub(pushed.len());
            pushed.truncate(pushed.len().saturating_sub(rule.rhs.len()));
            let uncovered = pushed.last().copied().unwrap_or(self.entries[kept].state);
            let state = self.dense.goto(uncovered, rule.lhs);
            pushed.push(state);
            let height = kept + pushed.len();
            tried.truncate(tried.partition_point(|&(at, _)| at <= height));
            let mut here = tried.iter().rev().take_while(|&&(at, _)| at == height);
            if here.any(|&(_, earlier)| earlier == state)
                || pushed.len() > self.dense.table.state_count()
            {
                return None;
            }
            tried.push((height, state));
        }
    }
}
