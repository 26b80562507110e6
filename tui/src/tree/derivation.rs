//! A tree as its leftmost or rightmost derivation: one sentential form a line.

use std::io::{self, Write};

use glrdbg_engine::{Node, Tree};

use super::events::{self, TreeEvent};
use super::style::{Side, Style};
use crate::print::text::{acts_on_terminal, escape, quoted};
use crate::print::{Role, Theme};

struct Symbol<'f> {
    node: Node<'f>,
    label: Option<&'f str>,
    /// Whether it stands for a chain, and so for several steps.
    chain: bool,
    children: Vec<usize>,
}

pub fn write(tree: &Tree, side: Side, style: &Style, out: &mut impl Write) -> io::Result<()> {
    let symbols = flatten(tree, style.compact);
    let mut form = vec![0];
    let mut arrow = "  ";
    loop {
        let is_inner = |&index: &usize| !symbols[index].node.is_token();
        let next = match side {
            Side::Leftmost => form.iter().position(is_inner),
            Side::Rightmost => form.iter().rposition(is_inner),
        };
        write!(out, "{}", style.theme.paint(Role::Faint, arrow))?;
        for (at, &index) in form.iter().enumerate() {
            let gap = if at == 0 { "" } else { " " };
            write!(out, "{gap}{}", word(&symbols[index], next == Some(at), style.theme))?;
        }
        writeln!(out, "{}", if form.is_empty() { "ε" } else { "" })?;
        let Some(next) = next else { return Ok(()) };
        let expanded = &symbols[form[next]];
        arrow = if expanded.chain { "⇒* " } else { "⇒ " };
        form.splice(next..=next, expanded.children.iter().copied());
    }
}

fn word(&Symbol { node, label, .. }: &Symbol, is_next: bool, theme: Theme) -> String {
    if !node.is_token() {
        let role = if is_next { Role::Marked } else { Role::Nonterminal };
        return theme.paint(role, escape(label.unwrap_or(node.name()))).to_string();
    }
    if node.is_inserted() {
        return theme.paint(Role::Error, format!("‹{}›", escape(node.name()))).to_string();
    }
    let text = node.text();
    let bare =
        !text.is_empty() && !text.contains(|c: char| c.is_whitespace() || acts_on_terminal(c));
    if bare { text.to_owned() } else { quoted(text).to_string() }
}

/// The tree's nodes, with the root first.
fn flatten<'f>(tree: &Tree<'f>, compact: bool) -> Vec<Symbol<'f>> {
    let (mut symbols, mut open) = (Vec::<Symbol>::new(), Vec::<usize>::new());
    for step in events::of(tree, compact) {
        let (node, label, chain) = match step {
            TreeEvent::Open(branch) => (branch.top, branch.top_label, !branch.below.is_empty()),
            TreeEvent::Token(token) if token.is_skipped() => continue,
            TreeEvent::Token(token) => (token, None, false),
            TreeEvent::Close => {
                open.pop();
                continue;
            }
        };
        let index = symbols.len();
        if let Some(&parent) = open.last() {
            symbols[parent].children.push(index);
        }
        if !node.is_token() {
            open.push(index);
        }
        symbols.push(Symbol { node, label, chain, children: Vec::new() });
    }
    symbols
}
