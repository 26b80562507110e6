//! What a parse did, and what it cost.

use std::fmt;
use std::sync::Arc;

use super::first::ToolRun;

/// A parsing method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub enum Engine {
    /// Deterministic until it meets a conflict, where it calls on the fallback.
    #[default]
    Auto,
    /// Deterministic throughout: at a conflict it does what yacc does.
    Lr,
    /// A graph-structured stack throughout.
    Glr,
    /// Earley's chart parser.
    Earley,
    /// The Cocke-Younger-Kasami chart parser.
    Cyk,
    /// The predictive top-down parser, for LL(k) grammars only.
    Ll,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Engine::Auto => "auto",
            Engine::Lr => "lr",
            Engine::Glr => "glr",
            Engine::Earley => "earley",
            Engine::Cyk => "cyk",
            Engine::Ll => "ll",
        })
    }
}

/// The size of one parse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Tokens of the input, without `$end`.
    pub tokens: usize,
    /// How often a stack met a cell with several actions and followed them all.
    pub forks: usize,
    /// Tokens that were parsed with a single stack.
    pub deterministic_tokens: usize,
    /// Stored nodes, with those that no tree came to use. Tokens are not counted.
    pub nodes: usize,
    /// Stored alternatives: one for each node, and one for each further way to derive it.
    pub packed_nodes: usize,
    /// Bytes of the tokens and the forest, and of the stack or chart at the end.
    pub memory_bytes: usize,
}

/// What one conflict cost in one parse.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ForkCost {
    /// The number of the conflict's state.
    pub state: usize,
    /// The name of its token.
    pub token: String,
    /// How often it split a single stack.
    pub forks: usize,
    /// The tokens parsed from then until one stack was left.
    pub tokens: usize,
}

/// A parser's account of a run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Work {
    pub(crate) engine: Engine,
    pub(crate) forks: usize,
    /// Tokens, `$end` included, that took more than a single stack.
    pub(crate) general_tokens: usize,
    pub(crate) scratch_bytes: usize,
    pub(crate) fork_costs: Vec<ForkCost>,
    /// It sought only the first tree.
    pub(crate) is_partial: bool,
    pub(crate) tool: Option<Arc<ToolRun>>,
}
