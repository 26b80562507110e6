//! The trees of an infinite forest, by their number of nodes. Only a tool's own tree goes before that order.
//!
//! This is Lawler's scheme for k best solutions: each tree that is given out proposes, at each of its
//! free choices, the smallest tree that agrees with it up to there and then differs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::arena::NodeRef;
use super::choices::{Choices, Way};
use super::count::Subforest;
use super::sppf::Placed;
use super::walk::walk;
use super::{Node, Tree, by_default};
use crate::limits::{Cancel, Limit};

/// The fields are in the order that proposals are taken in.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Proposal {
    /// How many more nodes it has than the smallest tree.
    excess: u64,
    /// The earlier tree that it differs from.
    model: usize,
    agrees_for: Reverse<usize>,
    way: u32,
}

pub(super) struct SmallestFirst<'f> {
    root: Node<'f>,
    sizes: FxHashMap<NodeRef, u64>,
    least_rests: FxHashMap<Placed, Vec<u64>>,
    proposals: BinaryHeap<Reverse<Proposal>>,
    given: Vec<Vec<u32>>,
    decisions_kept: usize,
    /// The tree of the grammar's own tool, which comes first, and whether it has come.
    own: Option<(Vec<u32>, bool)>,
}

impl<'f> SmallestFirst<'f> {
    pub(super) fn new(root: Node<'f>, subforest: &Subforest) -> Self {
        let own = || match root.forest.guide() {
            Some(guide) => Some(guide.decisions.to_vec()),
            None => by_default::decisions(root.forest.with_default_choices()?),
        };
        SmallestFirst {
            own: (root == root.forest.root()).then(own).flatten().map(|own| (own, false)),
            root,
            sizes: subforest.least_sizes(&root.forest.sppf),
            least_rests: FxHashMap::default(),
            proposals: BinaryHeap::new(),
            given: Vec::new(),
            decisions_kept: 0,
        }
    }

    /// The tree that has `index` others before it, unless finding it would take many seconds.
    pub(super) fn tree_at(mut self, index: u64, cancel: &Cancel) -> Option<Tree<'f>> {
        const MOST_DECISIONS: usize = 20_000_000;
        for _ in 0..index {
            self.next().filter(|_| {
                !cancel.is_cancelled()
                    && self.decisions_kept + self.proposals.len() < MOST_DECISIONS
            })?;
        }
        self.next()
    }

    fn next_smallest(&mut self) -> Option<Tree<'f>> {
        let (mut decisions, mut excess) = (Vec::new(), 0);
        if !self.given.is_empty() {
            let bytes = self.decisions_kept * 4 + self.proposals.len() * size_of::<Proposal>();
            self.root.forest.limits.check(Limit::Memory, bytes, "the list of trees").ok()?;
            let Reverse(proposal) = self.proposals.pop()?;
            decisions.extend(&self.given[proposal.model][..proposal.agrees_for.0]);
            decisions.push(proposal.way);
            excess = proposal.excess;
        }
        self.finish(&mut decisions, excess);
        self.decisions_kept += decisions.len();
        self.given.push(decisions.clone());
        Some(Tree::new(self.root, decisions))
    }

    /// Finishes `decisions` in the smallest way, and proposes every other way.
    fn finish(&mut self, decisions: &mut Vec<u32>, excess: u64) {
        let size = |child: Placed| match self.sizes.get(&child.node) {
            Some(below) => below.saturating_add(1),
            None => 0,
        };
        let mut made = 0;
        let choose = |parent, choices: &Choices, point: usize| {
            if made == decisions.len() {
                let rest =
                    self.least_rests.entry(parent).or_insert_with(|| choices.least_rest(size));
                let extra = |way: &Way| match *way {
                    Way::Child(child, next) => rest[next].saturating_add(size(child)) - rest[point],
                    Way::Done(_) => 0,
                };
                for (way, extra) in (0..).zip(choices.ways[point].iter().map(extra)) {
                    if extra == 0 && made == decisions.len() {
                        decisions.push(way);
                    } else {
                        let (excess, model) = (excess.saturating_add(extra), self.given.len());
                        let agrees_for = Reverse(made);
                        self.proposals.push(Reverse(Proposal { excess, model, agrees_for, way }));
                    }
                }
            }
            made += 1;
            decisions[made - 1] as usize
        };
        walk(self.root, choose).for_each(drop);
    }
}

impl<'f> Iterator for SmallestFirst<'f> {
    type Item = Tree<'f>;

    fn next(&mut self) -> Option<Tree<'f>> {
        if let Some((own, has_come @ false)) = &mut self.own {
            *has_come = true;
            return Some(Tree::new(self.root, own.clone()));
        }
        let next = self.next_smallest()?;
        match self.own.as_ref().is_some_and(|(own, _)| *own == next.decisions) {
            true => self.next_smallest(),
            false => Some(next),
        }
    }
}
