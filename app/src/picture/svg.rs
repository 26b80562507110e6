//! A laid-out graph as an SVG document.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::geometry::{Layout, Point};
use super::graph::{Figure, Graph, Node, Tone};
use super::layout::{FONT_SIZE, LINE, PADDING, RING};

const MARGIN: f64 = 16.0;
const CORNER: f64 = 10.0;
const INK: &str = "#1f2328";

pub(super) fn write(graph: &Graph, layout: &Layout, out: &mut impl Write) -> io::Result<()> {
    write_head(layout, out)?;
    let (line, _) = Tone::Normal.colours();
    writeln!(out, r#"<g fill="none" stroke="{line}" stroke-width="1.2">"#)?;
    for (edge, route) in graph.edges.iter().zip(&layout.edges) {
        // A child lies below its parent. Only the edge that closes a cycle needs to show its way.
        let descends =
            route.points.first().zip(route.points.last()).is_some_and(|(a, b)| a.1 < b.1);
        let arrow = if graph.ordered && descends || graph.has_grid() {
            ""
        } else {
            r#" marker-end="url(#arrow)""#
        };
        let dashes = if edge.tone == Tone::Faint { r#" stroke-dasharray="4 3""# } else { "" };
        writeln!(out, r#"<path d="{}"{arrow}{dashes}/>"#, rounded_path(&route.points))?;
    }
    writeln!(out, "</g>")?;
    for (node, &(centre, size)) in graph.nodes.iter().zip(&layout.nodes) {
        write_outline(node, centre, size, out)?;
        write_label(node, centre, size, out)?;
    }
    for (edge, route) in graph.edges.iter().zip(&layout.edges) {
        if let Some((centre, size)) = route.label {
            writeln!(out, r#"<rect {} rx="3" fill="white"/>"#, rectangle(centre, size))?;
            write_lines(&edge.lines, (centre.0, centre.1 - size.1 / 2.0), "", out)?;
        }
    }
    writeln!(out, "</svg>")
}

fn write_head(layout: &Layout, out: &mut impl Write) -> io::Result<()> {
    let (least, most) = layout.bounds();
    let (x, y) = ((least.0 - MARGIN).floor(), (least.1 - MARGIN).floor());
    let (width, height) = ((most.0 + MARGIN - x).ceil(), (most.1 + MARGIN - y).ceil());
    let (line, _) = Tone::Normal.colours();
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}" font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="{FONT_SIZE}" text-anchor="middle" fill="{INK}" xml:space="preserve">
<defs><marker id="arrow" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 1L10 5L0 9z" fill="{line}"/></marker></defs>
<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="white"/>"#
    )
}

fn write_outline(node: &Node, centre: Point, size: Point, out: &mut impl Write) -> io::Result<()> {
    let (line, ground) = node.tone.colours();
    let stroke = match node.tone {
        Tone::Normal => r#"stroke-width="1.2""#,
        Tone::Marked => r#"stroke-width="2.2""#,
        Tone::Faint => r#"stroke-dasharray="4 3""#,
    };
    let ground = if node.figure == Figure::Point { line } else { ground };
    let paint = format!(r#"fill="{ground}" stroke="{line}" {stroke}"#);
    let ellipse = |inset: f64| {
        let ((x, y), (rx, ry)) = (centre, (size.0 / 2.0 - inset, size.1 / 2.0 - inset));
        format!(r#"<ellipse cx="{x:.1}" cy="{y:.1}" rx="{rx:.1}" ry="{ry:.1}" {paint}/>"#)
    };
    match node.figure {
        Figure::Box => writeln!(out, r#"<rect {} rx="5" {paint}/>"#, rectangle(centre, size)),
        Figure::Ellipse | Figure::Point => writeln!(out, "{}", ellipse(0.0)),
        Figure::DoubleEllipse => writeln!(out, "{}{}", ellipse(0.0), ellipse(RING)),
        Figure::Packed => writeln!(
            out,
            r#"<rect {} rx="{:.1}" fill="white" stroke="{line}"/>"#,
            rectangle(centre, size),
            size.1 / 2.0
        ),
        Figure::Plain => Ok(()),
    }
}

fn write_label(node: &Node, centre: Point, size: Point, out: &mut impl Write) -> io::Result<()> {
    if node.figure == Figure::Point {
        return Ok(());
    }
    if !node.has_title() {
        let top = centre.1 - node.lines.len() as f64 * LINE / 2.0;
        return write_lines(&node.lines, (centre.0, top), "", out);
    }
    let (left, top) = (centre.0 - size.0 / 2.0, centre.1 - size.1 / 2.0);
    let (rule, (line, _)) = (top + LINE + PADDING, node.tone.colours());
    write_lines(&node.lines[..1], (centre.0, top + PADDING / 2.0), r#" font-weight="bold""#, out)?;
    writeln!(out, r#"<path d="M{left:.1} {rule:.1}h{:.1}" stroke="{line}"/>"#, size.0)?;
    let body = (left + PADDING, rule + PADDING / 2.0);
    if let Some(first) = node.divided_at {
        let y = body.1 + (first - 1) as f64 * LINE;
        let (width, height) = (size.0 - 4.0, top + size.1 - y - 2.0);
        writeln!(
            out,
            r#"<rect x="{:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="3" fill="white"/>"#,
            left + 2.0
        )?;
        writeln!(
            out,
            r#"<path d="M{left:.1} {y:.1}h{:.1}" stroke="{line}" stroke-dasharray="2 3"/>"#,
            size.0
        )?;
    }
    write_lines(&node.lines[1..], body, r#" text-anchor="start""#, out)
}

fn write_lines(lines: &[String], top: Point, style: &str, out: &mut impl Write) -> io::Result<()> {
    for (index, line) in lines.iter().enumerate() {
        let baseline = top.1 + (index as f64 + 0.75) * LINE;
        writeln!(
            out,
            r#"<text x="{:.1}" y="{baseline:.1}"{style}>{}</text>"#,
            top.0,
            escape(line)
        )?;
    }
    Ok(())
}

fn rectangle((x, y): Point, (width, height): Point) -> String {
    let (x, y) = (x - width / 2.0, y - height / 2.0);
    format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#)
}

/// The path through `points`, with its corners rounded.
fn rounded_path(points: &[Point]) -> String {
    let [first, .., last] = points else { return String::new() };
    let mut path = format!("M{:.1} {:.1}", first.0, first.1);
    for corner in points.windows(3) {
        let (x, y) = corner[1];
        let towards = |(to_x, to_y): Point| {
            let share = (CORNER / (to_x - x).hypot(to_y - y)).min(0.5);
            format!("{:.1} {:.1}", x + (to_x - x) * share, y + (to_y - y) * share)
        };
        let _ = write!(path, "L{}Q{x:.1} {y:.1} {}", towards(corner[0]), towards(corner[2]));
    }
    path + &format!("L{:.1} {:.1}", last.0, last.1)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
