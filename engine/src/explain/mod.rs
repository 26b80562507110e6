//! Why a grammar has conflicts, why an input is ambiguous or rejected, and sentences to try.
//!
//! ```
//! use glrdbg_engine::explain::{ExplainOptions, Verdict};
//!
//! let grammar = "E -> E + E | n".parse()?;
//! let report = ExplainOptions::new().conflicts(&grammar)?;
//! let conflict = &report.conflicts()[0];
//! assert_eq!(conflict.verdict(), Verdict::Ambiguous);
//! assert_eq!(conflict.examples()[0].text(), "n + n + n");
//! assert_eq!(report.fixes()?[0].lines_after(), ["%left +"]);
//! # Ok::<(), glrdbg_engine::Error>(())
//! ```

mod conflicts;
mod generate;
mod outline;
mod recogniser;
mod rejection;
mod repair;
mod search;
mod spans;
mod writer;
mod yields;

use std::sync::Arc;

use crate::error::Error;
use crate::grammar::{Cfg, Grammar, TermId};
use crate::lexer::TokenSpan;
use crate::limits::{Halt, Limit, Limits};
use crate::parse::{Parser, ParserOptions};
use crate::table::{Table, TableKind};

pub use conflicts::{Branch, Conflict, Example, Fix, Report, Verdict};
pub use generate::{Coverage, Generator};
pub use outline::{Line, Outline};
pub use rejection::Reason;
pub use repair::{Edit, Mistake};
pub use spans::Ambiguity;

/// The table to explain, and how hard to search.
#[derive(Clone, Debug)]
pub struct ExplainOptions {
    table: TableKind,
    limits: Limits,
    budget: u64,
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

    /// Finds a verdict and examples for every conflict.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if the table is too large, or [`Error::Cancelled`].
    pub fn conflicts(&self, grammar: &Grammar) -> Result<Report, Error> {
        self.conflicts_with_progress(grammar, |_, _| {})
    }

    /// As [`conflicts`](Self::conflicts). Before each search, `progress` is told how many conflicts
    /// have a verdict, and how many there are.
    ///
    /// # Errors
    ///
    /// As for [`conflicts`](Self::conflicts).
    pub fn conflicts_with_progress(
        &self,
        grammar: &Grammar,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Report, Error> {
        const BYTES_A_STEP: u64 = 128;
        let most = (self.limits.get(Limit::Memory) / BYTES_A_STEP).min(1 << 30);
        conflicts::explain(grammar, &self.clone().budget(self.budget.min(most)), &mut progress)
    }

    fn parser(&self, grammar: &Grammar) -> Result<Parser, Error> {
        ParserOptions::new().table(self.table).limits(self.limits.clone()).build(grammar)
    }

    /// A table that would be good to have, but that the answer does not depend on.
    fn table_within_limits(&self, cfg: &Cfg, kind: TableKind) -> Result<Option<Table>, Halt> {
        match Table::build(cfg, kind, &self.limits) {
            Ok(table) => Ok(Some(table)),
            Err(Halt::Limit(_)) => Ok(None),
            Err(halt) => Err(halt),
        }
    }
}

/// The parser's table, or a new one if its engine needs none.
fn table_of(parser: &Parser, options: &ExplainOptions) -> Result<Arc<Table>, Halt> {
    match parser.lr_table() {
        Some(table) => Ok(table.clone()),
        None => Table::build(&parser.grammar().cfg, options.table, &options.limits).map(Arc::new),
    }
}

/// All tokens of `text`. The last is `$end`.
fn tokens_of(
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
