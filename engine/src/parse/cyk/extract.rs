//! From the CYK chart to the forest, top down, so that only nodes of some tree are made.

use rustc_hash::FxHashMap;

use super::chart::Chart;
use crate::forest::{Arena, Label, NodeRef, Pair};
use crate::grammar::{ItemId, NontermId, Symbol};
use crate::limits::{Halt, Limits};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Symbol(NontermId),
    /// The symbols before the dot, of which the last and at least one other are non-terminals.
    Prefix(ItemId),
}

#[derive(Default)]
pub(super) struct Extractor {
    nodes: FxHashMap<(Subject, u32, u32), NodeRef>,
    vacant: Vec<(NodeRef, Subject, usize, usize)>,
}

impl Extractor {
    /// The node of a symbol that derives the span, with all that lies under it.
    pub(super) fn extract(
        &mut self,
        chart: &Chart,
        (symbol, start, end): (NontermId, usize, usize),
        arena: &mut Arena,
        limits: &Limits,
    ) -> Result<NodeRef, Halt> {
        let root = self.node(chart, Subject::Symbol(symbol), start, end, arena);
        while let Some((node, subject, start, end)) = self.vacant.pop() {
            match subject {
                Subject::Prefix(item) => {
                    let pairs = self.pairs(chart, item, start, end, arena);
                    arena.add_group(
                        node,
                        Label::partial(chart.outlook.operands_before(item)),
                        pairs,
                    );
                }
                Subject::Symbol(head) => {
                    for rule in chart.cfg.tree_rules(head) {
                        let item = chart.cfg.rules[rule].item(chart.cfg.rules[rule].rhs.len());
                        if chart.prefix_derives(item, start, end) {
                            let pairs = self.pairs(chart, item, start, end, arena);
                            arena.add_group(node, Label::rule(rule), pairs);
                        }
                    }
                }
            }
            arena.check(limits, chart.bytes() + self.nodes.capacity() * 20)?;
        }
        Ok(root)
    }

    /// The ways in which the symbols before the dot derive the span.
    fn pairs(
        &mut self,
        chart: &Chart,
        item: ItemId,
        start: usize,
        end: usize,
        arena: &mut Arena,
    ) -> Vec<Pair> {
        let Some((before, last, end)) = last_operand(chart, item, end) else {
            return vec![[NodeRef::NONE; 2]];
        };
        let pair = |split| {
            let left = self.prefix(chart, before, start, split, arena);
            [left, self.node(chart, Subject::Symbol(last), split, end, arena)]
        };
        chart.splits(before, last, start, end).into_iter().map(pair).collect()
    }

    /// The operands before the dot: nothing, one symbol's node, or a partial node.
    fn prefix(
        &mut self,
        chart: &Chart,
        item: ItemId,
        start: usize,
        end: usize,
        arena: &mut Arena,
    ) -> NodeRef {
        match last_operand(chart, item, end) {
            None => NodeRef::NONE,
            Some((before, last, end)) if chart.outlook.operands_before(before) == 0 => {
                let start = start + chart.cfg.items[before].dot as usize;
                self.node(chart, Subject::Symbol(last), start, end, arena)
            }
            Some((before, _, end)) => {
                self.node(chart, Subject::Prefix(ItemId(before.0 + 1)), start, end, arena)
            }
        }
    }

    #[inline]
    fn node(
        &mut self,
        chart: &Chart,
        subject: Subject,
        start: usize,
        end: usize,
        arena: &mut Arena,
    ) -> NodeRef {
        // An empty node is the same everywhere.
        let (start, end) = if start == end { (0, 0) } else { (start, end) };
        *self.nodes.entry((subject, start as u32, end as u32)).or_insert_with(|| {
            let tokens = (end - start) as u32;
            let node = arena.reserve(match subject {
                Subject::Symbol(_) => tokens,
                Subject::Prefix(item) => chart.outlook.node_of(item, tokens).1,
            });
            self.vacant.push((node, subject, start, end));
            node
        })
    }
}

/// The last non-terminal before the dot: the item before it, itself, and where it ends.
fn last_operand(chart: &Chart, item: ItemId, end: usize) -> Option<(ItemId, NontermId, usize)> {
    (0..chart.cfg.items[item].dot).find_map(|terminals| {
        let before = ItemId(item.0 - terminals - 1);
        match chart.cfg.items[before].next {
            Some(Symbol::Nonterm(last)) => Some((before, last, end - terminals as usize)),
            _ => None,
        }
    })
}
