//! The vocabulary that every notation lowers to and every parser reads.
//!
//! A reader builds a [`document`]. Expanded, that is an [`ebnf`] tree, whose lowering fills a [`Draft`].
//! [`Draft::finish`] checks that
//! and gives the [`Cfg`], which is plain BNF with source spans. [`Grammar`] is the public handle on it.

pub(crate) mod assumption;
mod cfg;
pub(crate) mod characters;
mod directives;
#[cfg(feature = "compiler")]
pub(crate) mod document;
#[cfg(feature = "compiler")]
mod draft;
#[cfg(feature = "compiler")]
pub(crate) mod ebnf;
pub(crate) mod first_tree;
mod handle;
pub(crate) mod irregular;
mod jumps;
pub(crate) mod lexicon;
mod mention;
mod notation;
mod shape;
pub(crate) mod slots;
pub(crate) mod stages;
#[cfg(feature = "stored")]
pub(crate) mod stored_regex;
mod symbols;
mod usefulness;

pub(crate) use cfg::Cfg;
pub(crate) use directives::{DefaultReductions, Directives, LrType};
#[cfg(feature = "compiler")]
pub(crate) use draft::{Draft, no_such_start};
pub use handle::{Grammar, Rule};
pub use notation::{Dialect, Notation};
#[cfg(feature = "explain")]
pub(crate) use notation::{Language, Syntax};
pub(crate) use shape::{FieldId, Mark, Shown};
pub(crate) use symbols::*;
pub(crate) use usefulness::{derivable, derivable_without};
