//! Trees one after another, and the tree at a given place in that order.

use std::hash::{DefaultHasher, Hash, Hasher};

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::choices::{Choices, Odometer, Way};
use super::count::{Amount, Count, Subforest};
use super::smallest::SmallestFirst;
use super::sppf::Placed;
use super::walk::walk;
use super::{Forest, Node, Tree, Visit};
use crate::error::Error;
use crate::limits::Cancel;
use crate::source::{Code, Place};

/// A search for [twins](listing) may visit so many positions, and look ahead at so many trees.
const NEAR: u64 = 1 << 18;
const AHEAD: u64 = 64;

impl Forest<'_> {
    /// The first tree, which is the only one unless the forest [is ambiguous](Self::is_ambiguous).
    pub fn tree(&self) -> Tree<'_> {
        self.trees().next().expect("every forest has a tree")
    }

    /// The tree, where there should be just one.
    ///
    /// # Errors
    ///
    /// [`Error::Ambiguous`], at the first node that has several readings.
    pub fn only_tree(&self) -> Result<Tree<'_>, Error> {
        if !self.is_ambiguous() {
            return Ok(self.tree());
        }
        // The walk stops at the first choice, so it ends even in an infinite forest.
        let choice = walk(self.root(), |_, _, _| 0).find_map(|visit| match visit {
            Visit::Enter(node, _) if node.is_ambiguous() => Some(node),
            _ => None,
        });
        let node = choice.unwrap_or(self.root());
        let rules: Vec<_> = node.readings().take(2).map(|reading| reading.rule()).collect();
        let help = match rules[..] {
            [one, other] if one != other => format!("by `{one}`, and by `{other}`"),
            _ => format!("by `{}`, divided in different ways", rules[0]),
        };
        let fault = Code::Ambiguity.error(format!("this `{}` has several readings", node.name()));
        Err(Error::Ambiguous(Box::new(
            fault.at(Place::new(self.text(), node.range())).with_help(help),
        )))
    }

    /// The trees, lazily. They sort by the root's reading, then by its children's trees from the left.
    ///
    /// The tree of a grammar's own tool comes first. After it an infinite forest gives small trees first, and
    /// ends only at the memory limit or when cancelled.
    pub fn trees(&self) -> impl Iterator<Item = Tree<'_>> {
        listing(self.root(), self.subforest())
    }

    /// The tree at this place among [`trees`](Self::trees), counted from 1, without listing the others.
    ///
    /// An infinite forest must list them, and gives `None` for a place too far to reach in seconds.
    pub fn nth(&self, place: &Count) -> Option<Tree<'_>> {
        let is_shaped = self.cfg().directives.shapes_first_tree;
        match place.to_u64().filter(|&it| is_shaped && it <= NEAR / (u64::from(self.root.end) + 1))
        {
            // Only the trees before it can tell whether it is a twin.
            Some(place) => self.trees().nth(place.checked_sub(1)? as usize),
            None => tree_at_place(self.root(), self.subforest(), place, &Cancel::new())
                .map(|tree| if is_shaped { tree.shaped() } else { tree }),
        }
    }
}

impl<'f> Node<'f> {
    /// Its trees, in the order of [`Forest::trees`].
    pub fn trees(self) -> impl Iterator<Item = Tree<'f>> {
        listing(self, &Subforest::of(&self.forest.sppf, self.placed.node))
    }
}

/// Where the grammar's tool shapes every tree, two can come to print alike. One of such *twins* keeps
/// what tells it apart: the later one, unless that has nothing to hide.
fn listing<'f>(root: Node<'f>, subforest: &Subforest) -> impl Iterator<Item = Tree<'f>> + use<'f> {
    let is_shaped = root.forest.cfg().directives.shapes_first_tree && subforest.ambiguous;
    let (mut first, mut printed, mut unshaped) = (None, FxHashSet::default(), FxHashSet::default());
    Trees::new(root, subforest).enumerate().map(move |(index, tree)| {
        if !is_shaped {
            return tree;
        } else if index == 0 {
            return first.insert(tree.shaped()).clone();
        }
        if let Some(first) = first.take() {
            printed.insert(fingerprint(&first));
            let ahead = AHEAD.min(NEAR / (root.tokens().len() as u64 + 1)) as usize;
            let trees = Trees::new(root, &Subforest::of(&root.forest.sppf, root.placed.node));
            unshaped.extend(trees.skip(2).take(ahead).map(|it| fingerprint(&it)));
        }
        let (shaped, own) = (tree.shaped(), fingerprint(&tree));
        let print = fingerprint(&shaped);
        if (print == own || !unshaped.contains(&print)) && printed.insert(print) {
            return shaped;
        }
        printed.insert(own);
        tree
    })
}

fn fingerprint(tree: &Tree) -> u64 {
    let mut hasher = DefaultHasher::new();
    tree.walk().for_each(|visit| match visit {
        Visit::Enter(node, rule) => (0u8, rule.label().unwrap_or(node.name())).hash(&mut hasher),
        Visit::Token(token) => (1u8, token.text()).hash(&mut hasher),
        Visit::Leave => 2u8.hash(&mut hasher),
    });
    hasher.finish()
}

pub(super) fn tree_at_place<'f>(
    root: Node<'f>,
    subforest: &Subforest,
    place: &Count,
    cancel: &Cancel,
) -> Option<Tree<'f>> {
    match &place.0 {
        _ if subforest.cyclic => {
            SmallestFirst::new(root, subforest).tree_at(place.to_u64()?.checked_sub(1)?, cancel)
        }
        Amount::Finite(place) if place.bits() > 0 => tree_at(root, subforest, place - 1u8, cancel),
        _ => None,
    }
}

pub(super) enum Trees<'f> {
    One(Option<Node<'f>>),
    Finite { root: Node<'f>, odometer: Odometer, started: bool },
    Infinite(Box<SmallestFirst<'f>>),
}

impl<'f> Trees<'f> {
    pub(super) fn new(root: Node<'f>, subforest: &Subforest) -> Self {
        if subforest.cyclic {
            Trees::Infinite(Box::new(SmallestFirst::new(root, subforest)))
        } else if subforest.ambiguous {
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
            Trees::One(root) => root.take().map(|root| Tree::new(root, Vec::new())),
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
                Some(Tree::new(*root, odometer.decisions.clone()))
            }
        }
    }
}

/// The tree of an acyclic `root` that has `index` others before it.
pub(super) fn tree_at<'f>(
    root: Node<'f>,
    subforest: &Subforest,
    index: BigUint,
    cancel: &Cancel,
) -> Option<Tree<'f>> {
    let forest = root.forest;
    if index == BigUint::ZERO {
        return Some(Tree::new(root, Vec::new()));
    }
    // Any count above the index acts like any other, and small numbers are quick.
    let cap = &index + 1u8;
    let count = subforest.capped_counts(&forest.sppf, &cap, cancel)?;
    if index >= count(root.placed.node) {
        return None;
    }
    let (mut pending, mut children) = (vec![(root.placed, index)], Vec::new());
    let mut decisions = Vec::new();
    while let Some((parent, mut index)) = pending.pop() {
        if forest.sppf.sole_reading(parent, &mut children).is_none() {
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
                if ways.len() > 1 {
                    decisions.push(taken as u32);
                }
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
    Some(Tree::new(root, decisions))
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
