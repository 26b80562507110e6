//! Text to tokens: one automaton over all of a grammar's lexical rules.
//!
//! Patterns become an [`nfa`] over a small [`alphabet`], and that a [`dfa`]. The [`scanner`] runs it:
//! a token at a time with the [`matcher`], and through long inputs in [`blocks`]. The [`speller`] goes
//! the other way, from tokens to text.

mod alphabet;
mod blocks;
mod chunk;
mod columns;
mod dfa;
mod lints;
mod masks;
mod matcher;
mod nfa;
mod restarts;
mod samples;
mod scanner;
mod speller;
mod subsets;
#[cfg(test)]
mod tests;
mod tokens;
#[cfg(target_arch = "x86_64")]
mod wide;
mod witnesses;

pub(crate) use dfa::Dfa;
pub(crate) use lints::lints;
pub(crate) use scanner::{Scanner, TokenSpan};
pub(crate) use speller::{Speller, Spelling};
pub use tokens::{Lexer, Token, TokenError, Tokens};
