//! `tables --json`. The states of a large table are written one by one.

use std::io::{self, Write};

use glrdbg_engine::inspect::{Cell, Item, Sets, State, Symbol, SymbolSets, Winner};
use serde_json::{Map, Value, json};

use super::parts::Parts;
use crate::print::Output;
use crate::print::text::quoted;

/// `more` are further members of the object.
pub fn write(
    parts: &Parts,
    more: impl Iterator<Item = (String, Value)>,
    out: &mut Output,
) -> io::Result<()> {
    let mut head = parts.sets.as_ref().map_or(json!({}), sets);
    more.for_each(|(key, value)| head[key] = value);
    let Some(automaton) = parts.automaton else { return out.json(&head) };
    let rules = parts.grammar.rules().map(|rule| {
        let symbols: Vec<&str> = rule.symbols().collect();
        json!({"number": rule.number(), "head": rule.head(), "symbols": symbols})
    });
    head["rules"] = rules.collect();
    head["table"] = automaton.kind().to_string().into();
    let states =
        if parts.chosen.is_empty() { automaton.states().collect() } else { parts.chosen.clone() };
    write_object(&head, "states", states.into_iter().map(|one| state(one, parts.closures)), out)
}

/// Writes one line: the members of the object `head`, and last `key` with a list of `values`.
pub fn write_object(
    head: &Value,
    key: &str,
    values: impl Iterator<Item = Value>,
    out: &mut Output,
) -> io::Result<()> {
    out.write_all(b"{")?;
    for (key, value) in head.as_object().into_iter().flatten() {
        write!(out, "{}: ", quoted(key))?;
        out.json_part(value)?;
        out.write_all(b", ")?;
    }
    write!(out, "{}: [", quoted(key))?;
    for (index, value) in values.enumerate() {
        out.write_all(if index == 0 { b"" } else { b", " })?;
        out.json_part(&value)?;
    }
    out.write_all(b"]}\n")
}

fn sets(sets: &Sets) -> Value {
    let nullable = sets.iter().filter(|sets| sets.is_nullable()).map(SymbolSets::symbol);
    let of_each = |set: fn(SymbolSets) -> Value| -> Map<String, Value> {
        sets.iter().map(|sets| (sets.symbol().name().to_owned(), set(sets))).collect()
    };
    json!({
        "nullable": names(nullable),
        "first": of_each(|sets| names(sets.first())),
        "follow": of_each(|sets| names(sets.follow())),
    })
}

fn names<'a>(symbols: impl Iterator<Item = Symbol<'a>>) -> Value {
    symbols.map(Symbol::name).collect()
}

/// Actions are a list, since a literal and a named token can have one name.
fn state(state: State, with_closure: bool) -> Value {
    let cell = |cell: Cell| {
        let actions: Vec<String> = cell.actions().map(|action| action.to_string()).collect();
        json!({"token": cell.token().name(), "actions": actions})
    };
    let gotos = state.gotos().map(|(head, target)| (head.name(), target.number()));
    let mut object = Map::new();
    object.insert("number".into(), state.number().into());
    object.insert("kernel".into(), state.kernel().map(item).collect());
    if with_closure {
        object
            .insert("closure".into(), state.items().skip(state.kernel().len()).map(item).collect());
    }
    object.insert("cells".into(), state.cells().map(cell).collect());
    object.insert("gotos".into(), gotos.collect());
    object.insert("resolved".into(), state.contested().flat_map(resolutions).collect());
    object.into()
}

fn item(item: Item) -> Value {
    json!({"rule": item.rule().number(), "dot": item.dot(), "lookaheads": names(item.lookaheads())})
}

fn resolutions(cell: Cell) -> impl Iterator<Item = Value> {
    cell.resolutions().map(move |choice| {
        let winner = match choice.winner() {
            Winner::Shift => "shift",
            Winner::Reduce => "reduce",
            _ => "error",
        };
        json!({
            "token": cell.token().name(),
            "rule": choice.rule().number(),
            "winner": winner,
            "reason": choice.to_string(),
            "token_line": choice.token_declaration().line(),
            "rule_line": choice.rule_declaration().line(),
        })
    })
}
