//! The visits of one tree, from the left.

use super::Node;
use super::choices::Choices;
use super::sppf::Placed;
use crate::grammar::{Rule, RuleId};

/// One step of a [`Tree::walk`](super::Tree::walk).
#[derive(Clone, Copy, Debug)]
pub enum Visit<'f> {
    /// A non-terminal begins, read by this rule.
    Enter(Node<'f>, Rule<'f>),
    /// A leaf.
    Token(Node<'f>),
    /// The innermost non-terminal that began ends.
    Leave,
}

/// Walks the tree that `choose` picks: it is given a node, the node's choices and a point in them.
pub(super) fn walk<'f>(
    root: Node<'f>,
    mut choose: impl FnMut(Placed, &Choices, usize) -> usize,
) -> impl Iterator<Item = Visit<'f>> {
    walk_by(root, move |node, out| {
        root.forest.read(node, out, |choices, point| choose(node, choices, point))
    })
}

/// `read` appends a node's children, last first.
#[inline]
pub(super) fn walk_by<'f>(
    root: Node<'f>,
    mut read: impl FnMut(Placed, &mut Vec<Placed>) -> Option<RuleId>,
) -> impl Iterator<Item = Visit<'f>> {
    let (forest, cfg) = (root.forest, root.forest.cfg());
    let (layouts, extents) = (cfg.layouts(), forest.sppf.extents());
    let mut pending = vec![root.placed];
    // How long `pending` is once the innermost open node's children are done, and the same for the others.
    let (mut height, mut outer) = (0, Vec::new());
    std::iter::from_fn(
        #[inline(always)]
        move || {
            if pending.len() == height {
                height = outer.pop()?;
                return Some(Visit::Leave);
            }
            let next = pending.pop()?;
            if next.is_token() {
                return Some(Visit::Token(forest.node(next)));
            }
            let below = pending.len();
            let fixed = forest.sppf.read_fixed_by(layouts, extents, next, &mut pending);
            let Some(rule) = fixed.or_else(|| read(next, &mut pending)) else {
                return Some(Visit::Token(forest.node(next)));
            };
            outer.push(std::mem::replace(&mut height, below));
            Some(Visit::Enter(forest.node(next), Rule::new(cfg, rule)))
        },
    )
}
