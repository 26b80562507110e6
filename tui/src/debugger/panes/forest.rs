//! The Forest pane: the nodes that have no parent yet, each as an outline.

use glrdbg_engine::{Count, Node};
use ratatui::text::Span;

use super::Scene;
use super::sheet::{About, Room, Row, Sheet, excerpt, faint, plain, short, span};
use crate::debugger::folds::{Entry, Path};
use crate::debugger::layout::Pane;
use crate::debugger::outline::{Content, Outline, Roots};
use crate::debugger::theme;

/// How many roots show at first.
const FIRST_ROOTS: usize = 100;
/// The stored alternatives that one row may visit for its count.
const COUNTING_WORK: usize = 12_000;

pub fn roots<'a>(scene: &'a Scene) -> Roots<'a> {
    let most = scene.state.folds.shown(Path::TOP, FIRST_ROOTS);
    let mut nodes: Vec<Node> = scene.snapshot.nodes().take(most + 1).collect();
    let partial = nodes.len() > most;
    nodes.truncate(most);
    nodes.reverse();
    let made = scene.step.node().filter(|node| !node.is_token());
    Roots { current: nodes.iter().rposition(|&node| Some(node) == made), nodes, partial }
}

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let outline = scene.outline();
    if outline.lines.is_empty() {
        return Sheet::remark("Nothing is built yet.", room.width);
    }
    let mut note = Vec::new();
    if let Some(page) = scene.state.page.as_ref().filter(|page| page.step == scene.step.index()) {
        let text = page.title(room.width / 4);
        note.push(span(&text, theme::MARKED));
    } else if scene.state.folds.chains {
        note.push(faint("chains folded"));
    }
    // Deep rows slide left, so that the selected one stays readable.
    let cursor = scene.look.places[Pane::Forest as usize].cursor;
    let depth = cursor.and_then(|row| outline.lines.get(row)).map_or(0, |line| line.depth);
    let skipped = depth.saturating_sub(room.width / 4);
    let (len, home) = (outline.lines.len(), outline.current.clone());
    let row = move |index| row(scene, &outline, index, skipped, room.width);
    Sheet { home, ..Sheet::new(len, row) }.noted(note)
}

fn row(scene: &Scene, outline: &Outline, index: usize, skipped: usize, width: usize) -> Row {
    let levels = outline.lines[index].depth.saturating_sub(skipped);
    let guide = |(level, row): (usize, usize)| match (level, outline.lines[row].is_last) {
        (0, false) => "├ ",
        (0, true) => "└ ",
        (_, false) => "│ ",
        (_, true) => "  ",
    };
    let mut guides: Vec<_> =
        outline.lineage(Some(index)).take(levels).enumerate().map(guide).collect();
    guides.reverse();
    let mut row = Row::of([faint(&guides.concat())]);
    let Content::Node(entry) = &outline.lines[index].content else {
        row.add(faint("… earlier ones (Enter shows more)"));
        return row;
    };
    describe(scene, &mut row, entry, width);
    let rule = entry.opened.as_ref().map(|opened| opened.rule.number());
    row.about(About { rule, ..About::node(entry.node) })
}

fn describe(scene: &Scene, row: &mut Row, entry: &Entry, width: usize) {
    let (node, is_new) = (entry.node, Some(entry.node) == scene.step.node());
    let childless = entry.opened.as_ref().is_none_or(|opened| opened.children.is_empty());
    if !childless {
        row.add(faint(if entry.open { "▾ " } else { "▸ " }));
    }
    if let Some(top) = entry.chain.first() {
        row.line.extend([name(*top), faint(if entry.chain.len() > 1 { " … " } else { " › " })]);
    }
    row.add(name(node).patch_style(if is_new { theme::STRONG.underlined() } else { theme::PLAIN }));
    row.line.extend(entry.again.then(|| span(" ↺", theme::MARKED)));
    if let Some(opened) = entry.opened.as_ref().filter(|_| entry.readings() > 1) {
        row.add(span(&format!(" ◆ {}", opened.ordinal("/")), theme::MARKED));
    }
    if entry.readings() > 1 || !entry.open || row.line.spans[0].content.is_empty() {
        let count = if is_new { scene.state.session.trees().cloned() } else { None };
        let count = count.or_else(|| node.count_within(COUNTING_WORK));
        let count = count.filter(|count| count.to_u64() != Some(1));
        let text = count.map(|count| format!(" · {} trees", brief(&count, width / 4)));
        row.line.extend(text.map(|text| span(&text, theme::MARKED.not_bold())));
    }
    if (childless || !entry.open) && node.name() != node.text() {
        let columns = width.saturating_sub(row.line.width() + 2).max(8);
        row.line.extend([plain("  "), faint(&excerpt(node.text(), columns))]);
    }
}

pub fn name(node: Node) -> Span<'static> {
    short(node.name(), 60, if node.is_token() { theme::TOKEN } else { theme::NONTERMINAL })
}

/// A count, rounded down if it has more than `most_digits`.
pub fn brief(count: &Count, most_digits: usize) -> String {
    match count.to_string() {
        _ if count.is_infinite() => "∞".to_owned(),
        digits if digits.len() > most_digits.max(7) => {
            format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1)
        }
        digits => digits,
    }
}
