//! The stack at one step, as a graph to draw.

use std::collections::{HashMap, VecDeque};

use glrdbg_engine::trace::{Role, Snapshot, Vertex};

use super::graph::{Direction, Figure, Graph, Tone};

/// What lies deeper than this many vertices is left as `…`.
const MOST_VERTICES: usize = 200;

/// The bottom is on the left, as in the trace, and each edge has the symbol that leads to its state.
pub fn stack_picture(snapshot: &Snapshot) -> Graph {
    let mut graph = Graph::new(Direction::Right);
    let (mut drawn, mut pending) = (HashMap::new(), VecDeque::<Vertex>::new());
    for head in snapshot.heads() {
        let (note, tone) = match head.role {
            Role::Forking => ("\nfork", Tone::Marked),
            Role::Merged => ("\nmerge", Tone::Marked),
            Role::Dying => ("\ndies", Tone::Faint),
            _ => ("", Tone::Normal),
        };
        let node =
            graph.node(Figure::DoubleEllipse, format!("{}{note}", head.vertex.state().number()));
        graph.tone(node, tone);
        drawn.insert(head.vertex.id(), node);
        pending.push_back(head.vertex);
    }
    let mut rest = None;
    while let Some(vertex) = pending.pop_front() {
        for (label, below) in vertex.edges() {
            let from = if drawn.len() < MOST_VERTICES || drawn.contains_key(&below.id()) {
                *drawn.entry(below.id()).or_insert_with(|| {
                    pending.push_back(below);
                    graph.node(Figure::Ellipse, below.state().number().to_string())
                })
            } else {
                *rest.get_or_insert_with(|| graph.node(Figure::Plain, "…"))
            };
            graph.edge(from, drawn[&vertex.id()], label.name());
        }
    }
    graph
}
