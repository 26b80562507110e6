//! The layout of a shared forest: its leaves in one row, in the order of the input, and every
//! other node above its children.
//!
//! A general layered layout would reorder the leaves to save crossings, and lose the sentence.
//! Cost: each edge takes a binary search in each row that it passes.

use super::geometry::{Layout, Point, Route};
use super::graph::{Edge, Figure, Graph};

/// The distance between rows. Nodes take every other row, and readings' dots those between.
const ROW: f64 = 40.0;
const GAP: f64 = 32.0;
/// How far an edge keeps from a node that it passes.
const CLEARANCE: f64 = 7.0;

struct Placement<'g> {
    graph: &'g Graph,
    sizes: Vec<Point>,
    children: Vec<Vec<usize>>,
    /// The row of each node, from the bottom.
    heights: Vec<usize>,
    /// The nodes of each row, from left to right.
    rows: Vec<Vec<usize>>,
    xs: Vec<f64>,
}

pub(super) fn of(graph: &Graph, sizes: Vec<Point>) -> Layout {
    let count = sizes.len();
    let mut children = vec![Vec::new(); count];
    graph.edges.iter().for_each(|edge| children[edge.from.0].push(edge.to.0));
    let (heights, rows, xs) = (vec![0; count], Vec::new(), vec![0.0; count]);
    let mut placement = Placement { graph, sizes, children, heights, rows, xs };
    placement.fill_rows();
    placement.place_leaves();
    (1..placement.rows.len()).for_each(|row| placement.place_row(row));
    let route =
        |edge: &Edge| Route { points: placement.route(edge.from.0, edge.to.0), label: None };
    Layout {
        nodes: (0..count).map(|node| (placement.centre(node), placement.sizes[node])).collect(),
        edges: graph.edges.iter().map(route).collect(),
    }
}

impl Placement<'_> {
    fn fill_rows(&mut self) {
        let order = self.post_order();
        let is_packed = |node: usize| self.graph.nodes[node].figure == Figure::Packed;
        // The child that closes a cycle comes later in the order, and still has the height 0.
        for &node in &order {
            let above = |&child: &usize| self.heights[child] + if is_packed(child) { 1 } else { 2 };
            let height = self.children[node].iter().map(above).max().unwrap_or(0);
            self.heights[node] = height + usize::from(is_packed(node));
        }
        for edge in self.graph.edges.iter().filter(|edge| is_packed(edge.to.0)) {
            self.heights[edge.to.0] = self.heights[edge.from.0].saturating_sub(1);
        }
        self.rows = vec![Vec::new(); self.heights.iter().max().map_or(1, |top| top + 1)];
        order.into_iter().for_each(|node| self.rows[self.heights[node]].push(node));
    }

    fn post_order(&self) -> Vec<usize> {
        let (mut order, mut seen) = (Vec::new(), vec![false; self.sizes.len()]);
        let mut pending: Vec<_> = (0..seen.len()).rev().map(|node| (node, false)).collect();
        while let Some((node, finished)) = pending.pop() {
            if finished {
                order.push(node);
            } else if !std::mem::replace(&mut seen[node], true) {
                pending.push((node, true));
                pending.extend(self.children[node].iter().rev().map(|&child| (child, false)));
            }
        }
        order
    }

    /// Each leaf gets the width of the widest node that stands over it alone.
    fn place_leaves(&mut self) {
        let mut widths: Vec<f64> = self.sizes.iter().map(|size| size.0).collect();
        for &node in self.rows.iter().rev().flatten() {
            if let [only] = self.children[node][..] {
                widths[only] = widths[only].max(widths[node]);
            }
        }
        let mut left = 0.0;
        for &leaf in &self.rows[0] {
            self.xs[leaf] = left + widths[leaf] / 2.0;
            left += widths[leaf] + GAP;
        }
    }

    /// Puts each node as near the middle of its children as its neighbours allow.
    fn place_row(&mut self, height: usize) {
        let mut row = std::mem::take(&mut self.rows[height]);
        for &node in &row {
            // A reading that only leads back into its cycle stands with that node's other readings.
            let cousins = self.children[node].iter().flat_map(|&above| &self.children[above]);
            let of_cycle = || mean(cousins.filter_map(|&dot| self.middle_below(dot, height)));
            self.xs[node] = self.middle_below(node, height).or_else(of_cycle).unwrap_or(0.0);
        }
        row.sort_by(|&a, &b| self.xs[a].total_cmp(&self.xs[b]));
        let mut packed = 0.0;
        let offsets: Vec<f64> = (row.iter().map(|&node| self.sizes[node].0 + GAP))
            .map(|width| {
                packed += width;
                packed - width / 2.0
            })
            .collect();
        let shifts = nearest_rising(row.iter().zip(&offsets).map(|(&node, at)| self.xs[node] - at));
        for ((&node, offset), shift) in row.iter().zip(offsets).zip(shifts) {
            self.xs[node] = offset + shift;
        }
        self.rows[height] = row;
    }

    /// The middle of those children of `node` that stand below the row `height`.
    fn middle_below(&self, node: usize, height: usize) -> Option<f64> {
        let below = self.children[node].iter().filter(|&&child| self.heights[child] < height);
        mean(below.map(|&child| self.xs[child]))
    }

    fn centre(&self, node: usize) -> Point {
        (self.xs[node], -(self.heights[node] as f64) * ROW)
    }

    /// From foot to head, and round any node in the way.
    fn route(&self, from: usize, to: usize) -> Vec<Point> {
        if self.heights[to] >= self.heights[from] {
            return self.route_back(from, to);
        }
        let ((x, y), (to_x, to_y)) = (self.centre(from), self.centre(to));
        let end = (to_x, to_y - self.sizes[to].1 / 2.0);
        let mut points = vec![(x, y + self.sizes[from].1 / 2.0)];
        for height in (self.heights[to] + 1..self.heights[from]).rev() {
            let (start, row) = (points[points.len() - 1], &self.rows[height]);
            let x_at = |y: f64| start.0 + (end.0 - start.0) * (y - start.1) / (end.1 - start.1);
            let y = -(height as f64) * ROW;
            let next = row.partition_point(|&node| self.xs[node] < x_at(y));
            let mut near = row[next.saturating_sub(1)..row.len().min(next + 1)].iter();
            points.extend(near.find_map(|&node| self.detour(node, x_at)).into_iter().flatten());
        }
        points.push(end);
        points
    }

    /// The two corners by which a line passes `node`, if it would run through it.
    fn detour(&self, node: usize, x_at: impl Fn(f64) -> f64) -> Option<[Point; 2]> {
        let ((x, y), (width, height)) = (self.centre(node), self.sizes[node]);
        let reach = width / 2.0 + CLEARANCE;
        let side = (x_at(y) - x).signum();
        let levels = [y - height / 2.0, y + height / 2.0];
        let away = |level: f64| (x_at(level) - x) * side;
        (levels.iter().any(|&level| away(level) < reach))
            .then(|| levels.map(|level| (x + side * away(level).max(reach), level)))
    }

    /// The edge that closes a cycle enters its node from the side.
    fn route_back(&self, from: usize, to: usize) -> Vec<Point> {
        let ((x, y), (to_x, to_y)) = (self.centre(from), self.centre(to));
        let side = (x - to_x).signum();
        let start = x + side * self.sizes[from].0 / 2.0;
        let end = to_x + side * self.sizes[to].0 / 2.0;
        let turn = side * ((side * start).max(side * end) + GAP * 0.6);
        vec![(start, y), (turn, y), (turn, to_y), (end, to_y)]
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The sequence nearest to `values` that never falls, by pooling adjacent violators.
fn nearest_rising(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for value in values {
        let (mut mean, mut count) = (value, 1);
        while let Some((earlier, weight)) = pools.pop_if(|pool| pool.0 > mean) {
            mean = (mean * count as f64 + earlier * weight as f64) / (count + weight) as f64;
            count += weight;
        }
        pools.push((mean, count));
    }
    pools.into_iter().flat_map(|(mean, count)| std::iter::repeat_n(mean, count)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaves_keep_their_order_and_no_neighbours_overlap() {
        let mut graph = Graph::ordered();
        let [root, one, other] = [(); 3].map(|()| graph.node(Figure::Box, ""));
        let [second, first] = [(); 2].map(|()| graph.node(Figure::Plain, ""));
        for parent in [one, other] {
            graph.edge(root, parent, "");
            [first, second, root].into_iter().for_each(|child| graph.edge(parent, child, ""));
        }
        let layout = of(&graph, vec![(50.0, 20.0); 5]);
        let [root, one, other, second, first] = std::array::from_fn(|at| layout.nodes[at].0);
        assert!(first.0 < second.0 && first.1 == second.1);
        assert!(root.1 < one.1 && one.1 < first.1 && (one.0 - other.0).abs() >= 50.0);
    }
}
