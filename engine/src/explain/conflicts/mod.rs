//! Verdicts, examples and fixes for the conflicts of a table.

mod advice;
mod classify;
mod examples;
mod fixes;
mod proposal;
mod report;

pub use fixes::Fix;
pub use report::{Branch, Conflict, Example, Report, Verdict};
