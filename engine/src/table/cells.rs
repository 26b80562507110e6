//! What a cell of the table holds.

use smallvec::SmallVec;

use super::automaton::StateId;
use crate::grammar::{RuleId, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Action {
    Shift(StateId),
    Reduce(RuleId),
    /// On `$end` in the state after a start symbol. It counts as a shift, and takes the place of one.
    Accept,
}

impl Action {
    /// The rule that it reduces by.
    pub(crate) fn rule(self) -> Option<RuleId> {
        match self {
            Action::Reduce(rule) => Some(rule),
            _ => None,
        }
    }
}

/// What precedence chooses between a shift and a reduction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Choice {
    Shift,
    Reduce,
    /// A `%nonassoc` tie: the whole cell is an error.
    Error,
}

/// A cell with more than one action before precedence, which may have resolved the conflict.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct ConflictCell {
    pub(crate) token: TermId,
    /// The shift or accept that claimed the cell, whether or not it is left.
    pub(crate) shift: Option<Action>,
    /// Each reduction that precedence weighed against the shift, and what it chose.
    pub(crate) choices: SmallVec<[(RuleId, Choice); 2]>,
    /// What no choice removed, yacc's default first. bison counts conflicts among these even
    /// where `%nonassoc` overrules them all.
    pub(crate) left: SmallVec<[Action; 2]>,
}

impl ConflictCell {
    /// What the parser may do here.
    pub(crate) fn actions(&self) -> &[Action] {
        if matches!(self.choices.last(), Some((_, Choice::Error))) { &[] } else { &self.left }
    }

    pub(crate) fn keeps_shift(&self) -> bool {
        self.shift.is_some() && self.left.first().copied() == self.shift
    }

    /// Whether precedence left the conflict.
    pub(crate) fn is_conflict(&self) -> bool {
        self.left.len() > 1
    }

    /// Shift/reduce and reduce/reduce conflicts, as bison counts them.
    pub(crate) fn conflict_counts(&self) -> (usize, usize) {
        let reductions = self.left.len() - usize::from(self.keeps_shift());
        (usize::from(self.keeps_shift() && reductions > 0), reductions.saturating_sub(1))
    }
}
