//! What a picture holds, whatever its format.

use std::borrow::Cow;

use crate::print::text::{cut, escape, is_plain};

/// The most columns of one line of a label.
const LABEL_COLUMNS: usize = 80;

/// The way that edges lead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Down,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure {
    /// Of several lines, the first is the title and the rest are set to the left.
    Box,
    Ellipse,
    DoubleEllipse,
    /// A dot, with no label.
    Point,
    /// The label alone.
    Plain,
    /// One reading of a forest's node, with its rule.
    Packed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Normal,
    /// The part to look at. Its line is also heavier.
    Marked,
    /// Dead or secondary. Its line is also dashed.
    Faint,
}

impl Tone {
    /// The colours of the line and of the ground.
    pub(super) fn colours(self) -> (&'static str, &'static str) {
        match self {
            Tone::Normal => ("#44546a", "#eef3f9"),
            Tone::Marked => ("#c2410c", "#ffedd5"),
            Tone::Faint => ("#8b949e", "#ffffff"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub(super) usize);

pub(super) struct Node {
    pub(super) figure: Figure,
    pub(super) tone: Tone,
    /// Its column and row, if the graph is laid out on a grid.
    pub(super) cell: Option<(usize, usize)>,
    /// Safe for a terminal, but not yet escaped for a format.
    pub(super) lines: Vec<String>,
    /// The first of the lines that are set off from those above.
    pub(super) divided_at: Option<usize>,
}

impl Node {
    pub(super) fn has_title(&self) -> bool {
        self.figure == Figure::Box && self.lines.len() > 1
    }
}

pub(super) struct Edge {
    pub(super) from: NodeId,
    pub(super) to: NodeId,
    pub(super) lines: Vec<String>,
    pub(super) tone: Tone,
}

pub struct Graph {
    pub(super) direction: Direction,
    /// Whether edges lead to children, which keep their order and need no arrowheads.
    pub(super) ordered: bool,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
}

impl Graph {
    pub fn new(direction: Direction) -> Self {
        Graph { direction, ordered: false, nodes: Vec::new(), edges: Vec::new() }
    }

    /// A tree or forest: it grows down, and each node's children stand in the order of its edges.
    pub fn ordered() -> Self {
        Graph { ordered: true, ..Graph::new(Direction::Down) }
    }

    /// Adds a node. `label` is raw text, with `\n` between lines.
    pub fn node(&mut self, figure: Figure, label: impl AsRef<str>) -> NodeId {
        let lines = lines(label.as_ref()).map(Cow::into_owned).collect();
        self.nodes.push(Node { figure, tone: Tone::Normal, cell: None, divided_at: None, lines });
        NodeId(self.nodes.len() - 1)
    }

    pub fn tone(&mut self, node: NodeId, tone: Tone) {
        self.nodes[node.0].tone = tone;
    }

    /// Adds an edge, with no label if `label` is empty.
    pub fn edge(&mut self, from: NodeId, to: NodeId, label: impl AsRef<str>) {
        let lines = lines(label.as_ref()).map(Cow::into_owned).collect();
        self.edges.push(Edge { from, to, lines, tone: Tone::Normal });
    }

    /// Puts a node on a grid. Either all nodes are on it, or none.
    pub(super) fn pin(&mut self, node: NodeId, column: usize, row: usize) {
        self.nodes[node.0].cell = Some((column, row));
    }

    pub fn dash_last_edge(&mut self) {
        self.edges.last_mut().into_iter().for_each(|edge| edge.tone = Tone::Faint);
    }

    /// Sets off the lines of a box from this one on, if there are any.
    pub fn divide(&mut self, node: NodeId, line: usize) {
        let node = &mut self.nodes[node.0];
        node.divided_at = Some(line).filter(|&line| line < node.lines.len());
    }

    pub(super) fn has_grid(&self) -> bool {
        self.nodes.first().is_some_and(|node| node.cell.is_some())
    }
}

pub(super) fn lines(label: &str) -> impl Iterator<Item = Cow<'_, str>> {
    label.split_terminator('\n').map(|line| {
        if line.len() <= LABEL_COLUMNS && is_plain(line) {
            return line.into();
        }
        // XML has no way to write its two non-characters, and Graphviz would copy them into its SVG.
        let line = line.replace('\u{fffe}', "\\ufffe").replace('\u{ffff}', "\\uffff");
        cut(&escape(&line), LABEL_COLUMNS).into_owned().into()
    })
}
