//! The layout of a graph whose nodes have their cells. An edge leads to the right, along its own row.

use super::geometry::{Layout, Point, Route};
use super::graph::{Edge, Graph};

const ROW: f64 = 44.0;
/// The room that an edge takes to reach its row.
const BEND: f64 = 16.0;

pub(super) fn of(graph: &Graph, sizes: Vec<Point>, labels: Vec<Option<Point>>) -> Layout {
    let cell = |node: usize| graph.nodes[node].cell.unwrap_or_default();
    let mut widths =
        vec![0.0_f64; (0..sizes.len()).map(|node| cell(node).0 + 1).max().unwrap_or(0)];
    sizes
        .iter()
        .enumerate()
        .for_each(|(node, size)| widths[cell(node).0] = widths[cell(node).0].max(size.0));
    for (edge, label) in graph.edges.iter().zip(&labels) {
        let gap = &mut widths[cell(edge.from.0).0 + 1];
        *gap = gap.max(label.map_or(0.0, |size| size.0) + 3.0 * BEND);
    }
    let lefts: Vec<f64> = widths
        .iter()
        .scan(0.0, |left, width| Some(std::mem::replace(left, *left + width)))
        .collect();
    let centre = |node: usize| {
        let (column, row) = cell(node);
        let width = if column % 2 == 0 { sizes[node].0 } else { widths[column] };
        (lefts[column] + width / 2.0, row as f64 * ROW)
    };
    let route = |(edge, label): (&Edge, &Option<Point>)| {
        let (from, to, y) = (centre(edge.from.0), centre(edge.to.0), edge.row as f64 * ROW);
        let (start, end) = (from.0 + sizes[edge.from.0].0 / 2.0, to.0 - sizes[edge.to.0].0 / 2.0);
        let (left, right) = (lefts[cell(edge.from.0).0 + 1] + BEND, end - BEND);
        let points = vec![
            (start, from.1),
            (left - BEND / 2.0, from.1),
            (left, y),
            (right, y),
            (right + BEND / 2.0, to.1),
            (end, to.1),
        ];
        Route { points, label: label.map(|size| (((left + right) / 2.0, y), size)) }
    };
    Layout {
        edges: graph.edges.iter().zip(&labels).map(route).collect(),
        nodes: (0..sizes.len()).map(|node| (centre(node), sizes[node])).collect(),
    }
}
