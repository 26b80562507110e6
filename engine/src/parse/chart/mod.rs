//! The chart parsers, which need no LR table.

pub(super) mod cyk;
pub(super) mod earley;
pub(super) mod facts;
