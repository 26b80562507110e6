//! The LL(k) table, to look at.

use std::fmt;
use std::sync::Arc;

use super::symbol::Symbol;
use crate::error::Error;
use crate::grammar::{self, Cfg, Grammar, Rule, TermId};
use crate::limits::Limits;
use crate::ll::{LlTable, Row, Word};

/// An LL(k) table: a row for each non-terminal, and a column for each lookahead. Where FOLLOW_k
/// does not decide, a non-terminal has a row for each of its contexts.
///
/// ```
/// use glrdbg_engine::Limits;
/// use glrdbg_engine::inspect::PredictionTable;
///
/// let table = PredictionTable::new(&"S -> a S | b".parse()?, 1, &Limits::default())?;
/// let column = table.column_of(["b", "$end"]).expect("b can come first");
/// assert_eq!(table.rules(0, column).next().unwrap().to_string(), "S -> b");
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
pub struct PredictionTable {
    cfg: Arc<Cfg>,
    table: LlTable,
    columns: Vec<Word>,
}

impl PredictionTable {
    /// The table for `k` tokens of lookahead, and at least one, with any conflicts.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn new(grammar: &Grammar, k: usize, limits: &Limits) -> Result<Self, Error> {
        let table = LlTable::build_whole(&grammar.cfg, k.max(1), limits)?;
        let columns = table.lookaheads(table.rows());
        Ok(PredictionTable { cfg: Arc::clone(&grammar.cfg), table, columns })
    }

    /// The non-terminal of each row, the start symbol first.
    pub fn rows(&self) -> impl Iterator<Item = Symbol<'_>> {
        self.table.rows().map(|row| Symbol::nonterminal(&self.cfg, self.table.head(row)))
    }

    /// The lookahead of each column: k terminals, or fewer that end with `$end`.
    pub fn columns(&self) -> impl Iterator<Item = Vec<Symbol<'_>>> {
        let terminal = |&id: &TermId| Symbol::terminal(&self.cfg, id);
        self.columns.iter().map(move |word| word.iter().map(terminal).collect())
    }

    /// The column that applies when the tokens with these names come next.
    pub fn column_of<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Option<usize> {
        let longest = self.columns.iter().map(Word::len).max()?;
        let next: Vec<&str> = names.into_iter().take(longest).collect();
        let name = |&id: &TermId| self.cfg.name(grammar::Symbol::Term(id));
        let begins = |word: &Word| word.iter().map(name).eq(next.iter().copied().take(word.len()));
        self.columns.iter().position(begins)
    }

    /// The rules in one cell. More than one is a conflict.
    ///
    /// # Panics
    ///
    /// If there is no such row or column.
    pub fn rules(&self, row: usize, column: usize) -> impl Iterator<Item = Rule<'_>> {
        let predictions = self.table.cell(Row::new(row), &self.columns[column]);
        predictions.map(|prediction| Rule::new(&self.cfg, prediction.rule))
    }
}

impl fmt::Debug for PredictionTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PredictionTable").field("columns", &self.columns).finish_non_exhaustive()
    }
}
