//! Where nodes and edges go: a tidy tree, a forest over its leaves, or layers for any other graph. The
//! only module that knows the layout library.

use graphlay::{LayoutOptions, Size, TreeEdgeStyle, TreeOptions};

use super::geometry::{Layout, Point, Route};
use super::graph::{Direction, Figure, Graph, Node, NodeId};
use super::{forest_layout, grid_layout};
use crate::failure::Failure;
use crate::print::text::width;

pub(super) const FONT_SIZE: f64 = 14.0;
/// The advance of a column in a monospaced font, with a little to spare.
const COLUMN: f64 = FONT_SIZE * 0.61;
pub(super) const LINE: f64 = 18.0;
pub(super) const PADDING: f64 = 8.0;
/// The gap between the two lines of a double ellipse.
pub(super) const RING: f64 = 4.0;

/// Past these, a picture is of no use to a reader, and layers take too long to untangle.
const MOST_TREE_NODES: usize = 20_000;
const MOST_FOREST_EDGES: usize = 10_000;
const MOST_NODES: usize = 400;
const MOST_EDGES: usize = 1_000;
const MOST_EDGES_WITH_CARE: usize = 100;

/// Refuses a tree or forest that is too large however it goes on.
pub(super) fn check_growth(graph: &Graph) -> Result<(), Failure> {
    match graph.edges.len() > MOST_TREE_NODES.max(MOST_FOREST_EDGES) {
        true => of(graph).map(drop),
        false => Ok(()),
    }
}

pub(super) fn of(graph: &Graph) -> Result<Layout, Failure> {
    let sized = sized(graph);
    let size = |size: Size| (size.width, size.height);
    if graph.has_grid() {
        let labels = sized.edges.iter().map(|edge| edge.label_size.map(size)).collect();
        return Ok(grid_layout::of(
            graph,
            sized.nodes.iter().map(|node| size(node.size)).collect(),
            labels,
        ));
    }
    let placed = if is_tree(graph) {
        as_tree(&sized)?
    } else if graph.ordered && graph.edges.iter().all(|edge| edge.lines.is_empty()) {
        if graph.edges.len() > MOST_FOREST_EDGES {
            return Err(too_large("edges of a forest", MOST_FOREST_EDGES));
        }
        return Ok(forest_layout::of(
            graph,
            sized.nodes.iter().map(|node| size(node.size)).collect(),
        ));
    } else {
        in_layers(graph, &sized)?
    };
    let placed =
        placed.map_err(|error| Failure::invalid(format!("cannot lay out the picture: {error}")))?;
    let point = |point: graphlay::Point| (point.x, point.y);
    let routes = placed.edges.iter().zip(&sized.edges).map(|(route, edge)| Route {
        points: route.points.iter().copied().map(point).collect(),
        label: route.label_anchor.map(point).zip(edge.label_size.map(size)),
    });
    Ok(Layout {
        nodes: placed.nodes.iter().map(|node| (point(node.center), size(node.size))).collect(),
        edges: routes.collect(),
    })
}

type Placed = Result<graphlay::Layout, graphlay::LayoutError>;

/// Whether children come after their one parent, with no label between them.
fn is_tree(graph: &Graph) -> bool {
    let mut has_parent = vec![false; graph.nodes.len()];
    graph.ordered
        && graph.edges.iter().all(|edge| {
            edge.lines.is_empty()
                && edge.from.0 < edge.to.0
                && !std::mem::replace(&mut has_parent[edge.to.0], true)
        })
}

fn as_tree(sized: &graphlay::Graph) -> Result<Placed, Failure> {
    if sized.nodes.len() > MOST_TREE_NODES {
        return Err(too_large("nodes of a tree", MOST_TREE_NODES));
    }
    let mut options = TreeOptions::default();
    (options.sibling_gap, options.subtree_gap, options.row_gap) = (12.0, 20.0, 30.0);
    options.edge_style = TreeEdgeStyle::Straight;
    Ok(graphlay::tree::layout(sized, &options).map(|mut placed| {
        // From foot to head, so that no line of a wide fan crosses a sibling.
        for (route, edge) in placed.edges.iter_mut().zip(&sized.edges) {
            let end = |node: graphlay::NodeId, side: f64| {
                let node = &placed.nodes[node.index()];
                graphlay::Point::new(node.center.x, node.center.y + side * node.size.height / 2.0)
            };
            route.points = vec![end(edge.source, 1.0), end(edge.target, -1.0)];
        }
        placed
    }))
}

fn in_layers(graph: &Graph, sized: &graphlay::Graph) -> Result<Placed, Failure> {
    if sized.nodes.len() > MOST_NODES {
        return Err(too_large("nodes", MOST_NODES));
    }
    if sized.edges.len() > MOST_EDGES {
        return Err(too_large("edges", MOST_EDGES));
    }
    let mut options = LayoutOptions::layered_default();
    options.direction = match graph.direction {
        Direction::Down => graphlay::Direction::TopBottom,
        Direction::Right => graphlay::Direction::LeftRight,
    };
    // Otherwise long labels, such as a pushdown automaton's, are squeezed in over one another.
    options.labels.reservation = graphlay::LabelReservation::Always;
    options.cycles.strategy = graphlay::CycleStrategy::FollowFlow;
    if sized.edges.len() > MOST_EDGES_WITH_CARE {
        options.effort = graphlay::Effort::Fast;
    }
    Ok(graphlay::layout(sized, &options))
}

fn sized(graph: &Graph) -> graphlay::Graph {
    let id = |node: NodeId| graphlay::NodeId(node.0 as u32);
    let edges = graph.edges.iter().map(|edge| graphlay::Edge {
        label_size: (!edge.lines.is_empty()).then(|| {
            let (across, down) = text_size(&edge.lines);
            Size::new(across + 4.0, down)
        }),
        thickness: 1.2,
        ..graphlay::Edge::new(id(edge.from), id(edge.to))
    });
    graphlay::Graph { nodes: graph.nodes.iter().map(sized_node).collect(), edges: edges.collect() }
}

fn sized_node(node: &Node) -> graphlay::Node {
    let (across, down) = text_size(&node.lines);
    let round = |ring: f64| {
        // An ellipse must be larger than its text to clear the corners.
        let height = down * 1.3 + 20.0 + 2.0 * ring;
        let size = Size::new((across * 1.2 + 12.0 + 2.0 * ring).max(height), height);
        (size, graphlay::Shape::Ellipse)
    };
    let (size, shape) = match node.figure {
        Figure::Box => {
            let title = if node.has_title() { PADDING } else { 0.0 };
            (Size::new(across + 2.0 * PADDING, down + PADDING + title), graphlay::Shape::default())
        }
        Figure::Ellipse => round(0.0),
        Figure::DoubleEllipse => round(RING),
        Figure::Point => (Size::new(8.0, 8.0), graphlay::Shape::Ellipse),
        Figure::Packed => {
            (Size::new(across + 2.0 * PADDING, down + 4.0), graphlay::Shape::default())
        }
        Figure::Plain => (Size::new(across + PADDING, down + 4.0), graphlay::Shape::default()),
    };
    graphlay::Node { size, shape, ..graphlay::Node::default() }
}

fn text_size(lines: &[String]) -> Point {
    let columns = lines.iter().map(|line| width(line)).max().unwrap_or(0);
    (columns as f64 * COLUMN, lines.len().max(1) as f64 * LINE)
}

/// The refusal to draw more than `most` of `what`.
fn too_large(what: &str, most: usize) -> Failure {
    Failure::limit(format!("an SVG picture can hold at most {most} {what}"))
        .with_help("use --format dot and lay it out with Graphviz, or draw something smaller")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_labels_on_a_chain_with_loops_do_not_overlap() {
        let mut graph = Graph::new(Direction::Right);
        let states = [(); 4].map(|()| graph.node(Figure::Ellipse, "q"));
        for pair in states.windows(2) {
            graph.edge(pair[0], pair[1], "a, Z / A Z");
            graph.edge(pair[1], pair[1], "b, A / A A");
        }
        let labels: Vec<_> = of(&graph).unwrap().edges.iter().map(|it| it.label.unwrap()).collect();
        for (index, ((x, y), (width, height))) in labels.iter().enumerate() {
            for ((other_x, other_y), _) in &labels[..index] {
                assert!((x - other_x).abs() >= *width || (y - other_y).abs() >= *height);
            }
        }
    }
}
