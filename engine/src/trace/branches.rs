//! How each branch of a fork ends.
//!
//! The edge that a branch's action makes is marked, and a reduction hands the marks of the edges that it
//! pops to its own. A branch lives for as long as a head leads to one of its marks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Role, Snapshot, Trace, Vertex};
use crate::forest::Placed;
use crate::inspect::Action;

/// How many steps after the fork are followed.
const FOLLOWED: usize = 20_000;

/// What became of one action of a fork.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BranchEnd {
    /// The rule that the branch reduces by; none if it shifts.
    pub rule: Option<usize>,
    /// How it ends.
    pub fate: Fate,
    /// The step at which that is settled.
    pub step: usize,
}

/// The end of a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// Its last head dies.
    Dies,
    /// It gives a node the same span as another branch does, so the node has both readings.
    Ambiguous,
    /// It is the only one left.
    Survives,
    /// It was still going when the search gave up.
    Unknown,
}

/// An edge, by its label and its lower vertex.
type Edge = (Placed, usize);

impl Trace {
    /// How each branch ends, if the present step is a fork. It records as far as it must.
    pub fn branch_ends(&mut self) -> Vec<BranchEnd> {
        let fork = self.snapshot();
        let Some((vertex, cell)) =
            fork.focus().zip(fork.step.cell()).filter(|_| fork.step.kind() == Kind::Fork)
        else {
            return Vec::new();
        };
        let (first, forking, position) = (fork.step.index(), vertex.id(), vertex.position());
        let unknown = |action| {
            let rule = if let Action::Reduce(rule) = action { Some(rule.number()) } else { None };
            BranchEnd { rule, fate: Fate::Unknown, step: first + FOLLOWED }
        };
        let mut ends: Vec<BranchEnd> =
            cell.actions().take(u64::BITS as usize).map(unknown).collect();
        let (mut open, mut marks) =
            (u64::MAX >> (u64::BITS as usize - ends.len()), FxHashMap::default());
        let mut begun = 0;
        for index in first + 1..=first + FOLLOWED {
            if open == 0 || self.seek(index) != index {
                break;
            }
            let now = self.snapshot();
            let actor =
                now.path().first().copied().or(now.uncovered()).filter(|it| it.id() == forking);
            let rule = now.step.rule().map(|rule| rule.number());
            let own = actor
                .and(ends.iter().position(|end| end.rule == rule))
                .map_or(0, |branch| 1 << branch);
            begun |= own;
            let met = hand_on(now, own, &mut marks) & open;
            let (settled, fate) = match now.step.kind() {
                Kind::Ambiguity if met.count_ones() > 1 => (met, Fate::Ambiguous),
                Kind::Drop => (open & begun & !living(now, position, &marks), Fate::Dies),
                Kind::Error => (open, Fate::Dies),
                Kind::Accept => (open, Fate::Survives),
                Kind::Restart => break,
                // Once no other is left, it only has to outlast its token.
                _ if open.count_ones() == 1
                    && now.heads().len() == 1
                    && now.step.position() > position =>
                {
                    (open & living(now, position, &marks), Fate::Survives)
                }
                _ => continue,
            };
            for (_, end) in
                ends.iter_mut().enumerate().filter(|(branch, _)| settled >> branch & 1 == 1)
            {
                (end.fate, end.step) = (fate, index);
            }
            open &= !settled;
        }
        self.seek(first);
        ends
    }
}

/// Marks the edge that the step made, and gives the marks that met on it.
fn hand_on(now: Snapshot, own: u64, marks: &mut FxHashMap<Edge, u64>) -> u64 {
    let Some(uncovered) = now.uncovered() else { return 0 };
    let path: Vec<Vertex> = now.path().into_iter().chain([uncovered]).collect();
    let on = |(node, below): (crate::Node, Vertex)| {
        marks.get(&(node.placed, below.id())).copied().unwrap_or(0)
    };
    let popped = path.windows(2).flat_map(|pair| pair[0].edges().filter(|edge| edge.1 == pair[1]));
    let mut met = popped.map(on).fold(own, |all, some| all | some);
    match now.step.node() {
        Some(node) if met != 0 => {
            let edge = marks.entry((node.placed, uncovered.id())).or_default();
            *edge |= met;
            met = *edge;
        }
        Some(_) => {}
        // It joined another path of the same rule, which came down to the same vertex.
        None => {
            met |= marks
                .iter()
                .filter(|(edge, _)| edge.1 == uncovered.id())
                .fold(0, |all, it| all | it.1)
        }
    }
    met
}

/// The marks that a living head leads to. None lies wholly before `position`.
fn living(now: Snapshot, position: usize, marks: &FxHashMap<Edge, u64>) -> u64 {
    let heads = now.heads().into_iter().filter(|head| head.role != Role::Dying);
    let (mut pending, mut seen, mut found) =
        (Vec::from_iter(heads.map(|it| it.vertex)), FxHashSet::default(), 0);
    while let Some(vertex) = pending.pop() {
        for (node, below) in vertex.edges() {
            found |= marks.get(&(node.placed, below.id())).unwrap_or(&0);
            if below.position() >= position && seen.insert(below.id()) {
                pending.push(below);
            }
        }
    }
    found
}
