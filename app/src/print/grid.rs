//! Sets of symbols, and the action and goto table, as textbooks print them.

use std::collections::BTreeSet;

use glrdbg_engine::inspect::{Automaton, Cell, State, Symbol};

use super::text::{escape, width};
use super::{Columns, Role, Theme};

/// A grid whose headings alone are wider than this is unreadable.
const WIDEST_HEADINGS: usize = 200;
/// The least that a column takes, with its gap.
const NARROWEST_COLUMN: usize = 5;

/// The first `most` of `symbols`, with `…` for any others.
pub fn spaced<'a>(mut symbols: impl Iterator<Item = Symbol<'a>>, most: usize) -> String {
    let mut words: Vec<&str> = symbols.by_ref().take(most).map(Symbol::spelling).collect();
    words.extend(symbols.next().map(|_| "…"));
    escape(&words.join(" ")).into_owned()
}

pub fn first_set<'a>(tokens: impl Iterator<Item = Symbol<'a>>, has_epsilon: bool) -> String {
    let tokens = spaced(tokens, usize::MAX);
    if has_epsilon { format!("{tokens} ε").trim_start().to_owned() } else { tokens }
}

/// The symbols that have an entry in a state's row.
pub fn symbols(state: State<'_>) -> impl Iterator<Item = Symbol<'_>> {
    state.cells().map(Cell::token).chain(state.gotos().map(|(head, _)| head))
}

/// The symbols that have an entry, unless they are too many for a grid.
pub fn columns(automaton: &Automaton) -> Option<Vec<Symbol<'_>>> {
    let (mut symbols, mut used) = (BTreeSet::new(), 0);
    for state in automaton.states() {
        for symbol in self::symbols(state) {
            if symbols.insert(symbol) {
                used += NARROWEST_COLUMN.max(width(symbol.spelling()) + 2);
            }
        }
        if used > WIDEST_HEADINGS {
            return None;
        }
    }
    Some(symbols.into_iter().collect())
}

pub fn of(automaton: &Automaton, columns: &[Symbol], theme: Theme) -> Columns {
    let terminals = columns.partition_point(|symbol| symbol.is_terminal());
    let bar = theme.paint(Role::Faint, '│').to_string();
    let mut grid = Columns::new().indent(2).align_right([0]);
    let mut row = |first: String, cells: &[String]| {
        let (actions, gotos) = cells.split_at(terminals);
        grid.row([&first, &bar].into_iter().chain(actions).chain([&bar]).chain(gotos));
    };
    let headings = columns.iter().map(|symbol| {
        let role = if symbol.is_terminal() { Role::Token } else { Role::Nonterminal };
        theme.paint(role, escape(symbol.spelling())).to_string()
    });
    row("state".to_owned(), &headings.collect::<Vec<_>>());
    for state in automaton.states() {
        row(state.number().to_string(), &entries(state, columns, theme));
    }
    grid
}

pub fn entries(state: State, columns: &[Symbol], theme: Theme) -> Vec<String> {
    let mut entries = vec![String::new(); columns.len()];
    let column = |symbol| columns.partition_point(|&other| other < symbol);
    for cell in state.cells() {
        let actions: Vec<String> = cell.actions().map(|action| action.to_string()).collect();
        entries[column(cell.token())] = match actions.len() {
            0 => "err".to_owned(),
            1 => actions.concat(),
            _ => theme.paint(Role::Marked, actions.join("/")).to_string(),
        };
    }
    for (head, target) in state.gotos() {
        entries[column(head)] = target.number().to_string();
    }
    entries
}
