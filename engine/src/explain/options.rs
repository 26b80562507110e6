//! The options of every explanation, and the parser and table that they lead to.

use std::sync::Arc;

use crate::error::Error;
use crate::forest::Engine;
use crate::grammar::{Cfg, Grammar};
use crate::limits::{Halt, Limits};
use crate::parse::{Mistake, Parser, ParserOptions, Reason, reasons, repair};
use crate::table::{Table, TableKind};

/// The table to explain, and how hard to search.
#[derive(Clone, Debug)]
pub struct ExplainOptions {
    pub(super) table: TableKind,
    pub(super) limits: Limits,
    pub(super) budget: u64,
}

impl Default for ExplainOptions {
    fn default() -> Self {
        ExplainOptions { table: TableKind::Auto, limits: Limits::default(), budget: Self::BUDGET }
    }
}

impl ExplainOptions {
    /// The default [budget](Self::budget).
    pub const BUDGET: u64 = 250_000;

    /// The automatic table, and the default limits and budget.
    pub fn new() -> Self {
        Self::default()
    }

    /// The kind of table whose conflicts and precedence count.
    #[must_use]
    pub fn table(mut self, table: TableKind) -> Self {
        self.table = table;
        self
    }

    /// Bounds on size, and a way to cancel.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// The steps that the longest search for one conflict may take; the memory limit may lower
    /// it. All searches together take at most 28 times as many, or 28 times the default. Since no clock is read, results repeat.
    #[must_use]
    pub fn budget(mut self, steps: u64) -> Self {
        self.budget = steps;
        self
    }

    /// Every syntax error of `text`, each with the fewest insertions and deletions that mend it.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn repair(&self, parser: &Parser, text: &str) -> Result<Vec<Mistake>, Error> {
        let guide = parser.on_table(Engine::Glr, table_of(parser, self)?);
        Ok(repair((&guide, &guide), text, &self.limits, self.budget)?.0)
    }

    /// What made `parser` reject `text`, beyond the rules themselves.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn rejection(&self, parser: &Parser, text: &str) -> Result<Vec<Reason>, Error> {
        reasons(parser, text, table_of(parser, self)?, &self.limits)
    }

    pub(super) fn parser(&self, grammar: &Grammar) -> Result<Parser, Error> {
        ParserOptions::new()
            .table(self.table)
            .expected_input(u64::MAX)
            .limits(self.limits.clone())
            .build(grammar)
    }

    /// A table that would be good to have, but that the answer does not depend on.
    pub(super) fn table_within_limits(
        &self,
        cfg: &Cfg,
        kind: TableKind,
    ) -> Result<Option<Table>, Halt> {
        match Table::build(cfg, kind, &self.limits) {
            Ok(table) => Ok(Some(table)),
            Err(Halt::Limit(_)) => Ok(None),
            Err(halt) => Err(halt),
        }
    }
}

/// The parser's table, or a new one if its engine needs none.
pub(super) fn table_of(parser: &Parser, options: &ExplainOptions) -> Result<Arc<Table>, Halt> {
    match parser.known_table() {
        Some(table) => Ok(table.clone()),
        None => Table::build(&parser.grammar().cfg, options.table, &options.limits).map(Arc::new),
    }
}
