//! Pictures of trees, forests, automata and stacks: one small graph model, written as DOT or SVG.

mod chart;
mod dot;
mod layout;
mod stack;
mod svg;

use std::io::Write;

use crate::failure::{Failure, Status};
use crate::print::text::{cut, escape};

pub use stack::stack_picture;

/// The most columns of one line of a label.
const LABEL_COLUMNS: usize = 80;
/// A listing may be endless, and a picture is built whole.
const MOST_DOT_EDGES: usize = 5_000_000;

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Dot,
    Svg,
}

/// The way that edges lead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Down,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Of several lines, the first is the title and the rest are set to the left.
    Box,
    Ellipse,
    DoubleEllipse,
    /// A dot, with no label.
    Point,
    /// The label alone.
    Plain,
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
    fn colours(self) -> (&'static str, &'static str) {
        match self {
            Tone::Normal => ("#44546a", "#eef3f9"),
            Tone::Marked => ("#c2410c", "#ffedd5"),
            Tone::Faint => ("#8b949e", "#ffffff"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(usize);

struct Node {
    shape: Shape,
    tone: Tone,
    /// Safe for a terminal, but not yet escaped for a format.
    lines: Vec<String>,
}

impl Node {
    fn has_title(&self) -> bool {
        self.shape == Shape::Box && self.lines.len() > 1
    }
}

struct Edge {
    from: NodeId,
    to: NodeId,
    lines: Vec<String>,
}

pub struct Graph {
    direction: Direction,
    /// Whether edges lead to children, which keep their order and need no arrowheads.
    ordered: bool,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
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
    pub fn node(&mut self, shape: Shape, label: impl AsRef<str>) -> NodeId {
        self.nodes.push(Node { shape, tone: Tone::Normal, lines: lines(label.as_ref()) });
        NodeId(self.nodes.len() - 1)
    }

    pub fn tone(&mut self, node: NodeId, tone: Tone) {
        self.nodes[node.0].tone = tone;
    }

    /// Adds an edge, with no label if `label` is empty.
    pub fn edge(&mut self, from: NodeId, to: NodeId, label: impl AsRef<str>) {
        self.edges.push(Edge { from, to, lines: lines(label.as_ref()) });
    }

    /// Fails as soon as a growing tree or forest is past what `format` can hold.
    pub fn check_growth(&self, format: PictureFormat) -> Result<(), Failure> {
        match format {
            PictureFormat::Svg => layout::check_growth(self),
            PictureFormat::Dot if self.edges.len() <= MOST_DOT_EDGES => Ok(()),
            PictureFormat::Dot => {
                let message = format!("a picture can hold at most {MOST_DOT_EDGES} edges");
                Err(Failure::new(Status::Limit, message)
                    .with_help("draw fewer trees or a shorter input, or use --format json"))
            }
        }
    }

    pub fn write(&self, format: PictureFormat, out: &mut impl Write) -> Result<(), Failure> {
        match format {
            PictureFormat::Dot => dot::write(self, out)?,
            PictureFormat::Svg => svg::write(self, &layout::of(self)?, out)?,
        }
        Ok(())
    }
}

/// The refusal to draw more than `most` of `what`.
fn too_large(what: &str, most: usize) -> Failure {
    Failure::new(Status::Limit, format!("an SVG picture can hold at most {most} {what}"))
        .with_help("use --format dot and lay it out with Graphviz, or draw something smaller")
}

fn lines(label: &str) -> Vec<String> {
    let lines = label.split_terminator('\n');
    lines.map(|line| cut(&escape(line), LABEL_COLUMNS).into_owned()).collect()
}
