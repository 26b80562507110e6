//! A terminal's screen as an SVG picture. Lines are drawn as paths, so that they meet in any font.

use std::fmt::Write;

use vt100::{Cell, Color, Screen};

const CELL: (usize, usize) = (8, 18);
const MARGIN: usize = 12;
const TITLE_BAR: usize = 30;
const GROUND: &str = "#171b22";
const INK: &str = "#dfe4ec";
const PALETTE: [&str; 8] =
    [GROUND, "#ff7b72", "#7ee787", "#e3b341", "#79c0ff", "#e2a6ff", "#66d9e8", INK];

#[derive(Clone, Copy, PartialEq)]
struct Look {
    colour: &'static str,
    bold: bool,
    dim: bool,
    inverse: bool,
    underline: bool,
}

impl Look {
    fn of(cell: &Cell) -> Look {
        let colour = match cell.fgcolor() {
            Color::Idx(index) => PALETTE[usize::from(index) % PALETTE.len()],
            _ => INK,
        };
        let (bold, dim) = (cell.bold(), cell.dim());
        Look { colour, bold, dim, inverse: cell.inverse(), underline: cell.underline() }
    }

    fn opacity(self) -> &'static str {
        if self.dim { r#" opacity=".55""# } else { "" }
    }
}

pub fn svg(screen: &Screen, title: &str) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let width = usize::from(columns) * CELL.0 + 2 * MARGIN;
    let height = usize::from(rows) * CELL.1 + TITLE_BAR + MARGIN;
    let mut out = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" font-family="Menlo,'DejaVu Sans Mono',Consolas,monospace" font-size="13.3">
<rect width="{width}" height="{height}" rx="8" fill="{GROUND}"/>
<text x="{}" y="19" fill="{INK}" opacity=".55" text-anchor="middle">{}</text>
"#,
        width / 2,
        escaped(title)
    );
    for row in 0..rows {
        let cell = |column| Some((usize::from(column), screen.cell(row, column)?));
        let cells: Vec<_> = (0..columns).filter_map(cell).collect();
        for run in cells.chunk_by(|(_, a), (_, b)| Look::of(a) == Look::of(b)) {
            write_run(run, TITLE_BAR + usize::from(row) * CELL.1, &mut out);
        }
    }
    out + "</svg>\n"
}

/// Neighbouring cells that look alike, each with its column.
fn write_run(run: &[(usize, &Cell)], top: usize, out: &mut String) {
    let (look, left) = (Look::of(run[0].1), |column: usize| MARGIN + column * CELL.0);
    let mut bar = |y: usize, height: usize| {
        let (x, width, fill) = (left(run[0].0), run.len() * CELL.0, look.colour);
        writeln!(out, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{fill}"/>"#)
            .unwrap();
    };
    match look {
        Look { inverse: true, .. } => bar(top, CELL.1),
        Look { underline: true, .. } => bar(top + CELL.1 - 2, 1),
        _ => {}
    }
    let (ink, opacity) = (if look.inverse { GROUND } else { look.colour }, look.opacity());
    let strokes = |&(column, cell): &(usize, &Cell)| {
        let start = format!("M{}.5 {}.5", left(column) + CELL.0 / 2, top + CELL.1 / 2);
        line_of(cell.contents()).map(|strokes| start + strokes)
    };
    let path: String = run.iter().filter_map(strokes).collect();
    if !path.is_empty() {
        writeln!(out, r#"<path d="{path}" stroke="{ink}" fill="none"{opacity}/>"#).unwrap();
    }
    // Each word stands at its own column, and a sign alone, as its font may have another width.
    let is_ascii = |cell: &Cell| cell.contents().starts_with(|c: char| c.is_ascii_graphic());
    for word in run.chunk_by(|(_, a), (_, b)| is_ascii(a) && is_ascii(b)) {
        let text: String = word.iter().map(|(_, cell)| cell.contents()).collect();
        if !text.trim().is_empty() && line_of(&text).is_none() {
            let weight = if look.bold { r#" font-weight="bold""# } else { "" };
            let (x, y, text) = (left(word[0].0), top + 14, escaped(&text));
            writeln!(out, r#"<text x="{x}" y="{y}" fill="{ink}"{weight}{opacity}>{text}</text>"#)
                .unwrap();
        }
    }
}

/// The strokes of a box-drawing character, from the middle of its cell.
fn line_of(glyph: &str) -> Option<&'static str> {
    Some(match glyph {
        "─" => "m-4 0h8",
        "━" => "m-4-1h8m0 1h-8m0 1h8",
        "═" => "m-4-2h8m0 4h-8",
        "│" => "m0-9v18",
        "▐" => "m1-9v18m1 0v-18",
        "├" => "h4m-4-9v18",
        "┤" => "h-4m4-9v18",
        "┬" => "v9m-4-9h8",
        "┴" => "v-9m-4 9h8",
        "┼" => "m0-9v18m-4-9h8",
        "└" => "m0-9v9h4",
        "╰" => "m0-9v5q0 4 4 4",
        "╯" => "m0-9v5q0 4-4 4",
        "╭" => "m0 9v-5q0-4 4-4",
        "╮" => "m0 9v-5q0-4-4-4",
        _ => return None,
    })
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
