//! Text to tokens: one automaton over all of a grammar's lexical rules.
//!
//! Every consumer gets its tokens from a [`TokenSource`], the [`pipeline`] that adds [`layout`] and
//! what else the grammar declares. Behind that, the [`scanner`] runs the [`automaton`]: a token at a
//! time, or in [`bulk`] through long inputs. [`spelling`] goes the other way, from tokens to text.

mod automaton;
#[cfg(feature = "compiler")]
mod build;
mod bulk;
#[cfg(feature = "compiler")]
mod closest;
mod layout;
#[cfg(feature = "compiler")]
mod lints;
mod pipeline;
mod retrace;
mod scanner;
mod source;
mod span;
mod spelling;
mod stacks;
#[cfg(test)]
mod tests;
mod tokens;

pub(crate) use automaton::dfa::{Dfa, State as LexerState};
#[cfg(feature = "compiler")]
pub(crate) use build::match_alone;
pub(crate) use layout::{BAD_INDENTATION, indentation};
#[cfg(feature = "compiler")]
pub(crate) use lints::lints;
pub(crate) use pipeline::{Cursor, Rivals, TokenSource};
pub(crate) use retrace::WatchedMatch;
pub(crate) use source::Tokenizer;
pub(crate) use span::{Lexeme, TokenSpan};
#[cfg(feature = "explain")]
pub(crate) use spelling::samples::SplitMix;
pub(crate) use spelling::speller::Writer;
pub(crate) use tokens::{Cut, TokenList, surviving, surviving_spans};
