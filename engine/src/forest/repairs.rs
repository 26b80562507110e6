//! The tokens that error repair put into a forest, or left out of it.

use super::arena::NodeRef;
use super::sppf::Placed;
use super::{Forest, Node, Tree, Visit};
use crate::grammar::{Symbol, TermId};
use crate::lexer::TokenSpan;

/// A token that the input lacks, or one that the tree does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repaired {
    /// How many of the forest's tokens come before it.
    pub(crate) position: u32,
    pub(crate) kind: TermId,
    /// The text of a skipped token.
    pub(crate) skipped: Option<TokenSpan>,
}

impl Forest<'_> {
    /// Notes `repairs`, which are in order. Skipped tokens are numbered on from `$end`.
    pub(crate) fn mark_repairs(&mut self, repairs: &[Repaired]) {
        let spans = &mut self.sppf.arena.spans;
        for &Repaired { position, kind, skipped } in repairs {
            let index = if skipped.is_some() { spans.len() as u32 } else { position };
            spans.extend(skipped);
            self.repairs
                .push((position, Placed::new(NodeRef::NONE, Symbol::Term(kind), index, index + 1)));
        }
    }
}

impl Node<'_> {
    /// Whether it is a token that [repair](crate::Parser::parse_repairing) made up. Its text is empty.
    #[inline]
    pub fn is_inserted(self) -> bool {
        let (repairs, start) = (&self.forest.repairs, self.placed.start);
        !repairs.is_empty() && self.is_token() && !self.is_skipped() && {
            // At one position, an inserted token comes after any that were skipped.
            let after = repairs.partition_point(|&(position, _)| position <= start);
            repairs[..after].last().is_some_and(|(_, token)| token.start == start)
        }
    }

    /// Whether it is a token that repair passed over. Only [`Tree::walk_with_repairs`] gives those.
    #[inline]
    pub fn is_skipped(self) -> bool {
        !self.forest.repairs.is_empty() && self.placed.start > self.forest.root.end
    }
}

impl<'f> Tree<'f> {
    /// Visits the tree with the tokens that repair skipped, and with the inserted ones that
    /// the grammar hides.
    #[inline]
    pub fn walk_with_repairs(&self) -> impl Iterator<Item = Visit<'f>> + use<'f> {
        let (forest, root) = (self.root.forest, self.root.placed);
        let is_whole = root == forest.root;
        let is_inside = move |&&(position, token): &&(u32, Placed)| {
            is_whole || position < root.end && (position > root.start || token.start == root.start)
        };
        let mut repairs = forest.repairs.iter().filter(is_inside).peekable();
        let (mut visits, mut waiting, mut ends) = (self.walk(), None, Vec::new());
        std::iter::from_fn(
            #[inline(always)]
            move || {
                if forest.repairs.is_empty() {
                    return visits.next();
                }
                let visit = waiting.take().or_else(|| visits.next())?;
                let is_due = |&&(position, token): &&(u32, Placed)| match visit {
                    _ if ends.is_empty() => false,
                    Visit::Leave => ends.len() == 1 || ends.last() > Some(&position),
                    Visit::Enter(node, _) | Visit::Token(node) => {
                        position + u32::from(token.start == position) <= node.placed.start
                    }
                };
                if let Some(&(_, token)) = repairs.next_if(is_due) {
                    waiting = Some(visit);
                    return Some(Visit::Token(forest.node(token)));
                }
                match visit {
                    Visit::Enter(node, _) => ends.push(node.placed.end),
                    Visit::Token(node) => {
                        _ = repairs.next_if(|(_, it)| it.start == node.placed.start)
                    }
                    Visit::Leave => _ = ends.pop(),
                }
                Some(visit)
            },
        )
    }
}
