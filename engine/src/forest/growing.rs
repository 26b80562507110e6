//! Questions to a forest whose parse is still under way.

use super::arena::{NodeRef, Recorded, Stored};
use super::sppf::Placed;
use super::{Forest, Tree};
use crate::grammar::{Rule, RuleId, Symbol};

impl Forest<'_> {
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
