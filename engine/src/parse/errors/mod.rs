//! Syntax errors: the [`exact`] place and expected set, [`recovery`] as [`yacc`] does it, [`repair`]
//! without `error` rules, the [`reasons`] beyond the rules for a rejection, and the
//! [`losing_choice`] by which yacc rejects a sentence.

pub(super) mod brackets;
pub(super) mod exact;
mod lines;
pub(super) mod losing_choice;
pub(super) mod mistake;
#[cfg(feature = "explain")]
pub(super) mod reasons;
pub(super) mod recovery;
pub(super) mod repair;
pub(super) mod search;
pub(super) mod yacc;
