//! LR automata and their tables.
//!
//! A table is sparse: it holds each state's transitions, a shared lookahead set for each
//! reduction, and only those cells that several actions claim. There are no default reductions.

mod automaton;
#[cfg(feature = "compiler")]
mod build;
mod cells;
mod kind;
mod rows;

pub(crate) use automaton::StateId;
#[cfg(feature = "compiler")]
pub(crate) use build::{Signature, departures, table_rules};
pub(crate) use cells::{Action, Choice, ConflictCell};
pub use kind::TableKind;
pub(crate) use rows::{DefaultRule, Table};
