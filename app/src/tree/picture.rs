//! Trees and the shared forest as graphs.

use std::borrow::Cow;
use std::io::Write;

use glrdbg_engine::{Node, Tree};

use super::events::{self, TreeEvent};
use super::forest::{NodeList, extent};
use super::style::{Style, repair_of};
use crate::failure::Failure;
use crate::picture::{Canvas, Figure, NodeId, Tone};
use crate::print::text::{cut, escape};

const TOKEN_COLUMNS: usize = 30;
const RULE_COLUMNS: usize = 40;

/// Draws the trees side by side, under captions if there are several, and says how many there are.
pub fn draw_trees<'f>(
    trees: impl IntoIterator<Item = Tree<'f>>,
    style: &Style,
    mut canvas: Canvas<impl Write>,
) -> Result<usize, Failure> {
    let (mut trees, mut count) = (trees.into_iter().peekable(), 0);
    while let Some(tree) = trees.next() {
        count += 1;
        let mut open = Vec::new();
        if count > 1 || trees.peek().is_some() {
            open.push(canvas.node(Figure::Plain, Tone::Normal, &[&format!("tree {count}")])?);
        }
        for step in events::drawn(&tree, style.compact, style.folds_runs) {
            add_step(&mut canvas, &mut open, step)?;
        }
    }
    canvas.finish().map(|()| count)
}

fn add_step(
    canvas: &mut Canvas<impl Write>,
    open: &mut Vec<NodeId>,
    step: TreeEvent,
) -> Result<(), Failure> {
    let node = match &step {
        TreeEvent::Open(branch) => {
            let tone = tone_of([&branch.top].into_iter().chain(&branch.below));
            canvas.node(Figure::Box, tone, &[&escape(&branch.label(" › "))])?
        }
        TreeEvent::Token(token) => add_token(canvas, *token)?,
        TreeEvent::Close => {
            open.pop();
            return Ok(());
        }
    };
    if let Some(&parent) = open.last() {
        canvas.edge(parent, node, &escape(step.field().unwrap_or_default()))?;
    }
    if let TreeEvent::Open(branch) = step {
        open.push(node);
        if branch.is_run {
            add_mark(canvas, node, &shortened(branch.top.text()))?;
        } else if branch.children == 0 {
            add_mark(canvas, node, "ε")?;
        }
    }
    Ok(())
}

/// Each node once. An ambiguous one is marked, and has a packed node under it for each reading.
pub fn draw_forest(listing: &mut NodeList, mut canvas: Canvas<impl Write>) -> Result<(), Failure> {
    let mut drawn = Vec::new();
    while let Some((number, node)) = listing.next_node() {
        if drawn.is_empty() {
            drawn.push(add_shared(&mut canvas, node)?);
        }
        for reading in listing.readings(node) {
            let mut parent = drawn[number];
            let Some(reading) = reading else {
                add_mark(&mut canvas, parent, "…")?;
                break;
            };
            if node.is_ambiguous() {
                let rule = reading.rule();
                let label = rule.label().map_or_else(|| rule.to_string(), str::to_owned);
                let packed = canvas.node(
                    Figure::Packed,
                    Tone::Marked,
                    &[&cut(&escape(&label), RULE_COLUMNS)],
                )?;
                canvas.edge(std::mem::replace(&mut parent, packed), packed, "")?;
            }
            for &child in reading.children() {
                let number = listing.number(child);
                if number == drawn.len() {
                    drawn.push(add_shared(&mut canvas, child)?);
                }
                canvas.edge(parent, drawn[number], &escape(child.field().unwrap_or_default()))?;
            }
            if reading.children().is_empty() {
                add_mark(&mut canvas, parent, "ε")?;
            }
        }
    }
    canvas.finish()
}

fn tone_of<'a, 'f: 'a>(nodes: impl IntoIterator<Item = &'a Node<'f>>) -> Tone {
    if nodes.into_iter().any(|node| node.is_ambiguous()) { Tone::Marked } else { Tone::Normal }
}

fn add_shared(canvas: &mut Canvas<impl Write>, node: Node) -> Result<NodeId, Failure> {
    if node.is_token() {
        return add_token(canvas, node);
    }
    let label =
        node.last_children(0).filter(|_| !node.is_ambiguous()).and_then(|(rule, _)| rule.label());
    let label = format!("{} {}", escape(label.unwrap_or(node.name())), extent(node));
    canvas.node(Figure::Box, tone_of([&node]), &[&label])
}

fn shortened(text: &str) -> Cow<'_, str> {
    match escape(&text[..text.floor_char_boundary(8 * TOKEN_COLUMNS)]) {
        Cow::Borrowed(text) => cut(text, TOKEN_COLUMNS),
        Cow::Owned(text) => cut(&text, TOKEN_COLUMNS).into_owned().into(),
    }
}

fn add_token(canvas: &mut Canvas<impl Write>, token: Node) -> Result<NodeId, Failure> {
    let (name, text) = (escape(token.name()), shortened(token.text()));
    match repair_of(token) {
        Some(repair) => {
            let shown = if token.is_inserted() { name } else { text };
            canvas.node(Figure::Plain, Tone::Marked, &[repair, &shown])
        }
        None if token.name() == token.text() => canvas.node(Figure::Plain, Tone::Normal, &[&text]),
        None => canvas.node(Figure::Plain, Tone::Normal, &[&name, &text]),
    }
}

fn add_mark(canvas: &mut Canvas<impl Write>, parent: NodeId, mark: &str) -> Result<(), Failure> {
    let mark = canvas.node(Figure::Plain, Tone::Normal, &[mark])?;
    canvas.edge(parent, mark, "")
}
