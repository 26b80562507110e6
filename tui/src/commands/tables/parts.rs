//! The parts that `tables` was asked for.

use glrdbg_engine::Grammar;
use glrdbg_engine::inspect::{Automaton, Sets, State};

/// What to show.
pub(super) struct Parts<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) sets: Option<Sets>,
    /// Whether FIRST shows ε.
    pub(super) epsilon: bool,
    pub(super) automaton: Option<&'a Automaton>,
    /// The states that were asked for by number.
    pub(super) chosen: Vec<State<'a>>,
    pub(super) items: bool,
    pub(super) actions: bool,
    /// Whether item sets were asked for by name, and so are never abridged.
    pub(super) closures: bool,
}
