//! Stacks that share their lower parts, so that one is a number which can be copied and compared.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// One of some [`Stacks`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct StackId(u32);

impl StackId {
    pub(super) const EMPTY: StackId = StackId(0);
}

#[derive(Clone, Debug)]
pub(super) struct Stacks<T>(IndexSet<(T, StackId), FxBuildHasher>);

impl<T: Copy + Eq + Hash> Stacks<T> {
    pub(super) fn new() -> Self {
        Stacks(IndexSet::default())
    }

    pub(super) fn push(&mut self, stack: StackId, top: T) -> StackId {
        StackId(self.0.insert_full((top, stack)).0 as u32 + 1)
    }

    /// The top, and the stack under it.
    #[inline]
    pub(super) fn pop(&self, stack: StackId) -> Option<(T, StackId)> {
        self.0.get_index((stack.0 as usize).checked_sub(1)?).copied()
    }

    /// From the top down.
    pub(super) fn iter(&self, stack: StackId) -> impl Iterator<Item = T> {
        std::iter::successors(self.pop(stack), |&(_, rest)| self.pop(rest)).map(|(top, _)| top)
    }
}
