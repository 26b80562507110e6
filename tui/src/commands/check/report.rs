//! What `check` found out about a grammar.

use std::collections::BTreeSet;

use glrdbg_engine::inspect::{self, Automaton};
use glrdbg_engine::{Error, Limits, TableKind};

pub(super) struct Report {
    pub(super) automaton: Automaton,
    pub(super) class: Class,
    /// `None` if finding out would pass a limit.
    pub(super) ll1: Option<bool>,
}

#[derive(Clone, Copy)]
pub(super) enum Class {
    Weakest(TableKind),
    NotLr1,
    /// Finding out would pass a limit.
    Unknown,
}

impl Report {
    pub(super) fn of(automaton: Automaton, limits: &Limits) -> Result<Self, Error> {
        let class = match automaton.class(limits) {
            Ok(class) => class.map_or(Class::NotLr1, Class::Weakest),
            Err(Error::Limit(_)) => Class::Unknown,
            Err(other) => return Err(other),
        };
        Ok(Report { class, ll1: automaton.is_ll1(limits), automaton })
    }

    /// How many choices precedence made.
    pub(super) fn resolutions(&self) -> usize {
        let cells = self.automaton.states().flat_map(|state| state.contested());
        cells.map(|cell| cell.resolutions().count()).sum()
    }

    /// The non-terminals that have rules.
    pub(super) fn nonterminal_count(&self) -> usize {
        self.automaton.grammar().rules().map(|rule| rule.head()).collect::<BTreeSet<_>>().len()
    }
}

pub(super) fn kind_of_conflict(cell: inspect::Cell) -> &'static str {
    match (cell.shift_reduce(), cell.reduce_reduce()) {
        (_, 0) => "shift/reduce",
        (0, _) => "reduce/reduce",
        _ => "shift/reduce/reduce",
    }
}
