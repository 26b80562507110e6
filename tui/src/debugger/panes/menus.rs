//! The overlays that are lists: help, menus and messages.

use glrdbg_app::Failure;
use glrdbg_engine::trace::Kind;
use glrdbg_engine::{Diagnostic, Engine};

use super::scene::Scene;
use super::sheet::{Room, Row, Sheet};
use crate::debugger::controls::command::{
    Command, ENGINES, Export, RECOVER, TABLES, TEXTBOOK, USAGE,
};
use crate::debugger::controls::keys::KEYMAP;
use crate::debugger::model::selection::Selection;
use crate::debugger::model::state::State;
use crate::debugger::screen::text::{clip, faint, plain, span, wrap_words};
use crate::debugger::screen::theme;

/// Of one column of help, and of its keys: the longest of each fits.
const HELP_COLUMNS: usize = 96;
const KEY_COLUMNS: usize = 20;

const SIGNS: &[(&str, &str)] = &[
    ("4─E─5", "a symbol on the stack, between two states"),
    ("5↑", "the vertex that stands higher up in this column"),
    ("━ ═", "a stack of the selected head; the path that was just popped"),
    ("s6 r1", "in the table, a shift to state 6 and a reduction by rule 1"),
    ("◀ ◆ ● ✗", "a head that lives, forks, has merged, dies"),
    ("◆ 1/2", "the first of a node's two readings"),
    ("↺", "a cycle"),
];

pub fn help<'a>(room: Room) -> Sheet<'a> {
    let mut rows = Vec::new();
    let mut section = |title: &str, entries: Vec<(String, &str)>| {
        rows.push(Row::of([span(title, theme::STRONG)]));
        for (keys, meaning) in entries {
            let mut row = Row::of([plain(" "), span(&keys, theme::KEY), plain(" ")]);
            let columns = room.width.min(HELP_COLUMNS).saturating_sub(KEY_COLUMNS).max(20);
            for line in wrap_words(meaning, columns) {
                row.pad_to(KEY_COLUMNS);
                row.add(plain(&line));
                rows.push(std::mem::take(&mut row));
            }
        }
        rows.push(Row::default());
    };
    for part in KEYMAP {
        section(part.title, part.bindings.iter().map(|one| (one.all_keys(""), one.help)).collect());
    }
    section("Commands", USAGE.iter().map(|&(form, help)| (format!(":{form}"), help)).collect());
    section("Signs", SIGNS.iter().map(|&(sign, meaning)| (sign.to_owned(), meaning)).collect());
    let height = rows.len().div_ceil((room.width / HELP_COLUMNS).max(1));
    let across = |index| {
        let mut row = Row::default();
        for (column, own) in rows.iter().skip(index).step_by(height).enumerate() {
            row.pad_to(column * HELP_COLUMNS);
            row.line.extend(clip(own.line.clone(), 0, HELP_COLUMNS));
        }
        row
    };
    Sheet::of((0..height).map(across).collect())
}

fn choices<'a>(all: Vec<(String, &str, Command)>, current: &Command) -> Sheet<'a> {
    let home = all.iter().position(|(.., command)| command == current);
    let row = |(name, meaning, command): (String, &str, Command)| {
        let sign = span(if command == *current { "▶ " } else { "  " }, theme::GOOD);
        Row::of([sign, span(&format!("{name:<9}"), theme::KEY), plain(meaning)])
            .about(Selection::command(command))
    };
    Sheet::of(all.into_iter().map(row).collect()).at(home)
}

pub fn engines<'a>(state: &State) -> Sheet<'a> {
    let setup = &state.session.built.setup;
    let mut all =
        ENGINES.map(|(it, meaning)| (it.to_string(), meaning, Command::Engine(it))).to_vec();
    all.push(("recover".to_owned(), RECOVER, Command::Recover));
    all.push(("textbook".to_owned(), TEXTBOOK, Command::Textbook));
    let current = match setup.engine {
        _ if setup.recover => Command::Recover,
        Engine::Earley if setup.textbook => Command::Textbook,
        engine => Command::Engine(engine),
    };
    choices(all, &current)
}

pub fn tables<'a>(state: &State) -> Sheet<'a> {
    let all = TABLES.map(|(it, meaning)| (it.to_string(), meaning, Command::Table(it)));
    choices(all.to_vec(), &Command::Table(state.session.built.setup.table))
}

pub fn breakpoints<'a>(state: &State, room: Room) -> Sheet<'a> {
    if state.breakpoints.is_empty() {
        return Sheet::remark("None is set. B sets one, and so does :break WHERE.", room.width);
    }
    let rows = state.breakpoints.iter().map(|breakpoint| {
        Row::of([span("● ", theme::BAD), plain(&breakpoint.to_string())])
            .about(Selection::command(Command::Delete(Some(breakpoint.clone()))))
    });
    Sheet::of(rows.collect()).noted(faint("Enter clears one"))
}

pub fn overwrite<'a>(export: &Export) -> Sheet<'a> {
    let replace = Selection::command(Command::Export(Export { overwrite: true, ..export.clone() }));
    let rows = vec![Row::of([plain("keep it")]), Row::of([plain("overwrite it")]).about(replace)];
    let header = vec![Row::of([span(&format!("{} exists.", export.path.display()), theme::BAD)])];
    Sheet { header, ..Sheet::of(rows) }
}

pub fn messages<'a>(scene: &Scene, room: Room) -> Sheet<'a> {
    let mut all: Vec<Diagnostic> = scene.state.faults().cloned().collect();
    if scene.step.kind() == Kind::Error
        && let Some(Err(error)) = scene.trace.result()
    {
        all.extend(Failure::from(error.clone()).diagnostics);
    }
    if scene.trace.is_complete() {
        all.extend(scene.trace.recovered_errors().iter().map(|error| error.to_diagnostic()));
    }
    all.extend(scene.state.session.assumed().iter().map(|assumed| {
        let note = assumed.code().note(format!("the verdict rests on this: {}", assumed.message()));
        assumed.place().cloned().into_iter().fold(note, Diagnostic::at)
    }));
    all.extend(scene.state.warnings().cloned());
    if all.is_empty() {
        return Sheet::remark("There is no error or warning.", room.width);
    }
    Sheet::of(all.iter().flat_map(|diagnostic| diagnostic_rows(diagnostic, room.width)).collect())
}

/// With an empty row after it.
pub fn diagnostic_rows(diagnostic: &Diagnostic, width: usize) -> Vec<Row> {
    let mut rows = Vec::new();
    for (index, line) in diagnostic.render(false).lines().enumerate() {
        let style = if index == 0 { theme::STRONG } else { theme::PLAIN };
        let is_prose = index == 0 || line.trim_start().starts_with('=');
        let pieces = if is_prose { wrap_words(line, width) } else { vec![line.to_owned()] };
        rows.extend(pieces.iter().map(|piece| Row::of([span(piece, style)])));
    }
    rows.push(Row::default());
    rows
}
