//! The forest with each shared node once: its span, its packed alternatives, and the nodes that use it.

use std::cmp::Reverse;
use std::collections::HashMap;

use glrdbg_app::picture::MOST_EDGES;
use glrdbg_app::print::text::plural;
use glrdbg_engine::{Node, Rule};
use ratatui::text::Span;

use super::forest::name;
use super::scene::Scene;
use super::sheet::{Room, Row, Sheet};
use crate::debugger::controls::command::Command;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{excerpt, faint, plain, span};
use crate::debugger::screen::theme;

const MOST_NODES: usize = 400;
/// Of one node, and of one of those.
const MOST_READINGS: usize = 12;
const MOST_CHILDREN: usize = 40;

struct Shared<'f> {
    node: Node<'f>,
    readings: Vec<(Rule<'f>, Vec<Node<'f>>)>,
    users: Vec<Node<'f>>,
}

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let on_heads =
        scene.snapshot.heads().into_iter().flat_map(|head| head.vertex.edges().take(MOST_EDGES));
    let roots = scene.snapshot.nodes().take(MOST_NODES).chain(on_heads.map(|(node, _)| node));
    let (mut all, is_whole) = gather(roots);
    if all.is_empty() {
        return Sheet::remark("No node is built yet.", room.width);
    }
    all.sort_by_key(|it| (Reverse(it.node.tokens().len()), it.node.tokens().start));
    let shared = all.iter().filter(|it| it.users.len() > 1).count();
    let count =
        if is_whole { plural(all.len(), "node") } else { format!("the top {} nodes", all.len()) };
    let note = format!("{count}, {shared} shared · [i..j] lies between those tokens");
    let lines: Vec<(usize, usize)> = all
        .iter()
        .enumerate()
        .flat_map(|(index, it)| (0..=it.readings.len()).map(move |line| (index, line)))
        .collect();
    let len = lines.len();
    let row = move |index: usize| {
        let (own, line) = (&all[lines[index].0], lines[index].1);
        let row = if line == 0 { heading(own, room.width) } else { alternative(own, line - 1) };
        row.about(Selection {
            command: Some(Command::Step(scene.trace.step_of(own.node))),
            ..Selection::node(own.node)
        })
    };
    Sheet::new(len, row).noted(faint(&note))
}

/// Breadth first, and whether that is all of them.
fn gather<'f>(roots: impl Iterator<Item = Node<'f>>) -> (Vec<Shared<'f>>, bool) {
    let (mut all, mut places, mut is_whole) = (Vec::<Shared>::new(), HashMap::new(), true);
    let mut meet = |all: &mut Vec<Shared<'f>>, node: Node<'f>, user: Option<Node<'f>>| {
        if node.is_token() {
            return;
        } else if all.len() == MOST_NODES && !places.contains_key(&node) {
            return is_whole = false;
        }
        let index = *places.entry(node).or_insert_with(|| {
            all.push(Shared { node, readings: Vec::new(), users: Vec::new() });
            all.len() - 1
        });
        if let Some(user) = user.filter(|user| all[index].users.last() != Some(user)) {
            all[index].users.push(user);
        }
    };
    roots.for_each(|root| meet(&mut all, root, None));
    let mut done = 0;
    while let Some(node) = all.get(done).map(|it| it.node) {
        let every = || {
            node.readings()
                .take(MOST_READINGS + 1)
                .map(|it| (it.rule(), it.children().to_vec()))
                .collect()
        };
        let readings: Vec<_> =
            node.last_children(MOST_CHILDREN).map_or_else(every, |only| vec![only]);
        let children = readings
            .iter()
            .take(MOST_READINGS)
            .flat_map(|it| it.1.iter().rev().take(MOST_CHILDREN));
        children.for_each(|&child| meet(&mut all, child, Some(node)));
        all[done].readings = readings;
        done += 1;
    }
    (all, is_whole)
}

fn mention(node: Node) -> [Span<'static>; 2] {
    match node.is_token() {
        true => [span(&format!("\"{}\"", excerpt(node.text(), 16)), theme::TOKEN), plain("")],
        false => [name(node), faint(&format!("[{:?}]", node.tokens()))],
    }
}

fn heading(own: &Shared, width: usize) -> Row {
    let mut row = Row::of(mention(own.node).map(|span| span.patch_style(theme::STRONG)));
    row.add(plain(&format!("  {}", excerpt(own.node.text(), (width / 4).max(12)))));
    if own.readings.len() > 1 {
        let more = if own.readings.len() > MOST_READINGS { "+" } else { "" };
        row.add(span(&format!("  ◆ {}{more} readings", own.readings.len()), theme::MARKED));
    }
    for (index, &user) in own.users.iter().enumerate() {
        row.add(match (index, own.users.len()) {
            (0, 1) => faint("  used by "),
            (0, _) => span("  ● shared by ", theme::MERGED),
            _ => plain(" "),
        });
        row.line.extend(mention(user));
    }
    row
}

fn alternative(own: &Shared, index: usize) -> Row {
    let (rule, children) = &own.readings[index];
    let mut row = Row::of([faint(if index + 1 == own.readings.len() { " └ " } else { " ├ " })]);
    if index == MOST_READINGS {
        row.add(faint("…"));
        return row;
    }
    let shown = &children[children.len().saturating_sub(MOST_CHILDREN)..];
    row.add(plain(if children.is_empty() {
        "ε "
    } else if shown.len() < children.len() {
        "… "
    } else {
        ""
    }));
    row.line.extend(shown.iter().flat_map(|&child| mention(child).into_iter().chain([plain(" ")])));
    row.pad_to(36);
    row.add(faint(&format!(" r{} {rule}", rule.number())));
    row
}
