//! The Table pane: the action and goto table round the current cell.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use glrdbg_app::print::text::width;
use glrdbg_engine::Engine;
use glrdbg_engine::inspect::{State, Symbol};
use glrdbg_engine::trace::Kind;

use super::scene::Scene;
use super::sheet::{Room, Row, Sheet};
use crate::debugger::controls::breakpoint::Breakpoint;
use crate::debugger::controls::command::Command;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{faint, plain, short, span};
use crate::debugger::screen::theme;

/// A table with more states shows only the columns that the current row uses.
const SMALL_TABLE: usize = 60;
/// Of a column: enough for a conflict of two actions, such as `s1234/r567`.
const WIDEST: usize = 12;

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let uses_table = matches!(scene.snapshot.engine(), Engine::Lr | Engine::Glr);
    let Some(automaton) = scene.trace.automaton().filter(|_| uses_table) else {
        let text = format!("The {} engine uses no LR table.", scene.snapshot.engine());
        return Sheet::remark(&text, room.width);
    };
    let states: Vec<State> = automaton.states().collect();
    let acted = scene.step.state().zip(scene.step.token().map(|token| token.name()));
    let acted = acted.filter(|_| scene.step.kind() != Kind::Start);
    let current = acted.or_else(|| scene.shown_state().zip(scene.lookahead()));
    let browsed = scene.shown_state().filter(|_| !scene.look.trail.is_empty());
    let centre = browsed.or(current.map(|cell| cell.0)).unwrap_or(automaton.initial());
    let sampled = if states.len() <= SMALL_TABLE { &states[..] } else { &[centre] };
    let digits = states.last().map_or(1, |state| state.number().to_string().len());
    let (columns, pans) = columns(sampled, current.map(|cell| cell.1), room, digits + 2);

    let mut header = Row::default();
    header.pad_to(digits + 2);
    for &(symbol, columns) in &columns {
        let style = if symbol.is_terminal() { theme::TOKEN } else { theme::NONTERMINAL };
        let end = header.line.width() + columns + 1;
        header.add(short(symbol.spelling(), columns, style));
        header.pad_to(end);
    }
    let (len, home) = (states.len(), states.iter().position(|&state| state == centre));
    let row = move |index: usize| {
        let state = states[index];
        let stops = scene.state.breakpoints.contains(&Breakpoint::State(state.number()));
        let token = current.filter(|cell| cell.0 == state).map(|cell| cell.1);
        let style = if state == centre { theme::STRONG } else { theme::FAINT };
        let sign = match (stops, token) {
            (true, _) => span("●", theme::BAD),
            (_, Some(_)) => span("▶", theme::GOOD),
            _ => plain(" "),
        };
        let row = Row::of([sign, span(&format!("{:>digits$} ", state.number()), style)]);
        fill(row, state, &columns, token, room.width)
    };
    let note = faint(&format!("{}, {len} states", automaton.kind().title()));
    Sheet { header: vec![header], panned: true, pans, ..Sheet::new(len, row) }.at(home).noted(note)
}

fn entries(state: State<'_>) -> impl Iterator<Item = (Symbol<'_>, String)> {
    let actions = state.cells().map(|cell| {
        let actions: Vec<_> = cell.actions().map(|action| action.to_string()).collect();
        (cell.token(), actions.join("/"))
    });
    actions.chain(state.gotos().map(|(head, to)| (head, to.number().to_string())))
}

/// The columns in view with their widths, round that of `token`; and how far they can pan.
fn columns<'a>(
    states: &[State<'a>],
    token: Option<&str>,
    room: Room,
    margin: usize,
) -> (Vec<(Symbol<'a>, usize)>, RangeInclusive<isize>) {
    let least = if states.len() == 1 { 5 } else { 1 };
    let mut widths = BTreeMap::new();
    for (symbol, text) in states.iter().flat_map(|&state| entries(state)) {
        let own = widths.entry(symbol).or_insert(width(symbol.spelling()).clamp(least, WIDEST));
        *own = text.len().min(WIDEST).max(*own);
    }
    let all: Vec<_> = widths.into_iter().collect();
    let space = room.width.saturating_sub(margin);
    // The first column from which those up to `end` fit in `space`.
    let reaching = |end: usize, mut space: usize| {
        let fits = |column: &&(Symbol, usize)| {
            space.checked_sub(column.1 + 1).map(|left| space = left).is_some()
        };
        end - all[..end].iter().rev().take_while(fits).count()
    };
    let own =
        all.iter().position(|(symbol, _)| symbol.is_terminal() && Some(symbol.name()) == token);
    let first = own.map_or(0, |own| reaching(own + 1, space * 3 / 4).min(own));
    let last_first = reaching(all.len(), space).min(all.len().saturating_sub(1));
    let first = first.min(last_first);
    let pans = -(first.div_ceil(2) as isize)..=(last_first - first).div_ceil(2) as isize;
    let first = first.saturating_add_signed(2 * room.viewport.pan).min(last_first);
    // One more than fit, if there is one, so that the header shows that it goes on.
    let mut used = 0;
    let starts_inside = |column: &(Symbol, usize)| {
        used += column.1 + 1;
        used - column.1 - 1 <= space
    };
    (all.into_iter().skip(first).take_while(starts_inside).collect(), pans)
}

fn fill(
    mut row: Row,
    state: State,
    columns: &[(Symbol, usize)],
    token: Option<&str>,
    width: usize,
) -> Row {
    let in_view = |symbol| columns.binary_search_by_key(&symbol, |column| column.0).is_ok();
    let entries: BTreeMap<_, _> = entries(state).filter(|entry| in_view(entry.0)).collect();
    let mut end = row.line.width();
    for (symbol, columns) in columns {
        if end + columns > width {
            break;
        }
        let text = entries.get(symbol).filter(|text| !text.is_empty());
        let mut style = match text {
            Some(text) if text.contains('/') => theme::MARKED,
            Some(_) => theme::PLAIN,
            None => theme::FAINT,
        };
        if symbol.is_terminal() && Some(symbol.name()) == token {
            style = style.patch(theme::CURRENT);
        }
        row.add(short(text.map_or("·", String::as_str), *columns, style));
        end += columns + 1;
        row.pad_to(end);
    }
    row.about(Selection {
        state: Some(state.number()),
        ..Selection::command(Command::State(state.number()))
    })
}
