//! One tree as text: an outline, a compact S-expression, or a derivation.

use std::io::{self, Write};

use glrdbg_engine::{Node, Tree};

use super::events::{self, TreeEvent};
use super::style::{Side, Style, token_label};
use crate::print::text::{acts_on_terminal, escape, quoted};
use crate::print::{Role, Theme};

/// The indentation starts afresh after this many levels, or a deep tree's outline would be
/// quadratic in size.
const LEVELS: usize = 50;

pub fn write_outline(tree: &Tree, style: &Style, out: &mut impl Write) -> io::Result<()> {
    let theme = style.theme;
    // For each open node, how many of its children have not begun.
    let mut awaited: Vec<u32> = Vec::new();
    let mut guides = String::new();
    for step in events::drawn(tree, style.compact, style.folds_runs) {
        if let TreeEvent::Close = step {
            awaited.pop();
            continue;
        }
        if let Some((siblings, ancestors)) = awaited.split_last_mut() {
            *siblings -= 1;
            draw_guides(ancestors, *siblings == 0, &mut guides);
            write!(out, "{}", theme.paint(Role::Faint, &guides))?;
        }
        if let Some(field) = step.field() {
            write!(out, "{} ", theme.paint(Role::Faint, format!("{}:", escape(field))))?;
        }
        match step {
            TreeEvent::Open(branch) => {
                let empty = match branch.children {
                    _ if branch.is_run => {
                        format!(" {}", theme.paint(Role::Token, quoted(branch.top.text())))
                    }
                    0 => " ε".to_owned(),
                    _ => String::new(),
                };
                let label = branch.label(" › ");
                writeln!(out, "{}{empty}", theme.paint(Role::Nonterminal, escape(&label)))?;
                awaited.push(branch.children);
            }
            TreeEvent::Token(token) => writeln!(out, "{}", token_label(token, theme))?,
            TreeEvent::Close => {}
        }
    }
    Ok(())
}

fn draw_guides(ancestors: &[u32], last: bool, guides: &mut String) {
    guides.clear();
    let hidden = ancestors.len() / LEVELS * LEVELS;
    if hidden > 0 {
        guides.push_str(&format!("+{hidden} "));
    }
    guides.extend(ancestors[hidden..].iter().map(|&more| if more > 0 { "│  " } else { "   " }));
    guides.push_str(if last { "└─ " } else { "├─ " });
}

pub fn write_compact_sexp(tree: &Tree, out: &mut impl Write) -> io::Result<()> {
    let needs_quotes =
        |c: char| c.is_whitespace() || acts_on_terminal(c) || "()[]{}\"'".contains(c);
    let mut gap = "";
    let name = |name: &str| {
        if name.contains(needs_quotes) { quoted(name).to_string() } else { name.to_owned() }
    };
    for step in events::drawn(tree, true, false) {
        if let Some(field) = step.field() {
            write!(out, "{gap}{}:", name(field))?;
            gap = " ";
        }
        match step {
            TreeEvent::Open(branch) => write!(out, "{gap}({}", name(&branch.label("/"))),
            TreeEvent::Token(token) if token.is_inserted() => {
                write!(out, " (INSERTED {})", quoted(token.name()))
            }
            TreeEvent::Token(token) if token.is_skipped() => {
                write!(out, " (SKIPPED {})", quoted(token.text()))
            }
            TreeEvent::Token(token) => write!(out, " {}", quoted(token.text())),
            TreeEvent::Close => write!(out, ")"),
        }?;
        gap = " ";
    }
    writeln!(out)
}

struct Symbol<'f> {
    node: Node<'f>,
    label: Option<&'f str>,
    /// Whether it stands for a chain, and so for several steps.
    chain: bool,
    children: Vec<usize>,
}

/// One sentential form a line.
pub fn write_derivation(
    tree: &Tree,
    side: Side,
    style: &Style,
    out: &mut impl Write,
) -> io::Result<()> {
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
    for step in events::drawn(tree, compact, false) {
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
