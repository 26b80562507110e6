//! `check --json`.

use std::io::{self, Write};

use glrdbg_engine::Diagnostic;
use glrdbg_engine::inspect::{Cell, Item};
use serde_json::{Value, json};

use super::report::{Class, Report, kind_of_conflict};
use crate::commands::tables::write_object;
use crate::print::Output;
use crate::print::report::DiagnosticJson;

pub fn write(report: &Report, lints: &[Diagnostic], out: &mut Output) -> io::Result<()> {
    let automaton = &report.automaton;
    let class = match report.class {
        Class::Weakest(kind) => kind.to_string(),
        Class::NotLr1 => "none".to_owned(),
        Class::Unknown => "unknown".to_owned(),
    };
    let head = json!({
        "rules": automaton.rule_count(),
        "table": automaton.kind().to_string(),
        "states": automaton.state_count(),
        "shift_reduce": automaton.shift_reduce(),
        "reduce_reduce": automaton.reduce_reduce(),
        "unreachable_states": automaton.state_count() - automaton.states().len(),
        "resolved": report.resolutions(),
        "class": class,
        "ll1": report.ll1,
        "start": automaton.grammar().start(),
        "dialect": automaton.grammar().dialect().map(|dialect| dialect.to_string()),
        "level": if automaton.grammar().is_character_level() { "characters" } else { "tokens" },
        "terminals": automaton.grammar().terminals().count(),
        "nonterminals": report.nonterminal_count(),
        "lints": lints.iter().map(DiagnosticJson::from).collect::<Vec<_>>(),
    });
    write_object(&head, "conflicts", automaton.conflicts().map(conflict), out)?;
    out.flush()
}

fn conflict(cell: Cell) -> Value {
    let item = |item: Item| {
        let rule = item.rule();
        json!({"item": item.to_string(), "rule": rule.number(), "line": rule.place().line()})
    };
    json!({
        "state": cell.state().number(),
        "token": cell.token().name(),
        "kind": kind_of_conflict(cell),
        "actions": cell.actions().map(|action| action.to_string()).collect::<Vec<_>>(),
        "items": cell.items().map(item).collect::<Vec<_>>(),
    })
}
