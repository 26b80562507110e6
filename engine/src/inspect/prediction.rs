//! The LL(k) table.

use std::fmt;

use super::symbol::Symbol;
use crate::error::Error;
use crate::grammar::{Grammar, Rule, TermId};
use crate::limits::Limits;
use crate::ll::{LlTable, Row, Word};
use crate::source::Code;

/// The LL(k) table: the rules that a predictive parser may expand a non-terminal by.
#[derive(Clone)]
pub struct PredictionTable {
    grammar: Grammar,
    k: usize,
    table: LlTable,
    columns: Vec<Word>,
}

impl PredictionTable {
    /// The whole table for `k` tokens of lookahead, conflicts included.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `k` is 0, and [`Error::Limit`].
    pub fn new(grammar: &Grammar, k: usize, limits: &Limits) -> Result<Self, Error> {
        if k == 0 {
            return Err(Code::Usage.error("an LL table needs a lookahead of at least 1").into());
        }
        let table = LlTable::build_whole(&grammar.cfg, k, limits)?;
        let columns = table.lookaheads(table.rows());
        Ok(PredictionTable { grammar: grammar.clone(), k, table, columns })
    }

    /// The non-terminal of each row. One has several rows if its contexts need telling apart.
    pub fn rows(&self) -> impl Iterator<Item = Symbol<'_>> {
        self.table.rows().map(|row| Symbol::nonterminal(&self.grammar.cfg, self.table.head(row)))
    }

    /// The lookahead of each column: k tokens, or fewer and `$end`.
    pub fn columns(&self) -> impl Iterator<Item = Vec<Symbol<'_>>> {
        let symbol = |&id: &TermId| Symbol::terminal(&self.grammar.cfg, id);
        self.columns.iter().map(move |word| word.iter().map(symbol).collect())
    }

    /// The column for the rest of an input, given as the names of its tokens.
    pub fn column_of<'n>(&self, rest: impl Iterator<Item = &'n str>) -> Option<usize> {
        let terminals = &self.grammar.cfg.terminals;
        let mut names: Vec<&str> = rest.take(self.k).collect();
        if names.len() < self.k {
            names.push(&terminals[TermId::END].name);
        }
        self.columns.iter().position(|word| {
            word.iter().map(|&id| terminals[id].name.as_str()).eq(names.iter().copied())
        })
    }

    /// The rules in a cell; several are a conflict. A cell outside the table is empty.
    pub fn rules(&self, row: usize, column: usize) -> impl Iterator<Item = Rule<'_>> {
        let word = self.columns.get(column).filter(|_| row < self.table.rows().len());
        let predictions = word.into_iter().flat_map(move |it| self.table.cell(Row::new(row), it));
        predictions.map(|prediction| Rule { cfg: &self.grammar.cfg, id: prediction.rule })
    }
}

impl fmt::Debug for PredictionTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PredictionTable").field("k", &self.k).finish_non_exhaustive()
    }
}
