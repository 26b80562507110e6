//! Trees one after another, and the tree at a given place in that order.

use num_bigint::BigUint;

use super::census::Census;
use super::choices::{Choices, Way};
use super::layout::Placed;
use super::smallest::SmallestFirst;
use super::tree::walk;
use super::{Node, Tree};

/// Counts through sequences of decisions, where earlier ones determine which later ones exist.
#[derive(Default)]
pub(super) struct Odometer {
    decisions: Vec<u32>,
    /// How many ways each decision had in this round.
    ways: Vec<u32>,
}

impl Odometer {
    pub(super) fn decide(&mut self, ways: usize) -> usize {
        self.ways.push(ways as u32);
        if self.decisions.len() < self.ways.len() {
            self.decisions.push(0);
        }
        self.decisions[self.ways.len() - 1] as usize
    }

    pub(super) fn decisions(&self) -> &[u32] {
        &self.decisions
    }

    /// Ends a round, and tells whether there is another.
    pub(super) fn advance(&mut self) -> bool {
        while let (Some(taken), Some(ways)) = (self.decisions.pop(), self.ways.pop()) {
            if taken + 1 < ways {
                self.decisions.push(taken + 1);
                self.ways.clear();
                return true;
            }
        }
        false
    }
}

pub(super) enum Trees<'f> {
    One(Option<Node<'f>>),
    Finite { root: Node<'f>, odometer: Odometer, started: bool },
    Infinite(Box<SmallestFirst<'f>>),
}

impl<'f> Trees<'f> {
    pub(super) fn new(root: Node<'f>, census: &Census) -> Self {
        if census.cyclic {
            Trees::Infinite(Box::new(SmallestFirst::new(root, census)))
        } else if census.ambiguous {
            Trees::Finite { root, odometer: Odometer::default(), started: false }
        } else {
            Trees::One(Some(root))
        }
    }
}

impl<'f> Iterator for Trees<'f> {
    type Item = Tree<'f>;

    fn next(&mut self) -> Option<Tree<'f>> {
        match self {
            Trees::One(root) => root.take().map(|root| Tree { root, decisions: Vec::new() }),
            Trees::Infinite(trees) => trees.next(),
            Trees::Finite { root, odometer, started } => {
                if std::mem::replace(started, true) {
                    walk(*root, |_, choices, at| odometer.decide(choices.ways[at].len()))
                        .for_each(drop);
                    if !odometer.advance() {
                        *self = Trees::One(None);
                        return None;
                    }
                }
                Some(Tree { root: *root, decisions: odometer.decisions.clone() })
            }
        }
    }
}

/// The tree of an acyclic `root` that has `index` others before it.
pub(super) fn tree_at<'f>(root: Node<'f>, census: &Census, index: BigUint) -> Option<Tree<'f>> {
    let forest = root.forest;
    // Any count above the index acts like any other, and small numbers are quick.
    let cap = &index + 1u8;
    let count = census.capped_counts(forest, &cap);
    if index >= count(root.placed.node) {
        return None;
    }
    let (mut pending, mut children) = (vec![(root.placed, index)], Vec::new());
    let mut decisions = Vec::new();
    while let Some((parent, mut index)) = pending.pop() {
        if forest.sole_reading(parent, &mut children).is_none() {
            let choices = forest.choices(parent);
            let trees_of = |child: Placed| count(child.node);
            let rest = trees_from(&choices, &cap, trees_of);
            let (mut point, mut so_far) = (Some(0), BigUint::from(1u8));
            while let Some(ways) = point.take().map(|point| &choices.ways[point]) {
                let mut taken = 0;
                while let Some(&way) = ways.get(taken) {
                    let trees = &so_far * trees_by(way, &rest, trees_of);
                    if index < trees {
                        break;
                    }
                    index -= trees;
                    taken += 1;
                }
                decisions.extend((ways.len() > 1).then_some(taken as u32));
                if let Way::Child(child, next) = *ways.get(taken)? {
                    so_far = (so_far * trees_of(child)).min(cap.clone());
                    children.push(child);
                    point = Some(next);
                }
            }
            children.reverse();
        }
        for child in children.drain(..).filter(|child| !child.is_token()) {
            let trees = count(child.node);
            pending.push((child, &index % &trees));
            index /= trees;
        }
    }
    Some(Tree { root, decisions })
}

/// For each point, the number of ways to finish a reading and choose its remaining children's trees.
fn trees_from(
    choices: &Choices,
    cap: &BigUint,
    trees_of: impl Fn(Placed) -> BigUint + Copy,
) -> Vec<BigUint> {
    let mut rest = vec![BigUint::ZERO; choices.ways.len()];
    for &point in &choices.last_first {
        let all: BigUint =
            choices.ways[point].iter().map(|&way| trees_by(way, &rest, trees_of)).sum();
        rest[point] = all.min(cap.clone());
    }
    rest
}

fn trees_by(way: Way, rest: &[BigUint], trees_of: impl Fn(Placed) -> BigUint) -> BigUint {
    match way {
        Way::Child(child, next) => trees_of(child) * &rest[next],
        Way::Done(_) => 1u8.into(),
    }
}
