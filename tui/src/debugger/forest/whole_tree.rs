//! From the readings that are chosen to a whole tree, and back.

use std::collections::HashMap;

use glrdbg_engine::{Node, Rule, Tree, Visit};

use super::folds::{Folds, Path};
use super::reading::affordable;

/// A tree that nests this deep over the same tokens is taken to be endless.
const LONGEST_CYCLE: usize = 10_000;
/// How many children the readings before a chosen one may have, as each frame goes through them.
const MOST_CHILDREN: usize = 1_000_000;

/// A node of a tree that has, or lies above, a reading other than the first.
struct Choice {
    reading: usize,
    /// Each child that is one too: its place from the last, and its index among the choices.
    below: Vec<(usize, usize)>,
}

/// A node that a walk is inside. Its children count from the first until all are known.
struct Inside<'f> {
    node: Node<'f>,
    rule: Rule<'f>,
    children: Vec<Node<'f>>,
    below: Vec<(usize, usize)>,
}

impl Folds {
    /// The tree that the chosen readings make, unless they go round a cycle.
    pub fn tree<'f>(&self, root: Node<'f>) -> Option<Tree<'f>> {
        if self.readings.is_empty() {
            return root.trees().next();
        }
        // With each path, the number of its ancestors that cover the same tokens.
        let mut pending = vec![(Path::of_root(root), 0)];
        root.tree_by(|node| {
            let (path, alike) = pending.pop().filter(|&(_, alike)| alike < LONGEST_CYCLE)?;
            let chosen = self.readings.get(&path).copied().unwrap_or(0);
            let count = node.readings().take(chosen + 1).count();
            let reading = node.readings().nth(chosen.checked_rem(count)?)?;
            let children = reading.children().iter().rev().enumerate();
            pending.extend(children.filter(|(_, child)| !child.is_token()).map(|(at, child)| {
                (path.child(at), if child.tokens() == node.tokens() { alike + 1 } else { 0 })
            }));
            Some(reading)
        })
    }

    /// Chooses the readings that make `tree`, and gives the paths from a node whose reading has
    /// changed up to the root. `None` if some reading comes after too many others.
    pub fn show_tree(&mut self, tree: &Tree) -> Option<Vec<Path>> {
        let choices = choices(tree)?;
        let mut readings = HashMap::new();
        // Parents come after their children, and the root last.
        let mut places = vec![(Path::of_root(tree.root()), None); choices.len()];
        for (index, choice) in choices.iter().enumerate().rev() {
            let path = places[index].0;
            if choice.reading > 0 {
                readings.insert(path, choice.reading);
            }
            for &(from_last, child) in &choice.below {
                places[child] = (path.child(from_last), Some(index));
            }
        }
        let before = std::mem::replace(&mut self.readings, readings);
        let changed =
            places.iter().rposition(|(path, _)| before.get(path) != self.readings.get(path));
        let upwards = std::iter::successors(changed, |&index| places[index].1);
        Some(upwards.map(|index| places[index].0).collect())
    }
}

fn choices(tree: &Tree) -> Option<Vec<Choice>> {
    let (mut choices, mut inside) = (Vec::new(), Vec::<Inside>::new());
    for visit in tree.walk() {
        match visit {
            Visit::Token(token) => inside.last_mut()?.children.push(token),
            Visit::Enter(node, rule) => {
                inside.push(Inside { node, rule, children: Vec::new(), below: Vec::new() });
            }
            Visit::Leave => {
                let mut done = inside.pop()?;
                let reading = done.reading()?;
                let index = (reading > 0 || !done.below.is_empty()).then_some(choices.len());
                done.below.iter_mut().for_each(|(at, _)| *at = done.children.len() - 1 - *at);
                if index.is_some() {
                    choices.push(Choice { reading, below: done.below });
                }
                if let Some(parent) = inside.last_mut() {
                    parent.below.extend(index.map(|index| (parent.children.len(), index)));
                    parent.children.push(done.node);
                }
            }
        }
    }
    Some(choices)
}

impl Inside<'_> {
    fn reading(&self) -> Option<usize> {
        if !self.node.is_ambiguous() {
            return Some(0);
        }
        let most = MOST_CHILDREN.max(2 * self.children.len());
        affordable(self.node, most).take_while(|(_, is_cheap)| *is_cheap).position(
            |(reading, _)| reading.rule() == self.rule && reading.children() == self.children,
        )
    }
}
