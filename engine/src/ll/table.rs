//! The LL(k) table.
//!
//! The strong table has one row for each non-terminal, and predicts from FOLLOW_k. For k = 1 that
//! is all there is. For a greater k it can clash although the grammar is LL(k); then each row is a
//! non-terminal with the words that follow it in one context (Aho and Ullman's tables T(A, L)).
//! There can be exponentially many of those, so `Limit::Construction` bounds them.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::grammar::{Cfg, NontermId, RuleId, Symbol, TermId};
use crate::ids::index_type;

/// At most k terminals. Nothing follows `$end`.
pub(crate) type Word = SmallVec<[TermId; 2]>;

index_type!(
    /// A non-terminal, in one context if the table tells contexts apart.
    Row
);

/// A rule to expand by.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Prediction {
    pub(crate) rule: RuleId,
    /// The row of each non-terminal on the rule's right side, in order.
    pub(crate) rows: SmallVec<[Row; 4]>,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct LlTable {
    pub(super) k: usize,
    pub(super) rows: Vec<Cells>,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Cells {
    pub(super) head: NontermId,
    /// What follows `head` here; `None` in the strong table.
    pub(super) context: Option<Vec<Word>>,
    pub(super) predictions: Vec<Prediction>,
    /// Positions in `predictions`.
    pub(super) by_lookahead: IndexMap<Word, SmallVec<[u32; 2]>, FxBuildHasher>,
}

impl LlTable {
    /// The row of the start symbol.
    pub(crate) fn start(&self) -> Row {
        Row(0)
    }

    /// What to expand `row` by. `lookahead` is the next k tokens, cut after `$end`.
    pub(crate) fn predict(&self, row: Row, lookahead: &[TermId]) -> Option<&Prediction> {
        self.cell(row, lookahead).next()
    }

    /// All that one cell holds: more than one prediction is a clash.
    pub(crate) fn cell<'t>(
        &'t self,
        row: Row,
        lookahead: &[TermId],
    ) -> impl Iterator<Item = &'t Prediction> + use<'t> {
        let cells = &self.rows[row.index()];
        let positions = cells.by_lookahead.get(lookahead).into_iter().flatten();
        positions.map(|&at| &cells.predictions[at as usize])
    }

    pub(crate) fn rows(&self) -> impl ExactSizeIterator<Item = Row> + use<> {
        (0..self.rows.len()).map(Row::new)
    }

    pub(crate) fn head(&self, row: Row) -> NontermId {
        self.rows[row.index()].head
    }

    /// What follows the row's non-terminal, if the table tells contexts apart.
    pub(crate) fn context(&self, row: Row) -> Option<&[Word]> {
        self.rows[row.index()].context.as_deref()
    }

    /// The lookaheads on which any of `rows` predicts something, in order.
    pub(crate) fn lookaheads(&self, rows: impl IntoIterator<Item = Row>) -> Vec<Word> {
        let words = rows.into_iter().flat_map(|row| self.rows[row.index()].by_lookahead.keys());
        sorted(words.collect::<IndexSet<_, FxBuildHasher>>())
    }

    pub(crate) fn has_clash(&self) -> bool {
        self.rows.iter().any(Cells::has_clash)
    }
}

impl Cells {
    pub(super) fn has_clash(&self) -> bool {
        self.by_lookahead.values().any(|cell| cell.len() > 1)
    }
}

/// `a b`, or `ε`.
pub(crate) fn word_text(cfg: &Cfg, word: &[TermId]) -> String {
    let spellings: Vec<&str> = word.iter().map(|&id| cfg.spelling(Symbol::Term(id))).collect();
    if word.is_empty() { "ε".to_owned() } else { spellings.join(" ") }
}

/// `{a b, a $end}`.
pub(crate) fn set_text(cfg: &Cfg, words: &[Word]) -> String {
    let texts: Vec<String> = words.iter().map(|word| word_text(cfg, word)).collect();
    format!("{{{}}}", texts.join(", "))
}

/// `words` in the order of the grammar's terminals, with `$end` last.
pub(super) fn sorted<'w>(words: impl IntoIterator<Item = &'w Word>) -> Vec<Word> {
    let rank = |id: &TermId| (*id == TermId::END, *id);
    let mut words: Vec<Word> = words.into_iter().cloned().collect();
    words.sort_by(|a, b| a.iter().map(rank).cmp(b.iter().map(rank)));
    words
}
