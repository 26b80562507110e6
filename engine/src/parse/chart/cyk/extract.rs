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

/// With more splits than this, a span reads its operands from rows.
const FEW_SPLITS: usize = 4;

#[derive(Default)]
pub(super) struct Extractor {
    nodes: FxHashMap<(Subject, u32, u32), NodeRef>,
    /// The same nodes by width, for an item's prefix from a start and for a symbol up to an end.
    /// A row is read in order, so it costs the same once the map has outgrown the cache.
    rows: FxHashMap<(Subject, usize), Vec<NodeRef>>,
    row_cells: usize,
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
                        Label::intermediate(chart.grammar.operands_before(item)),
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
            arena.check(limits, chart.bytes() + self.bytes())?;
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
        let splits = chart.splits(before, last, start, end);
        let keys = [(Subject::Prefix(before), start), (Subject::Symbol(last), end)];
        let is_wide = splits.len() > FEW_SPLITS;
        let mut rows =
            keys.map(|key| if is_wide { self.take_row(key, end - start) } else { vec![] });
        let [lefts, rights] = &mut rows;
        let pair = |split| {
            let left =
                kept(lefts, split - start, || self.prefix(chart, before, start, split, arena));
            let right = || self.node(chart, Subject::Symbol(last), split, end, arena);
            [left, kept(rights, end - split, right)]
        };
        let pairs = splits.into_iter().map(pair).collect();
        if is_wide {
            self.rows.extend(keys.into_iter().zip(rows));
        }
        pairs
    }

    fn take_row(&mut self, key: (Subject, usize), width: usize) -> Vec<NodeRef> {
        let mut row = self.rows.remove(&key).unwrap_or_default();
        let missing = (width + 1).saturating_sub(row.len());
        row.resize(row.len() + missing, NodeRef::NONE);
        self.row_cells += missing;
        row
    }

    fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<((Subject, u32, u32), NodeRef)>()
            + self.row_cells * size_of::<NodeRef>()
    }

    /// The operands before the dot: nothing, one symbol's node, or an intermediate node.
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
            Some((before, last, end)) if chart.grammar.operands_before(before) == 0 => {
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
                Subject::Prefix(item) => chart.grammar.node_of(item, tokens).1,
            });
            self.vacant.push((node, subject, start, end));
            node
        })
    }
}

/// The node at `width` in the row, from `find` the first time.
#[inline]
fn kept(row: &mut [NodeRef], width: usize, find: impl FnOnce() -> NodeRef) -> NodeRef {
    let Some(node) = row.get_mut(width) else { return find() };
    if *node == NodeRef::NONE {
        *node = find();
    }
    *node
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
