//! The number of trees, and other sums over the shared nodes under one root: cycles and least sizes.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::arena::{Label, NodeRef, Pair};
use super::sppf::{Placed, Sppf};
use crate::error::Error;
use crate::grammar::Symbol;
use crate::limits::{Cancel, Halt, Limits};
use crate::source::{Code, quoted};

/// A number of trees: exact however large, or infinite. It prints as decimal digits or `infinite`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Count(pub(super) Amount);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Amount {
    Finite(BigUint),
    Infinite,
}

impl Count {
    /// Whether there is no end to the trees.
    pub fn is_infinite(&self) -> bool {
        self.0 == Amount::Infinite
    }

    /// The number, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        match &self.0 {
            Amount::Finite(number) => number.try_into().ok(),
            Amount::Infinite => None,
        }
    }
}

impl From<u64> for Count {
    fn from(number: u64) -> Self {
        Count(Amount::Finite(number.into()))
    }
}

impl FromStr for Count {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text == "infinite" {
            return Ok(Count(Amount::Infinite));
        }
        match text.parse() {
            Ok(number) if text.bytes().all(|b| b.is_ascii_digit()) => {
                Ok(Count(Amount::Finite(number)))
            }
            _ => Err(Code::Usage.error(format!("{} is not a whole number", quoted(text))).into()),
        }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Amount::Finite(number) => number.fmt(f),
            Amount::Infinite => f.pad("infinite"),
        }
    }
}

/// The shared nodes under a root. A rule's node that another includes counts as part of that one.
#[derive(Debug, Default)]
pub(super) struct Subforest {
    /// Children before parents, except round a cycle.
    order: Vec<NodeRef>,
    /// For each shared node, one more than its place in `order`; or `UNSEEN` or `OPEN`.
    places: Vec<u32>,
    /// For each shared node, how many alternatives have it as a side.
    uses: Vec<u32>,
    pub(super) cyclic: bool,
    pub(super) ambiguous: bool,
}

/// An alternative, as the places in the order of those sides that are shared nodes.
type Term = [Option<usize>; 2];

const UNSEEN: u32 = 0;
const OPEN: u32 = u32::MAX;

impl Subforest {
    pub(super) fn of(sppf: &Sppf, root: NodeRef) -> Self {
        let arena = &sppf.arena;
        let mut subforest = Subforest::default();
        if arena.packed_len() == 0 {
            return subforest;
        }
        (subforest.places, subforest.uses) =
            (vec![UNSEEN; arena.nodes.len()], vec![0; arena.nodes.len()]);
        let mut pending: Vec<_> =
            sppf.shared_part(root).map(|at| (at, false)).into_iter().collect();
        while let Some((index, leaving)) = pending.pop() {
            let node = NodeRef::shared(index);
            if leaving {
                subforest.order.push(node);
                subforest.places[index] = subforest.order.len() as u32;
            } else if subforest.places[index] == UNSEEN {
                subforest.places[index] = OPEN;
                subforest.ambiguous = subforest.ambiguous || arena.all_pairs(node).nth(1).is_some();
                pending.push((index, true));
                sppf.for_each_part(node, |part| {
                    subforest.uses[part] += 1;
                    match subforest.places[part] {
                        UNSEEN => pending.push((part, false)),
                        place => subforest.cyclic |= place == OPEN,
                    }
                });
            }
        }
        subforest
    }

    fn place(&self, sppf: &Sppf, node: NodeRef) -> Option<usize> {
        if self.order.is_empty() {
            return None;
        }
        sppf.shared_part(node).map(|index| self.places[index] as usize - 1)
    }

    /// The number of trees of an acyclic root.
    pub(super) fn count(&self, sppf: &Sppf, limits: &Limits) -> Result<BigUint, Halt> {
        // A list of n ambiguous items has n counts of up to n bits, so each is freed once used.
        let mut uses: Vec<u32> = self.order.iter().map(|node| self.uses[node.index()]).collect();
        let (mut counts, mut terms) = (Vec::with_capacity(self.order.len()), Vec::new());
        for &node in &self.order {
            self.read_terms(sppf, node, &mut terms);
            limits.poll()?;
            counts.push(sum(&terms, &counts));
            for &place in terms.iter().flatten().flatten() {
                uses[place] -= 1;
                if uses[place] == 0 {
                    counts[place] = BigUint::ZERO;
                }
            }
        }
        Ok(counts.pop().unwrap_or_else(|| 1u8.into()))
    }

    /// The number of trees of any node under an acyclic root, or `cap` if that is less.
    pub(super) fn capped_counts<'a>(
        &'a self,
        sppf: &'a Sppf,
        cap: &BigUint,
        cancel: &Cancel,
    ) -> Option<impl Fn(NodeRef) -> BigUint + use<'a>> {
        let (mut counts, mut terms) = (Vec::with_capacity(self.order.len()), Vec::new());
        for &node in &self.order {
            self.read_terms(sppf, node, &mut terms);
            if cancel.is_cancelled() {
                return None;
            }
            // No count is zero, so one side at the cap settles the sum.
            let is_capped = terms.iter().flatten().flatten().any(|&place| counts[place] == *cap);
            counts.push(if is_capped {
                cap.clone()
            } else {
                sum(&terms, &counts).min(cap.clone())
            });
        }
        Some(move |node| self.place(sppf, node).map_or(1u8.into(), |place| counts[place].clone()))
    }

    fn read_terms(&self, sppf: &Sppf, node: NodeRef, terms: &mut Vec<Term>) {
        terms.clear();
        let term = |pair: Pair| pair.map(|side| self.place(sppf, side));
        sppf.arena.all_pairs(node).for_each(|pair| terms.push(term(pair)));
        // In a trace, a node may wait for its readings. Until then it counts as a leaf.
        if terms.is_empty() {
            terms.push([None; 2]);
        }
    }

    /// For each node under the root, the least number of nodes that a tree of it shows below it.
    /// A cyclic grammar is parsed into shared nodes alone, so the log needs no sizes.
    pub(super) fn least_sizes(&self, sppf: &Sppf) -> FxHashMap<NodeRef, u64> {
        let arena = &sppf.arena;
        let mut sizes: FxHashMap<_, _> = self.order.iter().map(|&node| (node, u64::MAX)).collect();
        let mut order = self.order.clone();
        order.sort_by_key(|&node| arena.node(node).width);
        // Only nodes of one width can lie on a cycle.
        for alike in order.chunk_by(|&a, &b| arena.node(a).width == arena.node(b).width) {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &node in alike {
                    let size = least_size(sppf, node, &sizes);
                    changed |= sizes.insert(node, size) != Some(size);
                }
            }
        }
        sizes
    }
}

fn sum(terms: &[Term], counts: &[BigUint]) -> BigUint {
    let mut sum = BigUint::ZERO;
    for term in terms {
        match term.map(|side| side.map(|place| &counts[place])) {
            [Some(left), Some(right)] => sum += left * right,
            [Some(only), None] | [None, Some(only)] => sum += only,
            [None, None] => sum += 1u8,
        }
    }
    sum
}

fn least_size(sppf: &Sppf, node: NodeRef, sizes: &FxHashMap<NodeRef, u64>) -> u64 {
    let size = |side| sizes.get(&side).copied().unwrap_or(0);
    let of_group = |group| {
        let label = sppf.arena.node(group).label;
        let is_rule = label.as_intermediate().is_none() && label != Label::LEAF;
        let shown = is_rule.then(|| {
            let right_side = sppf.right_side(label);
            let nodes =
                right_side.symbols.iter().filter(|symbol| matches!(symbol, Symbol::Nonterm(_)));
            nodes.count() as u64 - u64::from(right_side.spliced.is_some())
        });
        let below = sppf.arena.pairs(group).map(|[a, b]| size(a).saturating_add(size(b)));
        below.min().unwrap_or(u64::MAX).saturating_add(shown.unwrap_or(0))
    };
    sppf.arena.groups(node).map(of_group).min().unwrap_or(0)
}

impl Sppf {
    fn for_each_part(&self, node: NodeRef, visit: impl FnMut(usize)) {
        self.arena
            .all_pairs(node)
            .flatten()
            .filter_map(|side| self.shared_part(side))
            .for_each(visit);
    }

    /// The first cycle under `root` in the order of readings, spliced nodes included.
    pub(super) fn find_cycle(&self, root: Placed) -> Option<Vec<Placed>> {
        let children = |parent| {
            let layers = self.placements(parent).into_iter().flat_map(|(_, layers)| layers);
            layers.flatten().filter(|child| !child.is_token()).collect::<Vec<_>>().into_iter()
        };
        let mut depths = FxHashMap::from_iter([(root, Some(0))]);
        let mut path = vec![(root, children(root))];
        while let Some((parent, rest)) = path.last_mut() {
            let Some(child) = rest.next() else {
                depths.insert(*parent, None);
                path.pop();
                continue;
            };
            match depths.get(&child) {
                Some(&Some(depth)) => return Some(path[depth..].iter().map(|on| on.0).collect()),
                Some(None) => {}
                None => {
                    depths.insert(child, Some(path.len()));
                    path.push((child, children(child)));
                }
            }
        }
        None
    }
}
