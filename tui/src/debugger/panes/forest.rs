//! The Forest pane: the nodes that have no parent yet, each as an outline.

use glrdbg_engine::Node;
use ratatui::text::Span;

use super::scene::Scene;
use super::sheet::{Room, Row, Sheet};
use crate::debugger::forest::folds::Entry;
use crate::debugger::forest::outline::{Content, Outline, deepest_readable};
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::layout::Pane;
use crate::debugger::screen::text::{brief, excerpt, faint, plain, short, span};
use crate::debugger::screen::theme;

/// The stored alternatives that one row may visit for its count.
const COUNTING_WORK: usize = 12_000;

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
    let cursor = scene.look.viewports[Pane::Forest as usize].cursor;
    let depth = cursor.and_then(|row| outline.lines.get(row)).map_or(0, |line| line.depth);
    let skipped = depth.saturating_sub(deepest_readable(room.width));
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
    row.about(Selection { rule, ..Selection::node(entry.node) })
}

fn describe(scene: &Scene, row: &mut Row, entry: &Entry, width: usize) {
    let (node, is_new) = (entry.node, Some(entry.node) == scene.step.node());
    let childless = entry.opened.as_ref().is_none_or(|opened| opened.children.is_empty());
    if !childless {
        row.add(faint(if entry.open { "▾ " } else { "▸ " }));
    }
    row.line.extend(
        entry.chain.first().unwrap_or(&node).field().map(|field| faint(&format!("{field}: "))),
    );
    if let Some(top) = entry.chain.first() {
        row.line.extend([name(*top), faint(if entry.chain.len() > 1 { " … " } else { " › " })]);
    }
    row.add(name(node).patch_style(if is_new { theme::STRONG.underlined() } else { theme::PLAIN }));
    if let Some(label) = entry.opened.as_ref().and_then(|opened| opened.rule.label()) {
        row.line.extend([faint(" -> "), short(label, 60, theme::NONTERMINAL)]);
    }
    let preferred = scene.state.session.preferred().filter(|_| !node.is_token());
    if let Some(declaration) = preferred.and_then(|spans| spans.get(&node.tokens())) {
        row.add(span(&format!(" ◇ {declaration}"), theme::MARKED));
    }
    if entry.again {
        row.line.push_span(span(" ↺", theme::MARKED));
    }
    if let Some(opened) = entry.opened.as_ref().filter(|_| entry.readings() > 1) {
        let tool = opened.rule.first_tree_of().filter(|_| opened.reading.0 == 0);
        let whose = tool.map(|tool| format!(" {tool}'s")).unwrap_or_default();
        row.add(span(&format!(" ◆ {}{whose}", opened.ordinal("/")), theme::MARKED));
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
