//! Top-down prediction: FIRST_k, FOLLOW_k and the LL(k) table.
//!
//! Everything here is over the rules that trees are made of and that the start symbol reaches, so
//! every symbol derives some sentence.

#[cfg(feature = "compiler")]
mod build;
#[cfg(feature = "compiler")]
mod sets;
mod table;

pub(crate) use table::{LlTable, Prediction, Row, Word, set_text, word_text};
#[cfg(feature = "compiler")]
pub(crate) use {build::is_ll1, sets::Lookaheads};
