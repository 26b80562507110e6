//! The Stack pane of the LR engines: the graph-structured stack (GSS) near its heads, over a list of its vertices.

use std::collections::{BinaryHeap, HashMap, HashSet};
use std::ops::RangeInclusive;

use glrdbg_app::picture::{Lanes, MOST_EDGES};
use glrdbg_app::print::text::plural;
use glrdbg_engine::trace::{Head, Role, Vertex};
use ratatui::text::Span;

use super::graph::{self, sign};
use super::scene::Scene;
use super::sheet::{PAN, Room, Row, Sheet, Spot};
use crate::debugger::controls::command::Command;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::layout::Pane;
use crate::debugger::screen::text::{clip, excerpt, faint, plain, short, span};
use crate::debugger::screen::theme;

/// How far the list goes on past the cursor, and so how far one search or End reaches.
const READ_AHEAD: usize = 300;
const MOST_DRAWN: usize = 150;
const SYMBOL_COLUMNS: usize = 18;
/// How many plain stacks are listed, and how many entries of each.
const MOST_STACKS: usize = 500;
const DEEPEST: usize = 200;

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let heads = scene.snapshot.heads();
    let reach = room.viewport.cursor.max(room.viewport.top).unwrap_or(0) + heads.len() + READ_AHEAD;
    let listed = list(&heads, reach);
    let focus = listed.iter().position(|&vertex| Some(vertex) == scene.snapshot.focus());
    let chosen = room.viewport.cursor.or(focus).unwrap_or(0).min(listed.len().saturating_sub(1));
    let roles: HashMap<_, _> = heads.iter().map(|head| (head.vertex, head.role)).collect();
    let (header, legend, pans) = picture(scene, &heads, &listed, chosen, room);
    let note =
        [plural(heads.len(), "head")].into_iter().chain(legend).collect::<Vec<_>>().join(" · ");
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

/// The rows of the graph, the legend of what they show, and how far they can pan.
fn picture<'t>(
    scene: &Scene<'t>,
    heads: &[Head<'t>],
    listed: &[Vertex<'t>],
    chosen: usize,
    room: Room,
) -> (Vec<Row>, Vec<String>, RangeInclusive<isize>) {
    let Some(&selected) = listed.get(chosen) else { return (Vec::new(), Vec::new(), 0..=0) };
    let most_lanes = (room.height - room.height / 6).saturating_sub(1).max(1);
    let first = chosen
        .min(heads.len())
        .saturating_sub(most_lanes / 2)
        .min(heads.len().saturating_sub(most_lanes));
    let tops = &listed[first..heads.len().min(first + most_lanes)];
    let back = room.viewport.pan.min(0).unsigned_abs() * PAN;
    let most = if heads.len() > 1 { MOST_DRAWN + back } else { (room.width + back) / 2 };
    let mut lanes = Lanes::of(&scene.snapshot, tops, most, back == 0);
    if !lanes.seats.contains_key(&selected) {
        lanes = Lanes::of(&scene.snapshot, tops, most + chosen.min(READ_AHEAD), false);
    }
    let lit = Some(selected).filter(|_| lanes.runs.iter().filter(|run| !run.is_popped).count() > 1);
    let drawing = graph::draw(
        scene.trace,
        &lanes,
        lit.or(room.viewport.cursor.map(|_| selected)),
        room.width,
    );

    let own = drawing
        .places
        .iter()
        .find(|place| place.0 == selected)
        .map_or(usize::MAX, |place| place.2.start);
    let left = drawing.width.saturating_sub(room.width).min(own.saturating_sub(2));
    let to_right = drawing.width.saturating_sub(room.width + left).div_ceil(PAN);
    let pans = -((left.div_ceil(PAN) + back / PAN + usize::from(!lanes.cut.is_empty())) as isize)
        ..=to_right as isize;
    let left = left
        .saturating_add_signed(room.viewport.pan * PAN as isize)
        .min(drawing.width.saturating_sub(room.width));
    let lines = drawing.lines.into_iter().take(1 + most_lanes);
    let mut header: Vec<Row> =
        lines.map(|line| Row { line: clip(line, left, room.width), ..Row::default() }).collect();
    for (vertex, row, columns) in drawing.places.into_iter().filter(|place| place.2.start >= left) {
        if let Some((row, index)) =
            header.get_mut(row).zip(listed.iter().position(|other| *other == vertex))
        {
            row.spots.push((columns.start - left..columns.end - left, Spot::Row(index)));
        }
    }
    if header.len() + 4 <= room.height {
        header.push(Row::default());
    }
    let hidden_edges = lanes
        .runs
        .iter()
        .filter(|run| run.lane >= most_lanes)
        .map(|run| run.labels.len())
        .sum::<usize>();
    let legend = [
        (tops.len() < heads.len(), format!("{} out of view", heads.len() - tops.len())),
        (lanes.runs.len() > 1, "↑ the same vertex as above".to_owned()),
        (lit.is_some(), "━ selected".to_owned()),
        (hidden_edges > 0, format!("+{} (z)", plural(hidden_edges, "edge"))),
        (lanes.runs.len() == 1, "state─symbol─state, top on the right".to_owned()),
    ];
    (header, legend.into_iter().filter(|part| part.0).map(|part| part.1).collect(), pans)
}

/// Each stack of the selected vertex, or else of every head, on a line of its own.
pub fn plain_stacks<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let heads = scene.snapshot.heads();
    if heads.is_empty() {
        return Sheet::remark("This engine has no LR stack.", room.width);
    }
    let cursor = scene.look.viewports[Pane::Stack as usize].cursor;
    let selected = cursor.and_then(|row| list(&heads, row + 1).get(row).copied());
    let tops = selected
        .map_or_else(|| heads.iter().map(|head| head.vertex).collect(), |vertex| vec![vertex]);
    let mut pending: Vec<Vec<Vertex>> = tops.into_iter().rev().map(|top| vec![top]).collect();
    let mut stacks = Vec::new();
    while stacks.len() < MOST_STACKS
        && let Some(path) = pending.pop()
    {
        let edges =
            path[path.len() - 1].edges().take(if path.len() < DEEPEST { MOST_STACKS } else { 0 });
        let below: Vec<Vertex> =
            edges.map(|(_, lower)| lower).filter(|lower| !path.contains(lower)).collect();
        pending.extend(below.iter().rev().map(|&lower| [&path[..], &[lower]].concat()));
        if below.is_empty() {
            stacks.push(path);
        }
    }
    let count = if pending.is_empty() {
        plural(stacks.len(), "stack")
    } else {
        format!("the first {MOST_STACKS} stacks")
    };
    let whose = if selected.is_some() {
        "the selected vertex".to_owned()
    } else {
        plural(heads.len(), "head")
    };
    let len = stacks.len();
    let row = move |index: usize| {
        let (path, mut row) = (&stacks[index], Row::default());
        for (depth, &vertex) in path.iter().enumerate().rev() {
            let is_cut = depth + 1 == path.len() && vertex.edges().next().is_some();
            let name = if is_cut { Some(faint("…")) } else { symbol(vertex) };
            row.line.extend(name.into_iter().flat_map(|name| [name, plain(" ")]));
            row.add(span(
                &format!("{} ", vertex.state().number()),
                if depth == 0 { theme::STRONG } else { theme::PLAIN },
            ));
        }
        // Stacks of the same states differ in where their symbols end.
        let ends: Vec<String> =
            path.iter().rev().map(|vertex| vertex.position().to_string()).collect();
        row.add(faint(&format!("  at {}", ends.join(" "))));
        row
    };
    Sheet::new(len, row).noted(faint(&format!(
        "{count} of {whose}, top on the right; at: the tokens under each state"
    )))
}
