//! The readings of one ambiguous node, as paths through a small graph.
//!
//! A node can have exponentially many readings, so they are never listed. The graph does not depend
//! on how a parser binarised the rule, which is why all engines give trees in one order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sppf::{Placed, RightSide, Sppf};
use crate::grammar::RuleId;

/// One way on from a point in a reading.
#[derive(Clone, Copy, Debug)]
pub(super) enum Way {
    Child(Placed, usize),
    Done(RuleId),
}

/// The ways on from each point, in the order of readings. Every reading starts at point 0.
#[derive(Debug)]
pub(super) struct Choices {
    pub(super) ways: Vec<Vec<Way>>,
    /// The points, each after those that it leads to unless they lie on a circle.
    pub(super) last_first: Vec<usize>,
    pub(super) has_circle: bool,
}

impl Choices {
    /// Moves the way that `path` takes from each of its points to the front.
    pub(super) fn put_first(&mut self, path: &[(usize, usize)]) {
        path.iter().for_each(|&(point, way)| self.ways[point][..=way].rotate_right(1));
    }

    pub(super) fn of(sppf: &Sppf, parent: Placed) -> Self {
        let mut choices = Choices {
            ways: LinkGraph::of(sppf, parent).ways(),
            last_first: vec![],
            has_circle: false,
        };
        for ways in &mut choices.ways {
            let is_choice = ways.len() > 1;
            for way in ways {
                if let Way::Child(child, _) = way {
                    *child = sppf.as_leaf(*child);
                    child.mark.revealed = is_choice;
                }
            }
        }
        choices.has_circle = choices.sort_points();
        if choices.has_circle {
            // A repetition of something empty has endless readings: first ways must still finish.
            let rest = choices.least_rest(|_| 1);
            for ways in &mut choices.ways {
                ways.sort_by_key(|way| match way {
                    Way::Child(_, next) => rest[*next] + 1,
                    Way::Done(_) => 0,
                });
            }
        }
        choices
    }

    /// Fills `last_first`, and tells whether the graph has a circle.
    fn sort_points(&mut self) -> bool {
        let (mut open, mut seen) = (vec![false; self.ways.len()], vec![false; self.ways.len()]);
        let (mut path, mut circle) = (vec![(0, 0)], false);
        (open[0], seen[0]) = (true, true);
        while let Some((point, way)) = path.pop() {
            let Some(&taken) = self.ways[point].get(way) else {
                open[point] = false;
                self.last_first.push(point);
                continue;
            };
            path.push((point, way + 1));
            if let Way::Child(_, next) = taken {
                circle |= open[next];
                if !std::mem::replace(&mut seen[next], true) {
                    open[next] = true;
                    path.push((next, 0));
                }
            }
        }
        circle
    }

    /// Each point and way of the reading that has `count` children, of which each `fits` at its index.
    pub(super) fn path_to(
        &self,
        count: usize,
        fits: impl Fn(usize, Placed) -> bool,
    ) -> Option<Vec<(usize, usize)>> {
        let (mut path, mut failed) = (vec![(0, 0)], FxHashSet::default());
        loop {
            let (&(point, way), depth) = (path.last()?, path.len() - 1);
            match self.ways[point].get(way) {
                Some(Way::Done(_)) if depth == count => return Some(path),
                Some(&Way::Child(child, next))
                    if depth < count
                        && fits(depth, child)
                        && !failed.contains(&(next, depth + 1)) =>
                {
                    path.push((next, 0));
                }
                Some(_) => path[depth].1 += 1,
                None => {
                    failed.insert((point, depth));
                    path.pop();
                }
            }
        }
    }

    /// For each point, the least total `cost` of the children that finish a reading from there.
    pub(super) fn least_rest(&self, cost: impl Fn(Placed) -> u64) -> Vec<u64> {
        let mut rest = vec![u64::MAX; self.ways.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &point in &self.last_first {
                for way in &self.ways[point] {
                    let total = match *way {
                        Way::Child(child, next) => rest[next].saturating_add(cost(child)),
                        Way::Done(_) => 0,
                    };
                    changed |= total < rest[point];
                    rest[point] = rest[point].min(total);
                }
            }
        }
        rest
    }
}

/// Among children that end at one place: the rule that holds the child, and where that rule ends.
type Tie = (RuleId, u32, bool);

#[derive(Clone, Copy)]
enum Link {
    Child(Placed, Tie, usize),
    /// Goes on with no child.
    Pass(usize),
    /// As `Pass`, into the node's rule of this rank.
    Enter(usize, usize),
    Done(RuleId),
}

/// The graph with links that take no child, which join spliced nodes to their parents.
struct LinkGraph {
    links: Vec<Vec<Link>>,
    /// For a spliced node and the point on one side of it, the point on its other side.
    splices: FxHashMap<(Placed, usize, bool), usize>,
    pending: Vec<(Placed, usize, usize)>,
}

impl LinkGraph {
    fn of(sppf: &Sppf, parent: Placed) -> Self {
        let mut graph =
            LinkGraph { links: vec![vec![]], splices: FxHashMap::default(), pending: vec![] };
        let groups = sppf.alternatives(parent);
        // The rules of a repetition are not the user's: its readings sort by boundaries alone.
        let repeats = groups.iter().any(|(right_side, _)| right_side.spliced == Some(0));
        for (rank, (right_side, layers)) in groups.iter().enumerate() {
            let from = if repeats { 0 } else { graph.point() };
            if !repeats {
                graph.links[0].push(Link::Enter(rank, from));
            }
            let to = graph.point();
            graph.links[to].push(Link::Done(right_side.rule));
            graph.connect(sppf, right_side, layers, (right_side.rule, parent.end, false), from, to);
        }
        while let Some((spliced, from, to)) = graph.pending.pop() {
            for (right_side, layers) in sppf.placements(spliced) {
                graph.connect(
                    sppf,
                    &right_side,
                    &layers,
                    (right_side.rule, spliced.end, true),
                    from,
                    to,
                );
            }
        }
        graph
    }

    fn point(&mut self) -> usize {
        self.links.push(Vec::new());
        self.links.len() - 1
    }

    fn connect(
        &mut self,
        sppf: &Sppf,
        right_side: &RightSide,
        layers: &[Vec<Placed>],
        tie: Tie,
        from: usize,
        to: usize,
    ) {
        if layers.is_empty() {
            self.links[from].push(Link::Pass(to));
        }
        let mut before = FxHashMap::default();
        for (dot, layer) in layers.iter().enumerate() {
            let is_last = dot + 1 == layers.len();
            let mut after = FxHashMap::default();
            for &child in layer {
                let left = if dot == 0 { from } else { before[&child.start] };
                let right = if is_last {
                    to
                } else {
                    *after.entry(child.end).or_insert_with(|| self.point())
                };
                if right_side.spliced == Some(dot) {
                    self.splice(child, left, right, is_last && dot > 0);
                } else if sppf.is_never_shown(child.symbol) {
                    self.links[left].push(Link::Pass(right));
                } else {
                    self.links[left].push(Link::Child(child, tie, right));
                }
            }
            before = after;
        }
    }

    /// A node at a rule's end is shared by all who end at `right`; any other, by all who start at `left`.
    fn splice(&mut self, child: Placed, left: usize, right: usize, at_end: bool) {
        let key = (child, if at_end { right } else { left }, at_end);
        let inner = self.splices.get(&key).copied().unwrap_or_else(|| {
            let inner = self.point();
            self.splices.insert(key, inner);
            self.pending.push(if at_end { (child, inner, right) } else { (child, left, inner) });
            inner
        });
        let (from, to) = if at_end { (left, inner) } else { (inner, right) };
        self.links[from].push(Link::Pass(to));
    }

    fn ways(self) -> Vec<Vec<Way>> {
        let mut ways = vec![Vec::new(); self.links.len()];
        let mut seen = vec![false; self.links.len()];
        let mut pending = vec![0];
        while let Some(point) = pending.pop() {
            if !std::mem::replace(&mut seen[point], true) {
                ways[point] = self.ways_from(point);
                pending.extend(ways[point].iter().filter_map(|way| match way {
                    Way::Child(_, next) => Some(*next),
                    Way::Done(_) => None,
                }));
            }
        }
        ways
    }

    /// A point that only passes on is the next one. Else each would copy its ways, which is cubic in a list of lists.
    fn past_passes(&self, point: usize) -> usize {
        let next = |&point: &usize| match self.links[point][..] {
            [Link::Pass(next)] => Some(next),
            _ => None,
        };
        std::iter::successors(Some(point), next).take(self.links.len()).last().unwrap_or(point)
    }

    fn ways_from(&self, point: usize) -> Vec<Way> {
        let (mut found, mut pending) = (Vec::new(), vec![(0, point)]);
        while let Some((rank, point)) = pending.pop() {
            for &link in &self.links[point] {
                match link {
                    Link::Pass(next) => pending.push((rank, next)),
                    Link::Enter(rank, next) => pending.push((rank, next)),
                    Link::Done(rule) => {
                        found.push(((rank, None, (rule, 0, false)), Way::Done(rule)))
                    }
                    Link::Child(child, tie, next) => {
                        let way = Way::Child(child, self.past_passes(next));
                        found.push(((rank, Some(child.end), tie), way));
                    }
                }
            }
        }
        found.sort_by_key(|(order, _)| *order);
        found.into_iter().map(|(_, way)| way).collect()
    }
}

/// Counts through sequences of decisions, where earlier ones determine which later ones exist.
#[derive(Default)]
pub(super) struct Odometer {
    pub(super) decisions: Vec<u32>,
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
