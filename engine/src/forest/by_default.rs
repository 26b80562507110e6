//! The tree of an infinite forest that yacc's default choices give.
//!
//! A finite forest has it [first](super::first) already. Round a cycle there may be no least history,
//! so here yacc's parser is run on the tokens, and its tree is looked up.

use super::Forest;
use super::choices::{Choices, Way};
use crate::grammar::{Cfg, RuleId, TermId};
use crate::table::{Action, Table};

/// A node of yacc's tree. A token has no rule.
struct Derived {
    rule: Option<RuleId>,
    end: u32,
    children: Vec<usize>,
}

/// The decisions of that tree, unless yacc's parser rejects `tokens` or never ends.
pub(super) fn decisions(forest: &Forest, table: &Table, tokens: &[TermId]) -> Option<Vec<u32>> {
    let nodes = derive(forest.cfg(), table, tokens)?;
    let (mut decisions, mut pending) = (Vec::new(), vec![(forest.root, nodes.last()?)]);
    while let Some((placed, Derived { rule, children, .. })) = pending.pop() {
        let Some(rule) = *rule else { continue };
        let ends: Vec<u32> = children.iter().map(|&child| nodes[child].end).collect();
        let (mut found, mut is_there) = (Vec::new(), true);
        let read = forest.read(placed, &mut found, |choices, point| {
            let way = path(choices, rule, &ends)
                .and_then(|path| path.into_iter().find(|it| it.0 == point));
            is_there &= way.is_some();
            let way = way.map_or(0, |it| it.1);
            decisions.push(way as u32);
            way
        });
        if !is_there || read != Some(rule) || found.len() != children.len() {
            return None;
        }
        pending.extend(found.into_iter().zip(children.iter().rev().map(|&child| &nodes[child])));
    }
    Some(decisions)
}

/// Each point and way of the reading by `rule` whose children have these `ends`.
fn path(choices: &Choices, rule: RuleId, ends: &[u32]) -> Option<Vec<(usize, usize)>> {
    let fits = |way: &Way, dot: usize| match *way {
        Way::Child(child, _) => ends.get(dot) == Some(&child.end),
        Way::Done(own) => own == rule && dot == ends.len(),
    };
    // Only the first way chooses among rules.
    let from = |first: usize| {
        let mut path = vec![(0, first)];
        while let Some(&Way::Child(_, next)) =
            path.last().map(|&(point, way)| &choices.ways[point][way])
        {
            path.push((next, choices.ways[next].iter().position(|way| fits(way, path.len()))?));
        }
        Some(path)
    };
    (0..choices.ways[0].len()).filter(|&way| fits(&choices.ways[0][way], 0)).find_map(from)
}

/// The nodes in the order that they are made, so the root is last.
fn derive(cfg: &Cfg, table: &Table, tokens: &[TermId]) -> Option<Vec<Derived>> {
    // So many reductions that uncover nothing older have gone round a cycle.
    let most_idle = 4 * (table.state_count() + cfg.rules.len());
    let (mut nodes, mut states, mut stack) = (Vec::new(), vec![table.initial()], Vec::new());
    let (mut position, mut lowest, mut idle) = (0, 0, 0);
    while idle < most_idle && position <= tokens.len() {
        let token = tokens.get(position).copied().unwrap_or(TermId::END);
        let (state, rule, children) = match *table.actions(*states.last()?, token).first()? {
            Action::Accept => return Some(nodes),
            Action::Shift(state) => {
                (position, lowest, idle) = (position + 1, states.len(), 0);
                (state, None, Vec::new())
            }
            Action::Reduce(id) => {
                let rule = &cfg.rules[id];
                let children = stack.split_off(stack.len() - rule.rhs.len());
                states.truncate(stack.len() + 1);
                idle = if states.len() < lowest { 0 } else { idle + 1 };
                lowest = lowest.min(states.len());
                (table.goto(*states.last()?, rule.lhs)?, Some(rule.original), children)
            }
        };
        states.push(state);
        stack.push(nodes.len());
        nodes.push(Derived { rule, end: position as u32, children });
    }
    None
}
