//! `check` for people.

use std::collections::HashMap;
use std::io::{self, Write};

use glrdbg_engine::inspect::{Action, Cell, Item, State};
use glrdbg_engine::{Grammar, Notation, TableKind};

use super::report::{Class, Report, kind_of_conflict};
use crate::commands::tables::{counted_states, line_of, numbered_rules};
use crate::print::text::{escape, plural};
use crate::print::{Columns, Role, Theme};

/// A plain grammar with more rules was not pasted from a textbook; `tables` lists them all.
const RULES_ECHOED: usize = 100;
const CLASSES: [TableKind; 4] = [TableKind::Lr0, TableKind::Slr, TableKind::Lalr, TableKind::Lr1];

pub fn write(report: &Report, theme: Theme, out: &mut impl Write) -> io::Result<()> {
    let automaton = &report.automaton;
    if automaton.grammar().notation() == Notation::Plain {
        write_reading(automaton.grammar(), theme, out)?;
    }
    write!(out, "{}", summary(report, theme))?;
    if let Some(tool) =
        automaton.grammar().first_tree_of().filter(|_| automaton.conflicts().next().is_some())
    {
        let advice = format!(
            "Conflicts may hide ambiguities, which {tool} settles in silence; `glrdbg explain` looks for them."
        );
        return writeln!(out, "\n{}", theme.paint(Role::Faint, advice));
    }
    for state in automaton.states() {
        for cells in alike_conflicts(state) {
            write_conflict(&cells, theme, out)?;
        }
    }
    if automaton.conflicts().next().is_some() {
        let advice = "`glrdbg explain` says why each conflict exists, with an example.";
        writeln!(out, "\n{}", theme.paint(Role::Faint, advice))?;
    }
    Ok(())
}

fn write_reading(grammar: &Grammar, theme: Theme, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", theme.paint(Role::Strong, "read as"))?;
    write!(out, "{}", numbered_rules(grammar.rules().take(RULES_ECHOED)))?;
    if let Some(more) = grammar.rules().count().checked_sub(RULES_ECHOED).filter(|&more| more > 0) {
        return writeln!(out, "  … and {}\n", plural(more, "more rule"));
    }
    let list = |role, names: Vec<&str>| theme.paint(role, escape(&names.join("  "))).to_string();
    let mut symbols = Columns::new().indent(2);
    symbols.row(["non-terminals", &list(Role::Nonterminal, grammar.nonterminals().collect())]);
    symbols.row(["terminals", &list(Role::Token, grammar.terminals().collect())]);
    writeln!(out, "{symbols}")
}

fn summary(report: &Report, theme: Theme) -> Columns {
    let automaton = &report.automaton;
    let grammar = automaton.grammar();
    let counts = [
        plural(automaton.rule_count(), "rule"),
        plural(report.nonterminal_count(), "non-terminal"),
        plural(grammar.terminals().count(), "terminal"),
    ];
    let conflicts = match (automaton.shift_reduce(), automaton.reduce_reduce()) {
        (0, 0) => theme.paint(Role::Good, "none").to_string(),
        (sr, rr) => {
            let counts =
                theme.paint(Role::Marked, format!("{sr} shift/reduce, {rr} reduce/reduce"));
            let allowed =
                if automaton.has_unexpected_conflicts() { "" } else { " (within %expect)" };
            format!("{counts}{allowed}")
        }
    };
    let states = counted_states(automaton);
    let resolutions = report.resolutions();
    let mut rows = Columns::new();
    let mut row =
        |name, text: String| rows.row([theme.paint(Role::Strong, name).to_string(), text]);
    row("grammar", format!("{}; starts from {}", counts.join(", "), escape(grammar.start())));
    if let Some(dialect) = grammar.dialect() {
        let level = if grammar.is_character_level() {
            "by characters"
        } else {
            "by tokens, with blanks between them skipped"
        };
        row("read as", format!("EBNF in the {dialect} dialect (--dialect), {level} (--level)"));
    }
    row("class", class(report, resolutions > 0));
    row("table", format!("{}, {states}", automaton.kind().title()));
    if resolutions > 0 {
        row("precedence", format!("settles {}", plural(resolutions, "conflict")));
    }
    row("conflicts", conflicts);
    rows
}

fn class(report: &Report, uses_precedence: bool) -> String {
    let lr = match report.class {
        Class::Weakest(kind) => match CLASSES.iter().take_while(|&&class| class != kind).last() {
            Some(weaker) => format!("{}, not {}", kind.title(), weaker.title()),
            None => kind.title().to_owned(),
        },
        Class::NotLr1 if uses_precedence => "not LR(1) without its precedence".to_owned(),
        Class::NotLr1 => "not LR(1)".to_owned(),
        Class::Unknown => "too large to place among the LR classes".to_owned(),
    };
    let ll = match report.ll1 {
        Some(true) => "LL(1)",
        Some(false) => "not LL(1)",
        None => "too large to test for LL(1)",
    };
    format!("{lr}; {ll}")
}

/// The conflicts of `state`, grouped where they differ only in the token.
fn alike_conflicts(state: State<'_>) -> Vec<Vec<Cell<'_>>> {
    let mut groups: Vec<Vec<Cell>> = Vec::new();
    let mut group_of = HashMap::new();
    for cell in state.conflicts() {
        let complete = cell.items().filter(|item| item.next_symbol().is_none());
        let rules: Vec<usize> = complete.map(|item| item.rule().number()).collect();
        let key = (cell.shift_reduce(), cell.actions().len(), rules);
        let group = *group_of.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(cell);
    }
    groups
}

fn write_conflict(cells: &[Cell], theme: Theme, out: &mut impl Write) -> io::Result<()> {
    let first = cells[0];
    let tokens: Vec<_> = cells.iter().map(|cell| escape(cell.token().spelling())).collect();
    writeln!(
        out,
        "\n{}: {} on {}",
        theme.paint(Role::Strong, format!("state {}", first.state().number())),
        kind_of_conflict(first),
        theme.paint(Role::Token, tokens.join(" "))
    )?;
    let mut rows = Columns::new().indent(2);
    let mut row = |action: String, item: Item| {
        let place = theme.paint(Role::Faint, line_of(&item.rule().place())).to_string();
        rows.row([action, escape(&item.to_string()).into_owned(), place]);
    };
    for cell in cells {
        if let Some(Action::Shift(target)) = cell.actions().next() {
            let shifting = cell.items().filter(|item| item.next_symbol().is_some());
            shifting.for_each(|item| row(format!("shift {}", target.number()), item));
        }
    }
    for item in first.items().filter(|item| item.next_symbol().is_none()) {
        match item.rule().head() {
            "$accept" => row("accept".to_owned(), item),
            _ => row(format!("reduce {}", item.rule().number()), item),
        }
    }
    write!(out, "{rows}")?;
    if first.actions().len() == 0 {
        writeln!(out, "  %nonassoc overrules them all: the token is an error here")?;
    }
    Ok(())
}
