//! The size of empty trees, which can double with each rule: `A -> B B`, `B -> C C`, and so on.

use crate::grammar::{Cfg, NontermId, Production, Symbol};

/// The most nodes in a tree that covers no token. A cycle is not followed round.
pub(crate) fn largest_empty_tree(cfg: &Cfg, nullable: &[bool]) -> usize {
    let vanishes = |symbol: &Symbol| matches!(symbol, Symbol::Nonterm(id) if nullable[id.index()]);
    let empty_rules = |head: NontermId| {
        cfg.tree_rules(head).map(|id| &cfg.rules[id]).filter(|rule| rule.rhs.iter().all(vanishes))
    };
    // Depth first, so that a symbol is measured after its parts. A size of 0 is not yet seen.
    let mut sizes = vec![0usize; nullable.len()];
    let mut pending: Vec<_> = cfg.nonterm_ids().map(|id| (id, false)).collect();
    pending.reverse();
    while let Some((head, has_parts)) = pending.pop() {
        if has_parts {
            let size = |rule: &Production| {
                rule.nonterminals().map(|part| sizes[part.index()]).fold(1, usize::saturating_add)
            };
            sizes[head.index()] = empty_rules(head).map(size).max().unwrap_or(1);
        } else if sizes[head.index()] == 0 {
            sizes[head.index()] = 1;
            pending.push((head, true));
            pending.extend(
                empty_rules(head).flat_map(Production::nonterminals).map(|part| (part, false)),
            );
        }
    }
    sizes.into_iter().max().unwrap_or(0)
}
