//! A tree that is shaped as if its forest had no other, whichever readings it takes.
//!
//! Shape looks ahead into a node's children, while a tree's decisions can only be read in turn. So the
//! whole tree is shaped at once.

use super::sppf::{Placed, Sppf};
use crate::grammar::{RuleId, Shown};

struct Entry {
    placed: Placed,
    /// Nothing for a token.
    rule: Option<RuleId>,
    /// The first entry of its subtree.
    first: usize,
}

/// What the tree shows, in post-order.
pub(super) struct Shaped(Vec<Entry>);

impl Shaped {
    /// `derive` is asked of each node in pre-order, and appends its children, last first.
    pub(super) fn new(
        sppf: &Sppf,
        root: Placed,
        mut derive: impl FnMut(Placed, &mut Vec<Placed>) -> Option<RuleId>,
    ) -> Self {
        // Each open node, with the lengths of the two lists before its children.
        let (mut entries, mut pending, mut open) = (Vec::<Entry>::new(), vec![root], Vec::new());
        loop {
            if let Some((placed, rule, _, first)) =
                open.pop_if(|it: &mut (_, _, _, _)| it.2 == pending.len())
            {
                let has_one_child = entries.last().is_some_and(|last| last.first == first);
                let is_opened = match sppf.shown(placed) {
                    Shown::Inline => !open.is_empty(),
                    shown => shown == Shown::Collapsed && has_one_child,
                };
                if !is_opened || sppf.grammar.cfg.label(rule).is_some() {
                    entries.push(Entry { placed, rule: Some(rule), first });
                }
                continue;
            }
            let Some(placed) = pending.pop() else { return Shaped(entries) };
            let (height, first) = (pending.len(), entries.len());
            if !placed.is_token()
                && let Some(rule) = derive(placed, &mut pending)
            {
                open.push((placed, rule, height, first));
            } else if open.is_empty() || sppf.shown(placed) != Shown::Hidden {
                entries.push(Entry { placed, rule: None, first });
            }
        }
    }

    pub(super) fn top(&self) -> usize {
        self.0.len() - 1
    }

    pub(super) fn placed(&self, at: usize) -> Placed {
        self.0[at].placed
    }

    /// Last first.
    pub(super) fn children(&self, at: usize) -> impl Iterator<Item = usize> {
        let before = move |next: usize| (next > self.0[at].first).then(|| next - 1);
        std::iter::successors(before(at), move |&child| before(self.0[child].first))
    }

    /// Reads the node on top of `pending` for a walk, which asks for each node in pre-order.
    pub(super) fn read(&self, pending: &mut Vec<usize>, out: &mut Vec<Placed>) -> Option<RuleId> {
        let at = pending.pop()?;
        out.extend(self.children(at).map(|child| self.placed(child)));
        pending.extend(self.children(at).filter(|&child| !self.placed(child).is_token()));
        self.0[at].rule
    }
}
