//! What a tool's parser does to derive a node, and which of two such histories it prefers.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;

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
    pub(super) history: Arc<[Event]>,
    /// Each point of the node's choices that it passes, with the way that it takes.
    pub(super) path: Vec<(usize, usize)>,
    pub(super) priority: i64,
}

#[derive(Default)]
pub(super) struct Settled {
    /// `None` while a node is being settled. It counts as empty then, which only a cycle can show.
    pub(super) nodes: FxHashMap<Placed, Option<Best>>,
    /// For two nodes whose histories differ before either ends, whether the first is preferred.
    orders: RefCell<FxHashMap<[Placed; 2], Ordering>>,
}

/// A node that must be settled before the work can go on.
pub(super) struct Unsettled(pub(super) Placed);

/// The histories that are being read, outermost first, each with how much of it was.
struct Reader(Vec<(Arc<[Event]>, usize)>);

impl Reader {
    fn peek(&mut self) -> Option<Event> {
        while self.0.pop_if(|(events, read)| *read == events.len()).is_some() {}
        self.0.last().map(|(events, read)| events[*read])
    }

    fn skip(&mut self) {
        self.0.last_mut().into_iter().for_each(|(_, read)| *read += 1);
    }
}

/// Two histories that start at one place.
struct Comparison {
    sides: [Reader; 2],
    /// The pairs of nodes that were entered side by side, with the depths outside them.
    entered: Vec<([Placed; 2], [usize; 2])>,
}

impl Comparison {
    fn new(histories: [&[Event]; 2]) -> Self {
        Comparison {
            sides: histories.map(|events| Reader(vec![(events.into(), 0)])),
            entered: Vec::new(),
        }
    }

    /// It goes on where it stopped. What both derive alike is not looked into.
    fn resume(&mut self, settled: &Settled) -> Result<Ordering, Unsettled> {
        let order = loop {
            let [left, right] = &mut self.sides;
            let (next, depths) = ([left.peek(), right.peek()], [left.0.len(), right.0.len()]);
            while self
                .entered
                .pop_if(|(_, outer)| depths[0] <= outer[0] || depths[1] <= outer[1])
                .is_some()
            {}
            let entering = match next {
                [None, None] => return Ok(Ordering::Equal),
                [left, right] if left == right => [None, None],
                [Some(Event::Derive(left)), Some(Event::Derive(right))] => {
                    if let Some(&known) = settled.orders.borrow().get(&[left, right]) {
                        break known;
                    }
                    [Some(left), Some(right)]
                }
                [Some(Event::Derive(node)), _] => [Some(node), None],
                [_, Some(Event::Derive(node))] => [None, Some(node)],
                [Some(Event::Decide(left)), Some(Event::Decide(right))] => break left.cmp(&right),
                [left, right] => return Ok(left.is_some().cmp(&right.is_some())),
            };
            // A way down through more nodes than there are has gone round a cycle.
            if depths[0].max(depths[1]) > settled.nodes.len() + 1 {
                return Ok(Ordering::Equal);
            }
            self.enter(entering, settled)?;
        };
        settled.orders.borrow_mut().extend(self.entered.iter().map(|&(pair, _)| (pair, order)));
        Ok(order)
    }

    /// With no node, both sides pass an event that they share.
    fn enter(
        &mut self,
        mut nodes: [Option<Placed>; 2],
        settled: &Settled,
    ) -> Result<(), Unsettled> {
        if let Some(&missing) =
            nodes.iter().flatten().find(|node| !settled.nodes.contains_key(node))
        {
            return Err(Unsettled(missing));
        }
        if let [Some(left), Some(right)] = nodes {
            // The longer may begin with all of the shorter, which then need not be entered.
            let begins_deep = |node| {
                settled.nodes[&node]
                    .as_ref()
                    .is_some_and(|best| matches!(best.history.first(), Some(Event::Derive(_))))
            };
            match left.end.cmp(&right.end) {
                Ordering::Greater if begins_deep(left) => nodes[1] = None,
                Ordering::Less if begins_deep(right) => nodes[0] = None,
                _ => self
                    .entered
                    .push(([left, right], self.sides.each_ref().map(|side| side.0.len()))),
            }
        }
        for (side, node) in self.sides.iter_mut().zip(nodes) {
            if node.is_some() || nodes == [None, None] {
                side.skip();
            }
            side.0.extend(
                node.and_then(|node| settled.nodes[&node].as_ref())
                    .map(|best| (Arc::clone(&best.history), 0)),
            );
        }
        Ok(())
    }
}

/// Comparisons whose answers are kept, so that work which was interrupted is cheap to repeat.
#[derive(Default)]
pub(super) struct Comparator {
    answers: Vec<Ordering>,
    asked: usize,
    open: Option<Comparison>,
}

impl Comparator {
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
