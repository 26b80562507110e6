//! What Earley's parser keeps of finished sets: only the items that wait for a non-terminal.

use crate::forest::{NodeRef, reserve_large};
use crate::grammar::{ItemId, NontermId};

#[derive(Clone, Copy)]
pub(super) struct Dotted {
    pub(super) item: ItemId,
    pub(super) origin: u32,
    /// The operands before the dot: nothing, one symbol's node, or an intermediate node.
    pub(super) node: NodeRef,
}

#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) symbol: NontermId,
    pub(super) dotted: Dotted,
}

/// The items that begin in a set. Many sets share one, so their origin is left at 0.
#[derive(Default)]
pub(super) struct Prediction {
    /// Sorted by symbol.
    pub(super) waiting: Vec<Waiting>,
    /// Those whose next symbol is the lookahead.
    pub(super) scans: Vec<Dotted>,
    /// All of them, in the order found.
    pub(super) items: Vec<ItemId>,
}

#[derive(Clone, Copy)]
struct Set {
    /// Where its items end in `Chart::waiting`.
    end: u32,
    prediction: u32,
}

#[derive(Default)]
pub(super) struct Chart {
    /// The items with an earlier origin, set after set; within a set, sorted by symbol.
    waiting: Vec<Waiting>,
    sets: Vec<Set>,
    pub(super) predictions: Vec<Prediction>,
}

impl Chart {
    /// Adds the next set. `waiting` is sorted by symbol.
    #[inline]
    pub(super) fn push(&mut self, waiting: &[Waiting], prediction: u32) {
        reserve_large(&mut self.waiting, waiting.len());
        // Mostly there are one or two, for which a call to copy them costs more.
        waiting.iter().for_each(|&one| self.waiting.push(one));
        reserve_large(&mut self.sets, 1);
        self.sets.push(Set { end: self.waiting.len() as u32, prediction });
    }

    /// Keeps only the first `sets`.
    pub(super) fn truncate(&mut self, sets: u32) {
        self.sets.truncate(sets as usize);
        self.waiting.truncate(self.sets.last().map_or(0, |set| set.end as usize));
    }

    #[inline(always)]
    pub(super) fn waiting_for(&self, symbol: NontermId, set: u32) -> Waiters<'_> {
        let start = set.checked_sub(1).map_or(0, |before| self.sets[before as usize].end);
        let Set { end, prediction } = self.sets[set as usize];
        let older = matching(&self.waiting[start as usize..end as usize], symbol);
        let predicted = matching(&self.predictions[prediction as usize].waiting, symbol);
        Waiters { older, predicted, set }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.waiting[..]) + size_of_val(&self.sets[..])
    }
}

/// The items of one set that wait for one symbol.
#[derive(Clone, Copy)]
pub(super) struct Waiters<'a> {
    older: &'a [Waiting],
    predicted: &'a [Waiting],
    set: u32,
}

impl Waiters<'_> {
    #[inline(always)]
    pub(super) fn only(self) -> Option<Dotted> {
        let mut all = self;
        all.next().filter(|_| all.older.is_empty() && all.predicted.is_empty())
    }
}

impl Iterator for Waiters<'_> {
    type Item = Dotted;

    #[inline(always)]
    fn next(&mut self) -> Option<Dotted> {
        match self.older.split_off_first() {
            Some(older) => Some(older.dotted),
            None => Some(Dotted { origin: self.set, ..self.predicted.split_off_first()?.dotted }),
        }
    }
}

#[inline(always)]
fn matching(sorted: &[Waiting], symbol: NontermId) -> &[Waiting] {
    let rest = &sorted[sorted.partition_point(|waiting| waiting.symbol < symbol)..];
    &rest[..rest.iter().take_while(|waiting| waiting.symbol == symbol).count()]
}
