//! The layout of a graph-structured stack (GSS): a column for each place in the input, and a lane for each head.
//!
//! A head's lane follows its first edges down to a vertex that an earlier lane holds, which it repeats. Each
//! further edge lies in a later lane and repeats both of its vertices. So no lines cross.

use std::collections::{BinaryHeap, HashMap, HashSet};
use std::ops::Range;

use glrdbg_engine::Node;
use glrdbg_engine::trace::{Role, Snapshot, Vertex};

/// Of one vertex.
pub const MOST_EDGES: usize = 12;

/// Vertices in one lane, from the bottom up, with the labels of the edges between them.
pub struct Run<'t> {
    pub lane: usize,
    pub vertices: Vec<Vertex<'t>>,
    pub labels: Vec<Node<'t>>,
    /// It is the path that the step has just popped.
    pub is_popped: bool,
}

pub struct Lanes<'t> {
    /// The number of tokens before each column. Empty rules give one place several columns.
    pub positions: Vec<usize>,
    pub runs: Vec<Run<'t>>,
    pub height: usize,
    /// So many lanes come first, and end in a head.
    pub heads: usize,
    /// The column of each vertex, and the lane in which it is no repetition.
    pub seats: HashMap<Vertex<'t>, (usize, usize)>,
    pub roles: HashMap<Vertex<'t>, Role>,
    /// The vertices that have edges which are left out.
    pub cut: HashSet<Vertex<'t>>,
    /// The vertex that all heads stand on, if what lies under it is folded away.
    pub folded: Option<Vertex<'t>>,
}

impl<'t> Lanes<'t> {
    /// With the `most` vertices that lie nearest to `heads`.
    pub fn of(snapshot: &Snapshot<'t>, heads: &[Vertex<'t>], most: usize, folds: bool) -> Self {
        let popped: Vec<Vertex> = snapshot.path().into_iter().chain(snapshot.uncovered()).collect();
        let popped = if popped.len() > 1 && popped.len() < most { &popped[..] } else { &[] };
        let (vertices, folded) = gather(heads, popped, most, folds && heads.len() > 1);
        let (columns, positions) = columns(&vertices);
        let roles = snapshot.heads().iter().map(|head| (head.vertex, head.role)).collect();
        let is_drawn = |upper: &Vertex, lower: &Vertex| {
            columns.get(lower).is_some_and(|it| *it < columns[upper])
        };
        let edges = |upper: Vertex<'t>| {
            upper.edges().take(MOST_EDGES).filter(move |(_, lower)| is_drawn(&upper, lower))
        };
        let cut = vertices
            .iter()
            .copied()
            .filter(|&it| it.edges().nth(edges(it).count()).is_some())
            .collect();
        let mut lanes = Lanes {
            positions,
            runs: Vec::new(),
            height: 0,
            heads: heads.len(),
            seats: HashMap::new(),
            roles,
            cut,
            folded,
        };

        // From a vertex down one edge, and on by first edges until a vertex has its seat.
        let descend = |lanes: &Self, top, mut next: Option<(Node<'t>, Vertex<'t>)>| {
            let mut run = Run {
                lane: lanes.height,
                vertices: vec![top],
                labels: Vec::new(),
                is_popped: false,
            };
            while let Some((label, lower)) = next {
                run.vertices.push(lower);
                run.labels.push(label);
                next = edges(lower).next().filter(|_| !lanes.seats.contains_key(&lower));
            }
            run.vertices.reverse();
            run.labels.reverse();
            run
        };
        let mut order = Vec::new();
        for &head in heads {
            let is_new = !lanes.seats.contains_key(&head);
            order.extend(
                lanes.add(descend(&lanes, head, edges(head).next().filter(|_| is_new)), &columns),
            );
        }
        // In a cycle of empty rules a path can lead to the right, and then has no lane.
        let label = |pair: &[Vertex<'t>]| {
            let edge =
                pair[0].edges().find(|edge| edge.1 == pair[1] && is_drawn(&pair[0], &pair[1]));
            edge.map(|edge| edge.0)
        };
        if let Some(labels) = popped
            .windows(2)
            .rev()
            .map(label)
            .collect::<Option<Vec<_>>>()
            .filter(|it| !it.is_empty())
        {
            let vertices = popped.iter().rev().copied().collect();
            let seats = lanes.seats.clone();
            lanes.add(Run { lane: lanes.height, vertices, labels, is_popped: true }, &columns);
            lanes.seats = seats;
        }
        let (first_shared, mut taken) = (lanes.height, Vec::<Vec<Range<usize>>>::new());
        let mut done = 0;
        while let Some(&upper) = order.get(done) {
            done += 1;
            for edge in edges(upper).skip(1) {
                let run = descend(&lanes, upper, Some(edge));
                let stretch = columns[&run.vertices[0]]..columns[&upper] + 1;
                let is_free = |lane: &Vec<Range<usize>>| {
                    lane.iter().all(|it| it.end <= stretch.start || stretch.end <= it.start)
                };
                let lane = taken.iter().position(is_free).unwrap_or(taken.len());
                taken.resize(taken.len().max(lane + 1), Vec::new());
                taken[lane].push(stretch);
                order.extend(lanes.add(Run { lane: first_shared + lane, ..run }, &columns));
            }
        }
        for vertex in popped {
            lanes.seats.entry(*vertex).or_insert((columns[vertex], heads.len()));
        }
        lanes
    }

    /// Gives the vertices that the run is the first to hold, from the top.
    fn add(&mut self, run: Run<'t>, columns: &HashMap<Vertex<'t>, usize>) -> Vec<Vertex<'t>> {
        let new: Vec<Vertex> =
            run.vertices.iter().rev().copied().filter(|it| !self.seats.contains_key(it)).collect();
        self.seats.extend(new.iter().map(|&vertex| (vertex, (columns[&vertex], run.lane))));
        self.height = self.height.max(run.lane + 1);
        self.runs.push(run);
        new
    }

    pub fn column(&self, vertex: &Vertex<'t>) -> usize {
        self.seats[vertex].0
    }
}

/// The vertices from the latest down, and the one under which all is folded.
fn gather<'t>(
    heads: &[Vertex<'t>],
    popped: &[Vertex<'t>],
    most: usize,
    folds: bool,
) -> (Vec<Vertex<'t>>, Option<Vertex<'t>>) {
    const WORTH_FOLDING: usize = 4;
    let mut seen = HashSet::new();
    let mut vertices: Vec<Vertex> =
        heads.iter().chain(popped).copied().filter(|&it| seen.insert(it)).collect();
    let key = |vertex: &Vertex, index| (vertex.position(), vertex.id(), index);
    let mut waiting: BinaryHeap<_> =
        vertices.iter().zip(0..).map(|(vertex, index)| key(vertex, index)).collect();
    while let Some((_, _, index)) = waiting.pop().filter(|_| vertices.len() < most) {
        let vertex: Vertex = vertices[index];
        let mut beneath =
            std::iter::successors(Some(vertex), |it| it.edges().next().map(|edge| edge.1));
        if folds && waiting.is_empty() && beneath.nth(WORTH_FOLDING).is_some() {
            return (vertices, Some(vertex));
        }
        for (_, lower) in vertex.edges().take(MOST_EDGES).filter(|edge| seen.insert(edge.1)) {
            waiting.push(key(&lower, vertices.len()));
            vertices.push(lower);
        }
    }
    (vertices, None)
}

/// The column of each vertex, and the position of each column. Over an empty edge, the later vertex stands to the right.
fn columns<'t>(vertices: &[Vertex<'t>]) -> (HashMap<Vertex<'t>, usize>, Vec<usize>) {
    let mut oldest_first = vertices.to_vec();
    oldest_first.sort_by_key(|vertex| vertex.id());
    let mut places: HashMap<Vertex, (usize, usize)> = HashMap::new();
    for vertex in oldest_first {
        let below = vertex.edges().take(MOST_EDGES).filter_map(|(_, lower)| places.get(&lower));
        let rank =
            below.filter(|place| place.0 == vertex.position()).map(|place| place.1 + 1).max();
        places.insert(vertex, (vertex.position(), rank.unwrap_or(0)));
    }
    let mut all: Vec<(usize, usize)> = places.values().copied().collect();
    all.sort_unstable();
    all.dedup();
    let columns = places
        .into_iter()
        .map(|(vertex, place)| (vertex, all.partition_point(|other| *other < place)));
    (columns.collect(), all.iter().map(|place| place.0).collect())
}
