//! The tree that yacc's default choices give, which comes first among the trees of a bison or menhir grammar.
//!
//! yacc's parser is run on the tokens, and its tree is looked up in the forest. That is linear, where
//! comparing the readings of each node, as [`first`](super::first) does, can be worse than cubic.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::choices::{Choices, Way};
use super::sppf::{Placed, Sppf};
use crate::grammar::{Cfg, RuleId, Symbol, TermId};
use crate::table::{Action, Table};

/// The points of a node's [`Choices`] that one reading passes and that have several ways, each with its way.
type Path = SmallVec<[(usize, usize); 2]>;

/// A whole forest, and the table whose default choices are sought in it.
#[derive(Clone, Copy)]
pub(super) struct Rooted<'f> {
    pub(super) sppf: &'f Sppf,
    pub(super) root: Placed,
    pub(super) table: &'f Table,
}

/// The reading that yacc takes of each ambiguous node in its tree. They are found when the first is asked for.
#[derive(Default)]
pub(super) struct DefaultReadings(Option<FxHashMap<Placed, Path>>);

impl DefaultReadings {
    /// Moves yacc's reading to the front of the `choices` of `node`, in a finite forest.
    pub(super) fn put_first(&mut self, forest: Rooted, node: Placed, choices: &mut Choices) {
        let paths = self.0.get_or_insert_with(|| paths(forest).into_iter().flatten().collect());
        paths.get(&node).into_iter().for_each(|path| choices.put_first(path));
    }
}

/// The decisions of yacc's tree in an infinite forest, where one node may be read in several ways.
pub(super) fn decisions(forest: Rooted) -> Option<Vec<u32>> {
    Some(paths(forest)?.iter().flat_map(|(_, path)| path).map(|&(_, way)| way as u32).collect())
}

/// In pre-order. `None` if yacc's parser rejects the input or never ends.
fn paths(forest: Rooted) -> Option<Vec<(Placed, Path)>> {
    let nodes = derive(&forest.sppf.grammar.cfg, forest.table, &tokens(forest))?;
    let (mut paths, mut pending) = (Vec::new(), vec![(forest.root, nodes.len().checked_sub(1)?)]);
    let (mut found, mut children) = (Vec::new(), Vec::new());
    while let Some((placed, index)) = pending.pop() {
        let Derived { rule: Some(rule), first, .. } = nodes[index] else { continue };
        // A preference may have removed yacc's reading, and left one with other children.
        if placed.is_token() {
            return None;
        }
        // Both lists have the last child first.
        let mut next = index;
        while next > first as usize {
            children.push(next - 1);
            next = nodes[next - 1].first as usize;
        }
        if forest.sppf.sole_reading(placed, &mut found).is_none() {
            let ends: Vec<u32> = children.iter().rev().map(|&child| nodes[child].end).collect();
            let path;
            (path, found) = reading(&Choices::of(forest.sppf, placed), rule, &ends)?;
            paths.push((placed, path));
        }
        if found.len() != children.len() {
            return None;
        }
        pending.extend(found.drain(..).zip(children.drain(..)));
    }
    Some(paths)
}

/// The reading by `rule` whose children have these `ends`, and those children, last first.
fn reading(choices: &Choices, rule: RuleId, ends: &[u32]) -> Option<(Path, Vec<Placed>)> {
    let fits = |way: &Way, dot: usize| match *way {
        Way::Child(child, _) => ends.get(dot) == Some(&child.end),
        Way::Done(own) => own == rule && dot == ends.len(),
    };
    // Only the first way chooses among rules.
    let from = |mut way: usize| {
        let (mut path, mut children, mut point) = (Path::new(), Vec::new(), 0);
        loop {
            path.extend((choices.ways[point].len() > 1).then_some((point, way)));
            let Way::Child(child, next) = choices.ways[point][way] else { break };
            children.push(child);
            way = choices.ways[next].iter().position(|way| fits(way, children.len()))?;
            point = next;
        }
        children.reverse();
        Some((path, children))
    };
    (0..choices.ways[0].len()).filter(|&way| fits(&choices.ways[0][way], 0)).find_map(from)
}

/// A forest stores no tokens, but the rules of any tree tell them.
fn tokens(forest: Rooted) -> Vec<TermId> {
    let mut kinds = vec![TermId::END; forest.root.end as usize];
    let (mut pending, mut seen) = (vec![forest.root], FxHashSet::default());
    while let Some(node) = pending.pop() {
        if let Symbol::Term(kind) = node.symbol {
            if let Some(known) = kinds.get_mut(node.start as usize) {
                *known = kind;
            }
        } else if node.start < node.end
            && forest.sppf.sole_reading(node, &mut pending).is_none()
            && seen.insert(node)
        {
            pending.extend(covering_children(&Choices::of(forest.sppf, node), node));
        }
    }
    kinds
}

/// The children of one reading that divides `node`. If none does, those of all, since some lead back to it.
fn covering_children(choices: &Choices, node: Placed) -> Vec<Placed> {
    let is_as_wide = |child: Placed| (child.start, child.end) == (node.start, node.end);
    let rest = choices.least_rest(|child| is_as_wide(child).into());
    if rest[0] > 0 {
        let child = |way: &Way| if let Way::Child(child, _) = way { Some(*child) } else { None };
        return choices.ways.iter().flatten().filter_map(child).collect();
    }
    let goes_on = |way: &Way| match *way {
        Way::Child(child, next) if !is_as_wide(child) && rest[next] == 0 => Some((child, next)),
        _ => None,
    };
    let next = |point: usize| choices.ways[point].iter().find_map(goes_on);
    let steps = std::iter::successors(next(0), |&(_, point)| next(point));
    steps.take(choices.ways.len()).map(|(child, _)| child).collect()
}

/// A node of yacc's tree. A token has no rule.
#[derive(Clone, Copy)]
struct Derived {
    rule: Option<RuleId>,
    end: u32,
    /// The index of the first node of its subtree.
    first: u32,
}

/// The nodes in the order that they are made, so the root is last.
fn derive(cfg: &Cfg, table: &Table, tokens: &[TermId]) -> Option<Vec<Derived>> {
    // So many reductions that uncover nothing older have gone round a cycle.
    let most_idle = 4 * (table.state_count() + cfg.rules.len());
    // Each entry has the number of nodes up to its own.
    let (mut nodes, mut stack) = (Vec::new(), vec![(table.initial(), 0)]);
    let (mut position, mut lowest, mut idle) = (0, 0, 0);
    while idle < most_idle && position <= tokens.len() {
        let token = tokens.get(position).copied().unwrap_or(TermId::END);
        let (state, rule) = match *table.actions(stack.last()?.0, token).first()? {
            Action::Accept => return Some(nodes),
            Action::Shift(state) => {
                (position, lowest, idle) = (position + 1, stack.len(), 0);
                (state, None)
            }
            Action::Reduce(id) if cfg.rules[id].fails() => return None,
            Action::Reduce(id) => {
                let rule = &cfg.rules[id];
                stack.truncate(stack.len() - rule.rhs.len());
                idle = if stack.len() < lowest { 0 } else { idle + 1 };
                lowest = lowest.min(stack.len());
                (table.goto(stack.last()?.0, rule.lhs)?, Some(rule.original))
            }
        };
        nodes.push(Derived { rule, end: position as u32, first: stack.last()?.1 });
        stack.push((state, u32::try_from(nodes.len()).ok()?));
    }
    None
}
