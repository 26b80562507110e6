//! Leo's optimisation, which makes right recursion linear.
//!
//! Where the only item that waits for a symbol ends with it, completing the symbol completes that
//! item's head too, and so on up a chain. The parser leaps to the chain's top. Most such leaps lead
//! to nothing, so the nodes between are made only after acceptance, and only under the root.

use rustc_hash::FxHashMap;

use super::chart::{Chart, Dotted};
use crate::forest::{Arena, Label, NodeRef, Pair, reserve_large};
use crate::grammar::{Cfg, ItemId, NontermId, Symbol};
use crate::parse::chart::facts::GrammarFacts;

const NONE: u32 = u32::MAX;
/// This many links at the top of a chain are completed in the ordinary way, so short chains need no leap.
const ORDINARY_LINKS: u32 = 4;

/// A symbol that only `waiter` waits for in `set`.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) symbol: NontermId,
    pub(super) set: u32,
    /// The number of links from here to the end of the chain.
    pub(super) depth: u32,
    waiter: Dotted,
    parent: u32,
    /// The link that a completion of this one leaps to; its own index if it does not.
    top: u32,
    next_in_set: u32,
}

struct Leap {
    top_node: NodeRef,
    link: u32,
    node: NodeRef,
}

#[derive(Default)]
pub(super) struct Leo {
    links: Vec<Link>,
    first_in_set: Vec<u32>,
    leaps: Vec<Leap>,
    climbed: Vec<(NontermId, u32, Dotted)>,
}

impl Leo {
    /// If a completion of `symbol` from `set` leaps: its link's index and depth, and the link that it reaches.
    pub(super) fn leap_from(
        &mut self,
        mut symbol: NontermId,
        mut set: u32,
        (chart, cfg, grammar): (&Chart, &Cfg, &GrammarFacts),
    ) -> Option<(u32, u32, Link)> {
        let mut parent = loop {
            if let Some(known) = self.find(symbol, set) {
                break known;
            }
            match chart.waiting_for(symbol, set).only() {
                Some(waiter) if grammar.is_right_recursive(waiter.item) => {
                    self.climbed.push((symbol, set, waiter));
                    (symbol, set) = (cfg.rules[cfg.items[waiter.item].rule].lhs, waiter.origin);
                }
                _ => break NONE,
            }
        };
        while let Some((symbol, set, waiter)) = self.climbed.pop() {
            parent = self.add(symbol, set, waiter, parent);
        }
        let link = self.links.get(parent as usize).filter(|link| link.top != parent)?;
        Some((parent, link.depth, self.links[link.top as usize]))
    }

    /// Forgets the links of all but the first `sets`.
    pub(super) fn truncate(&mut self, sets: u32) {
        self.first_in_set.truncate(sets as usize);
    }

    fn find(&self, symbol: NontermId, set: u32) -> Option<u32> {
        let mut index = *self.first_in_set.get(set as usize)?;
        while self.links.get(index as usize)?.symbol != symbol {
            index = self.links[index as usize].next_in_set;
        }
        Some(index)
    }

    fn add(&mut self, symbol: NontermId, set: u32, waiter: Dotted, parent: u32) -> u32 {
        let index = self.links.len() as u32;
        let above = self.links.get(parent as usize);
        let depth = above.map_or(1, |above| above.depth + 1);
        let top = above.filter(|_| depth > ORDINARY_LINKS).map_or(index, |above| above.top);
        if self.first_in_set.len() <= set as usize {
            self.first_in_set.resize(set as usize + 1, NONE);
        }
        let next_in_set = std::mem::replace(&mut self.first_in_set[set as usize], index);
        reserve_large(&mut self.links, 1);
        self.links.push(Link { symbol, set, depth, waiter, parent, top, next_in_set });
        index
    }

    /// Notes that `node` completes `link`, and so gives readings to `top_node`.
    pub(super) fn defer(&mut self, top_node: NodeRef, link: u32, node: NodeRef) {
        reserve_large(&mut self.leaps, 1);
        self.leaps.push(Leap { top_node, link, node });
    }

    /// Makes the nodes that were leapt over, wherever `root` leads.
    pub(super) fn unfold(&mut self, root: NodeRef, builder: &mut Builder) {
        if self.leaps.is_empty() {
            return;
        }
        self.leaps.sort_by_key(|leap| leap.top_node);
        let mut is_top = vec![false; builder.arena.nodes.len()];
        self.leaps.iter().for_each(|leap| is_top[leap.top_node.index()] = true);
        let (mut seen, mut pending) = (vec![false; is_top.len()], vec![root]);
        while let Some(node) = pending.pop() {
            if is_top.get(node.index()) == Some(&true) {
                let first = self.leaps.partition_point(|leap| leap.top_node < node);
                let count = self.leaps[first..].partition_point(|leap| leap.top_node == node);
                self.unfold_chains(&self.leaps[first..][..count], builder);
                seen.resize(builder.arena.nodes.len(), false);
            }
            let parts =
                builder.arena.all_pairs(node).flatten().filter(|&part| part != NodeRef::NONE);
            pending.extend(
                parts.filter(|part| {
                    *part != root && !std::mem::replace(&mut seen[part.index()], true)
                }),
            );
        }
    }

    /// Chains to one top in one set may join, and may pass through each other's starts.
    fn unfold_chains(&self, leaps: &[Leap], builder: &mut Builder) {
        let mut nodes: FxHashMap<u32, NodeRef> =
            leaps.iter().map(|leap| (leap.link, leap.node)).collect();
        nodes.insert(self.links[leaps[0].link as usize].top, leaps[0].top_node);
        for (index, &Leap { mut link, mut node, .. }) in leaps.iter().enumerate() {
            loop {
                let Link { set, waiter, parent, .. } = self.links[link as usize];
                let width = set + builder.arena.node(node).width - waiter.origin;
                let (label, pair) = builder.finish(waiter, node, width);
                if let Some(&known) = nodes.get(&parent) {
                    builder.add_reading(known, label, pair);
                    break;
                }
                (link, node) = (parent, builder.arena.push(label, width, pair));
                // No later chain looks for the nodes of the last one, which is mostly the only one.
                if index + 1 < leaps.len() {
                    nodes.insert(link, node);
                }
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.links[..])
            + size_of_val(&self.first_in_set[..])
            + size_of_val(&self.leaps[..])
    }
}

pub(super) struct Builder<'a> {
    pub(super) cfg: &'a Cfg,
    pub(super) grammar: &'a GrammarFacts,
    pub(super) empty_nodes: &'a [NodeRef],
    pub(super) arena: &'a mut Arena,
}

impl Builder<'_> {
    /// The reading of `waiter`'s rule that has `child` next and only empty nodes after it.
    fn finish(&mut self, waiter: Dotted, child: NodeRef, width: u32) -> (Label, Pair) {
        let (mut item, mut pair) = (ItemId(waiter.item.0 + 1), [waiter.node, child]);
        loop {
            let (label, width) = self.grammar.node_of(item, width);
            let Some(Symbol::Nonterm(empty)) = self.cfg.items[item].next else {
                return (label, pair);
            };
            let before = if pair[0] == NodeRef::NONE {
                pair[1]
            } else {
                self.arena.push(label, width, pair)
            };
            (item, pair) = (ItemId(item.0 + 1), [before, self.empty_nodes[empty.index()]]);
        }
    }

    fn add_reading(&mut self, head: NodeRef, label: Label, pair: Pair) {
        let group = self.arena.groups(head).find(|&group| self.arena.node(group).label == label);
        match group {
            Some(group) => self.arena.add(group, pair),
            // Never in place: a trace must still see the head as it was.
            None => {
                let group = self.arena.push(label, self.arena.node(head).width, pair);
                self.arena.include(head, group);
            }
        }
    }
}
