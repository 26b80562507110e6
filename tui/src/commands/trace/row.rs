//! One step as text: the stack and the input that it acted on. A row's size does not grow with the input.

use std::io;
use std::ops::RangeInclusive;

use glrdbg_engine::trace::{Kind, Snapshot, Trace, Vertex};
use glrdbg_engine::{Engine, Node};
use serde_json::json;

use crate::context::Context;
use crate::print::text::{cut, cut_start, escape, width};

pub const STACK_COLUMNS: usize = 56;
pub const INPUT_COLUMNS: usize = 32;

pub struct Row {
    pub index: usize,
    pub kind: Kind,
    pub engine: Engine,
    pub position: usize,
    /// These three are escaped.
    pub stack: String,
    pub input: String,
    pub action: String,
}

impl Row {
    /// The row of a step, if there is one; the trace is left at that step.
    pub fn at(trace: &mut Trace, index: usize) -> Option<Row> {
        trace.seek(index.saturating_sub(1));
        let goals = joined(trace.snapshot().goals().map(|goal| escape(goal).into_owned()));
        if trace.seek(index) != index {
            return None;
        }
        let (snapshot, step) = (trace.snapshot(), trace.snapshot().step());
        let lookahead = step.token().map_or(0, |token| token.tokens().start);
        let tokens = match step.kind() {
            Kind::Cell => step.origin().unwrap_or_default()..step.position(),
            _ => lookahead..trace.token_count(),
        };
        Some(Row {
            index,
            kind: step.kind(),
            engine: snapshot.engine(),
            position: step.position(),
            stack: if snapshot.engine() == Engine::Ll { goals } else { stack_before(snapshot) },
            input: input_text(tokens.filter_map(|index| trace.token(index))),
            action: escape(&step.action()).into_owned(),
        })
    }
}

/// The one stack that the step acted on, with states and symbols in turn.
fn stack_before(snapshot: Snapshot) -> String {
    let mut path = snapshot.path().into_iter();
    let top = path.next().or_else(|| match snapshot.step().kind() {
        Kind::Shift | Kind::Reduce => Some(snapshot.focus()?.edges().last()?.1),
        _ => snapshot.focus(),
    });
    let mut next: Option<Vertex> = top;
    joined(std::iter::from_fn(|| {
        let (vertex, on_path) = (next?, path.next());
        let edge = vertex.edges().find(|(_, below)| on_path.is_none_or(|wanted| wanted == *below));
        next = edge.map(|(_, below)| below);
        let state = vertex.state().number();
        Some(edge.map_or(state.to_string(), |(node, _)| format!("{} {state}", escape(node.name()))))
    }))
}

/// Entries from the top down, written from the bottom up for as many as fit.
fn joined(entries: impl Iterator<Item = String>) -> String {
    let mut used = 0;
    let fits = |entry: &String| {
        let before = used;
        used += width(entry) + 1;
        before <= STACK_COLUMNS + 1
    };
    let mut shown: Vec<String> = entries.take_while(fits).collect();
    shown.reverse();
    cut_start(&shown.join(" "), STACK_COLUMNS).into_owned()
}

fn input_text<'a>(tokens: impl Iterator<Item = Node<'a>>) -> String {
    let mut line = String::new();
    for token in tokens {
        let text = if token.text().is_empty() { token.name() } else { token.text() };
        line += &escape(&text[..text.floor_char_boundary(4 * INPUT_COLUMNS)]);
        if width(&line) > INPUT_COLUMNS {
            break;
        }
        line.push(' ');
    }
    cut(line.trim_end(), INPUT_COLUMNS).into_owned()
}

pub fn write_json(
    trace: &mut Trace,
    steps: RangeInclusive<usize>,
    context: &mut Context,
) -> io::Result<()> {
    for index in steps {
        let Some(row) = Row::at(trace, index) else { break };
        let (snapshot, step) = (trace.snapshot(), trace.snapshot().step());
        let heads: Vec<_> =
            snapshot.heads().iter().map(|head| head.vertex.state().number()).collect();
        context.out.json(&json!({
            "step": index,
            "kind": step.kind().to_string(),
            "engine": row.engine.to_string(),
            "position": row.position,
            "token": step.token().map(Node::name),
            "state": step.state().map(|state| state.number()),
            "rule": step.rule().map(|rule| rule.number()),
            "origin": step.origin(),
            "merge": step.merges(),
            "heads": heads,
            "stack": row.stack,
            "action": step.action(),
            "explanation": step.explanation(),
        }))?;
    }
    Ok(())
}
