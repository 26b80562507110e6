//! Whether a version of a grammar has the sentences of the original.
//!
//! Three things must agree before it is said to: `proof` shows it for the rules and their precedence,
//! `model` finds nothing else that has a say in the language, and `sentences` runs both grammars and
//! finds no difference.

mod derivation;
mod dominance;
mod examiner;
mod model;
mod proof;
mod removals;
mod sentences;

pub(super) use derivation::Deriver;
pub(crate) use examiner::check_precedence_is_idle;
pub(super) use examiner::{Examiner, Finding};
pub(super) use proof::{Doubts, Judge};
