//! The layout of a graph whose nodes have their cells. An edge leads to the right, within one row.

use super::geometry::{Layout, Point, Route};
use super::graph::{Edge, Graph};

const ROW: f64 = 44.0;
/// The least of an edge that shows beside its label.
const STUB: f64 = 24.0;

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
        *gap = gap.max(label.map_or(0.0, |size| size.0) + STUB);
    }
    let lefts: Vec<f64> = widths
        .iter()
        .scan(0.0, |left, width| Some(std::mem::replace(left, *left + width)))
        .collect();
    let centre = |node: usize| {
        let (column, row) = cell(node);
        (lefts[column] + widths[column] / 2.0, row as f64 * ROW)
    };
    let route = |(edge, label): (&Edge, &Option<Point>)| {
        let ((from, y), (to, _)) = (centre(edge.from.0), centre(edge.to.0));
        let points =
            vec![(from + sizes[edge.from.0].0 / 2.0, y), (to - sizes[edge.to.0].0 / 2.0, y)];
        Route { points, label: label.map(|size| (((from + to) / 2.0, y), size)) }
    };
    Layout {
        edges: graph.edges.iter().zip(&labels).map(route).collect(),
        nodes: (0..sizes.len()).map(|node| (centre(node), sizes[node])).collect(),
    }
}
