//! A whole LR table.

use std::fmt;
use std::sync::Arc;

use super::cell::Cell;
use super::state::State;
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, NontermId};
use crate::limits::Limits;
use crate::table::{StateId, Table, TableKind, table_rules};

/// An LR automaton with its table, after precedence. Cheap to clone.
#[derive(Clone)]
pub struct Automaton {
    grammar: Grammar,
    pub(crate) table: Arc<Table>,
}

impl Automaton {
    /// Builds the automaton of this kind, under the default limits.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn new(grammar: &Grammar, kind: TableKind) -> Result<Self, Error> {
        Self::with_limits(grammar, kind, &Limits::default())
    }

    /// Builds the automaton of this kind, under `limits`.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn with_limits(grammar: &Grammar, kind: TableKind, limits: &Limits) -> Result<Self, Error> {
        Ok(Self::from_table(grammar, Arc::new(Table::build(&grammar.cfg, kind, limits)?)))
    }

    pub(crate) fn from_table(grammar: &Grammar, table: Arc<Table>) -> Self {
        Automaton { grammar: grammar.clone(), table }
    }

    /// The grammar that it was built from.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The kind that was built; never [`TableKind::Auto`].
    pub fn kind(&self) -> TableKind {
        self.table.kind()
    }

    /// Whether its states have bison's numbers, among which that of the state after `$end` is left out.
    pub fn is_numbered_as_bison(&self) -> bool {
        self.cfg().directives.tables_as_bison
    }

    /// The grammar's rules, with a repeated alternative counted once. bison and menhir grammars
    /// are counted as those tools do: with repeats, and without useless rules.
    pub fn rule_count(&self) -> usize {
        let cfg = self.cfg();
        let in_table = |head: NontermId| table_rules(cfg, head).count();
        if cfg.directives.keeps_repeats {
            return cfg.nonterm_ids().map(in_table).sum();
        }
        cfg.rule_ids().filter(|&rule| cfg.rules[rule].original == rule).count()
    }

    /// The states as textbooks count them: before precedence, and without bison's state after `$end`.
    pub fn state_count(&self) -> usize {
        self.table.state_count() + self.table.cut_off_states()
    }

    /// The states in the order of their numbers. As in bison, those that precedence makes
    /// unreachable are left out with their conflicts, so there may be fewer than
    /// [`state_count`](Self::state_count).
    pub fn states(&self) -> impl ExactSizeIterator<Item = State<'_>> {
        self.table.state_ids().map(|id| self.state_of(id))
    }

    /// The state that has this [number](State::number).
    pub fn state(&self, number: usize) -> Option<State<'_>> {
        self.table.numbered(number).map(|id| self.state_of(id))
    }

    /// The state in which parsing starts.
    pub fn initial(&self) -> State<'_> {
        self.state_of(self.table.initial())
    }

    /// The cells in which precedence left several actions, state by state.
    pub fn conflicts(&self) -> impl Iterator<Item = Cell<'_>> {
        self.states().flat_map(State::conflicts)
    }

    /// The cells in which a shift meets a reduction. Accepting counts as shifting `$end`.
    pub fn shift_reduce(&self) -> usize {
        self.table.conflict_counts().0
    }

    /// The reduce/reduce conflicts: a cell with `k` reductions has `k - 1`.
    pub fn reduce_reduce(&self) -> usize {
        self.table.conflict_counts().1
    }

    /// Whether there are more conflicts than `%expect` and `%expect-rr` allow; without them, any.
    pub fn has_unexpected_conflicts(&self) -> bool {
        let directives = &self.cfg().directives;
        let allowed = |expect: Option<(usize, _)>| expect.map_or(0, |(count, _)| count);
        self.shift_reduce() > allowed(directives.expect_shift_reduce)
            || self.reduce_reduce() > allowed(directives.expect_reduce_reduce)
    }

    /// The first of LR(0), SLR(1), LALR(1) and LR(1) that the grammar is, whatever this table's own
    /// kind. Precedence has no part in it.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn class(&self, limits: &Limits) -> Result<Option<TableKind>, Error> {
        Ok(self.table.class(self.cfg(), limits)?)
    }

    /// Whether the grammar is LL(1); `None` if finding out would pass a limit.
    pub fn is_ll1(&self, limits: &Limits) -> Option<bool> {
        crate::ll::is_ll1(self.cfg(), limits)
    }

    pub(crate) fn state_of(&self, id: StateId) -> State<'_> {
        State { cfg: self.cfg(), table: &self.table, id }
    }

    pub(super) fn cfg(&self) -> &Cfg {
        &self.grammar.cfg
    }
}

impl fmt::Debug for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} automaton of {} states", self.kind().title(), self.state_count())
    }
}
