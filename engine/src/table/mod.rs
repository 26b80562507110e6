//! LR automata and their tables.
//!
//! A table is sparse: it holds each state's transitions, a shared lookahead set for each
//! reduction, and only those cells that several actions claim. There are no default reductions.

mod action;
mod annotation;
mod budget;
mod build;
mod canonical;
mod cells;
mod class;
mod cores;
mod flow;
mod generated;
mod ielr;
mod kind;
mod lookahead;
mod method;
mod rows;
mod states;

pub(crate) use action::{Action, StateId};
pub(crate) use cells::{Choice, ConflictCell, Signature};
pub(crate) use cores::table_rules;
pub(crate) use generated::{DefaultRule, default_rule, departures};
pub use kind::TableKind;
pub(crate) use rows::Table;
