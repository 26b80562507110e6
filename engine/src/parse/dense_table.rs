//! An LR table in the form that parsers read: one indexed load for an action or a goto.

use std::sync::{Arc, OnceLock};

use super::lr::SpareShortcuts;
use crate::analysis::ends_needed;
use crate::grammar::{Cfg, NontermId, RuleId, TermId};
use crate::table::{Action, StateId, Table};

/// With more symbols than this, dense rows would outweigh the sparse table many times over.
const MOST_COLUMNS: usize = 4096;

/// What a cell tells a single stack to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decision {
    Shift(StateId),
    Reduce(RuleId),
    Accept,
    Error,
    Fork,
}

/// Rows are made dense when a parse first reaches them, and shared by all parses.
pub(super) struct DenseTable {
    pub(super) table: Arc<Table>,
    /// A conflict reads as yacc's choice, never as a fork.
    pub(super) yacc_choice: bool,
    twin: OnceLock<Arc<DenseTable>>,
    /// How often the rules can take `$end`, which a lexer gives again as often as asked.
    pub(super) ends: usize,
    /// The rules whose actions reject the input, in order. A reduction by one reads as an error.
    failing: Box<[RuleId]>,
    terminals: usize,
    columns: usize,
    rows: Vec<OnceLock<Box<[Decision]>>>,
    pub(super) spare_shortcuts: SpareShortcuts,
}

impl DenseTable {
    pub(super) fn new(cfg: &Cfg, table: Arc<Table>, yacc_choice: bool) -> Self {
        let columns = cfg.terminals.len() + cfg.nonterminals.len();
        let dense_rows = if columns <= MOST_COLUMNS { table.state_count() } else { 0 };
        let rows = std::iter::repeat_with(OnceLock::new).take(dense_rows).collect();
        let spare_shortcuts = SpareShortcuts::default();
        DenseTable {
            table,
            yacc_choice,
            twin: OnceLock::new(),
            ends: ends_needed(cfg),
            failing: cfg.rule_ids().filter(|&rule| cfg.rules[rule].fails()).collect(),
            terminals: cfg.terminals.len(),
            columns,
            rows,
            spare_shortcuts,
        }
    }

    pub(super) fn yacc_twin(&self, cfg: &Cfg) -> Arc<Self> {
        Arc::clone(
            self.twin.get_or_init(|| DenseTable::new(cfg, Arc::clone(&self.table), true).into()),
        )
    }

    #[inline]
    pub(super) fn decide(&self, state: StateId, token: TermId) -> Decision {
        match self.row(state) {
            Some(row) => row[token.index()],
            None => self.summarise(self.table.actions(state, token)),
        }
    }

    #[inline]
    pub(super) fn goto(&self, state: StateId, head: NontermId) -> StateId {
        match self.row(state).map(|row| row[self.terminals + head.index()]) {
            Some(Decision::Shift(next)) => next,
            _ => self.table.goto(state, head).expect("a reduction uncovers a state with its goto"),
        }
    }

    #[inline]
    fn row(&self, state: StateId) -> Option<&[Decision]> {
        Some(self.rows.get(state.index())?.get_or_init(|| self.dense_row(state)))
    }

    fn dense_row(&self, state: StateId) -> Box<[Decision]> {
        let mut row = vec![Decision::Error; self.columns];
        for (token, actions) in self.table.row(state) {
            row[token.index()] = self.summarise(actions);
        }
        for (head, next) in self.table.gotos(state) {
            row[self.terminals + head.index()] = Decision::Shift(next);
        }
        row.into()
    }

    /// Whether its cells alone tell what a parser does: no action rejects the input, and no rule takes `$end`.
    pub(super) fn is_plain(&self) -> bool {
        self.failing.is_empty() && self.ends == 0
    }

    pub(super) fn summarise(&self, actions: &[Action]) -> Decision {
        match actions {
            [] => Decision::Error,
            [_, _, ..] if !self.yacc_choice => Decision::Fork,
            [Action::Shift(next), ..] => Decision::Shift(*next),
            [Action::Reduce(rule), ..] if self.failing.binary_search(rule).is_ok() => {
                Decision::Error
            }
            [Action::Reduce(rule), ..] => Decision::Reduce(*rule),
            [Action::Accept, ..] => Decision::Accept,
        }
    }
}
