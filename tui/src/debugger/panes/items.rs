//! The Items pane of the LR engines: one state's items, actions and conflicts.

use std::collections::BTreeMap;

use glrdbg_engine::inspect::{Action, Cell, Item, Resolution, State, Symbol, Winner};
use ratatui::text::Span;

use super::grammar::dotted;
use super::scene::Scene;
use super::sheet::{Room, Row, Sheet};
use crate::debugger::controls::command::Command;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{faint, label, plain, span};
use crate::debugger::screen::theme;

/// Of one item or reduction; scrolling sideways shows this many.
const MOST_TOKENS: usize = 600;

enum Part<'a> {
    Heading(&'static str),
    Item(Item<'a>),
    /// With all the tokens that have this action alone.
    Action(Action<'a>, Vec<Symbol<'a>>),
    Conflict(Cell<'a>),
    Branch(Action<'a>),
    Settled(Cell<'a>, Resolution<'a>),
    Goto(Symbol<'a>, State<'a>),
}

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let Some(state) = scene.shown_state() else {
        return Sheet::remark("No state is in use.", room.width);
    };
    let next = scene.lookahead();
    let parts = parts(state, next);
    let header = next
        .map(|next| on_lookahead(state, next, &scene.lookahead_label(), room.width))
        .into_iter()
        .flatten()
        .collect();
    let mut note = vec![span(&format!("state {}", state.number()), theme::STRONG)];
    if !scene.look.trail.is_empty() {
        note.push(faint(" (browsed)"));
    }
    let columns = if room.viewport.pan > 0 { usize::MAX } else { room.width.saturating_sub(2) };
    let len = parts.len();
    let row = move |index: usize| row(state, &parts[index], next, columns);
    Sheet { header, ..Sheet::new(len, row) }.noted(note)
}

fn parts<'a>(state: State<'a>, next: Option<&str>) -> Vec<Part<'a>> {
    let mut parts = Vec::new();
    let mut section = |title, rows: Vec<Part<'a>>| {
        if !rows.is_empty() {
            parts.push(Part::Heading(title));
        }
        parts.extend(rows);
    };
    let mut items: Vec<_> = state.items().map(Part::Item).collect();
    let closure = items.split_off(state.kernel().len());
    section("kernel", items);
    let mut contested: Vec<Cell> = state.contested().collect();
    contested.sort_by_key(|cell| Some(cell.token().name()) != next);
    let conflict = |&cell: &Cell<'a>| {
        std::iter::once(Part::Conflict(cell)).chain(cell.actions().map(Part::Branch))
    };
    section(
        "conflicts",
        contested.iter().filter(|cell| cell.is_conflict()).flat_map(conflict).collect(),
    );
    section("closure", closure);
    let settled = |&cell: &Cell<'a>| cell.resolutions().map(move |one| Part::Settled(cell, one));
    section("settled by precedence", contested.iter().flat_map(settled).collect());
    section("actions", actions(state));
    section("gotos", state.gotos().map(|(head, to)| Part::Goto(head, to)).collect());
    parts
}

/// The cells without a conflict, with those of one reduction together.
fn actions(state: State<'_>) -> Vec<Part<'_>> {
    let (mut parts, mut reductions) = (Vec::new(), BTreeMap::new());
    for cell in state.cells().filter(|cell| cell.actions().len() == 1) {
        match cell.actions().next() {
            Some(action @ Action::Reduce(rule)) => {
                reductions
                    .entry(rule.number())
                    .or_insert((action, Vec::new()))
                    .1
                    .push(cell.token());
            }
            action => parts.extend(action.map(|action| Part::Action(action, vec![cell.token()]))),
        }
    }
    parts.extend(reductions.into_values().map(|(action, tokens)| Part::Action(action, tokens)));
    parts
}

/// What the state does on the next token, and the precedence that decided it.
fn on_lookahead(state: State, next: &str, label: &str, width: usize) -> Vec<Row> {
    let cell = state.cells().find(|cell| cell.token().name() == next);
    let actions: Vec<String> = cell.into_iter().flat_map(Cell::actions).map(words).collect();
    let mut row = Row::of([faint("on "), span(label, theme::TOKEN), faint(": ")]);
    row.add(match &actions[..] {
        [] => span("no action", theme::BAD),
        [only] => span(only, theme::STRONG),
        _ if row.line.width() + actions.join(" or ").len() <= width => {
            span(&actions.join(" or "), theme::MARKED)
        }
        _ => span(&format!("a conflict of {} actions", actions.len()), theme::MARKED),
    });
    let reason = |one: Resolution| {
        Row::of([faint(&format!("  as {one} (line {})", one.token_declaration().line()))])
    };
    std::iter::once(row)
        .chain(cell.into_iter().flat_map(Cell::resolutions).take(1).map(reason))
        .collect()
}

fn words(action: Action) -> String {
    match action {
        Action::Shift(to) => format!("shift to state {}", to.number()),
        Action::Reduce(rule) => format!("reduce by r{}", rule.number()),
        _ => "accept".to_owned(),
    }
}

fn about(action: Action) -> Selection {
    match action {
        Action::Shift(to) => leads_to(to),
        Action::Reduce(rule) => Selection { rule: Some(rule.number()), ..Selection::default() },
        _ => Selection::default(),
    }
}

fn leads_to(state: State) -> Selection {
    Selection { state: Some(state.number()), ..Selection::command(Command::State(state.number())) }
}

/// The tokens, with the next one first and marked.
fn tokens<'a>(
    all: impl Iterator<Item = Symbol<'a>>,
    next: Option<&str>,
    spell: fn(Symbol) -> String,
) -> Vec<Span<'static>> {
    let mut all: Vec<_> = all.collect();
    if all.len() > 4 {
        all.sort_by_key(|token| Some(token.name()) != next);
    }
    let one = |token: Symbol| {
        let style =
            if Some(token.name()) == next { theme::GOOD.underlined() } else { theme::FAINT };
        [plain(" "), span(&spell(token), style)]
    };
    all.into_iter().take(MOST_TOKENS).flat_map(one).collect()
}

fn row(state: State, part: &Part, next: Option<&str>, columns: usize) -> Row {
    let mut row = Row::of([plain(" ")]);
    match *part {
        Part::Heading(title) => return Row::of([span(title, theme::FAINT.italic())]),
        Part::Item(item) => return item_row(state, item, next, columns),
        Part::Action(action, ref on) => {
            row.line.extend([plain(&words(action)), faint(" on")]);
            row.line
                .extend(tokens(on.iter().copied(), next, |it| label(it.name(), it.is_literal())));
            row.about = about(action);
        }
        Part::Conflict(cell) => {
            let kind = if cell.shift_reduce() > 0 { "shift/reduce" } else { "reduce/reduce" };
            row.add(span(
                &format!("◆ {kind} on {}", label(cell.token().name(), cell.token().is_literal())),
                theme::MARKED,
            ));
        }
        Part::Branch(action) => {
            row.add(plain(&format!("  {}", words(action))));
            if let Action::Reduce(rule) = action {
                row.add(plain(": "));
                row.line.extend(dotted(rule, None, usize::MAX));
            }
            row.about = about(action);
        }
        Part::Settled(cell, resolution) => {
            let rule = resolution.rule().number();
            let outcome = match resolution.winner() {
                Winner::Shift => format!("shift, not reduce by r{rule}"),
                Winner::Reduce => format!("reduce by r{rule}, not shift"),
                _ => "an error".to_owned(),
            };
            let line = resolution.token_declaration().line();
            row.line.extend([
                span(&label(cell.token().name(), cell.token().is_literal()), theme::TOKEN),
                plain(&format!(" {outcome}")),
            ]);
            row.add(faint(&format!(": {resolution} (line {line})")));
            row.about.rule = Some(rule);
        }
        Part::Goto(head, to) => {
            row.line.extend([plain(&format!("go to state {}", to.number())), faint(" on ")]);
            row.add(span(head.spelling(), theme::NONTERMINAL));
            row.about = leads_to(to);
        }
    }
    row
}

fn item_row(state: State, item: Item, next: Option<&str>, columns: usize) -> Row {
    let mut row = Row::of([plain(" ")]);
    row.line.extend(dotted(item.rule(), Some(item.dot()), columns));
    let lookaheads = tokens(item.lookaheads(), next, |it| it.spelling().to_owned());
    if !lookaheads.is_empty() {
        row.add(faint("  ["));
        row.line.extend(lookaheads.into_iter().skip(1).chain([faint("]")]));
    }
    let target = state.transitions().find(|&(symbol, _)| Some(symbol) == item.next_symbol());
    let command = target.map(|(_, to)| Command::State(to.number()));
    row.about(Selection { rule: Some(item.rule().number()), command, ..Selection::default() })
}
