//! What can be asked about a regular language.

use crate::grammar::Grammar;
use crate::source::Source;

/// A regular language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Regular {
    /// A pattern in the regex crate's syntax, with `ε` and `∅`, and without anchors or flags.
    Pattern(String),
    /// A finite automaton: the lines `start p` and `accept q`, and moves such as `p a -> q`.
    Automaton(Source),
    /// A right-linear grammar.
    Grammar(Grammar),
}

/// What to do with a [`Regular`] language. Concatenations come first, then the star, unions,
/// intersections and the complement; the rest concerns their result.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RegularQuery {
    /// Languages whose words follow its own.
    pub concatenations: Vec<Regular>,
    /// Whether to take the star.
    pub star: bool,
    /// Whether the deterministic automata keep their dead state.
    pub dead_state: bool,
    /// The states to take first, in this order, on the way to an expression.
    pub order: Vec<String>,
    /// Languages to unite it with.
    pub unions: Vec<Regular>,
    /// Languages to intersect it with.
    pub intersections: Vec<Regular>,
    /// Whether to take the complement.
    pub complement: bool,
    /// The characters of all words. By default, those that any of the languages names.
    pub alphabet: Option<String>,
    /// A language to compare it with.
    pub equivalent: Option<Regular>,
    /// A word to run the automaton on.
    pub word: Option<String>,
    /// The form to show it in. By default the minimal automaton, with the steps that lead to it.
    pub form: Option<RegularForm>,
    /// Whether to give the automaton as a [file](crate::workbench::Report::file) rather than a table.
    pub as_file: bool,
}

/// One way to describe a regular language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RegularForm {
    /// Thompson's automaton, or the one that was given or combined.
    Nfa,
    /// That automaton without its ε-moves.
    EpsilonFree,
    /// The result of the subset construction.
    Dfa,
    /// The minimal deterministic automaton.
    Minimal,
    /// The automaton of Brzozowski's derivatives.
    Derivatives,
    /// An expression, by state elimination.
    Expression,
    /// An expression, by solving equations with Arden's rule.
    Arden,
    /// A right-linear grammar.
    Grammar,
    /// The automaton without its ε-moves, where each move leads to the closure of its target.
    EpsilonFreeTargets,
    /// The automaton with only the states that are reachable and lead to acceptance.
    Trimmed,
    /// The automaton with a dead state for its missing moves.
    Complete,
    /// The automaton of a pattern's positions (Glushkov; McNaughton and Yamada).
    Positions,
    /// An expression, by McNaughton and Yamada's table of paths.
    McNaughtonYamada,
}
