//! What a cell of the table holds.

use crate::grammar::RuleId;
use crate::ids::index_type;

index_type!(StateId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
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
