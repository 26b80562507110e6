//! bison's `%dprec`: of two readings of one node whose rules both have one, the lower loses.

use crate::forest::{Arena, Label, NodeRef, Pair};
use crate::grammar::Cfg;

/// The grammar must have no cycle: there, the only reading that ends might lose.
pub(super) fn prune(cfg: &Cfg, arena: &mut Arena) {
    if cfg.rules.iter().all(|rule| rule.dynamic_precedence == 0) {
        return;
    }
    for head in (0..arena.nodes.len()).map(NodeRef::shared) {
        let rank = |&group: &NodeRef| {
            arena.node(group).label.as_rule().map_or(0, |rule| cfg.rules[rule].dynamic_precedence)
        };
        let highest = arena.groups(head).map(|group| rank(&group)).max();
        let wins = |group: &NodeRef| rank(group) == 0 || Some(rank(group)) == highest;
        if arena.groups(head).all(|group| wins(&group)) {
            continue;
        }
        let contents = |group| (arena.node(group).label, arena.pairs(group).collect());
        let winners: Vec<(Label, Vec<Pair>)> =
            arena.groups(head).filter(wins).map(contents).collect();
        arena.vacate(head);
        winners.into_iter().for_each(|(label, pairs)| arena.add_group(head, label, pairs));
    }
}
