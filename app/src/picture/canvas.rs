//! A tree or forest that is drawn node by node. DOT is written at once; SVG waits for its layout.

use std::io::Write;

use super::graph::{Figure, Graph, NodeId, Tone, lines};
use super::{PictureFormat, dot, layout};
use crate::failure::Failure;

pub struct Canvas<'o, W> {
    format: PictureFormat,
    /// It stays empty for DOT.
    graph: Graph,
    nodes: usize,
    out: &'o mut W,
}

impl<'o, W: Write> Canvas<'o, W> {
    pub fn new(format: PictureFormat, out: &'o mut W) -> Result<Self, Failure> {
        let graph = Graph::ordered();
        if format == PictureFormat::Dot {
            dot::begin(&graph, out)?;
        }
        Ok(Canvas { format, graph, nodes: 0, out })
    }

    /// Each of `label` is raw text for one line.
    pub fn node(&mut self, figure: Figure, tone: Tone, label: &[&str]) -> Result<NodeId, Failure> {
        let node = NodeId(self.nodes);
        self.nodes += 1;
        if self.format == PictureFormat::Dot {
            dot::begin_node(node, self.out)?;
            dot::centred(label.iter().flat_map(|line| lines(line)), self.out)?;
            dot::end_node(figure, tone, self.out)?;
        } else {
            self.graph.node(figure, label.join("\n"));
            self.graph.tone(node, tone);
        }
        Ok(node)
    }

    /// Fails as soon as an SVG is past what can be laid out.
    pub fn edge(&mut self, from: NodeId, to: NodeId, label: &str) -> Result<(), Failure> {
        if self.format == PictureFormat::Svg {
            self.graph.edge(from, to, label);
            layout::check_growth(&self.graph)
        } else {
            Ok(dot::edge([from, to], lines(label), Tone::Normal, self.out)?)
        }
    }

    pub fn finish(self) -> Result<(), Failure> {
        match self.format {
            PictureFormat::Dot => Ok(dot::end(self.out)?),
            PictureFormat::Svg => self.graph.write(self.format, self.out),
        }
    }
}
