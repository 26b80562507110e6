//! Text to tokens: one automaton over all of a grammar's lexical rules.
//!
//! Patterns become an [`nfa`] over a small [`alphabet`], and that a [`dfa`]. The [`scanner`] runs it.

mod alphabet;
mod dfa;
mod matcher;
mod nfa;
mod scanner;
mod subsets;

pub(crate) use dfa::Dfa;
pub(crate) use scanner::{Scanner, TokenSpan};
