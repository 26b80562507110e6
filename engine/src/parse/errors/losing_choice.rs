//! The conflict at which yacc's default choice loses a sentence.
//!
//! A parser that takes the defaults up to some conflict, and every action from there on, accepts the
//! sentence if that conflict is early enough. The last such conflict is the one, and bisection finds it.

use std::sync::Arc;

use crate::grammar::{Cfg, RuleId, TermId};
use crate::limits::{Halt, Limits};
use crate::parse::glr::{Actions, Heads, Recogniser};
use crate::table::{Action, StateId, Table};

pub(in crate::parse) struct Loss {
    /// The index of the lookahead.
    pub(in crate::parse) at: usize,
    pub(in crate::parse) state: StateId,
    pub(in crate::parse) taken: Action,
    /// The reduction that leads on to the end.
    pub(in crate::parse) wanted: RuleId,
}

/// A conflict that the defaults lead to.
#[derive(Clone, Copy)]
struct Meeting {
    at: usize,
    /// The stack before the lookahead, and how many cells were read on it since.
    heads: Heads,
    cells_before: usize,
    state: StateId,
}

/// `tokens` end with `$end`, and the defaults of `table` reject them. `None` if all its actions do.
pub(in crate::parse) fn losing_choice(
    cfg: &Cfg,
    table: &Arc<Table>,
    tokens: &[TermId],
    limits: &Limits,
) -> Result<Option<Loss>, Halt> {
    let mut search = Search { recogniser: Recogniser::new(cfg, table), table, tokens, limits };
    let meetings = search.meetings()?;
    // The loss is mostly near the error, so steps back from there start small.
    let (mut too_late, mut step) = (meetings.len(), 1);
    let mut in_time = loop {
        let index = too_late.saturating_sub(step);
        if too_late == 0 {
            return Ok(None);
        } else if search.accepts(meetings[index], None)? {
            break index;
        }
        (too_late, step) = (index, 2 * step);
    };
    while in_time + 1 < too_late {
        let middle = in_time.midpoint(too_late);
        match search.accepts(meetings[middle], None)? {
            true => in_time = middle,
            false => too_late = middle,
        }
    }
    let meeting @ Meeting { at, state, .. } = meetings[in_time];
    let [taken, others @ ..] = table.actions(state, tokens[at]) else { return Ok(None) };
    for (&other, is_last) in others.iter().zip((0..others.len()).rev().map(|left| left == 0)) {
        if is_last || search.accepts(meeting, Some(other))? {
            return Ok(other.rule().map(|wanted| Loss { at, state, taken: *taken, wanted }));
        }
    }
    Ok(None)
}

struct Search<'a> {
    recogniser: Recogniser<'a>,
    table: &'a Table,
    tokens: &'a [TermId],
    limits: &'a Limits,
}

impl Search<'_> {
    fn meetings(&mut self) -> Result<Vec<Meeting>, Halt> {
        let (mut meetings, mut heads) = (Vec::new(), Recogniser::START);
        for (at, &token) in self.tokens.iter().enumerate() {
            self.recogniser.check(self.limits)?;
            let mut cells_before = 0;
            let mut default = |state| {
                let actions = self.table.actions(state, token);
                meetings.extend((actions.len() > 1).then_some(Meeting {
                    at,
                    heads,
                    cells_before,
                    state,
                }));
                cells_before += 1;
                actions.iter().copied().take(1).collect()
            };
            let Some(next) = self.recogniser.step_by(heads, token, &mut default) else { break };
            heads = next;
        }
        Ok(meetings)
    }

    /// Whether the tokens are accepted with all actions from `meeting` on; there itself with `only`, if that is given.
    fn accepts(&mut self, meeting: Meeting, only: Option<Action>) -> Result<bool, Halt> {
        let (token, mut read) = (self.tokens[meeting.at], 0);
        let mut cell = |state| {
            let actions = self.table.actions(state, token);
            read += 1;
            match only {
                _ if read <= meeting.cells_before => actions.iter().copied().take(1).collect(),
                Some(only) if read == meeting.cells_before + 1 => Actions::from_slice(&[only]),
                _ => actions.into(),
            }
        };
        self.recogniser.trying(|recogniser| {
            let mut heads = recogniser.step_by(meeting.heads, token, &mut cell);
            for &token in &self.tokens[meeting.at + 1..] {
                let Some(before) = heads else { break };
                recogniser.check(self.limits)?;
                heads = recogniser.step(before, token);
            }
            Ok(heads.is_some())
        })
    }
}
