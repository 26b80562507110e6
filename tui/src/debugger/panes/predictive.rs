//! The panes of the LL engine: its stack, its choice of rules, and its table.

use std::collections::HashSet;

use glrdbg_app::print::text::width;
use glrdbg_engine::inspect::{PredictionTable, Symbol};
use glrdbg_engine::trace::Kind;
use glrdbg_engine::{Node, Rule};

use super::grammar::numbered;
use super::scene::Scene;
use super::sheet::{Room, Row, Sheet};
use crate::debugger::screen::text::{faint, plain, short, span};
use crate::debugger::screen::theme;

/// How far the stack is listed past the cursor.
const READ_AHEAD: usize = 300;
/// So that one long rule leaves room for other columns.
const WIDEST_CELL: usize = 24;
/// Between columns.
const GAP: usize = 2;

/// The symbols that are still to be found, the next one first.
pub fn stack<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let reach = room.viewport.cursor.max(room.viewport.top).unwrap_or(0) + READ_AHEAD;
    let goals: Vec<&str> = scene.snapshot.goals().take(reach).collect();
    let heads: HashSet<&str> = scene.trace.parser().grammar().nonterminals().collect();
    let name = move |goal: &str| {
        span(goal, if heads.contains(goal) { theme::NONTERMINAL } else { theme::TOKEN })
    };
    let mut room_left = room.width.saturating_sub("$end ◀ top".len());
    let fits = |goal: &&&str| {
        room_left.checked_sub(width(goal) + 1).map(|left| room_left = left).is_some()
    };
    let shown: Vec<&&str> = goals.iter().take_while(fits).collect();
    let mut across = Row::of([faint(if shown.len() == goals.len() { "$end " } else { "… " })]);
    across.line.extend(shown.iter().rev().flat_map(|goal| [name(goal), plain(" ")]));
    across.add(span("◀ top", theme::GOOD));
    let len = goals.len();
    let row = move |index: usize| {
        Row::of([span(if index == 0 { "▶ " } else { "  " }, theme::GOOD), name(goals[index])])
    };
    Sheet { header: vec![across], ..Sheet::new(len, row) }.noted(faint("what is still to find"))
}

/// The rule that the step chose, and its head; or else the symbol that the next step will take.
fn choice<'a>(scene: &Scene<'a>) -> (Option<Rule<'a>>, Option<&'a str>) {
    let chosen = scene.step.rule().filter(|_| scene.step.kind() == Kind::Expand);
    (chosen, chosen.map(Rule::head).or_else(|| scene.snapshot.goals().next()))
}

pub fn items<'a>(scene: &'a Scene) -> Sheet<'a> {
    let (chosen, Some(goal)) = choice(scene) else {
        return Sheet::of(vec![Row::of([faint("nothing is left to find")])]);
    };
    let rules = scene.trace.parser().grammar().rules().filter(|rule| rule.head() == goal);
    let rules: Vec<Rule> = rules.collect();
    let next = span(&scene.lookahead_label(), theme::TOKEN);
    let header = match rules.is_empty() {
        true => [faint("to match "), span(goal, theme::TOKEN), faint(" with "), next],
        false => [faint("choices for "), span(goal, theme::NONTERMINAL), faint(" on "), next],
    };
    let (len, home) = (rules.len(), rules.iter().position(|&rule| Some(rule) == chosen));
    let row = move |index: usize| numbered(scene, rules[index], 2, Some(index) == home);
    Sheet { header: vec![Row::of(header)], ..Sheet::new(len, row) }.at(home)
}

/// A row for each non-terminal, and the columns round the lookahead's.
pub fn table<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let built = &scene.state.session.built;
    let Some(table) = built.ll_table.as_deref() else {
        return Sheet::remark("The LL table is too large to show.", room.width);
    };
    let heads: Vec<&str> = table.rows().map(Symbol::spelling).collect();
    let lookaheads: Vec<String> =
        table.columns().map(|word| spelled(word.into_iter().map(Symbol::spelling))).collect();
    let next = (scene.step.position()..).map_while(|index| scene.trace.token(index));
    let column = table.column_of(next.map(Node::name));
    let home = current_row(scene, table, column);
    let margin = heads.iter().map(|head| width(head)).max().unwrap_or(0).min(WIDEST_CELL) + GAP;
    let column_width = |column: usize| {
        let cells = (0..heads.len()).map(|row| width(&cell_text(table, row, column)));
        cells.fold(width(&lookaheads[column]), usize::max).min(WIDEST_CELL) + GAP
    };
    let mut used = margin;
    let fitting = column.into_iter().flat_map(|own| (0..=own).rev()).take_while(|&column| {
        used += column_width(column);
        used <= room.width
    });
    let centred = fitting.last().or(column).unwrap_or(0);
    let pans = -(centred as isize)..=lookaheads.len().saturating_sub(centred + 1) as isize;
    let (mut header, mut columns) = (Row::default(), Vec::new());
    header.pad_to(margin);
    let first_shown = centred.saturating_add_signed(room.viewport.pan);
    for (column, lookahead) in lookaheads.iter().enumerate().skip(first_shown) {
        let end = header.line.width() + column_width(column);
        header.add(short(lookahead, WIDEST_CELL, theme::TOKEN));
        header.pad_to(end);
        columns.push((column, end));
        if end > room.width {
            break;
        }
    }
    let len = heads.len();
    let row = move |index: usize| {
        let mut row = Row::of([short(heads[index], WIDEST_CELL, theme::NONTERMINAL)]);
        row.pad_to(margin);
        for &(own, end) in &columns {
            let is_current = (Some(index), Some(own)) == (home, column);
            let style = if is_current { theme::CURRENT } else { theme::PLAIN };
            row.add(short(&cell_text(table, index, own), WIDEST_CELL, style));
            row.pad_to(end);
        }
        row
    };
    let sheet = Sheet { header: vec![header], panned: true, pans, ..Sheet::new(len, row) };
    sheet.at(home).noted(faint(&format!("LL({}) table", built.setup.k)))
}

/// The row that the step used, or that the next will. Of several contexts, the first that fits.
fn current_row(scene: &Scene, table: &PredictionTable, column: Option<usize>) -> Option<usize> {
    let (chosen, goal) = choice(scene);
    let predicts = |row, rule| column.is_some_and(|it| table.rules(row, it).any(|own| own == rule));
    table.rows().enumerate().position(|(row, head)| {
        Some(head.name()) == goal && chosen.is_none_or(|rule| predicts(row, rule))
    })
}

fn cell_text(table: &PredictionTable, row: usize, column: usize) -> String {
    table.rules(row, column).next().map_or("·".to_owned(), |rule| spelled(rule.symbols()))
}

fn spelled<'a>(symbols: impl Iterator<Item = &'a str>) -> String {
    let symbols: Vec<&str> = symbols.collect();
    if symbols.is_empty() { "ε".to_owned() } else { symbols.join(" ") }
}
