//! Puts first, at each node, the reading that the grammar's own tool takes.
//!
//! Such a parser decides from the left, so its tree has the least [`history`] of decisions. That
//! tree's part over any node is the least for the node too, so nodes are settled one by one, and
//! only as far down as two histories must be compared.

mod ascent;
mod chart;
mod descent;
mod guide;
mod history;
mod selection;
pub(crate) mod top_down;

use super::choices::Choices;
use super::sppf::{Placed, Sppf};
use crate::grammar::first_tree::FirstTree;
use descent::{Search, Task};
pub(super) use guide::Guide;
pub(crate) use guide::ToolRun;
use history::{Best, Comparator, Settled, Unsettled};

#[derive(Default)]
pub(super) struct FirstReadings(Settled);

/// A node that waits for others to be settled.
struct Open {
    node: Placed,
    choices: Choices,
    search: Search,
    comparator: Comparator,
}

impl FirstReadings {
    /// The choices of `node`, in which the first way at each point is the tool's.
    pub(super) fn choices(&mut self, sppf: &Sppf, node: Placed) -> Choices {
        let mut choices = Choices::of(sppf, node);
        // A program that can get no such grammar need not carry this code.
        if !cfg!(any(feature = "antlr", feature = "lark", feature = "stored"))
            || matches!(sppf.grammar.cfg.directives.first_tree, FirstTree::InOrder)
            || choices.has_circle
        {
            return choices;
        } else if !self.0.nodes.contains_key(&node) {
            choices = self.settle(sppf, node, choices);
        }
        self.0.nodes[&node].iter().for_each(|best| choices.put_first(&best.path));
        choices
    }

    fn settle(&mut self, sppf: &Sppf, node: Placed, choices: Choices) -> Choices {
        let (mut present, mut waiting) = (self.open(node, choices), Vec::new());
        loop {
            match present.resume(sppf, &self.0) {
                Err(Unsettled(below)) => {
                    let below = self.open(below, Choices::of(sppf, below));
                    waiting.push(std::mem::replace(&mut present, below));
                }
                Ok(best) => {
                    self.0.nodes.insert(present.node, Some(best));
                    let Some(outer) = waiting.pop() else { return present.choices };
                    present = outer;
                }
            }
        }
    }

    fn open(&mut self, node: Placed, choices: Choices) -> Open {
        self.0.nodes.insert(node, None);
        Open { node, choices, search: Search::default(), comparator: Comparator::default() }
    }
}

impl Open {
    fn resume(&mut self, sppf: &Sppf, settled: &Settled) -> Result<Best, Unsettled> {
        let Open { node, choices, search, comparator } = self;
        let cfg = &*sppf.grammar.cfg;
        match &cfg.directives.first_tree {
            FirstTree::Descent(decisions) => {
                search.resume(&Task { sppf, decisions, node: *node, choices, settled })
            }
            FirstTree::Shifting => ascent::shifting(cfg, choices, comparator, settled),
            FirstTree::Priorities | FirstTree::InOrder => {
                ascent::by_priorities(cfg, choices, settled)
            }
        }
    }
}
