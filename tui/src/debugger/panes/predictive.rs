//! The panes of the LL engine: its stack, its choice of rules, and its table.

use std::collections::HashSet;

use glrdbg_engine::Rule;
use glrdbg_engine::trace::Kind;

use super::Scene;
use super::grammar::numbered;
use super::sheet::{Room, Row, Sheet, faint, plain, short, span};
use crate::debugger::theme;
use crate::print::text::width;

/// How far the stack is listed past the cursor.
const READ_AHEAD: usize = 300;
const WIDEST_CELL: usize = 24;

/// The symbols that are still to be found, the next one first.
pub fn stack<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let reach = room.place.cursor.max(room.place.top).unwrap_or(0) + READ_AHEAD;
    let goals: Vec<&str> = scene.snapshot.goals().take(reach).collect();
    let heads: HashSet<&str> = scene.trace.parser().grammar().nonterminals().collect();
    let name = move |goal: &str| {
        span(goal, if heads.contains(goal) { theme::NONTERMINAL } else { theme::TOKEN })
    };
    let mut across = Row::of([faint("to find: ")]);
    across.line.extend(goals.iter().take(room.width).flat_map(|goal| [name(goal), plain(" ")]));
    across.add(faint(if goals.len() < reach.min(room.width) { "$end" } else { "…" }));
    let len = goals.len();
    let row = move |index: usize| {
        Row::of([span(if index == 0 { "▶ " } else { "  " }, theme::GOOD), name(goals[index])])
    };
    Sheet { header: vec![across], ..Sheet::new(len, row) }.noted(faint("predictions, top first"))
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
    let next = span(scene.lookahead().unwrap_or_default(), theme::TOKEN);
    let header = match rules.is_empty() {
        true => [faint("to match "), span(goal, theme::TOKEN), faint(" with "), next],
        false => [faint("choices for "), span(goal, theme::NONTERMINAL), faint(" on "), next],
    };
    let (len, home) = (rules.len(), rules.iter().position(|&rule| Some(rule) == chosen));
    let row = move |index: usize| numbered(scene, rules[index], 2, Some(index) == home);
    Sheet { header: vec![Row::of(header)], ..Sheet::new(len, row) }.at(home)
}

/// The table as `glrdbg tables` prints it: a grid, or one row for each cell if that would be too wide.
pub fn table<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let Some(table) = &scene.state.session.built.ll_table else {
        return Sheet::remark("The LL table is too large to show.", room.width);
    };
    let (goal, next) = (choice(scene).1, scene.lookahead());
    // A grid's header has a literal in quotes where the grammar has.
    let is_next = |word: &String| {
        let unquoted = word.get(1..word.len().max(1) - 1).filter(|_| word.starts_with(['"', '\'']));
        Some(word.as_str()) == next || unquoted.is_some() && unquoted == next
    };
    let is_grid = table.header.first().is_some_and(String::is_empty);
    let is_own =
        |cells: &Vec<String>| Some(cells[0].as_str()) == goal && (is_grid || is_next(&cells[1]));
    let home = table.rows.iter().position(is_own);
    let column = if is_grid { table.header.iter().position(is_next) } else { Some(2) };
    let lines = || std::iter::once(&table.header).chain(&table.rows);
    let widest = |column: usize| lines().map(|cells| width(&cells[column])).max().unwrap_or(0);
    let widths: Vec<usize> =
        (0..table.header.len()).map(|at| widest(at).clamp(1, WIDEST_CELL)).collect();
    let reaches = |first: &usize| {
        let shown = widths[*first..=column.unwrap_or(0).max(*first)].iter().chain(&widths[..1]);
        shown.map(|columns| columns + 2).sum::<usize>() <= room.width
    };
    let centred = (1..widths.len()).find(reaches).unwrap_or(1);
    let pans = 1 - centred as isize..=widths.len().saturating_sub(centred + 1) as isize;
    let first = centred.saturating_add_signed(room.place.pan).max(1);
    let line = move |cells: &[String], style, current: Option<usize>| {
        let mut row = Row::default();
        for index in std::iter::once(0).chain(first..cells.len()) {
            let style = match index {
                0 => theme::NONTERMINAL,
                _ if Some(index) == current => theme::CURRENT,
                _ => style,
            };
            let text = if cells[index].is_empty() && index > 0 { "·" } else { &cells[index] };
            let end = row.line.width() + widths[index] + 2;
            row.add(short(text, widths[index], style));
            row.pad_to(end);
        }
        row
    };
    let header = vec![line(&table.header, theme::TOKEN, None)];
    let row = move |index: usize| {
        line(&table.rows[index], theme::PLAIN, column.filter(|_| Some(index) == home))
    };
    let sheet = Sheet { header, panned: true, pans, ..Sheet::new(table.rows.len(), row) };
    sheet.at(home).noted(faint(&table.title))
}
