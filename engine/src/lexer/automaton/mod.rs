//! Patterns become an [`nfa`] over a small [`alphabet`], and that a [`dfa`], which the [`matcher`] runs.

pub(super) mod alphabet;
pub(super) mod backtracking;
pub(super) mod dfa;
pub(super) mod matcher;
mod nfa;
pub(super) mod subsets;
mod threads;
pub(super) mod witnesses;
