//! Two readings of one node side by side. What both have stays folded, and the rest is marked.

use std::collections::HashSet;

use glrdbg_engine::Node;
use ratatui::text::Span;

use super::forest::name;
use super::sheet::{PAN, Room, Row, Sheet};
use crate::debugger::forest::reading::Opened;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{clip, excerpt, faint, plain, span};
use crate::debugger::screen::theme;

/// How many nodes are opened in search of what the readings share.
const MOST_OPENED: usize = 300;
const MOST_CHILDREN: usize = 2000;

pub fn sheet<'a>(node: Node, readings: [usize; 2], room: Room) -> Sheet<'a> {
    let [Some(left), Some(right)] = readings.map(|index| Opened::of(node, index, MOST_CHILDREN))
    else {
        return Sheet::of(Vec::new());
    };
    let half = room.width.saturating_sub(3) / 2;
    let [in_left, in_right] = explore(node, [&left, &right]);
    let pan = room.viewport.pan.max(0) as usize * PAN;
    let beside = |left, right| beside(left, right, pan, half);
    let rows = beside(
        outline(node, &left, &in_left, &in_right, half),
        outline(node, &right, &in_right, &in_left, half),
    );
    let header = beside(heading(&left, half), heading(&right, half));
    let note = vec![name(node), faint("  ≠ only in this reading, = in both")];
    Sheet { header, panned: true, ..Sheet::of(rows) }.noted(note)
}

/// Two columns of `half` the width, both scrolled right by `pan`.
pub fn beside(left: Vec<Row>, right: Vec<Row>, pan: usize, half: usize) -> Vec<Row> {
    let pair = |index| {
        let side = |rows: &[Row]| rows.get(index).cloned().unwrap_or_default();
        let (left, right): (Row, Row) = (side(&left), side(&right));
        let mut row = Row { line: clip(left.line, pan, half), ..left };
        row.pad_to(half);
        row.add(faint(" │ "));
        row.line.extend(clip(right.line, pan, half));
        row
    };
    (0..left.len().max(right.len())).map(pair).collect()
}

/// The nodes that one reading has, as far as it was opened.
#[derive(Default)]
struct Side<'f> {
    seen: HashSet<Node<'f>>,
    opened: HashSet<Node<'f>>,
}

/// Opens the widest node first, so that a node which both sides have is met before it is opened.
fn explore<'f>(top: Node<'f>, readings: [&Opened<'f>; 2]) -> [Side<'f>; 2] {
    let mut sides = [Side::default(), Side::default()];
    let mut closed = Vec::new();
    let meet =
        |sides: &mut [Side<'f>; 2], closed: &mut Vec<_>, side: usize, children: &[Node<'f>]| {
            let new = children.iter().filter(|&&child| sides[side].seen.insert(child));
            closed.extend(new.filter(|&&child| child != top).map(|&child| (side, child)));
        };
    (0..2).for_each(|side| meet(&mut sides, &mut closed, side, &readings[side].children));
    for _ in 0..MOST_OPENED {
        closed.retain(|(side, node): &(usize, Node)| {
            !node.is_token() && !sides[1 - side].seen.contains(node)
        });
        let Some(widest) = (0..closed.len()).max_by_key(|&at| closed[at].1.tokens().len()) else {
            break;
        };
        let (side, node) = closed.swap_remove(widest);
        if let Some(opened) = Opened::of(node, 0, MOST_CHILDREN) {
            sides[side].opened.insert(node);
            meet(&mut sides, &mut closed, side, &opened.children);
        }
    }
    sides
}

/// The reading's number and rule, and the text with brackets round its children.
fn heading(reading: &Opened, width: usize) -> Vec<Row> {
    let tool = reading.rule.first_tree_of().filter(|_| reading.reading.0 == 0);
    let whose = tool.map(|tool| format!(" ({tool}'s)")).unwrap_or_default();
    let number = span(&format!("reading {}{whose}", reading.ordinal(" of ")), theme::STRONG);
    let mut text = Row::default();
    let columns = (2 * width / reading.children.len().max(1)).max(width / 2);
    for child in reading.children.iter().take(width) {
        let words = plain(&excerpt(child.text(), columns));
        match child.tokens().len() {
            0 | 1 => text.line.extend([words, plain(" ")]),
            _ => text.line.extend([span("[", theme::MARKED), words, span("] ", theme::MARKED)]),
        }
    }
    vec![
        Row::of([number, faint(&format!(", rule {}", reading.rule.number()))]),
        Row::of([faint(&reading.rule.to_string())]),
        text,
        Row::of([faint(&"─".repeat(width))]),
    ]
}

fn outline(top: Node, reading: &Opened, own: &Side, other: &Side, width: usize) -> Vec<Row> {
    let mut rows = vec![Row::of([plain("  "), name(top)]).about(Selection::node(top))];
    let (mut pending, mut done) = (Vec::new(), HashSet::new());
    push_children(&mut pending, &reading.children, "");
    while let Some((node, guides, is_last)) = pending.pop() {
        let shared = node.is_token() || other.seen.contains(&node);
        let sign = match shared {
            true if node.is_token() => plain("  "),
            true => faint("= "),
            false => span("≠ ", theme::MARKED),
        };
        let branch = faint(&format!("{guides}{}", if is_last { "└ " } else { "├ " }));
        let label = if shared { name(node) } else { Span { style: theme::MARKED, ..name(node) } };
        let mut row = Row::of([sign, branch, label]).about(Selection::node(node));
        if node.name() != node.text() {
            let columns = width.saturating_sub(row.line.width() + 2).max(8);
            row.add(faint(&format!("  {}", excerpt(node.text(), columns))));
        }
        rows.push(row);
        if !shared
            && own.opened.contains(&node)
            && done.insert(node)
            && let Some(opened) = Opened::of(node, 0, MOST_CHILDREN)
        {
            push_children(
                &mut pending,
                &opened.children,
                &(guides + if is_last { "  " } else { "│ " }),
            );
        }
    }
    rows
}

fn push_children<'f>(
    pending: &mut Vec<(Node<'f>, String, bool)>,
    children: &[Node<'f>],
    guides: &str,
) {
    let last_first = children.iter().rev().enumerate();
    pending.extend(last_first.map(|(at, &child)| (child, guides.to_owned(), at == 0)));
}
