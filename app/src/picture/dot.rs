//! A graph in Graphviz's language, written a statement at a time.

use std::io::{self, Write};

use super::graph::{Direction, Figure, Graph, NodeId, Tone};
use crate::print::text::write_number;

pub(super) fn write(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    begin(graph, out)?;
    for (index, it) in graph.nodes.iter().enumerate() {
        begin_node(NodeId(index), out)?;
        match it.lines.split_first().filter(|_| it.has_title()) {
            None => centred(&it.lines, out)?,
            Some((title, body)) => {
                centred([title, ""], out)?;
                for (line, index) in body.iter().zip(1..) {
                    if it.divided_at == Some(index) {
                        centred(["· · ·", ""], out)?;
                    }
                    centred([line], out)?;
                    out.write_all(b"\\l")?;
                }
            }
        }
        end_node(it.figure, it.tone, out)?;
    }
    graph.edges.iter().try_for_each(|it| edge([it.from, it.to], &it.lines, it.tone, out))?;
    end(out)
}

pub(super) fn begin(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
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
    writeln!(out, "  edge [fontname=\"monospace\", color=\"{line}\"{arrows}];")
}

pub(super) fn end(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "}}")
}

/// Its label comes next.
pub(super) fn begin_node(node: NodeId, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"  n")?;
    write_number(node.0, out)?;
    out.write_all(b" [label=\"")
}

pub(super) fn end_node(figure: Figure, tone: Tone, out: &mut impl Write) -> io::Result<()> {
    let (line, ground) = tone.colours();
    out.write_all(b"\", shape=")?;
    match figure {
        Figure::Box => out.write_all(b"box"),
        Figure::Ellipse => out.write_all(b"ellipse"),
        Figure::DoubleEllipse => out.write_all(b"ellipse, peripheries=2"),
        Figure::Point => return writeln!(out, "point, width=0.1, color=\"{line}\"];"),
        Figure::Packed => {
            return writeln!(out, "box, style=rounded, height=0.25, color=\"{line}\"];");
        }
        Figure::Plain => return out.write_all(b"plaintext, style=solid];\n"),
    }?;
    let stroke = match tone {
        Tone::Normal => return out.write_all(b"];\n"),
        Tone::Marked => "penwidth=2",
        Tone::Faint => "style=\"filled,dashed\"",
    };
    writeln!(out, ", color=\"{line}\", fillcolor=\"{ground}\", {stroke}];")
}

pub(super) fn edge(
    [from, to]: [NodeId; 2],
    lines: impl IntoIterator<Item: AsRef<str>>,
    tone: Tone,
    out: &mut impl Write,
) -> io::Result<()> {
    out.write_all(b"  n")?;
    write_number(from.0, out)?;
    out.write_all(b" -> n")?;
    write_number(to.0, out)?;
    let (mut lines, is_dashed) = (lines.into_iter().peekable(), tone == Tone::Faint);
    if lines.peek().is_none() {
        return out.write_all(if is_dashed { b" [style=dashed];\n" } else { b";\n" });
    }
    out.write_all(b" [label=\"")?;
    centred(lines, out)?;
    out.write_all(if is_dashed { b"\", style=dashed];\n" } else { b"\"];\n" })
}

/// Graphviz reads both backslash sequences and HTML entities in a label.
pub(super) fn centred(
    lines: impl IntoIterator<Item: AsRef<str>>,
    out: &mut impl Write,
) -> io::Result<()> {
    for (index, line) in lines.into_iter().enumerate() {
        if index > 0 {
            out.write_all(b"\\n")?;
        }
        for piece in line.as_ref().as_bytes().split_inclusive(|byte| b"\\\"&".contains(byte)) {
            match piece {
                [front @ .., last @ (b'\\' | b'"')] => {
                    out.write_all(front).and(out.write_all(&[b'\\', *last]))?
                }
                [.., b'&'] => out.write_all(piece).and(out.write_all(b"amp;"))?,
                _ => out.write_all(piece)?,
            }
        }
    }
    Ok(())
}
