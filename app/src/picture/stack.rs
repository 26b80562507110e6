//! The stack at one step, as a graph to draw.

use std::collections::HashMap;

use glrdbg_engine::trace::{Role, Trace, Vertex};

use super::PictureFormat;
use super::graph::{Direction, Figure, Graph, NodeId, Tone};
use super::lanes::Lanes;
use crate::print::text::cut;

/// What lies deeper than this many vertices is left as `…`.
const MOST_VERTICES: usize = 200;
const TEXT_COLUMNS: usize = 24;

/// The bottom is on the left, as in the trace. An SVG has the debugger's columns and lanes, under the input.
pub fn stack_picture(trace: &Trace, format: PictureFormat) -> Graph {
    let snapshot = trace.snapshot();
    let heads: Vec<Vertex> = snapshot.heads().iter().map(|head| head.vertex).collect();
    let lanes = Lanes::of(&snapshot, &heads, MOST_VERTICES, false);
    let (mut graph, mut drawn) = (Graph::new(Direction::Right), HashMap::<Vertex, NodeId>::new());
    let has_grid = format == PictureFormat::Svg;
    // Even columns hold vertices, and odd ones the text between them. The first row is the input's.

    for run in lanes.runs.iter().filter(|run| has_grid || !run.is_popped) {
        let mut nodes = Vec::new();
        for (index, &vertex) in run.vertices.iter().enumerate() {
            let is_head = index + 1 == run.vertices.len() && run.lane < lanes.heads;
            let is_own = if run.is_popped {
                index > 0
            } else {
                is_head || lanes.seats[&vertex].1 == run.lane
            };
            let node = match has_grid {
                false => *drawn
                    .entry(vertex)
                    .or_insert_with(|| add_vertex(&mut graph, &lanes, vertex, false)),
                true if is_own => add_vertex(&mut graph, &lanes, vertex, run.is_popped),
                true => graph.node(Figure::Plain, format!("{}↑", vertex.state().number())),
            };
            if has_grid {
                graph.pin(node, 2 * lanes.column(&vertex), 1 + run.lane);
            }
            nodes.push(node);
        }
        for (pair, label) in nodes.windows(2).zip(&run.labels) {
            graph.edge(pair[0], pair[1], label.name());
            if run.is_popped {
                graph.dash_last_edge();
            }
        }
    }
    for (column, pair) in lanes.positions.windows(2).enumerate().filter(|_| has_grid) {
        let words = cut(&text_between(trace, pair[0], pair[1]).replace('\n', " "), TEXT_COLUMNS)
            .into_owned();
        let node = graph.node(Figure::Plain, words);
        graph.pin(node, 2 * column + 1, 0);
    }
    graph
}

fn add_vertex<'t>(
    graph: &mut Graph,
    lanes: &Lanes<'t>,
    vertex: Vertex<'t>,
    is_popped: bool,
) -> NodeId {
    let (note, tone) = match lanes.roles.get(&vertex) {
        _ if is_popped => ("", Tone::Faint),
        Some(Role::Forking) => (" forks", Tone::Marked),
        Some(Role::Merged) => (" merged", Tone::Marked),
        Some(Role::Dying) => (" dies", Tone::Faint),
        Some(_) => ("", Tone::Marked),
        None => ("", Tone::Normal),
    };
    let more = if lanes.cut.contains(&vertex) && !is_popped { "… " } else { "" };
    let node = graph.node(Figure::Box, format!("{more}{}{note}", vertex.state().number()));
    graph.tone(node, tone);
    node
}

/// The input from one token up to another.
pub fn text_between(trace: &Trace, start: usize, end: usize) -> &str {
    &trace.text()[trace.bytes(start..end)]
}
