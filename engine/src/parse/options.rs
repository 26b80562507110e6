//! What a caller asks of a parser.

use std::fmt;

use crate::forest::Engine;
use crate::limits::Limits;
use crate::table::TableKind;

/// What [`Engine::Auto`] calls on at a conflict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub enum Fallback {
    /// Forks the stack, and goes back to one as soon as it can.
    #[default]
    Glr,
    /// Starts again with Earley's parser.
    Earley,
    /// Starts again with CYK.
    Cyk,
}

impl fmt::Display for Fallback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fallback::Glr => Engine::Glr.fmt(f),
            Fallback::Earley => Engine::Earley.fmt(f),
            Fallback::Cyk => Engine::Cyk.fmt(f),
        }
    }
}

/// How to build a [`Parser`](crate::Parser). Only [`Engine::Lr`], and precedence on different tables, change its answers.
///
/// ```
/// use glrdbg_engine::{Engine, ParserOptions};
///
/// let parser = ParserOptions::new().engine(Engine::Earley).build(&"S -> a S | a".parse()?)?;
/// assert_eq!(parser.parse("a a")?.engine(), Engine::Earley);
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ParserOptions {
    pub(super) engine: Engine,
    pub(super) fallback: Option<Fallback>,
    pub(super) table: TableKind,
    pub(super) lookahead: usize,
    pub(super) all_readings: bool,
    pub(super) limits: Limits,
    pub(super) input_bytes: Option<u64>,
}

impl ParserOptions {
    /// The defaults: deterministic where possible, GLR elsewhere, and the smallest exact table.
    pub fn new() -> Self {
        Self::default()
    }

    /// The parsing method.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Self {
        ParserOptions { engine, ..self }
    }

    /// What [`Engine::Auto`] calls on at a conflict. If this is not set, it calls on GLR, and starts
    /// again with Earley where that proves far cheaper.
    #[must_use]
    pub fn fallback(self, fallback: Fallback) -> Self {
        ParserOptions { fallback: Some(fallback), ..self }
    }

    /// About how many bytes the parser will get in all. [`Engine::Auto`] then builds no table that would cost more
    /// than it saves on them, and uses Earley's parser. The answers are the same.
    #[must_use]
    pub fn expected_input(self, bytes: u64) -> Self {
        ParserOptions { input_bytes: Some(bytes), ..self }
    }

    /// The kind of LR table.
    #[must_use]
    pub fn table(self, table: TableKind) -> Self {
        ParserOptions { table, ..self }
    }

    /// The tokens of lookahead for [`Engine::Ll`]; at least 1.
    #[must_use]
    pub fn lookahead(self, lookahead: usize) -> Self {
        ParserOptions { lookahead, ..self }
    }

    /// Whether the grammar's preferences are set aside, so that the forest keeps every reading.
    #[must_use]
    pub fn all_readings(self, all_readings: bool) -> Self {
        ParserOptions { all_readings, ..self }
    }

    /// Bounds the building of tables, and each parse.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        ParserOptions { limits, ..self }
    }
}
