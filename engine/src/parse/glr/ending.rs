//! The cheapest way to finish a sentence from the heads of a GSS, if precedence did not count.
//!
//! Dijkstra's algorithm, over the reductions that the items of the heads have still to make.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::gss::VertexId;
use super::recogniser::{Heads, Recogniser};
use crate::analysis::yields::{NEVER, Yields, sum};
use crate::grammar::{ItemId, NontermId};

/// A reduction under way: where it is, how many edges it has still to go, and to what.
type Descent = (VertexId, u32, NontermId);

/// The descent before one, and the item whose rest was added between them.
type Origin = (Option<Descent>, Option<ItemId>);

/// A descent on the cheapest way, the cost up to it, and the item that led there.
type Waypoint = (Descent, u32, Option<ItemId>);

impl Recogniser<'_> {
    /// The items whose rests, one after another, finish a sentence most cheaply.
    pub(crate) fn ending(&mut self, heads: Heads, yields: &Yields) -> Option<Vec<ItemId>> {
        let (_, way) = self.search_ending(heads, yields, false)?;
        Some(way.into_iter().rev().filter_map(|(_, _, item)| item).collect())
    }

    /// The cost of that ending. It is remembered along the way, so that a longer prefix costs only
    /// its new part; `yields` must therefore be the same in every call.
    pub(crate) fn ending_cost(&mut self, heads: Heads, yields: &Yields) -> Option<u32> {
        let (total, way) = self.search_ending(heads, yields, true)?;
        self.endings.resize(self.gss.vertices.len(), Vec::new());
        for (descent @ (vertex, left, head), cost, _) in way {
            if self.known_rest(descent).is_none() {
                self.endings[vertex.index()].push((left, head, total - cost));
            }
        }
        Some(total)
    }

    fn known_rest(&self, (vertex, left, head): Descent) -> Option<u32> {
        let known = self.endings.get(vertex.index())?;
        known.iter().find(|known| (known.0, known.1) == (left, head)).map(|known| known.2)
    }

    /// The least cost, and the way there from its end. With `recalls`, that may be a known descent.
    fn search_ending(
        &mut self,
        heads: Heads,
        yields: &Yields,
        recalls: bool,
    ) -> Option<(u32, Vec<Waypoint>)> {
        let mut pending: BinaryHeap<Reverse<(u32, Descent, Origin)>> = BinaryHeap::new();
        let mut reached: FxHashMap<Descent, (u32, Origin)> = FxHashMap::default();
        let (cfg, table, gss) = (self.cfg, &*self.dense.table, &self.gss);
        // The items of `state` go on from `vertex`, which is `lower` edges beneath that state.
        let finish = |state, vertex, lower, cost, from| {
            table.kernel(state).iter().map(move |&id| {
                let descent =
                    (vertex, cfg.items[id].dot - lower, cfg.rules[cfg.items[id].rule].lhs);
                Reverse((sum(cost, yields.rest(id)), descent, (from, Some(id))))
            })
        };
        for head in heads.vertices() {
            pending.extend(finish(gss.vertices[head].state, head, 0, 0, None));
        }
        let (mut least, mut last) = (NEVER, None);
        while let Some(Reverse((cost, descent @ (vertex, left, head), origin))) = pending.pop()
            && cost < least
        {
            if reached.contains_key(&descent) {
                continue;
            }
            reached.insert(descent, (cost, origin));
            let known = self.known_rest(descent).filter(|_| recalls);
            if let Some(rest) = if head == NontermId::ACCEPT { Some(0) } else { known } {
                if sum(cost, rest) < least {
                    (least, last) = (sum(cost, rest), Some(descent));
                }
            } else if left > 0 {
                let lower = gss.beneath(vertex).map(|below| (below, left - 1, head));
                pending.extend(lower.map(|lower| Reverse((cost, lower, (Some(descent), None)))));
            } else if let Some(state) = table.goto(gss.vertices[vertex].state, head) {
                pending.extend(finish(state, vertex, 1, cost, Some(descent)));
            }
        }
        self.work += reached.len() as u64;
        let way = std::iter::successors(Some(last?), |descent| reached[descent].1.0);
        Some((
            least,
            way.map(|descent| (descent, reached[&descent].0, reached[&descent].1.1)).collect(),
        ))
    }
}
