//! Strings of at most k terminals, and their concatenation cut to k.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::grammar::{Cfg, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};

/// At most k terminals. Nothing follows `$end`.
pub(crate) type Word = SmallVec<[TermId; 2]>;
pub(super) type WordSet = IndexSet<Word, FxBuildHasher>;

/// One set may hold `Limit::Construction` words. All sets together may take this many times as
/// many terminals, repeats included, which bounds both time and memory.
const TERMINALS_PER_UNIT: usize = 100;

/// Joins words, and keeps count of the work.
pub(super) struct Joiner<'a> {
    k: usize,
    limits: &'a Limits,
    work: usize,
}

impl<'a> Joiner<'a> {
    pub(super) fn new(k: usize, limits: &'a Limits) -> Self {
        Joiner { k, limits, work: 0 }
    }

    /// Whether nothing that follows can change `word`.
    pub(super) fn is_full(&self, word: &[TermId]) -> bool {
        word.len() >= self.k || word.last() == Some(&TermId::END)
    }

    /// `front` then `back`, cut to k.
    pub(super) fn join(&mut self, front: &[TermId], back: &[TermId]) -> Result<Word, Halt> {
        let mut word = Word::from_slice(front);
        if !self.is_full(front) {
            word.extend_from_slice(&back[..back.len().min(self.k - front.len())]);
        }
        self.work += word.len().max(1);
        self.check(self.work / TERMINALS_PER_UNIT)?;
        Ok(word)
    }

    /// Each of `fronts` joined to each of `backs`.
    pub(super) fn product<'w>(
        &mut self,
        fronts: impl IntoIterator<Item = &'w Word>,
        backs: &WordSet,
    ) -> Result<WordSet, Halt> {
        let mut joined = WordSet::default();
        for front in fronts {
            let needed = if self.is_full(front) { 1 } else { backs.len() };
            for back in backs.iter().take(needed) {
                joined.insert(self.join(front, back)?);
            }
            self.check(joined.len())?;
        }
        Ok(joined)
    }

    pub(super) fn check(&self, amount: usize) -> Result<(), Halt> {
        self.limits.check(Limit::Construction, amount, "the lookahead sets")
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
