//! The options of every explanation, and the parser, table and tokens that they lead to.

use std::sync::Arc;

use crate::error::Error;
use crate::grammar::{Cfg, Grammar, TermId};
use crate::lexer::TokenSpan;
use crate::limits::{Halt, Limit, Limits};
use crate::parse::{Parser, ParserOptions};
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
    /// it. Since no clock is read, results repeat.
    #[must_use]
    pub fn budget(mut self, steps: u64) -> Self {
        self.budget = steps;
        self
    }

    pub(super) fn parser(&self, grammar: &Grammar) -> Result<Parser, Error> {
        ParserOptions::new().table(self.table).limits(self.limits.clone()).build(grammar)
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
    match parser.lr_table() {
        Some(table) => Ok(table.clone()),
        None => Table::build(&parser.grammar().cfg, options.table, &options.limits).map(Arc::new),
    }
}

/// All tokens of `text`. The last is `$end`.
pub(super) fn tokens_of(
    parser: &Parser,
    text: &str,
    limits: &Limits,
) -> Result<(Vec<TermId>, Vec<TokenSpan>), Halt> {
    limits.check(Limit::InputBytes, text.len(), "the input")?;
    let (mut scanner, mut kinds, mut spans) = (parser.dfa().scan(text), Vec::new(), Vec::new());
    while scanner.fill(&mut kinds, &mut spans) {
        limits.check(
            Limit::Memory,
            kinds.len() * size_of::<(TermId, TokenSpan)>(),
            "the tokens",
        )?;
    }
    Ok((kinds, spans))
}
