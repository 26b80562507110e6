//! One alternative of a bison rule, before its names are resolved.

use super::symbols::EntryId;
use crate::grammar::RecoveryActions;
use crate::source::Span;

#[derive(Debug)]
pub(super) struct Alternative {
    pub(super) head: EntryId,
    pub(super) body: Vec<(EntryId, Span)>,
    pub(super) span: Span,
    /// The whole rule that it stands in.
    pub(super) definition: Span,
    /// The token after `%prec`, and its place.
    pub(super) precedence: Option<(EntryId, Span)>,
    pub(super) dynamic_precedence: u32,
    pub(super) on_reduce: RecoveryActions,
}

impl Alternative {
    pub(super) fn empty(head: EntryId, span: Span) -> Self {
        Alternative {
            head,
            body: Vec::new(),
            span,
            definition: span,
            precedence: None,
            dynamic_precedence: 0,
            on_reduce: RecoveryActions::default(),
        }
    }
}
