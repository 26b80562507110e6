//! Questions about derivations, before shape: where preferences removed readings, and what is
//! certain in a parse that is still under way.

use rustc_hash::FxHashSet;

use super::arena::{NodeRef, Preference, Recorded, Stored};
use super::sppf::Placed;
use super::{Forest, Node, Tree};
use crate::grammar::{Rule, RuleId, Symbol};

/// A node that had further readings, until a preference chose among them.
#[derive(Clone, Copy, Debug)]
pub struct Preferred<'f> {
    node: Node<'f>,
    declaration: &'static str,
}

impl<'f> Preferred<'f> {
    /// The node, with the readings that are left. A tree may inline it.
    pub fn node(&self) -> Node<'f> {
        self.node
    }

    /// What chose: `%prefer`, `%dprec`, `%weight` or `%longest`. `%avoid` counts as `%prefer`.
    pub fn declaration(&self) -> &'static str {
        self.declaration
    }
}

impl Forest<'_> {
    /// The nodes at which preferences removed readings, from the left.
    /// [`ParserOptions::all_readings`](crate::ParserOptions::all_readings) keeps those.
    pub fn preferred(&self) -> Vec<Preferred<'_>> {
        let (cfg, mut found) = (self.cfg(), Vec::new());
        if !self.sppf.arena.preferences.is_empty() {
            self.each_shared(|placed, owner| {
                found.extend(self.sppf.arena.preferences.get(&placed.node).map(|&it| (owner, it)))
            });
        }
        found.sort_by_key(|(placed, _)| (placed.start, placed.end, placed.symbol));
        found.dedup_by_key(|(placed, _)| (placed.start, placed.end, placed.symbol));
        let describe = |(placed, preference): (Placed, _)| Preferred {
            node: self.node(placed),
            declaration: match (preference, placed.symbol) {
                (Preference::Rank, Symbol::Nonterm(id)) if cfg.nonterminals[id].prefers => {
                    "%prefer"
                }
                (Preference::Rank, _) => "%dprec",
                (Preference::Weight, _) => "%weight",
                (Preference::Longest, _) => "%longest",
            },
        };
        found.into_iter().map(describe).collect()
    }

    /// The nodes that can hold a choice, with those that shape leaves out.
    pub(crate) fn derivation_nodes(&self) -> Vec<Node<'_>> {
        let mut nodes = Vec::new();
        self.each_shared(|placed, owner| {
            nodes.extend((placed == owner).then(|| self.node(placed)))
        });
        nodes
    }

    /// The nodes that cover `tokens`, with those that shape leaves out.
    pub(crate) fn derivations_over(&self, tokens: std::ops::Range<u32>) -> Vec<Node<'_>> {
        let (mut pending, mut seen) = (vec![self.root], FxHashSet::from_iter([self.root]));
        while let Some(parent) = pending.pop() {
            let children =
                self.sppf.placements(parent).into_iter().flat_map(|(_, layers)| layers).flatten();
            let covers = |child: &Placed| {
                !child.is_token() && child.start <= tokens.start && tokens.end <= child.end
            };
            pending.extend(children.filter(|child| covers(child) && seen.insert(*child)));
        }
        seen.into_iter().map(|placed| self.node(placed)).collect()
    }

    /// Visits each node that can hold a choice, with its owner: itself, unless it is spliced into that.
    fn each_shared(&self, mut visit: impl FnMut(Placed, Placed)) {
        let (mut pending, mut seen) = (vec![(self.root, self.root)], FxHashSet::default());
        while let Some((placed, owner)) = pending.pop() {
            if self.sppf.shared_part(placed.node).is_none()
                || !seen.insert((placed, placed == owner))
            {
                continue;
            }
            visit(placed, owner);
            for (right_side, layers) in self.sppf.placements(placed) {
                for (dot, layer) in layers.into_iter().enumerate() {
                    let is_spliced = right_side.spliced == Some(dot);
                    let nodes = layer.into_iter().filter(|child| !child.is_token());
                    pending
                        .extend(nodes.map(|child| (child, if is_spliced { owner } else { child })));
                }
            }
        }
    }

    /// One of the rules of a node; none for a token.
    fn some_rule(&self, node: NodeRef) -> Option<RuleId> {
        let arena = &self.sppf.arena;
        match node.stored() {
            Stored::Nothing => None,
            Stored::Logged(record) => match arena.log[record].read() {
                Recorded::Rule(rule) => Some(rule),
                _ => None,
            },
            Stored::Shared(_) => arena.node(arena.groups(node).next()?).label.as_rule(),
        }
    }

    /// A node of a stack, at its place; nothing for a token.
    pub(crate) fn placed(&self, node: NodeRef, start: u32, end: u32) -> Option<Placed> {
        let head = self.cfg().rules[self.some_rule(node)?].lhs;
        Some(Placed::new(node, Symbol::Nonterm(head), start, end))
    }

    /// The non-terminals directly under `parent`, with splices as they are; none if it has several readings.
    pub(crate) fn certain_operands(&self, parent: Placed) -> Vec<Placed> {
        match &self.sppf.placements(parent)[..] {
            [(_, layers)] if layers.iter().all(|layer| layer.len() == 1) => {
                layers.iter().flatten().copied().filter(|child| !child.is_token()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The first tree of a node, unless it is a helper or a repetition. The grammar must have no cycle.
    pub(crate) fn named_tree(&self, placed: Placed) -> Option<Tree<'_>> {
        let (cfg, rule) = (self.cfg(), self.some_rule(placed.node)?);
        let siblings = &cfg.nonterminals[cfg.rules[rule].lhs].rules;
        let repeats = siblings.iter().any(|&rule| cfg.rules[rule].spliced == Some(0));
        (Rule::new(cfg, rule).is_named() && !repeats)
            .then(|| Tree::new(self.node(placed), Vec::new()))
    }
}
