//! Verdicts, examples and root causes for the conflicts of a table.

mod advice;
mod classify;
mod examples;
mod report;
mod roots;
mod shape;

pub(super) use advice::is_invented;
pub use report::{Choice, Conflict, ConflictReport, Example, Verdict};
pub(super) use shape::Shape;
