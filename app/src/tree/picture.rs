//! Trees and the shared forest as graphs.

use glrdbg_engine::{Node, Tree};

use super::events::{self, TreeEvent};
use super::forest::{NodeList, extent};
use super::style::{Style, repair_of};
use crate::failure::Failure;
use crate::picture::{Figure, Graph, NodeId, PictureFormat, Tone};
use crate::print::text::{cut, escape};

const TOKEN_COLUMNS: usize = 30;
const RULE_COLUMNS: usize = 40;

/// The trees side by side, under captions if there are several, and how many there are.
pub fn of_trees<'f>(
    trees: impl IntoIterator<Item = Tree<'f>>,
    style: &Style,
    format: PictureFormat,
) -> Result<(Graph, usize), Failure> {
    let (mut graph, mut count) = (Graph::ordered(), 0);
    let mut trees = trees.into_iter().peekable();
    while let Some(tree) = trees.next() {
        count += 1;
        let mut open = Vec::new();
        if count > 1 || trees.peek().is_some() {
            open.push(graph.node(Figure::Plain, format!("tree {count}")));
        }
        for step in events::drawn(&tree, style.compact, style.folds_runs) {
            add_step(&mut graph, &mut open, step);
            graph.check_growth(format)?;
        }
    }
    Ok((graph, count))
}

fn add_step(graph: &mut Graph, open: &mut Vec<NodeId>, step: TreeEvent) {
    let parent = open.last().copied();
    let node = match &step {
        TreeEvent::Open(branch) => graph.node(Figure::Box, escape(&branch.label(" › "))),
        TreeEvent::Token(token) => add_token(graph, *token),
        TreeEvent::Close => return open.truncate(open.len() - 1),
    };
    if let Some(parent) = parent {
        graph.edge(parent, node, escape(step.field().unwrap_or_default()));
    }
    if let TreeEvent::Open(branch) = step {
        open.push(node);
        if branch.top.is_ambiguous() || branch.below.iter().any(|node| node.is_ambiguous()) {
            graph.tone(node, Tone::Marked);
        }
        if branch.is_run {
            add_mark(graph, node, &shortened(branch.top.text()));
        } else if branch.children == 0 {
            add_mark(graph, node, "ε");
        }
    }
}

/// Each node once. An ambiguous one is marked, and has a packed node under it for each reading.
pub fn of_forest(listing: &mut NodeList, format: PictureFormat) -> Result<Graph, Failure> {
    let mut graph = Graph::ordered();
    let mut drawn = Vec::new();
    while let Some((number, node)) = listing.next_node() {
        if drawn.is_empty() {
            drawn.push(add_shared(&mut graph, node));
        }
        for reading in listing.readings(node) {
            let mut parent = drawn[number];
            let Some(reading) = reading else {
                add_mark(&mut graph, parent, "…");
                break;
            };
            if node.is_ambiguous() {
                let rule = reading.rule();
                let label = rule.label().map_or_else(|| rule.to_string(), str::to_owned);
                let packed = graph.node(Figure::Packed, cut(&escape(&label), RULE_COLUMNS));
                graph.tone(packed, Tone::Marked);
                graph.edge(std::mem::replace(&mut parent, packed), packed, "");
            }
            for &child in reading.children() {
                let number = listing.number(child);
                if number == drawn.len() {
                    drawn.push(add_shared(&mut graph, child));
                }
                graph.edge(parent, drawn[number], escape(child.field().unwrap_or_default()));
            }
            if reading.children().is_empty() {
                add_mark(&mut graph, parent, "ε");
            }
            graph.check_growth(format)?;
        }
    }
    Ok(graph)
}

fn add_shared(graph: &mut Graph, node: Node) -> NodeId {
    if node.is_token() {
        return add_token(graph, node);
    }
    let label =
        node.last_children(0).filter(|_| !node.is_ambiguous()).and_then(|(rule, _)| rule.label());
    let drawn = graph
        .node(Figure::Box, format!("{} {}", escape(label.unwrap_or(node.name())), extent(node)));
    if node.is_ambiguous() {
        graph.tone(drawn, Tone::Marked);
    }
    drawn
}

fn shortened(text: &str) -> String {
    cut(&escape(&text[..text.floor_char_boundary(8 * TOKEN_COLUMNS)]), TOKEN_COLUMNS).into_owned()
}

fn add_token(graph: &mut Graph, token: Node) -> NodeId {
    let text = shortened(token.text());
    if let Some(repair) = repair_of(token) {
        let shown = if token.is_inserted() { escape(token.name()).into_owned() } else { text };
        let node = graph.node(Figure::Plain, format!("{repair}\n{shown}"));
        graph.tone(node, Tone::Marked);
        return node;
    }
    match token.name() == token.text() {
        true => graph.node(Figure::Plain, text),
        false => graph.node(Figure::Plain, format!("{}\n{text}", escape(token.name()))),
    }
}

fn add_mark(graph: &mut Graph, parent: NodeId, mark: &str) {
    let mark = graph.node(Figure::Plain, mark);
    graph.edge(parent, mark, "");
}
