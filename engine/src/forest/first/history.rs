//! What a tool's parser does to derive a node, and which of two such histories it prefers.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::forest::sppf::Placed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    /// The parser takes the action of this rank. The lowest that can succeed wins.
    Decide(i64),
    /// All that the node's own best history holds.
    Derive(Placed),
}

/// The first reading of one node.
#[derive(Clone, Default)]
pub(super) struct Best {
    pub(super) history: Vec<Event>,
    /// Each point of the node's choices that it passes, with the way that it takes.
    pub(super) path: Vec<(usize, usize)>,
    pub(super) priority: i64,
}

/// `None` while a node is being settled. It counts as empty then, which only a cycle can show.
pub(super) type Settled = FxHashMap<Placed, Option<Best>>;

/// A node that must be settled before the work can go on.
pub(super) struct Unsettled(pub(super) Placed);

/// An empty node may well be opened twice. On a stack this deep, it is a sign of a cycle.
const LONGEST_STACK: usize = 10_000;

/// Two histories that start at one place, each as a stack of what is still to come.
pub(super) struct Comparison {
    sides: [Vec<Event>; 2],
    /// The nodes whose histories were taken onto each stack.
    opened: [FxHashSet<Placed>; 2],
}

impl Comparison {
    pub(super) fn new(histories: [&[Event]; 2]) -> Self {
        Comparison {
            sides: histories.map(|events| events.iter().rev().copied().collect()),
            opened: Default::default(),
        }
    }

    /// It goes on where it stopped. What both derive alike is not looked into.
    pub(super) fn resume(&mut self, settled: &Settled) -> Result<Ordering, Unsettled> {
        loop {
            let (side, node) = match self.sides.each_ref().map(|side| side.last().copied()) {
                [None, None] => return Ok(Ordering::Equal),
                [left, right] if left == right => {
                    self.sides.iter_mut().for_each(|side| _ = side.pop());
                    continue;
                }
                [Some(Event::Derive(left)), Some(Event::Derive(right))] if right.end > left.end => {
                    (1, right)
                }
                [Some(Event::Derive(node)), _] => (0, node),
                [_, Some(Event::Derive(node))] => (1, node),
                [Some(Event::Decide(left)), Some(Event::Decide(right))] => {
                    return Ok(left.cmp(&right));
                }
                [left, _] => {
                    return Ok(if left.is_none() { Ordering::Less } else { Ordering::Greater });
                }
            };
            let best = settled.get(&node).ok_or(Unsettled(node))?;
            if !self.opened[side].insert(node) && self.sides[side].len() > LONGEST_STACK {
                return Ok(Ordering::Equal);
            }
            self.sides[side].pop();
            self.sides[side].extend(best.iter().flat_map(|best| best.history.iter().rev()));
        }
    }
}

/// Comparisons whose answers are kept, so that work which was interrupted is cheap to repeat.
#[derive(Default)]
pub(super) struct Judge {
    answers: Vec<Ordering>,
    asked: usize,
    open: Option<Comparison>,
}

impl Judge {
    /// The same questions will come again, in the same order.
    pub(super) fn rewind(&mut self) {
        self.asked = 0;
    }

    pub(super) fn compare(
        &mut self,
        challenger: &[Event],
        holder: &[Event],
        settled: &Settled,
    ) -> Result<Ordering, Unsettled> {
        if self.asked == self.answers.len() {
            let answer = self
                .open
                .get_or_insert_with(|| Comparison::new([challenger, holder]))
                .resume(settled)?;
            self.answers.push(answer);
            self.open = None;
        }
        self.asked += 1;
        Ok(self.answers[self.asked - 1])
    }
}
