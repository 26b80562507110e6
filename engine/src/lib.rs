//! General parsing from grammars read at run time.
//!
//! Read a [`Grammar`], build a [`Parser`], and parse to a [`Forest`] that holds every tree. Every
//! context-free grammar works; input that meets no conflict is parsed deterministically.
//!
//! ```
//! use glrdbg_engine::{Grammar, Parser};
//!
//! let grammar: Grammar = "E -> E + E | E * E | n".parse()?;
//! let forest = Parser::new(&grammar)?.parse("n + n * n")?;
//! assert_eq!(forest.count().to_u64(), Some(2));
//! for tree in forest.trees() {
//!     println!("{tree}");
//! }
//! # Ok::<(), glrdbg_engine::Error>(())
//! ```
//!
//! [`ReadOptions`] reads bison and menhir files with their lexers, and [`GrammarBuilder`] makes a
//! grammar in code. A [`Session`] takes tokens from a lexer of your own. [`Limits`] bounds and
//! cancels any of it. The crate touches no file, terminal or clock.
//!
//! Each family of readers and the modules `trace`, `explain` and `workbench` are cargo features,
//! all on by default. They stand on `compiler`, which reads plain grammars and builds tables. With
//! `stored` alone the crate is a runtime, whose parsers come from `Parser::from_bytes`.

#![warn(missing_docs, missing_debug_implementations, unnameable_types)]
// Shared code serves optional parts too, so only the whole crate can tell what is unused.
#![cfg_attr(not(feature = "default"), allow(dead_code, unused_imports))]

// The stations, in the order that data flows. Each imports only from those above it.
mod ids;
mod limits;
mod source;

mod error;

mod grammar;

#[cfg(feature = "compiler")]
mod notation;

mod analysis;

mod lexer;

mod table;

mod ll;

mod forest;

mod parse;
#[cfg(feature = "compiler")]
mod reading;

#[cfg(feature = "compiler")]
pub mod inspect;
pub mod typed;

#[cfg(feature = "trace")]
pub mod trace;

#[cfg(feature = "explain")]
pub mod explain;

#[cfg(feature = "workbench")]
pub mod workbench;

pub use error::{Closest, Error, SyntaxError};
pub use forest::{
    Branch, Buffers, Child, Children, Count, Cursor, Engine, Forest, ForkCost, Leaf, Node,
    Preferred, Reading, Stats, Tree, Visit,
};
pub use grammar::{Dialect, Grammar, Notation, Rule};

pub use limits::{Cancel, Limit, LimitError, Limits};
#[cfg(feature = "compiler")]
pub use notation::{GrammarBuilder, ReadOptions};
pub use parse::{
    Comment, Comments, Edit, Evaluator, Expected, Fallback, Hooks, Lexer, Mistake, Parser,
    ParserOptions, Recovery, RepairedForest, Session, Token, TokenError, Tokens,
};
pub use source::{Code, Diagnostic, Place, Severity, Source};
pub use table::TableKind;
