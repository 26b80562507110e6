//! What Earley's parser keeps of finished sets: only the items that wait for a non-terminal.

use crate::forest::{NodeRef, reserve_large};
use crate::grammar::{ItemId, NontermId};

#[derive(Clone, Copy)]
pub(super) struct Dotted {
    pub(super) item: ItemId,
    pub(super) origin: u32,
    /// The operands before the dot: nothing, one symbol's node, or a partial node.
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
        self.waiting.extend_from_slice(waiting);
        reserve_large(&mut self.sets, 1);
        self.sets.push(Set { end: self.waiting.len() as u32, prediction });
    }

    /// The items of `set` that wait for `symbol`.
    #[inline]
    pub(super) fn waiting_for(&self, symbol: NontermId, set: u32) -> impl Iterator<Item = Dotted> {
        let start = set.checked_sub(1).map_or(0, |before| self.sets[before as usize].end);
        let Set { end, prediction } = self.sets[set as usize];
        let older = matching(&self.waiting[start as usize..end as usize], symbol);
        let predicted = matching(&self.predictions[prediction as usize].waiting, symbol);
        older.chain(predicted.map(move |dotted| Dotted { origin: set, ..dotted }))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.waiting[..]) + size_of_val(&self.sets[..])
    }
}

#[inline]
fn matching(sorted: &[Waiting], symbol: NontermId) -> impl Iterator<Item = Dotted> {
    let first = sorted.partition_point(|waiting| waiting.symbol < symbol);
    sorted[first..]
        .iter()
        .take_while(move |waiting| waiting.symbol == symbol)
        .map(|waiting| waiting.dotted)
}
