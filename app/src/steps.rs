//! One step as text: the stack and the input that it acted on. A row's size does not grow with the input.

use glrdbg_engine::trace::{Kind, Trace, Vertex};
use glrdbg_engine::{Engine, Node};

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
        if trace.seek(index) != index {
            return None;
        }
        let (engine, stack) = acted_on(trace, index);
        let step = trace.snapshot().step();
        let (first, end) = match step.kind() {
            Kind::Cell => (trace.token(step.origin().unwrap_or_default()), step.position()),
            _ => (step.token().or(trace.token(0)), trace.token_count()),
        };
        let next =
            |token: &Node| trace.token(token.tokens().end).filter(|_| !token.tokens().is_empty());
        let tokens = std::iter::successors(first, next).take_while(|it| it.tokens().start < end);
        Some(Row {
            index,
            kind: step.kind(),
            engine,
            position: step.position(),
            stack,
            input: input_text(tokens),
            action: escape(&step.action()).into_owned(),
        })
    }
}

/// The engine and the one stack that the present step acted on.
fn acted_on(trace: &mut Trace, index: usize) -> (Engine, String) {
    let now = trace.snapshot();
    if now.engine() != Engine::Ll && !matches!(now.step().kind(), Kind::Restart | Kind::Pop) {
        let path = now.path().into_iter().chain(now.uncovered());
        return (
            now.engine(),
            stack_text(path.chain(now.focus().filter(|_| now.uncovered().is_none()))),
        );
    }
    trace.seek(index.saturating_sub(1));
    let before = trace.snapshot();
    let acted_on = match before.engine() {
        Engine::Ll => (Engine::Ll, joined(before.goals().map(|goal| escape(goal).into_owned()))),
        engine => (engine, stack_text(before.focus().into_iter())),
    };
    trace.seek(index);
    acted_on
}

/// States and symbols in turn: down `path`, and from its end down the oldest edges.
fn stack_text<'t>(mut path: impl Iterator<Item = Vertex<'t>>) -> String {
    let mut next = path.next();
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

/// The rows of CYK's triangle, each after its length: the longest span on top, and the tokens under it all.
pub fn triangle(trace: &Trace) -> Vec<Vec<String>> {
    let (snapshot, tokens) = (trace.snapshot(), trace.token_count() - 1);
    let cell = |start, length| match snapshot.cell(start, start + length) {
        None => String::new(),
        Some(nodes) if nodes.is_empty() => "-".to_owned(),
        Some(nodes) => {
            escape(&nodes.iter().map(|node| node.name()).collect::<Vec<_>>().join(",")).into_owned()
        }
    };
    let row = |length: usize| {
        [length.to_string()]
            .into_iter()
            .chain((0..=tokens - length).map(|start| cell(start, length)))
            .collect()
    };
    let names = (0..tokens)
        .filter_map(|index| trace.token(index))
        .map(|token| escape(token.name()).into_owned());
    (1..=tokens)
        .rev()
        .map(row)
        .chain([[String::new()].into_iter().chain(names).collect()])
        .collect()
}
