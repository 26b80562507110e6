//! Which reading a grammar's own tool takes. It is listed first.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::symbols::{NontermId, Symbol};
use crate::source::Span;

#[derive(Clone, Debug, Default)]
#[cfg_attr(not(all(feature = "antlr", feature = "lark")), allow(dead_code))]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum FirstTree {
    /// By rule number, and then by child boundaries.
    #[default]
    InOrder,
    /// From the top and from the left, each choice takes its first branch that lets the input parse.
    Descent(Arc<Decisions>),
    /// The tree of an LR parser which prefers a shift, and then the reduction of the highest priority.
    Shifting,
    /// At each node, the reading with the highest sum of priorities.
    Priorities,
}

/// The rules as automata whose branches are in the order that they are tried.
#[derive(Debug, Default)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Decisions {
    pub(crate) steps: Vec<Step>,
    pub(crate) entries: FxHashMap<NontermId, Entries>,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Entries {
    pub(crate) first: usize,
    /// In a left-recursive rule, the step after a left operand.
    pub(crate) tails: Option<usize>,
}

#[derive(Debug)]
#[cfg_attr(not(feature = "antlr"), allow(dead_code))]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Step {
    /// A child that is one of these sorted symbols.
    Take(Box<[Symbol]>, usize),
    Fork(Box<[usize]>),
    /// Passes only at the end of the input.
    AtEnd(usize),
    /// An operator of this level comes next, which a call with a higher level does not take.
    Operator(u32, usize),
    /// The rule that comes next is called with this level.
    Operand(u32, usize),
    /// A predicate that is taken to hold.
    Assume(Span, usize),
    /// An operator takes only its own productions, since their last operand has its level.
    Accept(Option<Span>),
}

#[cfg(feature = "antlr")]
impl Decisions {
    pub(crate) fn add(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }
}
