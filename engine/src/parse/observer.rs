//! What parsers tell whoever watches them. Running and watching share one loop.

use super::glr::VertexId;
use crate::forest::{Arena, Engine, NodeRef};
use crate::grammar::{Cfg, ItemId, NontermId, RuleId};
use crate::limits::{Halt, Limits};
use crate::table::StateId;

/// Watches a parse.
pub(crate) trait Observer {
    /// If false, parsers may skip the work of describing steps, and fold several into one.
    const WATCHES: bool = true;

    /// If false, GLR only recognises: a node keeps its first reading, and no limit is checked.
    const PACKS: bool = true;

    /// `position` is the index of the lookahead token; for a shift, that of the token shifted.
    /// The arena already holds what the step made.
    fn see(&mut self, event: Event, position: u32, arena: &Arena);

    /// The memory that it holds, which counts towards the limit.
    fn bytes(&self) -> usize;
}

/// The observer that compiles to nothing.
pub(crate) struct NoObserver;

impl Observer for NoObserver {
    const WATCHES: bool = false;

    #[inline(always)]
    fn see(&mut self, _: Event, _: u32, _: &Arena) {}

    fn bytes(&self) -> usize {
        0
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Event<'a> {
    // The plain stack. It starts as the initial state, which is also vertex 0 of the graph.
    /// Pushes the lookahead.
    Shift {
        state: StateId,
    },
    /// Pops the rule's right side, and pushes `state` with the log's last record.
    Reduce {
        rule: RuleId,
        state: StateId,
    },

    // Between the plain stack and the graph. The plain stack stands on one vertex, its floor.
    /// The entries above the floor became vertices, from the bottom up and numbered from `first`.
    Spill {
        first: VertexId,
    },
    /// The only head is now the floor of an empty plain stack.
    Settle {
        floor: VertexId,
    },
    /// The only head moved to the empty plain stack, which stands on the vertex below it.
    Lift {
        floor: VertexId,
    },

    // The graph. A vertex's id may be given again once no head leads to it.
    /// A full round of reductions and shifts begins. The heads are the last vertices, from this one on.
    Round {
        first_head: VertexId,
    },
    RoundOver,
    /// The vertex has several actions, and all are followed.
    Fork {
        vertex: VertexId,
    },
    /// The vertex has no action.
    Drop {
        vertex: VertexId,
    },
    /// A new edge leads from `to` back to `from`. Unless `merged`, `to` is new.
    GraphShift {
        from: VertexId,
        to: VertexId,
        state: StateId,
        merged: bool,
    },
    /// `path` runs from a head down the right side. A new edge leads from `to` to its last vertex.
    GraphReduce {
        rule: RuleId,
        path: &'a [VertexId],
        to: VertexId,
        state: StateId,
        node: NodeRef,
        merged: bool,
    },
    /// A reduction along `path` adds a reading and no edge. `node` is the symbol's node if the
    /// path is whole; if it joined another path of the same rule part way down, it is nothing.
    Pack {
        rule: RuleId,
        path: &'a [VertexId],
        node: NodeRef,
    },

    // Recovery by `error` rules, on the plain stack.
    /// The lookahead cannot be shifted. It is not `reported` within three shifts of another error.
    Fault {
        reported: bool,
    },
    /// Throws the lookahead away.
    Discard,
    /// Pops one entry, in search of a state that shifts `error`.
    Pop,
    /// Pushes `error`, which covers all that was popped and discarded.
    ShiftError {
        state: StateId,
        node: NodeRef,
    },

    // Earley. Only items that can go on with the lookahead are kept.
    /// An item of the set at `position`, which is also its origin.
    Predict {
        item: ItemId,
    },
    /// An item of the set at `position + 1`: the lookahead moved its dot.
    Scan {
        item: ItemId,
        origin: u32,
    },
    /// An item of the set at `position`: the symbol before its dot was found from `split`, which is
    /// `position` if it is empty. With `again`, the item was there already and gains a reading.
    Complete {
        item: ItemId,
        origin: u32,
        split: u32,
        again: bool,
    },
    /// The first reading of `symbol` from `origin` to `position` was found. It is not a step of its own.
    Found {
        symbol: NontermId,
        origin: u32,
        node: NodeRef,
    },
    /// Leo's shortcut: `symbol` from `origin` completes a chain of `links` right-recursive items.
    /// The chain's nodes get their readings only on acceptance.
    Leap {
        symbol: NontermId,
        origin: u32,
        links: u32,
    },

    // CYK, which starts once it has all tokens. `position` is the cell's end.
    /// A cell of the triangle, with the symbols that derive its tokens.
    Cell {
        start: u32,
        symbols: &'a [(NontermId, NodeRef)],
    },

    // LL. The stack starts as the start symbol.
    /// Replaces the top of the stack by the rule's right side.
    Expand {
        rule: RuleId,
    },
    /// Pops the lookahead.
    Match,
    /// The right side of the innermost open expansion is matched. It is not a step of its own.
    Built {
        rule: RuleId,
        node: NodeRef,
    },

    // Any engine.
    /// The plain stack met a conflict, or GLR proved costly, and this engine starts again from the first token.
    Restart {
        engine: Engine,
    },
}

/// What every engine works with.
pub(super) struct Context<'a, O> {
    pub(super) cfg: &'a Cfg,
    pub(super) limits: &'a Limits,
    pub(super) arena: &'a mut Arena,
    pub(super) observer: &'a mut O,
}

impl<O: Observer> Context<'_, O> {
    #[inline(always)]
    pub(super) fn tell(&mut self, event: Event, position: u32) {
        self.observer.see(event, position, self.arena);
    }

    /// The node of a token that covers so many positions: nothing, unless shared nodes store those.
    #[inline(always)]
    pub(super) fn leaf(&mut self, width: u32) -> NodeRef {
        if self.cfg.stores_tokens() { self.arena.leaf(width) } else { NodeRef::NONE }
    }

    /// Fails if the parse, with an engine's `own_bytes`, is past its limits.
    pub(super) fn check(&self, own_bytes: usize) -> Result<(), Halt> {
        self.arena.check(self.limits, own_bytes + self.observer.bytes())
    }
}

/// Where a parse stands after some tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// It took them all, and wants more.
    NeedsInput,
    Accepted(NodeRef),
    /// With the index of the token that it could not take, if it knows. Unless it is watched or
    /// recovers, it then stands as it did before that token.
    Rejected(Option<usize>),
}
