//! Text to tokens: one automaton over all of a grammar's lexical rules.
//!
//! Every consumer gets its tokens from a [`TokenSource`]. Behind that, the [`scanner`] runs the
//! [`automaton`]: a token at a time, or in [`bulk`] through long inputs. The [`pipeline`] then
//! adds [`layout`] and what else the grammar declares. [`spelling`] goes the other
//! way, from tokens to text.

mod automaton;
#[cfg(feature = "compiler")]
mod build;
mod bulk;
mod layout;
#[cfg(feature = "compiler")]
mod lints;
mod pipeline;
mod scanner;
mod source;
mod span;
mod spelling;
#[cfg(test)]
mod tests;

pub(crate) use automaton::dfa::{Dfa, State as LexerState};
#[cfg(feature = "compiler")]
pub(crate) use build::match_alone;
pub(crate) use layout::BAD_INDENTATION;
#[cfg(feature = "compiler")]
pub(crate) use lints::lints;
pub(crate) use scanner::WatchedMatch;
pub(crate) use source::{TokenList, TokenSource, Tokenizer};
pub(crate) use span::TokenSpan;
pub(crate) use spelling::speller::Writer;
