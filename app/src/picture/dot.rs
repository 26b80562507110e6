//! A graph in Graphviz's language.

use std::io::{self, Write};

use super::graph::{Direction, Figure, Graph, Node, Tone};

pub(super) fn write(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    let (line, ground) = Tone::Normal.colours();
    let direction = if graph.direction == Direction::Right { "LR" } else { "TB" };
    let (ordering, arrows) =
        if graph.ordered { (", ordering=out", ", dir=none") } else { ("", "") };
    writeln!(out, "digraph {{")?;
    writeln!(out, "  graph [rankdir={direction}{ordering}];")?;
    writeln!(
        out,
        "  node [fontname=\"monospace\", style=filled, color=\"{line}\", fillcolor=\"{ground}\", \
         width=0.4, height=0.4];"
    )?;
    writeln!(out, "  edge [fontname=\"monospace\", color=\"{line}\"{arrows}];")?;
    for (index, node) in graph.nodes.iter().enumerate() {
        writeln!(out, "  n{index} [label=\"{}\", {}];", label(node), attributes(node))?;
    }
    for edge in &graph.edges {
        write!(out, "  n{} -> n{}", edge.from.0, edge.to.0)?;
        let label = (!edge.lines.is_empty()).then(|| format!("label=\"{}\"", centred(&edge.lines)));
        let style = (edge.tone == Tone::Faint).then(|| "style=dashed".to_owned());
        if label.is_some() || style.is_some() {
            write!(out, " [{}]", label.into_iter().chain(style).collect::<Vec<_>>().join(", "))?;
        }
        writeln!(out, ";")?;
    }
    writeln!(out, "}}")
}

fn label(node: &Node) -> String {
    if !node.has_title() {
        return centred(&node.lines);
    }
    let divider = |index| if node.divided_at == Some(index) { "· · ·\\n" } else { "" };
    let lines = node.lines.iter().enumerate().skip(1);
    let body: String =
        lines.map(|(index, line)| format!("{}{}\\l", divider(index), escape(line))).collect();
    format!("{}\\n{body}", escape(&node.lines[0]))
}

fn centred(lines: &[String]) -> String {
    lines.iter().map(|line| escape(line)).collect::<Vec<_>>().join("\\n")
}

fn attributes(node: &Node) -> String {
    let (line, ground) = node.tone.colours();
    let shape = match node.figure {
        Figure::Box => "shape=box".to_owned(),
        Figure::Ellipse => "shape=ellipse".to_owned(),
        Figure::DoubleEllipse => "shape=ellipse, peripheries=2".to_owned(),
        Figure::Point => return format!("shape=point, width=0.1, color=\"{line}\""),
        Figure::Packed => {
            return format!("shape=box, style=rounded, height=0.25, color=\"{line}\"");
        }
        Figure::Plain => return "shape=plaintext, style=solid".to_owned(),
    };
    let stroke = match node.tone {
        Tone::Normal => return shape,
        Tone::Marked => "penwidth=2",
        Tone::Faint => "style=\"filled,dashed\"",
    };
    format!("{shape}, color=\"{line}\", fillcolor=\"{ground}\", {stroke}")
}

/// Graphviz reads both backslash sequences and HTML entities in a label.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
