//! The Stack pane of the LR engines: the graph-structured stack (GSS) near its heads, over a list of its vertices.

use std::collections::{BinaryHeap, HashMap, HashSet};
use std::ops::RangeInclusive;

use glrdbg_engine::trace::{Head, Role, Vertex};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::lanes::{Drawing, Knot};
use super::scene::Scene;
use super::sheet::{PAN, Room, Row, Sheet, Spot};
use crate::debugger::controls::command::Command;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{excerpt, faint, short, span};
use crate::debugger::screen::theme;
use crate::print::text::plural;

/// How far the list goes on past the cursor, and so how far one search or End reaches.
const READ_AHEAD: usize = 300;
const MOST_DRAWN: usize = 150;
/// Of one vertex.
const MOST_EDGES: usize = 12;
const SYMBOL_COLUMNS: usize = 18;

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let heads = scene.snapshot.heads();
    let reach = room.viewport.cursor.max(room.viewport.top).unwrap_or(0) + heads.len() + READ_AHEAD;
    let listed = list(&heads, reach);
    let focus = listed.iter().position(|&vertex| Some(vertex) == scene.snapshot.focus());
    let chosen = room.viewport.cursor.or(focus).unwrap_or(0).min(listed.len().saturating_sub(1));
    let roles: HashMap<_, _> = heads.iter().map(|head| (head.vertex, head.role)).collect();
    let (header, hidden, pans) = picture(scene, &roles, &listed, chosen, room);
    let mut note = plural(heads.len(), "head");
    if hidden > 0 {
        note += &format!(" · {} out of view (z zooms)", plural(hidden, "row"));
    }
    let widest = listed.iter().filter_map(|&vertex| Some(symbol(vertex)?.width())).max();
    let (len, margin) = (listed.len(), 9 + widest.unwrap_or(0).max(7));
    let row = move |index: usize| {
        entry(listed[index], roles.get(&listed[index]).copied(), margin, room.width)
    };
    Sheet { header, panned: true, pans, ..Sheet::new(len, row) }.at(focus).noted(faint(&note))
}

/// The heads, and then the vertices below them, the latest first.
fn list<'t>(heads: &[Head<'t>], most: usize) -> Vec<Vertex<'t>> {
    let mut listed: Vec<Vertex> = heads.iter().map(|head| head.vertex).collect();
    let mut seen: HashSet<Vertex> = listed.iter().copied().collect();
    let (mut found, mut waiting, mut opened) = (Vec::new(), BinaryHeap::new(), 0);
    while listed.len() < most {
        for vertex in &listed[opened..] {
            for (_, below) in vertex.edges().take(MOST_EDGES).filter(|edge| seen.insert(edge.1)) {
                waiting.push((below.position(), below.id(), found.len()));
                found.push(below);
            }
        }
        opened = listed.len();
        let Some((_, _, next)) = waiting.pop() else { break };
        listed.push(found[next]);
    }
    listed
}

fn sign(role: Role) -> (&'static str, &'static str, Style) {
    match role {
        Role::Forking => ("◆", "forks", theme::MARKED),
        Role::Merged => ("●", "merged", theme::MERGED),
        Role::Dying => ("✗", "dies", theme::BAD),
        _ => ("◀", "", theme::GOOD),
    }
}

fn symbol(vertex: Vertex) -> Option<Span<'static>> {
    let symbol = vertex.state().accessing_symbol()?;
    let style = if symbol.is_terminal() { theme::TOKEN } else { theme::NONTERMINAL };
    Some(short(symbol.spelling(), SYMBOL_COLUMNS, style))
}

/// A vertex, and from column `margin` on the text over each of its edges.
fn entry(vertex: Vertex, role: Option<Role>, margin: usize, width: usize) -> Row {
    let number = vertex.state().number();
    let (sign, _, style) = role.map_or((" ", "", theme::PLAIN), sign);
    let mut row = Row::of([span(sign, style), span(&format!("{number:>5} "), theme::STRONG)]);
    row.add(symbol(vertex).unwrap_or_else(|| faint("(start)")));
    row.pad_to(margin);
    let mut nodes: Vec<_> = vertex.edges().take(MOST_EDGES).map(|(node, _)| node).collect();
    nodes.dedup();
    nodes.truncate(4);
    let columns = (width.saturating_sub(row.line.width()) / nodes.len().max(1)).saturating_sub(3);
    for (index, node) in nodes.iter().enumerate() {
        if index > 0 {
            row.line.push_span(span(" │ ", theme::MERGED));
        }
        row.add(faint(&excerpt(node.text(), columns.max(6))));
    }
    let about = nodes.first().map(|&node| Selection::node(node)).unwrap_or_default();
    row.about(Selection { state: Some(number), command: Some(Command::Step(vertex.id())), ..about })
}

/// The rows of the graph round `listed[chosen]`, how many more it has, and how far it can pan.
fn picture(
    scene: &Scene,
    roles: &HashMap<Vertex, Role>,
    listed: &[Vertex],
    chosen: usize,
    room: Room,
) -> (Vec<Row>, usize, RangeInclusive<isize>) {
    let Some(&selected) = listed.get(chosen) else { return (Vec::new(), 0, 0..=0) };
    let most_rows = room.height - room.height / 5;
    let back = room.viewport.pan.min(0).unsigned_abs() * PAN;
    let depth = (room.width + back) / 5 + 2;
    let first = chosen.min(roles.len()).saturating_sub(most_rows / 2);
    let first = first.min(roles.len().saturating_sub(most_rows));
    let tops = &listed[first..roles.len().min(first + most_rows)];
    let mut vertices = near(tops, depth);
    if !vertices.contains(&selected) {
        vertices = near(&listed[chosen.saturating_sub(3)..=chosen], depth);
    }
    let mut drawing = draw(scene, &vertices, roles, Some(selected));
    let mut own = vertices.iter().position(|&vertex| vertex == selected).unwrap_or(0);
    // The first head has its whole stack in the top row.
    if drawing.height > most_rows && roles.contains_key(&selected) {
        vertices[..=own].rotate_right(1);
        (drawing, own) = (draw(scene, &vertices, roles, Some(selected)), 0);
    }
    let (row, columns) = drawing.place(own);
    let top = row.saturating_sub(most_rows / 2).min(drawing.height.saturating_sub(most_rows));
    let rows = top..drawing.height.min(top + most_rows);
    let left = drawing.width.saturating_sub(room.width).min(columns.start.saturating_sub(2));
    let to_right = drawing.width.saturating_sub(room.width + left).div_ceil(PAN);
    let pans = -(left.div_ceil(PAN) as isize)..=to_right as isize;
    let left = left.saturating_add_signed(room.viewport.pan * PAN as isize);
    let left = left.min(drawing.width.saturating_sub(room.width));
    let lines = drawing.lines(rows.clone(), left..left + room.width);
    let mut header: Vec<Row> =
        lines.into_iter().map(|line| Row { line, ..Row::default() }).collect();
    for (knot, vertex) in vertices.iter().enumerate() {
        let (row, columns) = drawing.place(knot);
        if rows.contains(&row)
            && columns.start >= left
            && let Some(index) = listed.iter().position(|other| other == vertex)
        {
            header[row - top]
                .spots
                .push((columns.start - left..columns.end - left, Spot::Row(index)));
        }
    }
    if header.len() + 4 <= room.height {
        header.push(Row::default());
    }
    (header, drawing.height - rows.len() + roles.len() - tops.len(), pans)
}

/// The vertices at most `depth` edges below `tops`, the nearest first.
fn near<'t>(tops: &[Vertex<'t>], depth: usize) -> Vec<Vertex<'t>> {
    let mut vertices = tops.to_vec();
    let mut seen: HashSet<Vertex> = tops.iter().copied().collect();
    let mut level = 0..tops.len();
    for _ in 0..depth {
        for index in level.clone() {
            let room = MOST_DRAWN.max(depth).saturating_sub(vertices.len());
            let below = vertices[index].edges().take(MOST_EDGES).map(|(_, below)| below);
            vertices.extend(below.filter(|&below| seen.insert(below)).take(room));
        }
        level = level.end..vertices.len();
    }
    vertices
}

fn draw(
    scene: &Scene,
    vertices: &[Vertex],
    roles: &HashMap<Vertex, Role>,
    selected: Option<Vertex>,
) -> Drawing {
    let index: HashMap<Vertex, usize> = vertices.iter().copied().zip(0..).collect();
    let made = scene.step.node();
    let knot = |&vertex: &Vertex| {
        let edges: Vec<_> = vertex.edges().take(MOST_EDGES + 1).collect();
        let drawn = || edges.iter().filter_map(|(node, below)| Some((*node, *index.get(below)?)));
        let is_focus = Some(vertex) == scene.snapshot.focus();
        let lit = drawn().filter(|&(node, _)| is_focus && Some(node) == made).map(|edge| edge.1);
        let below: Vec<usize> = drawn().map(|edge| edge.1).collect();
        let label = label(vertex, roles.get(&vertex).copied(), Some(vertex) == selected);
        Knot { label, goes_on: below.len() < edges.len(), below, lit: lit.collect() }
    };
    Drawing::new(vertices.iter().map(knot).collect())
}

fn label(vertex: Vertex, role: Option<Role>, selected: bool) -> Line<'static> {
    let mut label = Line::from_iter(symbol(vertex).into_iter().flat_map(|name| [name, faint("─")]));
    let style = role.map_or(theme::PLAIN, |role| sign(role).2);
    let style = if selected { style.patch(theme::CURRENT) } else { style };
    label.push_span(span(&format!("({})", vertex.state().number()), style));
    if let Some((sign, word, style)) = role.map(sign) {
        label.push_span(span(format!(" {sign} {word}").trim_end(), style));
    }
    label
}
