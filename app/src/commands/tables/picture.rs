//! The automaton as a graph.

use std::collections::{BTreeMap, BTreeSet};

use glrdbg_engine::inspect::{Automaton, Cell, Item, State};

use super::response::Tables;
use crate::picture::{Direction, Figure, Graph, Tone};
use crate::print::grid::spaced;
use crate::print::text::{escape, plural};

/// Unless closures are asked for, a larger state is drawn by the start of its items.
const ITEMS_DRAWN: usize = 16;
const TOKENS_DRAWN: usize = 8;

/// The whole automaton, or the chosen states with their neighbours as bare numbers.
pub fn of(automaton: &Automaton, parts: &Tables) -> Graph {
    let chosen: BTreeSet<usize> = parts.chosen.iter().map(|state| state.number()).collect();
    let is_chosen = |state: State| chosen.is_empty() || chosen.contains(&state.number());
    let most_items = if parts.closures { usize::MAX } else { ITEMS_DRAWN };
    let mut graph = Graph::new(Direction::Right);
    let mut nodes = BTreeMap::new();
    let mut node = |graph: &mut Graph, state: State| {
        *nodes.entry(state.number()).or_insert_with(|| {
            if !is_chosen(state) {
                return graph.node(Figure::Ellipse, state.number().to_string());
            }
            let node = graph.node(Figure::Box, label(state, most_items));
            graph.divide(node, 1 + state.kernel().count());
            if state.number() == automaton.initial().number() {
                let arrow = graph.node(Figure::Point, "");
                graph.edge(arrow, node, "");
            }
            if state.conflicts().next().is_some() {
                graph.tone(node, Tone::Marked);
            }
            node
        })
    };
    for state in automaton.states().filter(|&state| is_chosen(state)) {
        node(&mut graph, state);
    }
    for from in automaton.states() {
        for (symbol, to) in from.transitions().filter(|&(_, to)| is_chosen(from) || is_chosen(to)) {
            let (from, to) = (node(&mut graph, from), node(&mut graph, to));
            graph.edge(from, to, escape(symbol.spelling()));
        }
    }
    graph
}

fn label(state: State, most_items: usize) -> String {
    let mut title = format!("state {}", state.number());
    if state.accepts() {
        title += ", accepts";
    }
    if state.conflicts().next().is_some() {
        let tokens = spaced(state.conflicts().map(Cell::token), TOKENS_DRAWN);
        title += &format!(", conflict on {tokens}");
    }
    let line = |item: Item| match spaced(item.lookaheads(), TOKENS_DRAWN) {
        none if none.is_empty() => escape(&item.to_string()).into_owned(),
        tokens => format!("{}  [ {tokens} ]", escape(&item.to_string())),
    };
    let mut items = state.items();
    let mut lines = vec![title];
    lines.extend(items.by_ref().take(most_items).map(line));
    if items.len() > 0 {
        lines.push(format!("… and {}", plural(items.len(), "more item")));
    }
    lines.join("\n")
}
