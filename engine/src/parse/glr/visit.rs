//! What a round of reductions remembers of vertices and of nodes.

use super::VertexId;
use crate::forest::{Arena, NodeRef, Pair};
use crate::grammar::{Cfg, ItemId, NontermId};

pub(super) const NONE: u32 = u32::MAX;

/// The item whose symbols after the dot lie above a vertex, or the symbol of a goto from it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key(u32);

impl Key {
    pub(super) fn of(item: ItemId) -> Self {
        Key(item.0)
    }

    /// Symbols are numbered after all items.
    pub(super) fn symbol(cfg: &Cfg, symbol: NontermId) -> Self {
        Key((cfg.items.len() + symbol.index()) as u32)
    }

    pub(super) fn item(self) -> ItemId {
        ItemId(self.0)
    }

    /// The item with its dot one symbol earlier.
    pub(super) fn back(self) -> Self {
        Key(self.0 - 1)
    }

    pub(super) fn number(self) -> u32 {
        self.0
    }
}

/// A reduction that has come down to a vertex, or a goto that has been made from one.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub(super) vertex: VertexId,
    pub(super) key: Key,
    /// The vertex's visit before this one.
    pub(super) earlier: u32,
    /// The one of `Round::slots` that holds `node`, if the node was made for this item.
    pub(super) slot: u32,
    /// The operands passed so far: their node, their number and their width.
    pub(super) node: NodeRef,
    pub(super) operands: u32,
    pub(super) width: u32,
    pub(super) came_from: u32,
    /// It has been sent down the vertex's edges.
    pub(super) sent: bool,
}

/// A node made in this round, and where it was split so far.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) node: NodeRef,
    pub(super) last_split: u32,
    /// Splits at the top level come between all the others, so they have their own flag.
    pub(super) split_at_top: bool,
}

impl Slot {
    /// Adds an alternative unless the node already splits there, and tells whether it did.
    #[inline(always)]
    pub(super) fn add_split(
        &mut self,
        split: u32,
        top: u32,
        pair: Pair,
        arena: &mut Arena,
    ) -> bool {
        match split == top {
            true if !self.split_at_top => self.split_at_top = true,
            false if self.last_split != split => self.last_split = split,
            _ => return false,
        }
        arena.add(self.node, pair);
        true
    }
}

/// An edge's node, which is nothing for a token, and the operands after it.
#[inline(always)]
pub(super) fn pair_of(node: NodeRef, later: NodeRef) -> Pair {
    if node == NodeRef::NONE { [later, node] } else { [node, later] }
}

impl Visit {
    pub(super) fn bare(vertex: VertexId, key: Key) -> Self {
        let node = NodeRef::NONE;
        Visit {
            vertex,
            key,
            earlier: NONE,
            slot: NONE,
            node,
            operands: 0,
            width: 0,
            came_from: NONE,
            sent: false,
        }
    }
}
