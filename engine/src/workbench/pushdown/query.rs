//! What can be asked about a pushdown automaton.

use crate::grammar::Grammar;
use crate::source::Source;

/// A pushdown automaton.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Pushdown {
    /// The lines `start p`, `stack Z`, and `accept q` or `accept by empty stack`, with moves such
    /// as `p a Z -> q A Z`.
    Automaton(Source),
    /// The top-down automaton of a grammar.
    Grammar(Grammar),
    /// The automaton whose stack holds a grammar's items, and which expands, reads and reduces.
    Items(Grammar),
}

/// When a pushdown automaton that has read its word accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Acceptance {
    /// In an accepting state.
    FinalState,
    /// With nothing on its stack.
    EmptyStack,
}

/// What to do with a [`Pushdown`] automaton. By default it is given as a [file](crate::workbench::Report::file).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PushdownQuery {
    /// The way of accepting to convert it to, before all else.
    pub acceptance: Option<Acceptance>,
    /// A word to run it on.
    pub word: Option<String>,
    /// Whether to give a grammar of its language as the file.
    pub to_grammar: bool,
    /// Whether stacks are read and written with their top on the right.
    pub top_on_right: bool,
}
