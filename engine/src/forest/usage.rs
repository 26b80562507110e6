//! What the readings of a forest make use of.

use rustc_hash::FxHashMap;

use super::Forest;
use super::arena::{Label, NodeRef, Recorded};
use super::sppf::Placed;
use crate::grammar::Symbol;

impl Forest<'_> {
    /// For each production, whether some reading has it.
    pub(crate) fn used_productions(&self) -> Vec<bool> {
        let (sppf, arena) = (&self.sppf, &self.sppf.arena);
        let mut is_used = vec![false; self.cfg().rules.len()];
        // The log is written while there is one stack, so every tree has all of it.
        for record in &arena.log {
            if let Recorded::Rule(rule) = record.read() {
                is_used[rule.index()] = true;
            }
        }
        let mut is_seen = vec![false; arena.nodes.len()];
        let root = (!is_seen.is_empty()).then(|| sppf.shared_part(self.root.node));
        let mut pending = Vec::from_iter(root.flatten());
        while let Some(index) = pending.pop() {
            for group in arena.groups(NodeRef::shared(index)) {
                let label = arena.node(group).label;
                if label.as_intermediate().is_none() && label != Label::LEAF {
                    is_used[sppf.right_side(label).rule.index()] = true;
                }
                let parts = arena.pairs(group).flatten().filter_map(|it| sppf.shared_part(it));
                pending.extend(parts.filter(|&it| !std::mem::replace(&mut is_seen[it], true)));
            }
        }
        is_used
    }

    /// The symbols that `is_word` and that lie across one of the sorted `positions`, if every tree has such a node.
    pub(crate) fn words_across(
        &self,
        positions: &[u32],
        is_word: impl Fn(Symbol) -> bool,
    ) -> Vec<Symbol> {
        let lies_across = |node: &Placed| {
            let next = positions.get(positions.partition_point(|&it| it <= node.start));
            !node.is_token() && next.is_some_and(|&it| it < node.end)
        };
        // Whether a node has a tree with no such word. While it is open it has none, which ends a cycle.
        let (mut is_clean, mut words) = (FxHashMap::<Placed, bool>::default(), Vec::new());
        let mut pending = Vec::from_iter(lies_across(&self.root).then_some((self.root, false)));
        while let Some((node, is_opened)) = pending.pop() {
            if is_opened {
                let has_clean_reading = |layers: &Vec<Vec<Placed>>| {
                    let ends = layers.iter().fold(vec![node.start], |starts, layer| {
                        let next = layer.iter().filter(|it| starts.contains(&it.start));
                        next.filter(|it| is_clean.get(it) != Some(&false))
                            .map(|it| it.end)
                            .collect()
                    });
                    !ends.is_empty()
                };
                let clean = self.sppf.placements(node).iter().any(|it| has_clean_reading(&it.1));
                is_clean.insert(node, clean);
            } else if let std::collections::hash_map::Entry::Vacant(entry) = is_clean.entry(node) {
                entry.insert(false);
                if is_word(node.symbol) {
                    words.push(node.symbol);
                    continue;
                }
                pending.push((node, true));
                let children = self.sppf.placements(node).into_iter().flat_map(|it| it.1).flatten();
                pending.extend(children.filter(lies_across).map(|child| (child, false)));
            }
        }
        if is_clean.get(&self.root) == Some(&false) { words } else { Vec::new() }
    }
}
