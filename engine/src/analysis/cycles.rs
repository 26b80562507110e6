//! What makes trees endless or huge with no further token: cycles, and large empty trees.

use super::{Lists, components};
use crate::grammar::{Cfg, NontermId, Production, RuleId, Symbol};

/// One cycle for each group of non-terminals that derive each other. Each rule of a cycle can
/// derive just the head of the next, and the last that of the first.
pub(crate) fn cycles(cfg: &Cfg, nullable: &[bool]) -> Vec<Vec<RuleId>> {
    let count = cfg.nonterminals.len();
    let steps = unit_steps(cfg, nullable);
    let edges: Vec<_> = steps.iter().map(|&(from, (_, to))| (from, to.0)).collect();
    let groups = components(&Lists::grouped(count, &edges));
    let steps = Lists::grouped(count, &steps);
    let mut group_of = vec![0; count];
    for (group, members) in groups.iter().enumerate() {
        members.iter().for_each(|&member| group_of[member as usize] = group);
    }
    let mut visited_at = vec![None; count];
    let mut cycles = Vec::new();
    for (group, members) in groups.iter().enumerate() {
        let mut at = members.iter().min().map_or(0, |&first| first as usize);
        let mut path = Vec::new();
        while let Some(&(rule, to)) = steps[at].iter().find(|(_, to)| group_of[to.index()] == group)
        {
            if let Some(start) = visited_at[at].replace(path.len()) {
                cycles.push(path.split_off(start));
                break;
            }
            path.push(rule);
            at = to.index();
        }
    }
    cycles.sort();
    cycles
}

/// For each non-terminal, whether it derives itself.
pub(crate) fn on_cycles(cfg: &Cfg, nullable: &[bool]) -> Vec<bool> {
    let edges: Vec<_> =
        unit_steps(cfg, nullable).iter().map(|&(from, (_, to))| (from, to.0)).collect();
    let successors = Lists::grouped(cfg.nonterminals.len(), &edges);
    let mut on_cycles = vec![false; cfg.nonterminals.len()];
    for members in components(&successors).iter() {
        for &member in members {
            on_cycles[member as usize] =
                members.len() > 1 || successors[member as usize].contains(&member);
        }
    }
    on_cycles
}

/// `(A, (rule, B))` for each rule `A -> α B β` whose `α` and `β` are nullable.
fn unit_steps(cfg: &Cfg, nullable: &[bool]) -> Vec<(u32, (RuleId, NontermId))> {
    let mut steps = Vec::new();
    for id in cfg.rule_ids().filter(|&id| cfg.rules[id].useful) {
        let rule = &cfg.rules[id];
        let vanishes =
            |symbol: &&Symbol| matches!(symbol, Symbol::Nonterm(n) if nullable[n.index()]);
        let mut solid = rule.rhs.iter().filter(|symbol| !vanishes(symbol));
        match (solid.next(), solid.next()) {
            (None, _) => steps.extend(rule.nonterminals().map(|to| (rule.lhs.0, (id, to)))),
            (Some(&Symbol::Nonterm(to)), None) => steps.push((rule.lhs.0, (id, to))),
            _ => {}
        }
    }
    steps
}

/// The most nodes in a tree that covers no token, which can double with each rule: `A -> B B`,
/// `B -> C C`, and so on. A cycle is not followed round.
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
